"""What is typed for one measurand, before it becomes a stored result."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

import msgspec
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from ptcore.messages import InputError
from ptcore.model import results
from ptcore.model.outcomes import Measurand
from ptcore.quantities.numbers import parse_positive, parse_spread, plain
from ptcore.screening import slips
from records.refusal import Refusal
from records.translation import translate
from rounds.models import ItemMeasurand, Result

NUMBER_PARSERS: dict[str, Callable[[str], Decimal]] = {
    "sd": parse_spread,
    "uncertainty": parse_spread,
    "coverage_factor": parse_positive,
}
_NOT_BOXES = {"readings", "unread", "from_scope"}


def other_units(row: ItemMeasurand) -> list[str]:
    """Those that a laboratory may report in, beside the round's."""
    return [unit for unit in row.rule_settings.get("units", ()) if unit != row.unit]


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
    unit: str = ""  # the laboratory's own, where it is not the round's
    from_scope: bool = False  # not typed, but confirmed with the rest of a scope
    # Only in a draft: the name and text of each box that cannot be read. Its value is then empty.
    unread: tuple[tuple[str, str], ...] = ()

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
            unit=row.unit,
            from_scope=row.from_scope,
        )

    def boxes(self) -> dict[str, Any]:
        """The readable values, by the names of the entry form's fields."""
        details = {k: v for k, v in vars(self).items() if k not in _NOT_BOXES}
        return {f"reading_{n}": text for n, text in enumerate(self.readings, start=1)} | details

    def without_overwritten(self) -> "Entry":
        """An upload can put a value where there was text that could not be read."""
        values = self.boxes()
        return replace(self, unread=tuple(box for box in self.unread if not values.get(box[0])))

    def without_gaps(self) -> "Entry":
        """A draft keeps the empty boxes between replicates, so that colleagues can fill them."""
        return replace(self, readings=tuple(filter(None, self.readings)))

    @property
    def lacks_result(self) -> bool:
        """Whether it holds something that would be dropped for want of a result to go with."""
        return not self.readings and bool(self.sd or self.uncertainty or self.remarks)

    def as_row(self, row: ItemMeasurand) -> Result:
        """An unsaved result. Refuses text that cannot be read."""
        try:
            readings = [results.parse_reading(text, row.categories) for text in self.readings]
            numbers = {
                name: parse(text)
                for name, parse in NUMBER_PARSERS.items()
                if (text := getattr(self, name))
            }
        except InputError as error:
            raise Refusal(translate(error.message)) from None
        if not readings:
            raise Refusal(_("Enter the result, or write “not tested”."), "reading_1")
        if self.unit and self.unit not in other_units(row):
            message = _("“%(unit)s” is not among the units of this measurand: %(units)s.")
            units = ", ".join([row.unit, *other_units(row)])
            raise Refusal(message % {"unit": self.unit, "units": units}, "unit")
        return Result(
            item_measurand_id=row.pk,
            readings=msgspec.to_builtins(readings),
            method=self.method,
            instrument=self.instrument,
            analysed_on=self.analysed_on,
            remarks=self.remarks,
            unit=self.unit,
            from_scope=self.from_scope,
            **numbers,
        )


def read_entries(stored: object) -> dict[int, Entry]:
    """Those of a draft or of a late offer."""
    return msgspec.convert(stored, dict[int, Entry], str_keys=True)


def fingerprint(content: Mapping[int, Entry]) -> str:
    """Lets a page say what its user saw, so that a change made meanwhile is noticed."""
    data = msgspec.to_builtins(content, str_keys=True)
    # With a key, or the ids in it could be found by trial, and with them a secret order of entry.
    return salted_hmac(__name__, msgspec.json.encode(data, order="sorted")).hexdigest()[:16]


def review_fingerprint(entries: Mapping[int, Entry]) -> str:
    """Of the results as the review page shows them, so it is the same once they are submitted."""

    def shown(entry: Entry) -> Entry:
        typed = ((name, parse, getattr(entry, name)) for name, parse in NUMBER_PARSERS.items())
        numbers: dict[str, Any] = {name: text and plain(parse(text)) for name, parse, text in typed}
        return replace(entry, **numbers)

    return fingerprint({key: shown(entry) for key, entry in entries.items() if entry.readings})


def find_slips(entries: list[tuple[ItemMeasurand, Measurand, Entry]]) -> list[slips.Slip]:
    """Questions about these entries. Each ``field`` is a field name of the entry form."""
    checked = []
    for row, measurand, entry in entries:
        typed = {f"reading_{n}": text for n, text in enumerate(entry.readings, start=1)}
        typed |= {"sd": entry.sd, "uncertainty": entry.uncertainty}
        result = entry.as_row(row).for_evaluation()
        asked = replace(measurand, unit=entry.unit or measurand.unit)
        checked.append(slips.Entry(asked, result, {} if row.categories else typed, row.reported_as))
    return slips.find_slips(checked, result_field="reading_1")
