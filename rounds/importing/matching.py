"""Match what a file holds to a round: its measurands by name, and its records to entries."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from imports.importer import ADD, CHANGE, SAME, Change, Questions
from ptcore.model.definitions.keys import ReportedAs
from ptcore.model.outcomes import Measurand
from ptcore.model.results import Kind, describe_reading, parse_reading
from ptcore.quantities.numbers import plain
from ptcore.tables.evidence import BLANKS
from ptcore.tables.matching import Name, match
from ptcore.tables.results import Record, ResultsReader, Wanted
from ptcore.tables.suggestions import likely_names
from ptcore.tables.table import Table
from records.translation import format_date, translate
from rounds.models import ItemMeasurand, Result
from rounds.results.entries import NUMBER_PARSERS, Entry, other_units
from web.fields import name_for

LEAVE_OUT = "leave-out"
_ENTRY_FIELDS = {"sd": "sd", "U": "uncertainty", "k": "coverage_factor", "date": "analysed_on"}
_CONVERSION = re.compile(r" ?\[[^][]* → [^][]*]")


def unanswered(likely: str) -> tuple[str, str]:
    """A list's first choice."""
    return "", _("Choose… Perhaps %(name)s") % {"name": likely} if likely else _("Choose…")


def _answer_for(row: ItemMeasurand) -> str:
    """Its id, unless that is kept from laboratories."""
    return row.form_prefix.removeprefix("m")


class MeasurandMap:
    """Asks which of a round's measurands each name in a file stands for."""

    def __init__(self, described: Mapping[ItemMeasurand, Measurand], usual: str = "") -> None:
        self._described, self._usual = described, usual  # the id of one for a file that names none
        self._rows = {measurand: row for row, measurand in described.items()}

    @property
    def names(self) -> list[str]:
        return [text for m in self._described.values() for text in (m.name, m.label)]

    def questions(self, reader: ResultsReader) -> Questions:
        choices = [
            (_answer_for(row), measurand.label) for row, measurand in self._described.items()
        ]
        choices.append((LEAVE_OUT, _("Leave it out")))
        fields: dict[str, forms.Field] = {}
        unmatched: dict[str, forms.Field] = {}
        labels = {name: Measurand(name[1], name[0] or None).label for name in reader.groups}
        matched = {name: match(name, self._rows) for name in reader.groups}
        taken = set(matched.values())
        free = {m.label: _answer_for(row) for m, row in self._rows.items() if m not in taken}
        likely = likely_names((labels[n] for n in matched if n[1] and not matched[n]), free)
        suggested = {name_for(*n): likely[text] for n, text in labels.items() if text in likely}
        for name, found in matched.items():
            label = labels[name] or _("The results in the file")
            initial = _answer_for(self._rows[found]) if found else self._usual * (not name[1])
            first = unanswered(dict(choices)[likely[label]] if label in likely else "")
            field = forms.ChoiceField(label=label, choices=[first, *choices], initial=initial)
            (fields if found else unmatched)[name_for(*name)] = field
        # Many exact matches would bury the few that need an answer.
        self._settled = (
            {key: field.initial for key, field in fields.items()} if len(fields) > 12 else {}
        )
        asked = unmatched if self._settled else unmatched | fields
        lead = _("Each name in the file, and the measurand of the round that it stands for.")
        return Questions(
            _("Measurands"), asked, lead, is_grid=True, suggested=suggested, is_saved=True
        )

    def chosen(
        self, reader: ResultsReader, answers: Mapping[str, Any]
    ) -> Iterator[tuple[Name, ItemMeasurand, Wanted]]:
        rows, findings = {_answer_for(row): row for row in self._described}, reader.table.findings
        column = reader.table.column("measurand")
        overall = next((row.item.round.overall for row in self._described), None)
        is_owed = bool(overall and overall.pass_percent)
        for name in reader.groups:
            answer = {**self._settled, **answers}.get(name_for(*name))
            label, number = Measurand(name[1], name[0] or None).label, reader.first_row(name)
            if answer == LEAVE_OUT:
                findings.notice(gettext_noop("“%(name)s” is left out."), name=label)
            elif row := rows.get(answer or ""):
                is_log = row.reported_as == ReportedAs.LOG10
                rules = row.is_count, is_log, row.rules.needs_own_uncertainty, other_units(row)
                yield name, row, Wanted(self._described[row], row.categories, *rules, is_owed)
            else:
                template = gettext_noop("Say below which measurand “%(name)s” is, or leave it out.")
                if not label:
                    template = gettext_noop("Say below which measurand the results are of.")
                where = (number, column.label) if column else (reader.table.header_row, name[1])
                findings.problem(*where, template, name=label)


