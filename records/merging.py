"""Three-way merging: what a page opened with, what its user sent, and what is stored by now.

A page carries only a short mark of each value that it opened with.
"""

import hashlib
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import TypeVar

_T = TypeVar("_T")


class Changed(Enum):
    """By whom, since the page was opened."""

    NOBODY = auto()
    MINE = auto()
    THEIRS = auto()
    ALIKE = auto()  # by both, to the same value
    CONFLICT = auto()


def mark(text: str) -> str:
    """An empty text has an empty mark."""
    text = text.replace("\r\n", "\n").strip()
    return text and hashlib.sha256(text.encode(errors="replace")).hexdigest()[:10]


def compare(opened: _T, mine: _T, stored: _T) -> Changed:
    if mine == opened:
        return Changed.NOBODY if stored == opened else Changed.THEIRS
    if stored == opened:
        return Changed.MINE
    return Changed.ALIKE if mine == stored else Changed.CONFLICT


def _likeness(one: Sequence[str], other: Sequence[str]) -> int:
    """One for being paired at all, so that a row which was wholly retyped keeps its place."""
    return 1 + 2 * sum(1 for a, b in zip(one, other, strict=False) if a and a == b)


def pair_rows(
    opened: Sequence[Sequence[str]], stored: Sequence[Sequence[str]]
) -> Iterator[tuple[int, int]]:
    """Which stored row each opened one has become, though rows were removed or put between.

    >>> [*pair_rows(["a", "b", "c"], ["a", "c", "d"])]
    [(0, 0), (2, 1)]
    """
    start, rows, columns = 0, len(opened), len(stored)
    while start < min(rows, columns) and opened[start] == stored[start]:
        yield start, start
        start += 1
    best = [[0] * (columns + 1) for _n in range(rows + 1)]
    for i in reversed(range(start, rows)):
        for j in reversed(range(start, columns)):
            paired = best[i + 1][j + 1] + _likeness(opened[i], stored[j])
            best[i][j] = max(paired, best[i + 1][j], best[i][j + 1])
    i = j = start
    while i < rows and j < columns:
        if best[i][j] == best[i + 1][j + 1] + _likeness(opened[i], stored[j]):
            yield i, j
            i, j = i + 1, j + 1
        elif best[i][j] == best[i + 1][j]:
            i += 1
        else:
            j += 1
