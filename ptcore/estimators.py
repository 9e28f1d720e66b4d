"""Location and spread of the participants' results, in decimal arithmetic.

Formulas and constants are listed in docs/statistics.md. Callers work under
``numbers.ARITHMETIC``.
"""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

MADE_FACTOR = Decimal("1.483")
ROBUST_EFFICIENCY = Decimal("1.25")


@dataclass(frozen=True)
class Summary:
    n: int
    median: Decimal | None = None
    mean: Decimal | None = None
    sd: Decimal | None = None
    made: Decimal | None = None
    minimum: Decimal | None = None
    maximum: Decimal | None = None
    range: Decimal | None = None


def made(values: Sequence[Decimal]) -> Decimal:
    """Scaled median absolute deviation: 1.483 · median|x − median|.

    Zero where more than half of the values are equal. Needs at least one value.

    >>> made([Decimal(1), Decimal(2), Decimal(10)])
    Decimal('1.483')
    """
    centre = statistics.median(values)
    return MADE_FACTOR * statistics.median(abs(value - centre) for value in values)


def summarise(values: Sequence[Decimal]) -> Summary:
    """Descriptive statistics. Those that need more values than there are stay None."""
    if not values:
        return Summary(n=0)
    several = len(values) > 1
    return Summary(
        n=len(values),
        median=statistics.median(values),
        mean=statistics.mean(values),
        sd=statistics.stdev(values) if several else None,
        made=made(values) if several else None,
        minimum=min(values),
        maximum=max(values),
        range=max(values) - min(values),
    )


def u_of_mean(sd: Decimal, n: int) -> Decimal:
    """Standard uncertainty of an arithmetic mean: s/√p."""
    return sd / Decimal(n).sqrt()


def u_of_robust_consensus(robust_sd: Decimal, n: int) -> Decimal:
    """Standard uncertainty of a robust consensus value: 1.25 s*/√p."""
    return ROBUST_EFFICIENCY * u_of_mean(robust_sd, n)


def largest_possible_z(n: int) -> Decimal:
    """No result lies further than (p − 1)/√p sample SDs from the mean that includes it."""
    return (n - 1) / Decimal(n).sqrt()
