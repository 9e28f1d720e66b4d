"""How many digits to print, so that a laboratory can redo its score by hand."""

from collections.abc import Sequence
from decimal import Decimal

from ptcore.numbers import ARITHMETIC, decimal_places, round_half_away
from ptcore.scores import z_score

_SIGMA_DIGITS = 3
_MOST_EXTRA_PLACES = 12
_SHORT = 5  # significant digits of a value that is simply printed in full


def shorten(number: Decimal, places: int) -> Decimal:
    """The number itself where it is short, otherwise rounded to the given places."""
    if len(number.as_tuple().digits) <= _SHORT or decimal_places(number) <= places:
        return number
    exact = number.normalize(ARITHMETIC)
    return exact if len(exact.as_tuple().digits) <= _SHORT else round_half_away(number, places)


def places_to_reproduce(
    assigned: Decimal, sigma: Decimal, values: Sequence[Decimal], decimals: int
) -> int:
    """The fewest decimal places at which the printed figures give every printed score."""
    scores = {value: z_score(value, assigned, sigma, decimals) for value in values}
    fewest = max(0, _SIGMA_DIGITS - 1 - sigma.adjusted())
    for places in range(fewest, fewest + _MOST_EXTRA_PLACES):
        short_assigned, short_sigma = shorten(assigned, places), shorten(sigma, places)
        if all(
            z_score(shorten(value, places), short_assigned, short_sigma, decimals) == score
            for value, score in scores.items()
        ):
            return places
    return fewest + _MOST_EXTRA_PLACES
