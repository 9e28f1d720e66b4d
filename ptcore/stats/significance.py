"""F, t and χ² tests, at 95 % unless they say otherwise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from ptcore.quantities.numbers import at_full_precision, from_float
from ptcore.stats.classical import ZERO, Cell, one_way
from ptcore.stats.distributions import chi_squared, fisher, student


@dataclass(frozen=True)
class Test:
    statistic: Decimal
    critical: Decimal

    @property
    def is_significant(self) -> bool:
        return abs(self.statistic) > self.critical


def critical_t(freedom: float) -> Decimal:
    """Two-sided.

    >>> round(critical_t(9), 3)
    Decimal('2.262')
    """
    return from_float(student(0.975, freedom), 10)


def critical_chi_squared(probability: float, freedom: int) -> Decimal:
    return from_float(chi_squared(probability, freedom), 10)


@at_full_precision
def welch_freedom(cell: Cell, u_reference: Decimal) -> Decimal | None:
    """Of s²/n + u², by Welch and Satterthwaite, with infinitely many for u. None is infinite."""
    own = cell.variance / cell.n
    return (cell.n - 1) * (1 + u_reference**2 / own) ** 2 if own else None


@at_full_precision
def t_against(cell: Cell, reference: Decimal, u_reference: Decimal = ZERO) -> Test:
    """What is divided by must not be zero, here and below."""
    critical = critical_t(float(welch_freedom(cell, u_reference) or math.inf))
    return Test(
        (cell.mean - reference) / (cell.variance / cell.n + u_reference**2).sqrt(), critical
    )


@at_full_precision
def pooled_t(first: Cell, second: Cell) -> Test:
    variance = one_way([first, second]).ms_within * (first.n + second.n) / (first.n * second.n)
    return Test((first.mean - second.mean) / variance.sqrt(), critical_t(first.n + second.n - 2))


@at_full_precision
def variance_ratio(first: Cell, second: Cell) -> Test:
    """The larger over the smaller. Either could have been the larger, so it is two-sided."""
    small, large = sorted([first, second], key=lambda cell: cell.variance)
    critical = fisher(0.975, large.n - 1, small.n - 1)
    return Test(large.variance / small.variance, from_float(critical, 10))


@at_full_precision
def anova_f(cells: Sequence[Cell]) -> Test:
    anova, p = one_way(cells), len(cells)
    critical = fisher(0.95, p - 1, sum(cell.n for cell in cells) - p)
    return Test(anova.ms_between / anova.ms_within, from_float(critical, 10))
