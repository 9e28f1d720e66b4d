"""Text as the fonts can print it. Under PDF/A, one glyph that they lack fails the whole file."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache
from typing import Any

from matplotlib.ft2font import FT2Font

from ptcore.charts.canvas import FONTS

BOX = "□"
_FALLBACK_FONTS = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")
# Word writes its Symbol font's letters as private-use characters.
_SYMBOL_FONT = dict(
    zip("\uf06d\uf073\uf0b1\uf0b0\uf0a3\uf0b3\uf0b7\uf061\uf062", "µσ±°≤≥•αβ", strict=True)
)
_NOT_PLAIN_ASCII = re.compile(r"[^\n -~]")
_MOST_MARKS = 4  # on one letter
# Latin, Greek, Cyrillic, punctuation, mathematics and shapes: each is one glyph, set left to right.
_NOT_SIMPLE = re.compile(r"[^\n -\u02ff\u0370-\u052f\u1e00-\u27bf]")


@cache
def _covered() -> frozenset[int]:
    charmaps = [FT2Font(str(FONTS / name)).get_charmap() for name in _FALLBACK_FONTS]
    return frozenset.intersection(*map(frozenset, charmaps))


@cache
def _character(character: str) -> str:
    if character in _SYMBOL_FONT:
        return _SYMBOL_FONT[character]
    category = unicodedata.category(character)
    if character.isspace():
        return character if character == "\u00a0" else " "
    if category in {"Cc", "Cf"} or "\ufe00" <= character <= "\ufe0f":
        return ""
    return character if ord(character) in _covered() and category != "Co" else BOX


@cache
def _marks() -> str:
    return "".join(c for c in map(chr, sorted(_covered())) if unicodedata.category(c)[0] == "M")


@cache
def _stray_marks() -> re.Pattern[str]:
    """With nothing to sit on, a mark joins the line break or the space, which finds it no font."""
    mark = f"[{_marks()}]"
    return re.compile(rf"(?<!\S){mark}+|(?<={mark}{{{_MOST_MARKS}}}){mark}+")


def printable(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text
    text = unicodedata.normalize("NFC", text.replace("\r\n", "\n"))
    return _stray_marks().sub("", _NOT_PLAIN_ASCII.sub(lambda match: _character(match[0]), text))


def loses_characters(text: str) -> bool:
    return printable(text).count(BOX) > text.count(BOX)


def _without_marks(text: str) -> str:
    return re.sub(f"[{_marks()}]", "", printable(text))


def _simple(text: str) -> str:
    return _NOT_SIMPLE.sub(BOX, _without_marks(text))


# Each gives up more than the last, and is tried only if Typst rejects that. None alters a figure.
EVER_PLAINER = (printable, _without_marks, _simple)


def throughout(value: Any, change: Callable[[str], str]) -> Any:
    """A document with each of its texts changed. Charts have theirs as outlines."""
    if isinstance(value, str):
        return change(value)
    if isinstance(value, dict):
        return {key: v if key == "svg" else throughout(v, change) for key, v in value.items()}
    if isinstance(value, list | tuple):
        return [throughout(each, change) for each in value]
    return value
