"""Read settings from the environment. A mistyped one stops the start, and an empty one is unset."""

import json
import os
from typing import Any, NoReturn

_TRUE = {"true", "yes", "on", "1"}
FALSE = {"false", "no", "off", "0"}


def text(name: str, default: str = "") -> str:
    return os.environ.get(f"PTSCHEME_{name}") or default


def refuse(name: str, wanted: str) -> NoReturn:
    raise SystemExit(f"ptscheme: PTSCHEME_{name} must be {wanted}.")


def flag(name: str, *, default: bool) -> bool:
    word = text(name, str(default)).strip().lower()
    if word not in _TRUE | FALSE:
        refuse(name, "true or false")
    return word in _TRUE


def number(name: str, default: int, *, least: int = 1) -> int:
    digits = text(name, str(default)).strip()
    if not digits.isdecimal() or int(digits) < least:
        refuse(name, f"a whole number, {least} or more")
    return int(digits)


def mapping(name: str) -> dict[str, Any]:
    try:
        return dict(json.loads(text(name, "{}")))
    except (ValueError, TypeError):
        refuse(name, 'a JSON object, such as {"bucket_name": "pt-files"}')
