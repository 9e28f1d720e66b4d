"""Headings that take several rows: a name over its columns, replicate numbers, units."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from ptcore.quantities.units import looks_like_unit
from ptcore.tables.evidence import BLANKS, sign_of
from ptcore.tables.headings import Heading
from ptcore.tables.schema import Schema, heading_key

IS_NUMBER = re.compile(r"[<>≤≥]? ?[-−]?\d+([.,]\d+)?([eE][-+]?\d+)?")
_NO_UNIT = {"", "na", "none", "yok", "birimsiz", "unitless"}
_NAMES_THE_UNITS = {"unit", "units", "birim", "birimi", "birimler", "einheit"}
Cells = Sequence[str]


def is_counting(row: Cells) -> bool:
    """Its numbers are 1, 2, 3, perhaps several times over."""
    numbers = [cell for cell in row if IS_NUMBER.fullmatch(cell)]
    return numbers[:2] == ["1", "2"] and all(
        after in {"1", str(int(before) + 1)} for before, after in pairwise(numbers)
    )


def could_be_headings(row: Cells) -> bool:
    has_results = any(map(IS_NUMBER.fullmatch, row)) and not is_counting(row)
    return any(row) and not has_results and not any(map(sign_of, row))


def _is_unit(cell: str) -> bool:
    if len(cell) > 40:
        return False
    is_measured = re.match(r"[<>≤≥]? ?[-−]?\d+[.,]?\d*(\s|[%/]\d|%|$)", cell)
    has_none = heading_key(cell) in _NO_UNIT - {""}
    has_a_name = re.match(r"(?i)(?!log|cfu|kob|meq|mmol)(\w+ ?[(\[]|[^\W\d_]{3,},? |\w+ %$)", cell)
    return not (is_measured or has_none or has_a_name) and looks_like_unit(cell.strip("()[]"))


def holds_units(row: Cells) -> bool:
    others = [cell for cell in row if not _is_unit(cell)]
    harmless = _NO_UNIT | _NAMES_THE_UNITS
    is_named = any(heading_key(cell) in _NAMES_THE_UNITS for cell in row[:2])
    return len(others) < len(row) and (
        all(heading_key(cell) in harmless for cell in others)
        or (is_named and not any(map(IS_NUMBER.fullmatch, row)))
    )


def continues(header: Cells, second: Cells, schema: Schema) -> bool:
    """Whether a row is more of the headings, as it is where it has no laboratory or measurand."""
    pairs = list(zip_longest(header, second, fillvalue=""))
    keys = [below for above, below in pairs if schema.field_named(above) in {"lab", "measurand"}]
    labels = [below for _above, below in pairs if below.lower() not in BLANKS]
    counts = "1" in labels and "2" in labels
    return bool(keys and labels and not any(keys)) and all(
        looks_like_unit(below.strip("()[]")) or (counts and below.isdigit()) or below[0].isalpha()
        for below in labels
    )


def divides(header: Cells, below: Cells) -> bool:
    """Whether a row heads the single columns under a heading that spans them."""
    first = next((n for n, cell in enumerate(header) if cell), 0)
    spanned = [cell for above, cell in zip_longest(header, below, fillvalue="") if not above]
    return could_be_headings(below) and not any(below[: first + 1]) and any(spanned)


def _unit_of(cell: str) -> str:
    is_none = heading_key(cell) in _NO_UNIT | _NAMES_THE_UNITS and not _is_unit(cell)
    return "" if is_none else f"[{cell.strip('()[]')}]"


def merged(rows: Sequence[Cells], units: Cells = ()) -> list[Heading]:
    """A cell spans the columns on its right, as far as they are headed further down."""
    if len(rows) == 1 and not units:
        return [Heading(text) for text in rows[0]]
    headings: list[Heading] = []
    spanning = [""] * len(rows)
    for *cells, unit in zip_longest(*rows, units, fillvalue=""):
        for n, cell in enumerate(cells):
            is_new_group = any(cells[:n]) or (spanning[n].isdigit() and not cell)
            if cell or is_new_group or not any([*cells[n:], _unit_of(unit)]):
                spanning[n] = cell
        parts = [each for n, each in enumerate(spanning) if each and not (n and each in BLANKS)]
        names = parts[:1] + [each for each in parts[1:] if not _is_unit(each)]
        stated = [f"({each.strip('()[]')})" for each in parts[1:] if _is_unit(each)]
        if (named := _unit_of(unit)) and names and (headings or _is_unit(unit)):
            stated = [f"({named[1:-1]})" if _is_unit(unit) else named]
        upper, lower = (names[0], " ".join(names[1:])) if len(names) > 1 else ("", "")
        headings.append(Heading(" ".join(names + stated), upper, lower))
    return headings


def _shortcomings(rows: Sequence[Cells], first_column: int | None) -> tuple[bool, int]:
    texts = [heading.text for heading in merged(rows)]
    is_bare = first_column is not None and not any(texts[first_column : first_column + 1])
    return is_bare, sum(count - 1 for text, count in Counter(texts).items() if text)


def rows_above(rows: Sequence[Cells], index: int, first_column: int | None = None) -> int:
    """How many rows over this one are needed to tell its headings apart, or to head a column."""
    counts = [0]
    for count in range(1, min(index, 2) + 1):
        above = rows[index - count]
        if not could_be_headings(above) or sum(map(bool, above)) < 2:
            break
        counts.append(count)
    return min(counts, key=lambda n: _shortcomings(rows[index - n : index + 1], first_column))
