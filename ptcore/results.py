"""What a laboratory reports for one measurand."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from enum import StrEnum

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.numbers import ARITHMETIC, parse_number, plain_signs, tidy, typeset


class Kind(StrEnum):
    NUMBER = "number"
    LESS_THAN = "less-than"
    GREATER_THAN = "greater-than"
    NOT_DETECTED = "not-detected"
    NOT_TESTED = "not-tested"
    CATEGORY = "category"
    MIXED = "mixed"  # replicates of different kinds, which have no mean


_NOT_DETECTED = {"nd", "notdetected", "tespitedilemedi", "tespitedilmedi"}
_NO_STATED_LIMIT = {"<loq", "<lod", "<lor", "<dl", "<mdl"}
_NOT_TESTED = {"-", "—", "na", "n/a", "nt", "nottested", "noresult", "testedilmedi"}
_LIMIT = re.compile(r"(?P<sign><=?|>=?|≤|≥) ?(?P<limit>.+)")


@dataclass(frozen=True)
class Reading:
    """One entry: the text as typed and what it means. ``value`` is a number or a limit."""

    text: str
    kind: Kind
    value: Decimal | None = None


@dataclass(frozen=True)
class Result:
    lab: str
    readings: tuple[Reading, ...]
    sd: Decimal | None = None
    uncertainty: Decimal | None = None  # expanded, U, in the result's unit
    coverage_factor: Decimal | None = None
    method: str = ""
    instrument: str = ""
    exclusion_reason: str = ""  # set where the result is kept out of the consensus
    entered_by: str = ""  # set where a coordinator entered it for the laboratory
    entry_reason: str = ""
    late: bool = False

    @property
    def reported(self) -> str:
        return "; ".join(reading.text for reading in self.readings)


def _letters(text: str) -> str:
    return re.sub(r"[ .]", "", text.replace("İ", "i").lower())


def parse_reading(text: str) -> Reading:
    """Read a number, a limit such as ``<0.5``, "not detected" or "not tested"."""
    typed = tidy(text)
    cleaned = plain_signs(text)
    if _letters(cleaned) in _NOT_DETECTED | _NO_STATED_LIMIT:
        return Reading(typed, Kind.NOT_DETECTED)
    if _letters(cleaned) in _NOT_TESTED:
        return Reading(typed, Kind.NOT_TESTED)
    if match := _LIMIT.fullmatch(cleaned):
        kind = Kind.LESS_THAN if match["sign"][0] in "<≤" else Kind.GREATER_THAN
        return Reading(typed, kind, parse_number(match["limit"]))
    try:
        return Reading(typed, Kind.NUMBER, parse_number(cleaned))
    except InputError as error:
        raise InputError(
            _(
                "%(cause)s Give a number without its unit, a limit such as <0.5, "
                "“not detected” or “not tested”."
            ),
            cause=error.message,
        ) from None


def combine(readings: Sequence[Reading]) -> tuple[Kind, Decimal | None]:
    """The one kind and value that a laboratory's replicates amount to."""
    tested = [reading for reading in readings if reading.kind != Kind.NOT_TESTED]
    if not tested:
        return Kind.NOT_TESTED, None
    kind = tested[0].kind
    if any(reading.kind != kind for reading in tested):
        return Kind.MIXED, None
    values = [reading.value for reading in tested if reading.value is not None]
    if not values:
        return kind, None
    if len(values) == 1:
        return kind, values[0]
    if kind == Kind.NUMBER:
        with localcontext(ARITHMETIC):
            return kind, statistics.mean(values)
    # The weakest claim is the only one that every replicate supports.
    return kind, max(values) if kind == Kind.LESS_THAN else min(values)


def describe(kind: Kind, value: Decimal | None) -> Message:
    """A result in the one spelling that pages and reports use."""
    words = {
        Kind.NOT_DETECTED: _("not detected"),
        Kind.NOT_TESTED: _("not tested"),
        Kind.MIXED: _("no mean"),
    }
    if kind in words:
        return Message(words[kind])
    sign = {Kind.LESS_THAN: "<", Kind.GREATER_THAN: ">"}.get(kind, "")
    return Message("%(text)s", {"text": sign + typeset(value)})


def describe_reading(reading: Reading) -> Message:
    if _letters(reading.text) in _NO_STATED_LIMIT:
        return Message("%(text)s", {"text": _letters(reading.text).upper()})
    return describe(reading.kind, reading.value)


def code_order(code: str) -> tuple[list[str], str]:
    """Sort key that puts laboratory 2 before laboratory 10."""
    parts = re.split(r"([0-9]+)", code)
    return [part.zfill(20) if part.isdigit() else part for part in parts], code
