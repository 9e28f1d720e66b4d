"""Units that differ by a power of ten, so that converting between them is exact."""

import re
from decimal import Decimal

from ptcore.quantities.numbers import spelling_key

# Spelling keys are in lower case, where μ is the Greek letter.
_PREFIXES = {
    "k": 3,
    "": 0,
    "d": -1,
    "c": -2,
    "m": -3,
    "μ": -6,
    "u": -6,
    "mc": -6,
    "n": -9,
    "p": -12,
}
_NAMED = {"%": -2, "‰": -3, "ppm": -6, "ppb": -9}
_PREFIX = "|".join(_PREFIXES)
_BASIS = r"dm|d\.m|dw|d\.w|fw|ww|drymatter|drymass|dryweight|wetweight|fat"
_UNIT = re.compile(
    rf"(?:(?P<named>{'|'.join(_NAMED)})|(?P<prefix>{_PREFIX})(?P<of>g|l|mol|cfu|kob|bq)"
    rf"(?:(?:/(?P<hundred>100)?|[·.]?(?=\w+[-−]1))(?P<per_prefix>{_PREFIX})(?P<per>g|l)(?:[-−]1)?)?)"
    rf"(?:\(?(?:m/m|w/w|wt)\)?)?(?:\(?(?P<basis>{_BASIS})\.?\)?)?"
)


def _parse(unit: str) -> tuple[tuple[str, str, str], int] | None:
    """Its kind (of what, per what, on what basis), and its size as a power of ten."""
    match = _UNIT.fullmatch(spelling_key(unit))
    if match is None:
        return None
    basis = match["basis"] or ""
    if match["named"]:
        return ("g", "g", basis), _NAMED[match["named"]]
    power = _PREFIXES[match["prefix"]] - _PREFIXES[match["per_prefix"] or ""]
    of = match["of"].replace("kob", "cfu")
    return (of, match["per"] or "", basis), power - (2 if match["hundred"] else 0)


def is_known_unit(text: str) -> bool:
    """A quotient or a share, such as mg/kg or %. A bare “g” or “L” could be anything."""
    return bool(_parse(text) and re.search("[/%]|pp[mbt]", text))


def looks_like_unit(text: str) -> bool:
    others = {"s", "min", "mm", "°c", "ntu", "brix", "°brix", "kcal", "kj", "bu"}
    return bool(_parse(text) or re.search("[/%‰°]", text) or spelling_key(text) in others)


def mass_fraction_of(unit: str) -> Decimal | None:
    """The mass fraction that one of this unit is, or None for any other kind of unit.

    >>> mass_fraction_of("µg/100 g"), mass_fraction_of("% vol")
    (Decimal('1E-8'), None)
    """
    parsed = _parse(unit)
    return Decimal(1).scaleb(parsed[1]) if parsed and parsed[0][:2] == ("g", "g") else None


def shift_between(unit: str, target: str) -> int | None:
    """The power of ten that converts a figure to the target unit; None if they differ in kind.

    >>> shift_between("µg/kg", "mg/kg"), shift_between("mg/L", "mg/kg")
    (-3, None)
    """
    if spelling_key(unit) == spelling_key(target):
        return 0
    given, wanted = _parse(unit), _parse(target)
    return given[1] - wanted[1] if given and wanted and given[0] == wanted[0] else None
