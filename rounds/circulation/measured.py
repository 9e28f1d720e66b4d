"""What a laboratory's result needs in a calibration round: its U, and the day it was measured."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import TypeVar

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from ptcore.messages import Message
from ptcore.model.results import Kind, parse_reading
from ptcore.quantities.numbers import parse_spread
from records.translation import format_date
from rounds.models import Enrolment, ItemMeasurand
from rounds.results.entries import Entry

_Key = TypeVar("_Key")


def is_measured(row: ItemMeasurand, entry: Entry) -> bool:
    readings = (parse_reading(text, row.categories) for text in entry.readings if text)
    return any(each.kind == Kind.NUMBER for each in readings)


def lacking(row: ItemMeasurand, entry: Entry) -> dict[str, str]:
    """What keeps it from being submitted, by the name of its box."""
    found = {}
    if is_measured(row, entry):
        if not (entry.uncertainty and parse_spread(entry.uncertainty)):
            found["uncertainty"] = _("Give the expanded uncertainty U. It must be above zero.")
        if entry.analysed_on is None:
            found["analysed_on"] = _("Give the date of measurement.")
    return found


def days_of(entries: Iterable[Entry]) -> set[date]:
    return {entry.analysed_on for entry in entries if entry.analysed_on}


def with_one_day(entries: Mapping[_Key, Entry], others: Iterable[Entry] = ()) -> dict[_Key, Entry]:
    """A date given once is that of all. Where none is given, the sole date of ``others`` is."""
    days = days_of(entries.values()) or days_of(others)
    day = days.pop() if len(days) == 1 else None
    return {
        key: replace(entry, analysed_on=entry.analysed_on or day) for key, entry in entries.items()
    }


def date_questions(enrolment: Enrolment, entries: Iterable[Entry]) -> dict[int, Message]:
    """One for each date outside its own turns, by the position of the first entry that has it."""
    turns = enrolment.turns.select_related("parcel") if enrolment.round.is_circulated else ()
    spans, found, asked = [turn.span for turn in turns], {}, set[date]()
    for position, day in enumerate(entry.analysed_on for entry in entries):
        if spans and day and day not in asked and not any(a <= day <= b for a, b in spans):
            asked.add(day)
            template = gettext_noop(
                "Did you measure on %(day)s? Your turn with the artefact is %(turn)s. The date "
                "can decide your reference value."
            )
            turn = ", ".join(f"{format_date(a)} – {format_date(b)}" for a, b in spans)
            found[position] = Message(template, {"day": format_date(day), "turn": turn})
    return found
