"""Run the ptscheme command in a process of its own."""

import os
import re
import subprocess
import sys
import sysconfig
import venv
import zipfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.data import ROOT
from tools.installations import Installation

COMMAND = [sys.executable, "-m", "ptscheme"]


def environment(**more):
    ours = ("PTSCHEME_", "DJANGO_", "PYTHONPATH")
    return {name: v for name, v in os.environ.items() if not name.startswith(ours)} | more


def run(*arguments, command=COMMAND, cwd=ROOT, **variables):
    return subprocess.run(
        [*map(str, command), *map(str, arguments)],
        cwd=cwd,
        env=environment(**variables),
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )


class Server:
    def __init__(self, output):
        self.output = output
        self.url = re.findall(r"http://127\.0\.0\.1:\d+", output)[0]
        links = re.findall(r"\S+/join/\S+", output)
        self.first_link = links[0] if links else None


@contextmanager
def serving(subcommand, folder, *arguments, command=COMMAND, cwd=ROOT, whole=False, **variables):
    """A server on a free loopback port. It must log no error.

    Only a ``whole`` demo goes on loading schemes in the background.
    """
    arguments += ("--simple",) if subcommand == "demo" and not whole else ()
    line = [*command, subcommand, "--port", "0", "--data-dir", folder, *arguments]
    with Installation() as site:
        site.start_embedded("web", [*map(str, line)], cwd=cwd, env=environment(**variables))
        yield Server(site.logs())
        site.kill("web")
        assert "Traceback" not in site.logs(), site.logs()


def install_wheel(folder):
    """The command from a wheel, in an environment that borrows only this one's dependencies."""
    built = run("build", "-t", "wheel", "-d", folder, command=[sys.executable, "-m", "hatchling"])
    assert built.returncode == 0, built.stderr
    builder = venv.EnvBuilder()
    builder.create(folder / "env")
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(folder / "env")}))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(packages)
    return [builder.ensure_directories(folder / "env").env_exe, "-m", "ptscheme"]
