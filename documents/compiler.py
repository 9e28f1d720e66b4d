"""Typst, in a process of its own.

In this process it could not be stopped if it hung, would wait for its own cache, and would keep
the memory that it has used. Run as a script, this file is that other process, so it imports
nothing of the project.
"""

import faulthandler
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

_GRACE_SECONDS = 10


class Rejected(Exception):
    """Typst would not make this document."""


class Stopped(Exception):
    """Its process ended before it answered."""


class TimedOut(Exception):
    """Its process was killed."""


class Compiler:
    """Its process starts when needed, and ends with its input: so also when this one is killed."""

    def __init__(self, template: str, fonts: str) -> None:
        self._command = [sys.executable, "-P", __file__, template, fonts]
        self._process: subprocess.Popen[bytes] | None = None

    def _started(self) -> "subprocess.Popen[bytes]":
        if self._process is None:
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        return self._process

    def compile(self, options: dict[str, Any], seconds: float) -> bytes:
        """``options`` are those of ``typst.Compiler.compile``."""
        process, is_late = self._started(), threading.Event()
        assert process.stdin and process.stdout

        def give_up() -> None:
            is_late.set()
            process.kill()

        timer = threading.Timer(seconds, give_up)
        timer.daemon = True
        timer.start()
        try:
            pickle.dump((options, seconds), process.stdin)
            process.stdin.flush()
            reply: bytes | str = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            raise (TimedOut if is_late.is_set() else Stopped) from None
        finally:
            timer.cancel()
        if isinstance(reply, str):
            raise Rejected(reply)
        return reply

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            with suppress(OSError), process:
                pass  # leaving the block closes the pipes and waits


def _serve(template: str, fonts: str) -> None:
    import typst

    compiler = typst.Compiler(template, font_paths=[fonts], ignore_system_fonts=True)
    while sys.stdin.buffer.peek():  # type: ignore[union-attr]
        options, seconds = pickle.load(sys.stdin.buffer)
        # Ends a hung process whose parent is no longer there to kill it.
        faulthandler.dump_traceback_later(seconds + _GRACE_SECONDS, exit=True)
        try:
            reply: object = compiler.compile(**options)
        except BaseException as error:  # a panic in Rust is no Exception
            reply = str(error)
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(reply, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve(*sys.argv[1:])
