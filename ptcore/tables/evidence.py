"""What the cells of a column show about it, whatever its heading says."""

import math
import re
import statistics
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise

from ptcore.quantities.units import is_known_unit
from ptcore.tables.schema import heading_key

BLANKS = frozenset({"", "-", "–", "—", "−", "na", "n/a"})
MINUS = frozenset("-–−")
NOT_FOUND = "ND"
_SIGNS = {"<": "<", "<=": "<", "≤": "<", ">": ">", ">=": ">", "≥": ">", "=": ""}
_WORDS = {
    **dict.fromkeys(["lt", "lessthan", "less", "below", "kucuk", "kucuktur"], "<"),
    **dict.fromkeys(["gt", "greaterthan", "greater", "above", "buyuk", "buyuktur"], ">"),
    **dict.fromkeys(["eq", "equal", "equals"], ""),
    **dict.fromkeys(["nd", "notdetected", "nondetect", "bdl", "blq", "bloq", "blod"], NOT_FOUND),
    **dict.fromkeys(["tespitedilemedi", "tespitedilmedi", "belowloq", "belowlod"], NOT_FOUND),
}
_LIMITS = {"loq", "lod", "lor", "dl", "mdl", "rl", "lloq", "bg", "ng"}
_DILUTIONS = {1, 2, 4, 5, 10, 20, 25, 40, 50, 100, 200, 250, 500, 1000, 10_000, 100_000}
_APART = 2.5  # the scatter between groups over that within, from which they are not one sample
Numbers = Sequence[float | None]


def number_in(cell: str) -> float | None:
    """Good enough to judge a column by. No result is read with it."""
    try:
        number = float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return number if abs(number) < 1e100 else None


def sign_of(cell: str) -> str | None:
    """Empty for a plain result, and None where the cell is no sign."""
    if cell.lower() in BLANKS:
        return ""
    if cell[0] in "<≤" and heading_key(cell[:40]) in _LIMITS:
        return NOT_FOUND
    return _SIGNS.get(cell, _WORDS.get(heading_key(cell[:40])) if cell[0].isalpha() else None)


def is_yes(cell: str) -> bool | None:
    key = heading_key(cell[:20])
    if key in {"x", "y", "yes", "true", "1", "ja", "evet", "e", "var", "oui", "wahr"}:
        return True
    return (
        False if key in {"n", "no", "false", "0", "nein", "hayir", "h", "yok", "falsch"} else None
    )


def are_units(cells: Iterable[str]) -> bool:
    found = {cell for cell in cells if cell.lower() not in BLANKS}
    return 0 < len(found) < 30 and all(len(cell) < 30 and is_known_unit(cell) for cell in found)


def are_signs(cells: Iterable[str]) -> bool:
    """Bare ones, which cannot be results themselves as “ND” can."""
    found = {cell for cell in cells if cell.lower() not in BLANKS}
    return any(map(_SIGNS.get, found)) and all(sign_of(cell) is not None for cell in found)


def present(cells: Iterable[str]) -> list[float]:
    return [number for cell in cells if (number := number_in(cell)) is not None]


def are_numbers(cells: Sequence[str]) -> bool:
    """Mostly, with limits among them."""
    filled = [cell for cell in cells[:200] if cell.lower() not in BLANKS]
    return 2 * len(present(cell.lstrip("<>≤≥") for cell in filled)) > len(filled)


def _whole(cells: Sequence[str]) -> list[int]:
    """Empty unless all that are filled are written as whole numbers."""
    filled = [cell for cell in cells if cell]
    is_whole = all(len(cell) < 12 and cell.isascii() and cell.isdigit() for cell in filled)
    return [*map(int, filled)] if is_whole else []


def count_rows(cells: Sequence[str], fewest: int) -> bool:
    """1, 2, 3 and so on, perhaps starting again."""
    numbers = _whole(cells)
    is_steady = all(after in {before + 1, 1} for before, after in pairwise(numbers))
    return len(numbers) >= fewest and numbers[:2] == [1, 2] and is_steady


def go_up_by_one(cells: Sequence[str], fewest: int) -> bool:
    numbers = _whole(cells)
    return len(numbers) >= fewest and all(b == a + 1 for a, b in pairwise(numbers))


