"""What values a quantity can have, going by its unit. It knows nothing of any round's answer.

A percentage is a share of a whole unless its name or unit says otherwise, as that of a recovery
does. So a name only ever lifts a bound, except where there is no unit, as with pH.
"""

import re
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto

from ptcore.quantities.units import looks_like_unit, mass_fraction_of


class Spacing(Enum):
    """How two values are told to be far apart."""

    RATIO = auto()
    COUNT = auto()  # by ratio too, but with the scatter of colonies on a plate
    LOGARITHM = auto()
    INTERVAL = auto()  # its zero is a convention, or values lie on both sides of it


@dataclass(frozen=True)
class Scale:
    spacing: Spacing = Spacing.RATIO
    lowest: Decimal | None = None
    highest: Decimal | None = None
    mass_fraction: Decimal | None = None  # of one unit, where it is a share of a whole


def _words(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns))


_ELEMENT = "h|li|b|c|n|o|mg|si|s|cl|ca|fe|cu|zn|br|sr"
_ISOTOPE = rf"[\d⁰¹²³⁴-⁹/]+ ?({_ELEMENT})|({_ELEMENT})-?\d+"
# These match text in lower case, in which every Turkish i is a plain one.
_SIGNED = _words(
    # Delta before an isotope or a symbol, as in δ13C, δD and ΔE, and not as in δ-HCH or Δ9-THC.
    rf"(δ|\bdelta)[ -]?\(?({_ISOTOPE})\b|(δ ?|\bdelta )([a-z](?![\w-])|values?\b|değer)",
    r"\bd ?(2h|13c|15n|18o|34s)\b|vpdb|v-?smow|\bbias|\berror|deviation|difference",
    r"\bchange|\bshift|\bdrift|offset|excess|deficit|balance|\bgap\b|rotation|\bblank|\bnet\b",
    r"shrinkage|expansion|inhibition|potential",
    r"\bsapma|\bhata|\bfark|değişim|kayma|baz (açiği|fazla)|denge|\bkör\b|\bşahit",
)
_MAY_EXCEED_THE_WHOLE = _words(
    r"recover|\brec\b|activit|saturation|relative(?! humid)|\brsd\b|\bcv\b|\bratio\b|\bindex",
    r"assay|purity|potency|label|declared|nominal|normal|predicted|control|dissolution|modern",
    r"elongation|absorption|holding|retention|swelling|overrun|capacity|liquid limit|\bcbr\b",
    r"iodine (value|number)|factor [ivx]+\b|thrombin|\bquick|protein [cs]\b",
    r"antigen|[wm]/v|(?<!ash )yield|compaction|reflectance|brightness",
    r"(moisture|water content).*(dry|\bd\.?[bmw]\b)",
    r"geri ?kazan|aktivite|doygun|doyma\b|bağil(?! nem)|indeks|verim|saflik|etiket",
    r"uzama|emme|kaldirma|tutma|şişme|kapasite|likit limit|miktar tayini",
    r"iyot (sayi|değer)|faktör [ivx]+\b|trombin",
)
_MAY_GAIN_MASS = re.compile(r"loss on ignition|\bloi\b|kizdirma kayb")
_PH = re.compile(r"ph\b")
_WATER_ACTIVITY = re.compile(r"a_?w\b|water activity|su aktivitesi")
_NO_UNIT = re.compile(r"[-–—1]?|units?|birimi?|s\.?u\.?|none")
_CELSIUS = re.compile(r"([°º˚]|deg\.?) ?c|℃")
_INTERVAL_UNIT = re.compile(r"‰|per ?mil|^m?[°º˚] ?[cfhsz]?(/.*)?$|^mv\b|^db|^mur$")
_COUNT_UNIT = re.compile(r"\b(cfu|kob|mpn|ems|pfu|copies|kopya)\b")
_PERCENT = re.compile(r"%|percent|yüzde|brix|°bx|^(ml/100 ?ml|g/100 ?g)\b")
_NEVER_NEGATIVE = re.compile(r"pp[mbt]v?|[mμun]m|k|[fn]t?n?u|m?pa.?s|c(p|st)|fl|sec|sn|h|[kc]?m")
_ZERO = Decimal(0)


def _plain(text: str) -> str:
    return text.replace("İ", "i").casefold().replace("ı", "i").strip()


def scale_of(unit: str, name: str = "") -> Scale:
    """Without bounds for a unit that is not known.

    >>> scale_of("g/kg", "Ash").highest, scale_of("%", "Recovery").highest
    (Decimal('1000'), None)
    """
    written, name = _plain(unit), _plain(name)
    described = f"{name} {written}"
    quantity = name if _NO_UNIT.fullmatch(written) else written
    if _CELSIUS.fullmatch(written):
        return Scale(Spacing.INTERVAL, Decimal("-273.15"))
    if _SIGNED.search(described) or _INTERVAL_UNIT.search(written):
        return Scale(Spacing.INTERVAL)
    if _PH.match(quantity):
        return Scale(Spacing.LOGARITHM, _ZERO, Decimal(14))
    if _WATER_ACTIVITY.match(quantity):
        return Scale(Spacing.RATIO, _ZERO, Decimal(1))
    if re.match(r"lo?g", written):
        return Scale(Spacing.LOGARITHM)
    if _COUNT_UNIT.search(written):
        return Scale(Spacing.COUNT, _ZERO)
    fraction = mass_fraction_of(unit) or (Decimal("0.01") if _PERCENT.search(written) else None)
    if fraction and not _MAY_EXCEED_THE_WHOLE.search(described):
        lowest = None if _MAY_GAIN_MASS.search(name) else _ZERO
        return Scale(Spacing.RATIO, lowest, Decimal(f"{1 / fraction:f}"), fraction)
    is_amount = fraction or looks_like_unit(unit) or _NEVER_NEGATIVE.fullmatch(written)
    return Scale(Spacing.RATIO, _ZERO if is_amount else None)
