"""The default criteria, which depend on the level, and how a laboratory overrides them.

The tables, AOAC's among them, are as in the national guide that docs/validation.md names.
"""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import format_number, parse_positive
from ptcore.quantities.units import mass_fraction_of
from ptcore.studies.analysis import Analysis, Bounds
from ptcore.studies.inputs import Data, Input, Setting

GUIDE = Message(_("National validation guide (2018)"))
SOURCE = Input(
    "source", _("Where your limit comes from"), hint=_("The law or the clause of the method.")
)


@dataclass(frozen=True)
class AoacRow:
    level: str
    rsd: Decimal
    recovery: Bounds

    @property
    def source(self) -> Message:
        number, unit = self.level.split()
        level = f"{format_number(Decimal(number))} {unit}"
        return Message(_("AOAC table, at %(level)s"), {"level": level})


# Each level is a tenth of the one before.
_AOAC = [
    AoacRow(level, Decimal(rsd), Bounds(low, high, "%"))
    for level, rsd, low, high in (
        ("100 %", "1.3", 98, 102),
        ("10 %", "1.9", 98, 102),
        ("1 %", "2.7", 97, 103),
        ("0.1 %", "3.7", 95, 105),
        ("100 mg/kg", "5.3", 90, 107),
        ("10 mg/kg", "7.3", 80, 110),
        ("1 mg/kg", "11", 80, 110),
        ("100 µg/kg", "15", 80, 110),
        ("10 µg/kg", "21", 60, 115),
        ("1 µg/kg", "30", 40, 120),
    )
]


def aoac_row(fraction: Decimal) -> AoacRow:
    """That of the highest level that the mass fraction reaches; below them all, the last."""
    return _AOAC[min(-fraction.adjusted(), len(_AOAC) - 1)]


def bias_limits(fraction: Decimal) -> Bounds:
    if fraction <= Decimal("1e-9"):
        return Bounds(-50, 20, "%")
    return Bounds(-30 if fraction <= Decimal("1e-8") else -20, 10, "%")


def mass_fraction(level: Decimal, setting: Setting) -> Decimal | None:
    size = mass_fraction_of(setting.unit) or mass_fraction_of(setting.mass_unit)
    return level * size if size and 0 < level * size <= 1 else None


def lacks_mass_fraction(out: Analysis, subject: Message) -> None:
    why = _(
        "The default criterion needs the level as a mass fraction. Give the unit, say what it "
        "counts as, or set your own limit."
    )
    out.cannot_judge(subject, Message(why))


def own_limit(
    name: str,
    label: str,
    parse: Callable[[str], Decimal] = parse_positive,
    *,
    in_unit: bool = False,
) -> Input:
    return Input(name, label, parse, in_unit=in_unit, is_own_limit=True)


def own_source(data: Data) -> Message:
    if source := data.options.text(SOURCE.name):
        return Message(_("Set by the laboratory: %(source)s"), {"source": source})
    return Message(_("Set by the laboratory"))


def own_or_default(data: Data, name: str, default: Decimal | int) -> tuple[Decimal, Message]:
    own = data.options.optional(name)
    return (Decimal(default), GUIDE) if own is None else (own, own_source(data))


def judge_own(
    data: Data, out: Analysis, name: str, subject: Message, value: Decimal, unit: str
) -> bool:
    """Against the highest value that the laboratory allows. False where it has set none."""
    if (limit := data.options.optional(name)) is not None:
        out.judge(subject, value, Bounds(high=limit, unit=unit), own_source(data))
    return limit is not None
