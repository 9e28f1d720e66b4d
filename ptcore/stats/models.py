"""Standard deviations that come from a model and not from the results."""

import re
from decimal import Context, Decimal

from ptcore.numbers import exactly, spelling_key

LIMIT_FACTOR = Decimal("2.8")  # r = 2.8 σ_r and R = 2.8 σ_R

_GRAMS = {"kg": 3, "g": 0, "mg": -3, "μg": -6, "ug": -6, "mcg": -6, "ng": -9, "pg": -12}
_NAMED = {"%": -2, "‰": -3, "ppm": -6, "ppb": -9}
_MASS = "|".join(_GRAMS)
# Words that say what the mass is of, and leave it a mass fraction.
_BASIS = r"\(?(?:m/m|w/w|wt|dm|d\.m|dw|d\.w|fw|ww|drymatter|drymass|dryweight|wetweight|fat)\.?\)?"
_UNIT = re.compile(
    rf"(?:(?P<named>{'|'.join(_NAMED)})"
    rf"|(?P<part>{_MASS})(?:/(?P<hundred>100)?(?P<whole>k?g)|[·.]?(?P<per>k?g)[-−]1))(?:{_BASIS})?"
)


def mass_fraction_of(unit: str) -> Decimal | None:
    """The mass fraction that one of this unit is, or None for any other kind of unit.

    >>> mass_fraction_of("µg/100 g"), mass_fraction_of("% vol")
    (Decimal('1E-8'), None)
    """
    match = _UNIT.fullmatch(spelling_key(unit))
    if match is None:
        return None
    if match["named"]:
        return Decimal(1).scaleb(_NAMED[match["named"]])
    whole = _GRAMS[match["whole"] or match["per"]] + (2 if match["hundred"] else 0)
    return Decimal(1).scaleb(_GRAMS[match["part"]] - whole)


@exactly
def horwitz_thompson(fraction: Decimal) -> Decimal:
    """The reproducibility SD expected at a positive mass fraction, as a mass fraction."""
    if fraction < Decimal("1.2e-7"):
        return Decimal("0.22") * fraction
    if fraction <= Decimal("0.138"):
        return Decimal("0.02") * Context(prec=30).power(fraction, Decimal("0.8495"))
    return Decimal("0.01") * fraction.sqrt()


@exactly
def from_precision_limits(repeatability: Decimal, reproducibility: Decimal, m: int) -> Decimal:
    """√(σ_R² − σ_r²(1 − 1/m)) for a mean of m replicates. R must be at least r."""
    return (reproducibility**2 - repeatability**2 * (m - 1) / m).sqrt() / LIMIT_FACTOR
