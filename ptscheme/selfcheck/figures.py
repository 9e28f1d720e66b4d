"""Compare what a case expects with what was computed."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ptcore.quantities.numbers import at_full_precision, decimal_places, plain, round_half_away
from ptscheme.selfcheck.book import Spec

_AS_PRINTED = {"score", "limit_score"}


@dataclass(frozen=True)
class Figure:
    name: str
    expected: str
    found: str
    agrees: bool


def _at(data: Any, path: str) -> object:
    """A path that leads nowhere is not None, or a slip in it would agree with "none"."""
    try:
        for key in path.split("."):
            data = data[int(key) if isinstance(data, list | tuple) else key]
    except (LookupError, TypeError):
        return "missing"
    return (", ".join(map(str, data)) or None) if isinstance(data, list | tuple) else data


@at_full_precision
def figure(name: str, expected: object, data: object, path: str) -> Figure:
    """A number must agree to the last digit that its source gives, and a score in every digit."""
    found = _at(data, path)
    if isinstance(found, Decimal) and isinstance(expected, Decimal):
        if path.rpartition(".")[2] not in _AS_PRINTED:
            found = round_half_away(found, decimal_places(expected))
        return Figure(name, plain(expected), plain(found), found == expected)
    expected_text, found_text = (str(each).lower() for each in (expected, found))
    return Figure(name, expected_text, found_text, expected_text == found_text)


def _wording(words: str, data: object, path: str) -> Figure:
    text, quoted = str(_at(data, path) or "none"), f"“{words}”"
    return Figure(path, quoted, quoted if words in text else text, words in text)


def figures_of(spec: Spec, data: object) -> list[Figure]:
    expected, says = spec.get("expected", {}), spec.get("says", {})
    return [
        *(figure(path, value, data, path) for path, value in expected.items()),
        *(_wording(words, data, path) for path, each in says.items() for words in each),
    ]
