"""What a laboratory reports for one measurand."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache

from ptcore.messages import InputError, Message, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import (
    format_number,
    parse_number,
    plain_signs,
    spelling_key,
    tidy_text,
)
from ptcore.stats.classical import mean

MAX_REPLICATES = 20


class Kind(StrEnum):
    NUMBER = "number"
    LESS_THAN = "less-than"
    GREATER_THAN = "greater-than"
    NOT_DETECTED = "not-detected"
    NOT_TESTED = "not-tested"
    CATEGORY = "category"
    MIXED = "mixed"  # replicates of different kinds, which have no mean


_NOT_DETECTED = {"nd", "notdetected", "tespitedilemedi", "tespitedilmedi"}
_DETECTED = {"detected", "present", "positive", "tespitedildi", "pozitif", "var"}
_NEGATIVE = {"absent", "negative", "negatif", "yok"}
# What else people head a column of results.
RESULT_SYNONYMS = (
    "results, value, reported, reported value, sonuç, sonuçlar, değer, ölçüm sonucu, analiz sonucu"
)
_NO_STATED_LIMIT = {"<loq", "<lod", "<lor", "<dl", "<mdl"}
_NOT_TESTED = {"-", "—", "na", "n/a", "nt", "nottested", "noresult", "testedilmedi"}
_LIMIT = re.compile(r"(?P<sign><=?|>=?|≤|≥) ?(?P<limit>.+)")
_NAME = r"(?:lo[qdr]|m?dl|rl|n\.?d\.?)"
# The limit beside its name: <LOQ (0.5), <0.5 (LOQ), ND (<0.5).
_NAMED_LIMIT = re.compile(
    rf"(?:[<≤] ?{_NAME}|n\.?d\.?) ?(?:[(\[](?:[<≤=]|{_NAME} ?[=:]?)? ?(.+?) ?[)\]]|[=:< ] ?(.+))"
    rf"|[<≤] ?(.+?) ?[(\[]{_NAME}[)\]]",
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class Reading:
    """One entry: the text as typed and what it means. ``value`` is a number or a limit."""

    text: str
    kind: Kind
    value: Decimal | None = None
    category: str = ""  # as the rules spell it


@dataclass(frozen=True, slots=True)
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
    n: int | None = None  # of replicates, where only their mean and SD were reported
    # The names that the provider has merged these spellings into, where it has.
    merged_method: str = ""
    merged_instrument: str = ""
    analyser: str = ""  # the name of its result set, where a laboratory can have several
    is_further: bool = False  # another of the laboratory's sets comes first for this measurand
    unit: str = ""  # of its readings, s and U, where that is not the round's
    analysed_on: date | None = None

    @property
    def key(self) -> tuple[str, str]:
        """Tells a measurand's results apart."""
        return self.lab, self.analyser

    @property
    def is_blank(self) -> bool:
        """A file's row with an empty result: unlike “not tested”, it says nothing."""
        return not any(reading.text for reading in self.readings)

    def is_all(self, kinds: set[Kind]) -> bool:
        """Whether it was tested, and every replicate is of one of these kinds."""
        own = {reading.kind for reading in self.readings} - {Kind.NOT_TESTED}
        return bool(own) and own <= kinds

    def technique(self, kind: str) -> str:
        """The name of its method or its instrument, after merging."""
        return str(getattr(self, f"merged_{kind}") or getattr(self, kind))

    @property
    def reported(self) -> str:
        return "; ".join(reading.text for reading in self.readings)


def _letters(text: str) -> str:
    return text.replace("İ", "i").lower().replace(" ", "").replace(".", "")


def _category(typed: str, categories: Sequence[str]) -> Reading:
    named = {spelling_key(category): category for category in categories}
    category = named.get(spelling_key(typed))
    for synonyms in (_DETECTED, _NOT_DETECTED | _NO_STATED_LIMIT | _NEGATIVE):
        meant = [each for each in categories if _letters(each) in synonyms]
        if category is None and _letters(typed) in synonyms and len(meant) == 1:
            category = meant[0]
    if category is not None:
        return Reading(typed, Kind.CATEGORY, category=category)
    if _letters(plain_signs(typed)) == "-" and any(
        _letters(c) in _NEGATIVE | _NOT_DETECTED for c in categories
    ):
        raise InputError(
            _("“%(text)s” could mean negative or not tested. Write it out."), text=typed
        )
    if _letters(plain_signs(typed)) in _NOT_TESTED:
        return Reading(typed, Kind.NOT_TESTED)
    raise InputError(
        _("“%(text)s” is not one of: %(choices)s."), text=typed[:40], choices=", ".join(categories)
    )


def _other_than_a_number(typed: str) -> Reading | None:
    cleaned = plain_signs(typed)
    if (letters := _letters(cleaned)) in _NOT_DETECTED or letters in _NO_STATED_LIMIT:
        return Reading(typed, Kind.NOT_DETECTED)
    if letters in _NOT_TESTED:
        return Reading(typed, Kind.NOT_TESTED)
    if named := _NAMED_LIMIT.fullmatch(cleaned[:200]):
        return Reading(typed, Kind.LESS_THAN, parse_number(named[1] or named[2] or named[3]))
    if match := _LIMIT.fullmatch(cleaned):
        kind = Kind.LESS_THAN if match["sign"][0] in "<≤" else Kind.GREATER_THAN
        return Reading(typed, kind, parse_number(match["limit"]))
    return None


def parse_reading(text: str, categories: Sequence[str] = ()) -> Reading:
    """Read a number, a limit such as ``<0.5``, "not detected" or "not tested".

    Where there are categories, the text must name one of them, or say "not tested".
    """
    typed = tidy_text(text)
    if categories:
        return _category(typed, categories)
    if not typed[:1].isdigit() and (other := _other_than_a_number(typed)):
        return other
    try:
        return Reading(typed, Kind.NUMBER, parse_number(typed))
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
    if any((each.kind, each.category) != (kind, tested[0].category) for each in tested):
        return Kind.MIXED, None
    values = [reading.value for reading in tested if reading.value is not None]
    if not values:
        return kind, None
    if len(values) == 1:
        return kind, values[0]
    if kind == Kind.NUMBER:
        return kind, mean(values)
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
    return verbatim(sign + format_number(value))


def describe_reading(reading: Reading) -> Message:
    if reading.category:
        return verbatim(reading.category)
    if _letters(reading.text) in _NO_STATED_LIMIT:
        return verbatim(_letters(reading.text).upper())
    return describe(reading.kind, reading.value)


@lru_cache(maxsize=16_384)
def code_order(code: str) -> tuple[tuple[str, ...], str]:
    """Sort key that puts laboratory 2 before laboratory 10."""
    parts = re.split(r"([0-9]+)", code)
    return tuple(part.zfill(20) if part.isdigit() else part for part in parts), code


def category_of(result: Result) -> str:
    """Empty where it was not tested, or its replicates differ."""
    is_answer = combine(result.readings)[0] == Kind.CATEGORY
    return max(reading.category for reading in result.readings) if is_answer else ""
