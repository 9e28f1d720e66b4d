"""Likely slips in one laboratory's entries.

These checks see nothing but that laboratory's own results, so a question can give away neither
the assigned value nor what others reported.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.keys import ReportedAs
from ptcore.model.outcomes import Measurand
from ptcore.model.results import Kind, Result, combine
from ptcore.quantities.logarithms import LARGEST_LOGARITHM
from ptcore.quantities.numbers import (
    ambiguous_mark,
    certain_mark,
    format_number,
    parse_number,
    plain_signs,
    reader_mark,
    round_significant,
)

# Above this share of the result, an uncertainty is more often a percentage than not.
_LARGE_SHARE = Decimal("0.4")
# A tenfold slip, allowing for the ordinary scatter between replicates.
_TENFOLD = 7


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


@dataclass(frozen=True)
class Slip:
    entry: int  # position in the entries that were checked
    field: str
    question: Message


def _result_questions(entry: Entry) -> Iterator[Message]:
    readings = entry.result.readings
    numbers = [r.value for r in readings if r.kind == Kind.NUMBER and r.value is not None]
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
    elif entry.is_count and numbers and min(numbers) <= 0:
        yield Message(
            _(
                "A count of zero has no logarithm and gets no score. If nothing grew, write the "
                "limit of your method, such as <10."
            )
        )
    elif entry.is_count and any(number < 10 and number % 1 for number in numbers):
        yield Message(_("Is this a logarithm already? Report the count itself."))
    elif 0 in numbers:
        yield Message(
            _(
                "Did you measure zero? A 0 is scored like any other number. If you did not do "
                "this test, write “not tested”; if you found nothing, write “not detected” or a "
                "limit such as <0.5."
            )
        )
    sizes = sorted(abs(number) for number in numbers if number)
    if sizes and sizes[-1] >= _TENFOLD * sizes[0]:
        yield Message(
            _(
                "Your replicates %(low)s and %(high)s are about a power of ten apart, or more. "
                "Is a decimal mark or a unit wrong?"
            ),
            {"low": format_number(sizes[0]), "high": format_number(sizes[-1])},
        )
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
        elif spread is not None and spread > _LARGE_SHARE * abs(value):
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
