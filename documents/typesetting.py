"""Turn a report document into a PDF/A file with Typst.

The document goes in as JSON, never as markup, so no text in it can be run as code.
"""

import base64
import io
import json
import os
import re
import unicodedata
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from datetime import datetime
from functools import cache, cached_property
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

from matplotlib.ft2font import FT2Font
from PIL import Image

from documents.compiler import Compiler, CompilerProcess
from ptcore.charts.canvas import FONTS

_Key = TypeVar("_Key")
_PROCESSES = min(4, os.cpu_count() or 1)  # each takes about 300 MB
_AHEAD = 200  # documents; enough to keep the compilers busy while a large general report is drawn
_FALLBACK_FONTS = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")
# Word writes its Symbol font's letters as private-use characters.
_SYMBOL_FONT = dict(
    zip("\uf06d\uf073\uf0b1\uf0b0\uf0a3\uf0b3\uf0b7\uf061\uf062", "µσ±°≤≥•αβ", strict=True)
)
_NOT_PLAIN_ASCII = re.compile(r"[^\n -~]")


@cache
def _printable_character(character: str) -> str:
    """Under PDF/A, one character that no font has would fail the whole file."""
    if character in _SYMBOL_FONT:
        return _SYMBOL_FONT[character]
    category = unicodedata.category(character)
    if character.isspace():
        return character if character == "\u00a0" else " "
    if category in {"Cc", "Cf"} or "\ufe00" <= character <= "\ufe0f":
        return ""
    return character if ord(character) in _covered() and category != "Co" else "□"


@cache
def _covered() -> frozenset[int]:
    charmaps = [FT2Font(str(FONTS / name)).get_charmap() for name in _FALLBACK_FONTS]
    return frozenset.intersection(*map(frozenset, charmaps))


def _printable(value: Any) -> Any:
    if isinstance(value, str):
        if value.isascii() and value.isprintable():
            return value
        text = unicodedata.normalize("NFC", value.replace("\r\n", "\n"))
        return _NOT_PLAIN_ASCII.sub(lambda match: _printable_character(match[0]), text)
    if isinstance(value, dict):
        return {key: v if key == "svg" else _printable(v) for key, v in value.items()}
    if isinstance(value, list | tuple):
        return [_printable(each) for each in value]
    return value


def _as_svg(png: bytes) -> str:
    with Image.open(io.BytesIO(png)) as image:
        size = f'width="{image.width}" height="{image.height}"'
    address = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="{address}"/></svg>'


class Typesetter:
    """Keeps fonts and the logo between the reports of one round. Not for sharing by threads."""

    def __init__(self, logo: bytes | None = None, template: str = "report.typ") -> None:
        self._logo = _as_svg(logo) if logo else ""
        self._paths = str(Path(__file__).with_name(template)), str(FONTS)

    @cached_property
    def _compiler(self) -> Compiler:
        return Compiler(*self._paths)

    def _inputs(self, document: dict[str, Any]) -> dict[str, str]:
        return {"document": json.dumps(_printable(document)), "logo": self._logo}

    def typeset(self, document: dict[str, Any], made_at: datetime) -> bytes:
        """The same document and time give the same bytes."""
        return self._compiler.compile(self._inputs(document), int(made_at.timestamp()))

    def typeset_all(
        self, documents: Iterable[tuple[_Key, dict[str, Any]]], made_at: datetime
    ) -> Iterator[tuple[_Key, bytes]]:
        """In their order, on several cores, while the next documents are being written."""
        idle: SimpleQueue[CompilerProcess] = SimpleQueue()

        def typeset(inputs: dict[str, str]) -> bytes:
            compiler = idle.get()
            try:
                return compiler.compile(inputs, int(made_at.timestamp()))
            finally:
                idle.put(compiler)

        waiting: deque[tuple[_Key, Future[bytes]]] = deque()
        with ExitStack() as stack:
            for _n in range(_PROCESSES):
                idle.put(stack.enter_context(closing(CompilerProcess(*self._paths))))
            pool = ThreadPoolExecutor(_PROCESSES)
            stack.callback(pool.shutdown, cancel_futures=True)
            for key, document in documents:
                waiting.append((key, pool.submit(typeset, self._inputs(document))))
                if len(waiting) > _AHEAD:
                    key, first = waiting.popleft()
                    yield key, first.result()
            yield from ((key, each.result()) for key, each in waiting)