def entry_of(record: Record, current: Entry, table: Table) -> Entry | None:
    """What stands, with all that the table has a column for replaced. None where it is empty."""
    result, number = record.result, record.rows[0][0]
    tested = [r.category or r.text for r in result.readings if r.kind != Kind.NOT_TESTED]
    if not result.readings:
        is_faulty = any(problem.row == number for problem in table.findings.problems[-20:])
        if not is_faulty and (result.uncertainty or result.sd or record.remarks):
            column = table.column("result")
            template = gettext_noop("Enter the result, or write “not tested”.")
            table.findings.problem(number, column.label if column else "", template)
        return None
    # A day's grace, as on the form.
    if record.analysed_on and (record.analysed_on - timezone.localdate()).days > 1:
        label = column.label if (column := table.column("date")) else ""
        table.findings.problem(number, label, gettext_noop("This date is in the future."))
    found: dict[str, Any] = {
        "sd": plain(result.sd),
        "uncertainty": plain(result.uncertainty),
        "coverage_factor": plain(result.coverage_factor),
        "method": result.method,
        "instrument": result.instrument,
        "analysed_on": record.analysed_on,
        "remarks": record.remarks,
    }
    given = {_ENTRY_FIELDS.get(role, role) for role in record.given}
    kept = {name: value for name, value in found.items() if name in given}
    if result.unit != current.unit:  # the figures that stand are in the other unit
        kept = {"sd": "", "uncertainty": ""} | kept
    entry = replace(
        current,
        readings=tuple(tested) or ("not tested",),
        from_scope=False,
        unit=result.unit,
        **kept,
    )
    if record.as_typed or "remarks" not in given:
        # Written in no language, so that the next import can tell it from the laboratory's words.
        note = record.as_typed and f"[{record.as_typed} → {'; '.join(tested)}]"
        still_true = f" → {'; '.join(tested)}]" in entry.remarks and not note
        own = entry.remarks if still_true else _CONVERSION.sub("", entry.remarks)
        entry = replace(entry, remarks=f"{own} {note}".strip())
    for name in ("method", "instrument", "remarks"):
        if len(getattr(entry, name)) > (most := Result._meta.get_field(name).max_length or 1000):  # type: ignore[union-attr]
            column = table.column(name)
            template = gettext_noop("It can have up to %(most)s characters.")
            table.findings.problem(number, column.label if column else name, template, most=most)
    return entry


def _meaning(entry: Entry, row: ItemMeasurand) -> object:
    """The same for 10,10 and 10.1, since a spreadsheet keeps no difference between them."""
    readings = [parse_reading(text, row.categories) for text in entry.readings]
    numbers = [
        getattr(entry, name) and parse(getattr(entry, name))
        for name, parse in NUMBER_PARSERS.items()
    ]
    named = ("" if text.lower() in BLANKS else text for text in (entry.method, entry.instrument))
    texts = *named, entry.unit, entry.analysed_on, entry.remarks
    return [(each.kind, each.value, each.category) for each in readings], numbers, texts


def _shown(entry: Entry, row: ItemMeasurand) -> str:
    readings = [parse_reading(text, row.categories) for text in entry.readings]
    unit = (entry.unit or row.unit) if any(each.value is not None for each in readings) else ""
    numbers = {"s": entry.sd, "U": entry.uncertainty, "k": entry.coverage_factor}
    parts = [
        f"{'; '.join(translate(describe_reading(each)) for each in readings)} {unit}".strip(),
        *(f"{name} = {text}" for name, text in numbers.items() if text),
        *(entry.method, entry.instrument, entry.analysed_on and format_date(entry.analysed_on)),
        entry.remarks,
    ]
    return " · ".join(part for part in parts if part)


def change_of(
    current: Entry, entry: Entry, row: ItemMeasurand, number: int, subject: str
) -> Change:
    if not current.readings:
        return Change(ADD, number, subject, after=_shown(entry, row))
    if _meaning(current, row) == _meaning(entry, row):
        return Change(SAME, number, subject)
    return Change(CHANGE, number, subject, _shown(current, row), _shown(entry, row))
