"""One reading of an upload: what was said of it, what is still to ask, and what it would do."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django import forms

from imports.forms import MappingForm
from imports.importer import CHANGE_WORDS, SAME, Importer, Plan, Questions
from imports.sheet_view import as_value, sheet_view
from ptcore.messages import InputError
from ptcore.quantities.text import clean_data
from ptcore.tables.grids import File
from ptcore.tables.headings import Heading
from ptcore.tables.naming import Finder, chosen_roles
from ptcore.tables.options import Area, Flag, Options
from ptcore.tables.problems import Remark, TooManyProblems
from ptcore.tables.table import Table

_MOST_CHANGES_SHOWN = 1000
_MOST_QUESTIONS_SHOWN = 12


def _answer_in(data: Mapping[str, Any]) -> list[Flag]:
    """The flags of the button that was pressed."""
    with suppress(ValueError, TypeError, RecursionError):
        return [(str(k), str(v)) for k, v in clean_data(json.loads(data.get("answer", "[]")))]
    return []


def _choices(field: forms.Field) -> dict[str, str]:
    return {str(value): str(label) for value, label in getattr(field, "choices", ())}


def _answers_form(
    parts: Sequence[Questions], data: Mapping[str, Any], matches: Mapping[str, str]
) -> forms.Form:
    """A question that the last page did not have is answered by its initial value."""
    fields = {name: each for part in parts for name, each in part.fields.items()}
    values = {name: data.get(name, each.initial) for name, each in fields.items()}
    for part in parts if "accept" in data else ():
        values |= {name: value for name, value in part.suggested.items() if not values[name]}
    for name in matches.keys() & fields.keys():
        by_label = {label: value for value, label in _choices(fields[name]).items()}
        values[name] = by_label.get(matches[name], values[name])
    form = forms.Form(values)
    form.fields = fields
    if not form.is_valid() and "import" not in data:  # nothing is owed before the last step
        for name in [name for name in form.errors if not form.data[name]]:
            del form.errors[name]
    return form


class Preview:
    def __init__(
        self,
        importer: Importer,
        files: Sequence[File],
        data: Mapping[str, Any],
        saved: Options | None = None,
        matches: Mapping[str, str] | None = None,
    ) -> None:
        self.importer, self.files, importer.typed = importer, files, data
        self.mapping = MappingForm(data, importer.schema)
        self.options = saved or self.mapping.options()
        self.table: Table | None = None
        self.plan: Plan | None = None
        self.parts: list[Questions] = []
        self.form = forms.Form({})
        self.problems: list[Remark] = []
        try:
            self.options = self.options.with_flags(_answer_in(data))
            self.table = importer.open(files, self.options)
            self._name_by_position(self.table)
        except InputError as error:
            self.problems = [Remark.of(error)]
        if saved or data.get("answer"):
            name = data.get("mapping_name", "")
            self.mapping = MappingForm.showing(self.options, importer.schema, name)
        if self.table and not self.problems:
            self._make_plan(self.table, data, matches or {})
            self.problems = self.table.problems()

    def _name_by_position(self, table: Table) -> None:
        """As the page's lists do. The names may have helped to find the headings, which so stay."""
        options, location = self.options, table.grid.location
        if options.columns or options.ignore:
            finder = Finder(table.grid.headings)
            roles = chosen_roles(finder, table.schema, replace(options, area=Area()))
            self.options = replace(options, roles=roles, columns=(), ignore=())
            if options.header_row is None and not table.findings.parts:
                last = location.last_row if location.last_row > location.first_row else None
                self.options = replace(
                    self.options,
                    header_row=location.first_row,
                    last_header_row=last,
                    units_row=location.units_row or None,
                )

    def _make_plan(self, table: Table, data: Mapping[str, Any], matches: Mapping[str, str]) -> None:
        if table.is_complete:
            with suppress(TooManyProblems):
                self.parts = self.importer.questions(table)
                self.form = _answers_form(self.parts, data, matches)
                self.plan = self.importer.plan(table, self.form.cleaned_data)
                for name, message in self.plan.faults.items():
                    if name not in self.form.errors and ("import" in data or self.form.data[name]):
                        self.form.add_error(name, message)

    @property
    def is_sound(self) -> bool:
        return not (self.problems or self.form.errors or self.mapping.errors)

    def flags(self) -> list[Flag]:
        """With headings in place of positions, so that they hold for the next file too."""
        schema, roles = self.importer.schema, self.options.roles
        columns = [c for c in self.table.reading if c.position in roles] if self.table else []
        named = [(c.name, schema.heading_of(roles[c.position]) or "ignore") for c in columns]
        options = replace(self.options, columns=named, roles={})
        # A row's number would not hold for a file with a longer title.
        free = replace(options, header_row=None, last_header_row=None, units_row=None)
        is_found = self.table and self.table.grid.headings == self._headings_with(free)
        return (free if is_found and not str(options.area) else options).flags()

    def _headings_with(self, options: Options) -> list[Heading]:
        with suppress(InputError):
            return self.importer.open(self.files, options).grid.headings
        return []

    def matches(self) -> dict[str, str]:
        fields = {k: f for part in self.parts if part.is_saved for k, f in part.fields.items()}
        chosen = {k: v for k in fields if (v := self.form.data[k]) and v != fields[k].initial}
        return {k: label for k, v in chosen.items() if (label := _choices(fields[k]).get(v))}

    def _questions(self) -> Iterator[tuple[Remark, list[dict[str, Any]]]]:
        for problem in [each for each in self.problems if each.answers][:_MOST_QUESTIONS_SHOWN]:
            yield (
                problem,
                [
                    {
                        "words": words,
                        "value": as_value(flags),
                        "page": self.importer.page_for(flags),
                    }
                    for words, flags in problem.answers
                ],
            )

    def context(self) -> dict[str, object]:
        table, changes = self.table, self.plan.changes if self.plan else []
        counts = Counter(change.kind for change in changes)
        shown = [change for change in changes if change.kind != SAME]
        place = table.findings.place if table else str
        questions = list(self._questions())
        self.mapping.offer_choices(table)
        return {
            "table": table,
            "files": self.files,
            "mapping": self.mapping,
            "sheet": table and sheet_view(table, self.options, self.problems),
            "notices": table.findings.notices_in_order() if table else [],
            "questions": questions,
            "ignore_others": sum(bool(q.column and not q.row) for q, _a in questions) > 2
            and as_value([("ignore-others", "")]),
            "problems": [
                each
                for each in self.problems
                if not each.answers and not (questions and each.setting == "roles")
            ],
            "is_stopped": bool(self.problems),
            "asks": {problem.setting for problem in self.problems},
            "form": self.form,
            "parts": [
                (
                    part,
                    [self.form[name] for name in part.fields],
                    any(not self.form.data[name] for name in part.suggested),
                )
                for part in self.parts
            ],
            "plan": self.plan,
            "counts": [(k, word, counts[k]) for k, word in CHANGE_WORDS.items() if counts[k]],
            "changes": [(place(each.row), each) for each in shown[:_MOST_CHANGES_SHOWN]],
            "more_changes": max(0, len(shown) - _MOST_CHANGES_SHOWN),
        }
