"""A rough correlation, for telling whether two columns move together. No report prints it."""

import statistics
from collections.abc import Sequence
from decimal import Decimal

Figures = Sequence[Decimal | float | None]


def rough_correlation(first: Figures, second: Figures) -> tuple[float, int]:
    """Pearson's r, or 0 where there is none, and the number of whole pairs."""
    both = zip(first, second, strict=True)
    pairs = [(float(a), float(b)) for a, b in both if a is not None and b is not None]
    try:
        return statistics.correlation(*zip(*pairs, strict=True)), len(pairs)
    except (statistics.StatisticsError, TypeError, OverflowError):
        return 0, len(pairs)