def count_with_gaps(cells: Sequence[str]) -> bool:
    numbers = _whole(cells)
    is_rising = all(0 < b - a <= 3 for a, b in pairwise(numbers))
    return len(numbers) > 4 and numbers[0] == 1 and is_rising


def count_levels(cells: Sequence[str]) -> bool:
    levels = sorted(set(_whole(cells)))
    return len(levels) > 2 and levels[0] in {0, 1} and levels[-1] - levels[0] == len(levels) - 1


def are_years(cells: Sequence[str]) -> bool:
    numbers = _whole(cells)
    is_recent = len(numbers) > 2 and min(numbers) >= 1990 and max(numbers) <= 2100
    return is_recent and len(set(numbers)) <= 3 and max(numbers) - min(numbers) <= 3


def are_dilutions(cells: Sequence[str]) -> bool:
    filled = {cell for cell in cells if cell}
    if filled and all(re.fullmatch(r"1|1 ?[:/] ?\d+|[x×] ?\d+|\d+ ?[x×]", c) for c in filled):
        return filled != {"1"}
    numbers = _whole(cells)
    factors = set(numbers)
    return len(numbers) > 3 and 1 in factors and max(factors) >= 5 and factors <= _DILUTIONS


def are_one_whole_number(cells: Sequence[str]) -> bool:
    numbers = _whole(cells)
    return len(numbers) > 3 and len(set(numbers)) == 1 and numbers[0] != 0


def ratios(first: Numbers, second: Numbers) -> list[float]:
    return [a / b for a, b in zip(first, second, strict=True) if a is not None and b]


def is_a_share_of(part: Numbers, whole: Numbers) -> bool:
    """The same small fraction of results that vary, as a stated uncertainty often is."""
    shares = ratios(part, whole)
    sizes = sorted(each for each in whole if each)[1:-1]  # one blunder is in every column
    if len(shares) < 5 or not 0 < min(shares) <= max(shares) < 0.35 or min(sizes) <= 0:
        return False
    return 5 * (max(shares) / min(shares) - 1) < min(max(sizes) / min(sizes) - 1, 0.25)


def _gap(groups: Iterable[Sequence[float]], level: float, lost: int = 0) -> float:
    """How far the groups lie apart, relative to the level; 0 where scatter could explain it."""
    groups = [each for each in groups if len(each) > 1]
    medians = [statistics.median(each) for each in groups]
    misses = [abs(x - median) for each, median in zip(groups, medians, strict=True) for x in each]
    freedom = len(misses) - len(groups) - lost
    if len(groups) < 2 or freedom < 1:
        return 0
    # A mean deviation, which unlike the median is not zero where results are coarsely rounded.
    kept = sorted(misses)[: len(misses) - len(misses) // 10]
    within = 1.4 * sum(kept) / len(kept) * len(misses) / freedom
    between = math.sqrt(statistics.variance(medians))
    gap = (max(medians) - min(medians)) / level if level else math.inf
    return gap if between > _APART * within * (3 if freedom < 3 else 1) else 0


def gap_between(labels: Sequence[str], numbers: Numbers) -> float:
    groups = defaultdict(list)
    for label, number in zip(labels, numbers, strict=True):
        if number is not None:
            groups[label].append(number)
    sizes = [abs(each) for each in numbers if each is not None]
    return _gap(groups.values(), statistics.median(sizes)) if sizes else 0


def gap_within(labels: Sequence[str], numbers: Numbers, sets: Sequence[Hashable]) -> float:
    """The same among results that would be averaged, each taken relative to its own set."""
    members = defaultdict(list)
    for label, number, key in zip(labels, numbers, sets, strict=True):
        if number is not None:
            members[key].append((label, number))
    groups, lost = defaultdict(list), -1
    for own in (each for each in members.values() if len({label for label, _x in each}) > 1):
        mean, size = sum(x for _l, x in own) / len(own), sum(abs(x) for _l, x in own) / len(own)
        for label, number in own if size else ():
            groups[label].append((number - mean) / size)
        lost += 1
    return _gap(groups.values(), 1, lost)
