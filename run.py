#!/usr/bin/env python3
"""Run ptscheme from a checkout, on a machine that has only Python.

    python3 run.py demo     try it with demonstration data
    python3 run.py test     run the tests (further arguments go to pytest)
    python3 run.py ...      anything else goes to the ptscheme command

Uses the standard library alone. Its own messages go to standard error.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def say(message: str) -> None:
    print(f"run.py: {message}", file=sys.stderr, flush=True)


def succeeds(*command: object) -> bool:
    return subprocess.call([str(part) for part in command], stdout=sys.stderr) == 0


def create_environment() -> None:
    # The marker is written last, so an interrupted start is begun again.
    marker = VENV / "created"
    if marker.exists() and PYTHON.exists():
        return
    say("creating .venv")
    for stamp in VENV.glob("*.sha256"):
        stamp.unlink()
    if not succeeds(sys.executable, "-m", "venv", VENV):
        sys.exit("run.py: could not create .venv. On Debian or Ubuntu, install python3-venv.")
    marker.touch()


def install(requirements: Path) -> None:
    digest = hashlib.sha256(requirements.read_bytes()).hexdigest()
    stamp = VENV / f"{requirements.stem}.sha256"
    if stamp.exists() and stamp.read_text() == digest:
        return
    say(f"installing {requirements.name}; this happens once and takes about a minute")
    uv = shutil.which("uv")
    options = ("-q", "--compile-bytecode", "--python", PYTHON)
    by_uv = uv and succeeds(uv, "pip", "install", *options, "-r", requirements)
    if not by_uv and not succeeds(PYTHON, "-m", "pip", "install", "-q", "-r", requirements):
        sys.exit("run.py: the installation failed. Check the network connection and run it again.")
    stamp.write_text(digest)


def hand_over(*arguments: str) -> int:
    command = [str(PYTHON), "-P", "-m", *arguments]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    if os.name != "nt":
        # Replacing this process lets signals and the exit status pass straight through.
        os.execve(command[0], command, environment)
    try:
        return subprocess.call(command, env=environment)
    except KeyboardInterrupt:
        return 130


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):
        sys.exit(f"run.py: Python 3.11 or newer is needed; this is {sys.version.split()[0]}.")
    create_environment()
    if arguments[:1] == ["test"]:
        install(ROOT / "requirements-dev.txt")
        os.chdir(ROOT)
        return hand_over("pytest", *arguments[1:])
    install(ROOT / "requirements.txt")
    return hand_over("ptscheme", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
