"""Common logarithms of counts."""

import math
from collections.abc import Sequence
from decimal import Context, Decimal
from functools import lru_cache

from ptcore.quantities.numbers import at_full_precision, round_half_away

_WORKING = Context(prec=30)
_PLACES = 15  # a fixed number, so that the logarithms of 20 and 200 differ by exactly 1
LARGEST_LOGARITHM = 15  # no count comes near 10¹⁵
_USUAL_LOGARITHMS = 12


@lru_cache(maxsize=4096)
def log10(count: Decimal) -> Decimal:
    """Of a positive number."""
    logarithm = _WORKING.log10(count)
    is_whole = logarithm == logarithm.to_integral_value()
    return logarithm.to_integral_value() if is_whole else round_half_away(logarithm, _PLACES)


@at_full_precision
def mean_log10(counts: Sequence[Decimal]) -> Decimal:
    """By way of their product, so that 2 and 3 tie exactly with 1 and 6."""
    if min(counts) == max(counts):
        return log10(counts[0])
    return log10(math.prod(counts, start=Decimal(1))) / len(counts)


def look_like_logarithms(numbers: Sequence[Decimal]) -> bool:
    """Whether most are fractions below 12, as logarithms are. So are low MPN counts."""
    fractions = (n < _USUAL_LOGARITHMS and n != n.to_integral_value() for n in numbers)
    return 2 * sum(fractions) > len(numbers)


def cannot_be_logarithms(numbers: Sequence[Decimal]) -> bool:
    """Whether most are too large."""
    return 2 * sum(number > LARGEST_LOGARITHM for number in numbers) > len(numbers)
