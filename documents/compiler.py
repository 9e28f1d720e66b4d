"""Typst, in this process or in one of its own.

In threads of one process it would wait for its own cache, and keep the memory that it has used.
Run as a script, this file is that other process, so it imports nothing of the project.
"""

import pickle
import subprocess
import sys
from contextlib import suppress

import typst


class Compiler:
    def __init__(self, template: str, fonts: str) -> None:
        self._compiler = typst.Compiler(template, font_paths=[fonts], ignore_system_fonts=True)

    def compile(self, inputs: dict[str, str], timestamp: int) -> bytes:
        pdf = self._compiler.compile(
            sys_inputs=inputs, format="pdf", pdf_standards=["a-2b"], timestamp=timestamp
        )
        assert isinstance(pdf, bytes)
        return pdf


class CompilerProcess:
    """Its process ends when its input does, and so also when this one is killed."""

    def __init__(self, template: str, fonts: str) -> None:
        command, pipe = [sys.executable, "-P", __file__, template, fonts], subprocess.PIPE
        self._process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
        )

    def compile(self, inputs: dict[str, str], timestamp: int) -> bytes:
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump((inputs, timestamp), self._process.stdin)
            self._process.stdin.flush()
            reply: bytes | str = pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            reply = "The typesetter stopped. The server may be short of memory."
        if isinstance(reply, str):
            raise RuntimeError(reply)
        return reply

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:
            pass  # leaving the block closes the pipes and waits


def _serve(compiler: Compiler) -> None:
    while sys.stdin.buffer.peek():  # type: ignore[union-attr]
        try:
            reply: bytes | str = compiler.compile(*pickle.load(sys.stdin.buffer))
        except typst.TypstError as error:
            reply = str(error)
        pickle.dump(reply, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve(Compiler(*sys.argv[1:]))
