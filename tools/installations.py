"""Throw-away installations, as real processes on free loopback ports, for tests and benchmarks."""

import json
import os
import secrets
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

ROOT = Path(__file__).resolve().parent.parent
_T = TypeVar("_T")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def wait_for(condition: Callable[[], _T], seconds: float = 120, pause: float = 0.05) -> _T:
    end = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > end:
            raise TimeoutError(f"{condition} did not come to hold.")
        time.sleep(pause)
    return found


class Installation:
    """``ptscheme serve`` on SQLite."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="ptscheme-"))
        self.data, self.port = self.folder / "data", free_port()
        self.public_url = f"http://127.0.0.1:{self.port}"
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        ours = ("PTSCHEME_", "DJANGO_", "PG", "REDIS")
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith(ours)} | {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "PYTHONPATH": str(ROOT),
            "PTSCHEME_DATA_DIR": str(self.data),
            "PTSCHEME_SECRET_KEY": secrets.token_urlsafe(50),
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        for name in reversed(list(self.processes)):
            self.kill(name)
        shutil.rmtree(self.folder)

    def spawn(self, name: str, command: list[str], **options: Any) -> None:
        options.setdefault("cwd", self.folder)
        options.setdefault("env", self.environment)
        with (self.folder / f"{name}.log").open("ab") as log:
            self.processes[name] = subprocess.Popen(
                command, stdout=log, stderr=log, start_new_session=True, **options
            )

    def kill(self, name: str) -> None:
        """``kill -9``, with its children."""
        process = self.processes.pop(name)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def wait_until(self, name: str, is_up: Callable[[], bool]) -> None:
        wait_for(lambda: is_up() or self.processes[name].poll() is not None, 300, pause=0.2)
        if self.processes[name].poll() is not None:
            raise RuntimeError(self.logs())

    def logs(self) -> str:
        return "".join(log.read_text(encoding="utf-8") for log in self.folder.glob("*.log"))

    def run(self, *command: object) -> "subprocess.CompletedProcess[str]":
        return subprocess.run(
            list(map(str, command)),
            cwd=self.folder,
            env=self.environment,
            capture_output=True,
            encoding="utf-8",
        )

    def ptscheme(self, *arguments: object) -> "subprocess.CompletedProcess[str]":
        return self.run(sys.executable, "-m", "ptscheme", *arguments)

    def sample(self, *arguments: object) -> Any:
        """Add a round with ``tools.sample``, and give what it prints."""
        made = self.run(sys.executable, "-m", "tools.sample", *arguments)
        if made.returncode:
            raise RuntimeError(made.stderr)
        return json.loads(made.stdout)

    def start_embedded(self, name: str, command: list[str], **options: Any) -> None:
        """Run ``serve`` or ``demo``, and wait until it says that it is running."""
        started = self.logs().count("Ctrl+C")
        self.spawn(name, command, **options)
        self.wait_until(name, lambda: self.logs().count("Ctrl+C") > started)

    def start(self, name: str = "web") -> None:
        command = [sys.executable, "-m", "ptscheme", "serve", "--port", str(self.port)]
        self.start_embedded(name, command)

    def up(self) -> Self:
        self.start()
        return self

    def query(self, sql: str) -> list[Any]:
        with closing(sqlite3.connect(self.data / "ptscheme.sqlite3", 30)) as database, database:
            return database.execute(sql).fetchall()

    def count(self, rows: str) -> int:
        return int(self.query(f"SELECT count(*) FROM {rows}")[0][0])
