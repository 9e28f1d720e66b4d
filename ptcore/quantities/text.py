"""The one place where text from outside loses what no database, page or PDF can hold.

Whatever reads a file, a request or a command line calls it. Stored text is never cleaned, since
published reports must go on verifying.
"""

import re
from typing import Any

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _

_NON_CHARACTERS = "\ufdd0-\ufdef" + "".join(
    chr(plane << 16 | last) for plane in range(17) for last in (0xFFFE, 0xFFFF)
)
_BLANK = "\v\f\x1c-\x1f\x85"
# What a wrong encoding has left of a character, which may have been a minus sign or “≤”.
_LOST = "\x1a\x80-\x84\x86-\x9f\ud800-\udfff"
_EMPTY = f"\x00-\x08\x0e-\x19\x1b\x7f{_NON_CHARACTERS}"
_UNCLEAN = re.compile(f"(?P<blank>[{_BLANK}])|(?P<lost>[{_LOST}])|[{_EMPTY}]+")


def _replacement(match: re.Match[str]) -> str:
    if match["lost"]:
        return "\ufffd"
    start, end = match.span()
    around = match.string[start - 1 : start], match.string[end : end + 1]
    return " " if match["blank"] or all(map(str.isdigit, around)) else ""


def clean_text(text: str) -> str:
    r"""Without control characters, halves of characters and non-characters. Lines and tabs stay.

    It never makes a number of what was none.

    >>> clean_text("Le\0ad"), clean_text("12\x005"), clean_text("\x9612.5")
    ('Lead', '12 5', '�12.5')
    """
    return text if text.isprintable() else _UNCLEAN.sub(_replacement, text)


def clean_data(data: Any) -> Any:
    """Every text and key of what was read from JSON or TOML."""
    if isinstance(data, str):
        return clean_text(data)
    if isinstance(data, list):
        return [*map(clean_data, data)]
    if not isinstance(data, dict):
        return data
    cleaned = {}
    for key, value in data.items():
        if (name := clean_text(key)) in cleaned:
            raise InputError(_("The key “%(key)s” is given twice."), key=name)
        cleaned[name] = clean_data(value)
    return cleaned
