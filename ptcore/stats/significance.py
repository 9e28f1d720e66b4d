"""F and t tests at 95 %."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from ptcore.numbers import exactly, from_float
from ptcore.stats.classical import Cell, one_way
from ptcore.stats.distributions import fisher, student


@dataclass(frozen=True)
class Test:
    statistic: Decimal
    critical: Decimal

    @property
    def is_significant(self) -> bool:
        return abs(self.statistic) > self.critical


def critical_t(freedom: int) -> Decimal:
    """Two-sided.

    >>> round(critical_t(9), 3)
    Decimal('2.262')
    """
    return from_float(student(0.975, freedom), 10)


@exactly
def t_against(cell: Cell, reference: Decimal) -> Test:
    """The variance must not be zero, here and below."""
    return Test((cell.mean - reference) / (cell.variance / cell.n).sqrt(), critical_t(cell.n - 1))


@exactly
def pooled_t(first: Cell, second: Cell) -> Test:
    variance = one_way([first, second]).ms_within * (first.n + second.n) / (first.n * second.n)
    return Test((first.mean - second.mean) / variance.sqrt(), critical_t(first.n + second.n - 2))


@exactly
def variance_ratio(first: Cell, second: Cell) -> Test:
    """The larger over the smaller. Either could have been the larger, so it is two-sided."""
    small, large = sorted([first, second], key=lambda cell: cell.variance)
    critical = fisher(0.975, large.n - 1, small.n - 1)
    return Test(large.variance / small.variance, from_float(critical, 10))


@exactly
def anova_f(cells: Sequence[Cell]) -> Test:
    anova, p = one_way(cells), len(cells)
    critical = fisher(0.95, p - 1, sum(cell.n for cell in cells) - p)
    return Test(anova.ms_between / anova.ms_within, from_float(critical, 10))
