"""What is typed for one measurand, before it becomes a stored result."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import msgspec
from django.utils.translation import gettext as _

from ptcore import results, slips
from ptcore.evaluation import Measurand
from ptcore.messages import InputError
from ptcore.numbers import parse_non_negative, parse_positive, plain
from records.refusal import Refusal
from records.wording import translate
from rounds.models import Result

NUMBER_PARSERS: dict[str, Callable[[str], Decimal]] = {
    "sd": parse_non_negative,
    "uncertainty": parse_non_negative,
    "coverage_factor": parse_positive,
}


@dataclass(frozen=True)
class Entry:
    readings: tuple[str, ...] = ()
    sd: str = ""
    uncertainty: str = ""
    coverage_factor: str = ""
    method: str = ""
    instrument: str = ""
    analysed_on: date | None = None
    remarks: str = ""

    @classmethod
    def of(cls, row: Result) -> "Entry":
        return cls(
            readings=tuple(reading["text"] for reading in row.readings),
            sd=plain(row.sd),
            uncertainty=plain(row.uncertainty),
            coverage_factor=plain(row.coverage_factor),
            method=row.method,
            instrument=row.instrument,
            analysed_on=row.analysed_on,
            remarks=row.remarks,
        )

    @property
    def lacks_result(self) -> bool:
        """Whether it holds something that would be dropped for want of a result to go with."""
        return not self.readings and bool(self.sd or self.uncertainty or self.remarks)

    def as_row(self, item_measurand_id: int) -> Result:
        """An unsaved result. Refuses text that cannot be read."""
        try:
            readings = [results.parse_reading(text) for text in self.readings]
            numbers = {
                name: parse(text)
                for name, parse in NUMBER_PARSERS.items()
                if (text := getattr(self, name))
            }
        except InputError as error:
            raise Refusal(translate(error.message)) from None
        if not readings:
            raise Refusal(_("Enter the result, or write “not tested”."), "reading_1")
        return Result(
            item_measurand_id=item_measurand_id,
            readings=msgspec.to_builtins(readings),
            method=self.method,
            instrument=self.instrument,
            analysed_on=self.analysed_on,
            remarks=self.remarks,
            **numbers,
        )


def fingerprint(content: Entry | Mapping[int, Entry]) -> str:
    """Lets a form say what its user saw, so that a change made meanwhile is noticed."""
    data = msgspec.to_builtins(content, str_keys=True)
    return hashlib.sha256(msgspec.json.encode(data, order="sorted")).hexdigest()[:16]


def review_fingerprint(entries: Mapping[int, Entry]) -> str:
    """Of the results as the review page shows them, so it is the same once they are submitted."""
    return fingerprint({key: Entry.of(e.as_row(key)) for key, e in entries.items() if e.readings})


def find_slips(entries: list[tuple[Measurand, Entry]]) -> list[slips.Slip]:
    """Questions about these entries. Each ``field`` is a field name of the entry form."""
    checked = []
    for measurand, entry in entries:
        typed = {f"reading_{n}": text for n, text in enumerate(entry.readings, start=1)}
        typed |= {"sd": entry.sd, "uncertainty": entry.uncertainty}
        checked.append(slips.Entry(measurand, entry.as_row(0).for_evaluation(""), typed))
    return slips.find_slips(checked, result_field="reading_1")
