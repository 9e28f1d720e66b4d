"""Import the data of a parameter from a file or from pasted cells."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from imports.importer import ADD, SAME, Change, Importer, Plan, Questions
from participants.models import User
from ptcore.messages import Message
from ptcore.studies import layout
from ptcore.studies.definition import LEFT_OUT, Approach, StudyKind
from ptcore.studies.inputs import MOST_ROWS, Cells
from ptcore.tables.grids import Source
from ptcore.tables.options import Flag, Options
from ptcore.tables.studies import open_data, read_rows, schema_of
from ptcore.tables.table import Table
from records.translation import translate
from validation import editing
from validation.models import Study
from validation.study_data import fingerprint
from web.pages import done


class _Removal(Change):
    @property
    def word(self) -> object:
        return _("Removed")


class DataImporter(Importer):
    def __init__(
        self, actor: User, study: Study, kind: StudyKind, approach: Approach, back: str
    ) -> None:
        self.actor, self.study, self.approach, self.back = actor, study, approach, back
        self.key, self.schema = f"{kind.name}/{approach.name}", schema_of(approach)
        self.kind = f"study/{self.key}"
        self.title, self.eyebrow = _("Paste or upload data"), f"{study} · {_(kind.title)}"
        self.lead = _(approach.lead)
        if self.schema.can_be_wide:
            self.lead += " " + _("A column for each series will do too.")
        columns = [column for column in approach.columns if column != LEFT_OUT]
        self.example = [[_(column.label) for column in columns], ["…"] * len(columns)]

    def open(self, source: Source, options: Options) -> Table:
        return open_data(source, self.approach, options)

    def page_for(self, flags: Sequence[Flag]) -> str:
        approach = dict(flags).get("approach", self.approach.name)
        address = [self.study.pk, self.key.partition("/")[0], approach]
        return "" if approach == self.approach.name else reverse("import_study_data", args=address)

    def lock(self) -> None:
        self.study = editing.lock_draft(self.study)

    def questions(self, table: Table) -> list[Questions]:
        if not editing.entered(self.study, self.key).rows:
            return []
        choices = [("replace", _("Replace them")), ("add", _("Keep them, and add these"))]
        field = forms.ChoiceField(
            label=_("The rows that are there"),
            choices=choices,
            initial="replace",
            widget=forms.RadioSelect,
        )
        lead = _("After changing this, update the preview to see what will happen.")
        return [Questions(_("Data are already entered"), {"existing": field}, lead)]

    def _shown(self, cells: Cells) -> str:
        texts = (layout.shown(c, cells.get(c.name, "")) for c in self.approach.columns)
        return " · ".join(translate(t) if isinstance(t, Message) else t for t in texts if t)

    def _changes(self, before: Sequence[Cells], rows: Sequence[Cells], kept: int) -> list[Change]:
        removed = [
            _Removal("remove", n, _("Data"), self._shown(cells), "–")
            for n, cells in enumerate(before[kept:], start=kept + 1)
        ]
        return removed + [
            Change(SAME if n <= kept else ADD, n, _("Data"), "", self._shown(cells))
            for n, cells in enumerate(rows, start=1)
        ]

    def plan(self, table: Table, answers: Mapping[str, Any]) -> Plan:
        before = editing.entered(self.study, self.key)
        read = read_rows(table, self.approach, self.study.unit)
        kept = before.rows if answers.get("existing") == "add" else []
        rows = [*kept, *(dict(row.cells) for row in read if row.cells)]
        if len(rows) > MOST_ROWS:
            template = gettext_noop("A parameter can have up to %(n)s rows.")
            table.findings.problem(None, "", template, n=MOST_ROWS)
        changes = self._changes(before.rows, rows, len(rows if rows == before.rows else kept))
        if before.rows and rows != before.rows:
            template = gettext_noop(
                "This import replaces the data that are there. Rows removed: %(old)s. Rows added: "
                "%(new)s."
            )
            if kept:
                template = gettext_noop(
                    "This import adds to the data that are there. Rows kept: %(old)s. Rows added: "
                    "%(new)s."
                )
            table.findings.notice(template, old=len(before.rows), new=len(rows) - len(kept))

        def apply(request: HttpRequest) -> HttpResponse:
            editing.save_data(
                actor=self.actor,
                study=self.study,
                key=self.key,
                data=replace(before, rows=rows),
                replacing=fingerprint(before),
            )
            return done(request, _("The data are saved."), self.back)

        return Plan(apply, changes)
