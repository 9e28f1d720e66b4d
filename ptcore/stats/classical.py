"""Mean, variance and the one-way analysis of variance, in decimal arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from ptcore.quantities.numbers import at_full_precision

ZERO = Decimal(0)


@at_full_precision
def mean(values: Sequence[Decimal]) -> Decimal:
    """Of one value or more. That of equal values is exactly that value."""
    if min(values) == max(values):
        return values[0]
    return sum(values, ZERO) / len(values)


@at_full_precision
def variance(values: Sequence[Decimal]) -> Decimal:
    """The sample variance, with the divisor n − 1."""
    centre = mean(values)
    return sum(((value - centre) ** 2 for value in values), ZERO) / (len(values) - 1)


@at_full_precision
def sd(values: Sequence[Decimal]) -> Decimal:
    return variance(values).sqrt()


@at_full_precision
def u_of_mean(spread: Decimal, n: int) -> Decimal:
    """Standard uncertainty of an arithmetic mean: s/√n."""
    return spread / Decimal(n).sqrt()


@at_full_precision
def in_quadrature(*terms: Decimal) -> Decimal:
    return sum((term * term for term in terms), ZERO).sqrt()


@at_full_precision
def largest_possible_z(n: int) -> Decimal:
    """No result lies further than (p − 1)/√p sample SDs from the mean that includes it."""
    return (n - 1) / Decimal(n).sqrt()


@dataclass(frozen=True)
class Cell:
    """The replicates of one laboratory or one container."""

    n: int
    mean: Decimal
    variance: Decimal

    @classmethod
    def of(cls, replicates: Sequence[Decimal]) -> "Cell":
        """A single result has a mean, and adds nothing to the variance within cells."""
        n = len(replicates)
        return cls(n, mean(replicates), variance(replicates) if n > 1 else ZERO)


@dataclass(frozen=True)
class Anova:
    mean: Decimal
    ms_between: Decimal
    ms_within: Decimal
    between_variance: Decimal  # the variance component, never below zero
    n0: Decimal  # the number of replicates, or what stands for it where they are unequal


@at_full_precision
def one_way(cells: Sequence[Cell]) -> Anova:
    """For equal or unequal numbers of replicates, as in ISO 5725-2. One cell must have two."""
    p, total = len(cells), sum(cell.n for cell in cells)
    grand = sum((cell.n * cell.mean for cell in cells), ZERO) / total
    if len({cell.mean for cell in cells}) == 1:
        grand = cells[0].mean
    within = sum(((cell.n - 1) * cell.variance for cell in cells), ZERO) / (total - p)
    between = sum((cell.n * (cell.mean - grand) ** 2 for cell in cells), ZERO) / (p - 1)
    n0 = (total - Decimal(sum(cell.n**2 for cell in cells)) / total) / (p - 1)
    return Anova(grand, between, within, max(ZERO, (between - within) / n0), n0)
