"""Likely slips in one laboratory's entries.

These checks see nothing but what was asked for and that laboratory's own results, so a question
can give away neither the assigned value nor what others reported.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.keys import ReportedAs
from ptcore.model.outcomes import Measurand
from ptcore.model.results import Kind, Result, combine
from ptcore.quantities.logarithms import LARGEST_LOGARITHM
from ptcore.quantities.numbers import (
    ambiguous_mark,
    certain_mark,
    decimal_places,
    format_number,
    parse_number,
    plain_signs,
    reader_mark,
    round_significant,
)
from ptcore.screening.scales import Scale, Spacing, scale_of

# Above this share of the result, an uncertainty is more often a percentage than not.
_LARGE_SHARE = Decimal("0.4")
# A tenfold slip, allowing for the ordinary scatter between replicates.
_TENFOLD = 7
# How far replicates may lie apart unquestioned. Each is well beyond ordinary repeatability.
_MAJOR, _TRACE = Decimal("0.01"), Decimal("1e-6")  # mass fractions
_MAJOR_RANGE, _USUAL_RANGE, _TRACE_RANGE = Decimal("0.2"), Decimal("0.3"), Decimal("0.5")
_COUNT_RANGE = Decimal(1)  # like those, a share of the midpoint: one count is thrice the other
_LOGARITHM_RANGE = Decimal("0.5")
_INTERVAL_RANGE = Decimal(5)  # degrees, per mil or millivolts
_ROUNDING_STEPS = 3  # of the last place written


@dataclass(frozen=True)
class Entry:
    measurand: Measurand
    result: Result
    typed: Mapping[str, str]  # every numeric field as typed, by the caller's name for it
    reported_as: ReportedAs | None = None  # set where it is a count

    @property
    def is_count(self) -> bool:
        """Scored as its logarithm, with the uncertainty in log10 units."""
        return self.reported_as is not None

    @cached_property
    def numbers(self) -> list[Decimal]:
        readings = self.result.readings
        return [r.value for r in readings if r.kind == Kind.NUMBER and r.value is not None]

    @cached_property
    def scale(self) -> Scale:
        if self.reported_as == ReportedAs.LOG10:
            return Scale(Spacing.LOGARITHM)
        if self.is_count:
            return Scale(Spacing.COUNT, Decimal(0))
        return scale_of(self.measurand.unit, self.measurand.name)

    @cached_property
    def is_noise_about_zero(self) -> bool:
        """Subtracting a blank can leave a little less than nothing, which is an honest result."""
        if self.scale.spacing != Spacing.RATIO or min(self.numbers, default=0) >= 0:
            return False
        size = max(map(abs, self.numbers))
        # An SD counts only with a lone result: that of replicates grows with a wrong sign.
        sd = self.result.sd if len(self.numbers) == 1 else None
        has_one_digit = size < Decimal("0.1") and size == round_significant(size, 1)
        is_tiny = size < Decimal("0.01")
        return has_one_digit or is_tiny or size <= (self.result.uncertainty or 2 * (sd or 0))


@dataclass(frozen=True)
class Slip:
    entry: int  # position in the entries that were checked
    field: str
    question: Message


def _impossible_values(entry: Entry) -> Iterator[Message]:
    scale, unit = entry.scale, entry.measurand.unit
    values = [reading.value for reading in entry.result.readings if reading.value is not None]
    if not values:
        return

    def written(number: Decimal) -> str:
        return f"{format_number(number)} {unit}".strip()

    if scale.highest is not None and max(values) > scale.highest:
        template = _(
            "Is %(value)s right? It cannot be more than %(bound)s. Check the unit and the "
            "decimal mark."
        )
        yield Message(template, {"value": written(max(values)), "bound": written(scale.highest)})
    if scale.lowest is not None and min(values) < scale.lowest and not entry.is_noise_about_zero:
        template = _("Is %(value)s right? It cannot be less than %(bound)s. Check the sign.")
        yield Message(template, {"value": written(min(values)), "bound": written(scale.lowest)})


def _usual_range(scale: Scale, low: Decimal, high: Decimal) -> Decimal:
    level = (abs(low) + abs(high)) / 2
    if scale.spacing == Spacing.LOGARITHM:
        return _LOGARITHM_RANGE
    if scale.spacing == Spacing.COUNT:
        return max(_COUNT_RANGE * level, 4 * level.sqrt())  # few colonies scatter by chance
    if scale.spacing == Spacing.INTERVAL:
        return max(_USUAL_RANGE * level, _INTERVAL_RANGE)
    if scale.mass_fraction and level * scale.mass_fraction >= _MAJOR:
        return _MAJOR_RANGE * level
    if scale.mass_fraction and level * scale.mass_fraction < _TRACE:
        return _TRACE_RANGE * level
    return _USUAL_RANGE * level


def _scattered_replicates(entry: Entry) -> Iterator[Message]:
    numbers, scale = entry.numbers, entry.scale
    if len(numbers) < 2 or entry.is_noise_about_zero:
        return
    low, high = min(numbers), max(numbers)
    usual = _usual_range(scale, low, high) * (Decimal("1.5") if len(numbers) > 3 else 1)
    if scale.spacing == Spacing.RATIO:
        step = Decimal(1).scaleb(-max(map(decimal_places, numbers)))
        usual = max(usual, _ROUNDING_STEPS * step, entry.result.uncertainty or usual)
    sizes = sorted(abs(number) for number in numbers if number)
    has_ratios = scale.spacing in {Spacing.RATIO, Spacing.COUNT}
    if sizes and sizes[-1] >= _TENFOLD * sizes[0] and (has_ratios or high - low > usual):
        template = _(
            "Your replicates %(low)s and %(high)s are about a power of ten apart, or more. "
            "Is a decimal mark or a unit wrong?"
        )
        yield Message(template, {"low": format_number(sizes[0]), "high": format_number(sizes[-1])})
    elif high - low > usual:
        template = _(
            "Your replicates %(low)s and %(high)s are far apart. Is one of them mistyped? "
            "Their mean is what is scored."
        )
        yield Message(template, {"low": format_number(low), "high": format_number(high)})


def _result_questions(entry: Entry) -> Iterator[Message]:
    readings, numbers = entry.result.readings, entry.numbers
    yield from _impossible_values(entry)
    if entry.reported_as == ReportedAs.LOG10:
        if any(number > LARGEST_LOGARITHM for number in numbers):
            yield Message(_("Is this the count itself? Report its log10: for 5000, write 3.70."))
        elif 0 in numbers:
            yield Message(
                _(
                    "A log10 of 0 is a count of 1. If nothing grew, write the log10 of your limit, "
                    "such as <1."
                )
            )
    elif entry.is_count and 0 in numbers:
        yield Message(
            _(
                "A count of zero has no logarithm and gets no score. If nothing grew, write the "
                "limit of your method, such as <10."
            )
        )
    elif entry.is_count and any(0 < number < 10 and number % 1 for number in numbers):
        yield Message(_("Is this a logarithm already? Report the count itself."))
    elif 0 in numbers and not entry.is_noise_about_zero:
        yield Message(
            _(
                "Did you measure zero? A 0 is scored like any other number. If you did not do "
                "this test, write “not tested”; if you found nothing, write “not detected” or a "
                "limit such as <0.5."
            )
        )
    yield from _scattered_replicates(entry)
    if combine(readings)[0] == Kind.MIXED:
        yield Message(
            _("Your replicates mix numbers and limits, so they have no mean and get no score.")
        )
    if numbers and len(readings) < entry.measurand.replicates:
        yield Message(
            _("%(wanted)s replicates were asked for, and you gave %(given)s. Is that all?"),
            {"wanted": entry.measurand.replicates, "given": len(readings)},
        )


def _percentage_questions(entry: Entry) -> Iterator[tuple[str, Message]]:
    result = entry.result
    kind, value = combine(result.readings)
    if kind != Kind.NUMBER or not value:
        return
    # Near zero any uncertainty is large beside the result, and a percentage is seldom below 1.
    is_near_zero = entry.is_noise_about_zero or entry.scale.spacing == Spacing.INTERVAL
    large = max(_LARGE_SHARE * abs(value), 1 if is_near_zero else 0)
    spreads = {
        "uncertainty": (_("uncertainty"), result.uncertainty),
        "sd": (_("standard deviation"), result.sd),
    }
    for field, (name, spread) in spreads.items():
        if spread == 0 and field == "uncertainty":
            yield field, Message(_("Is your uncertainty zero? If you have none, leave it empty."))
        elif entry.is_count:
            if spread is not None and spread > 1:
                template = _("Is your %(name)s of %(spread)s in log10 units? It is very large.")
                yield (
                    field,
                    Message(template, {"name": Message(name), "spread": format_number(spread)}),
                )
        elif spread is not None and spread > large:
            template = _(
                "Is your %(name)s of %(spread)s a percentage? It is large beside your result of "
                "%(value)s. Give it in the unit of the result: %(spread)s %% would be %(absolute)s."
            )
            values = {
                "name": Message(name),
                "spread": format_number(spread),
                "value": format_number(round_significant(value, 6)),
                "absolute": format_number(round_significant(abs(value) * spread / 100, 2)),
            }
            yield field, Message(template, values)


def _separator_question(text: str) -> Message:
    digits = plain_signs(text).lstrip("<>≤≥= ")
    number = parse_number(digits)
    return Message(
        _(
            "“%(text)s” is read as %(small)s, with a decimal mark. If you meant %(large)s, "
            "write it without a separator."
        ),
        {
            "text": digits,
            "small": format_number(number.normalize()),
            "large": format_number(number.scaleb(3)),
        },
    )


def find_slips(entries: list[Entry], result_field: str = "result") -> list[Slip]:
    # 13.109 is an everyday result in English. It is in doubt only from someone who writes decimal
    # commas; and the other way round in Turkish.
    other = "," if reader_mark() == "." else "."
    writes_other = any(
        certain_mark(text) == other for entry in entries for text in entry.typed.values()
    )
    doubtful_marks = {",", "."} if writes_other else {other}
    slips = []
    for position, entry in enumerate(entries):
        questions = [(result_field, question) for question in _result_questions(entry)]
        questions += _percentage_questions(entry)
        questions += [
            (field, _separator_question(text))
            for field, text in entry.typed.items()
            if ambiguous_mark(text) in doubtful_marks
        ]
        slips += [Slip(position, field, question) for field, question in questions]
    return slips
