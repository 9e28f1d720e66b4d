"""The pages that every import shares: choose a file, preview it, then import all or nothing."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from imports.importer import CHANGE_WORDS, SAME, Importer, Plan, Questions
from participants.access import SignedInRequest
from participants.models import Upload
from ptcore.messages import InputError
from ptcore.tables.headings import WIDE, Column, Schema
from ptcore.tables.problems import Remark, TooManyProblems
from ptcore.tables.sheets import MAX_BYTES
from ptcore.tables.table import Options, Table
from records.refusal import Refusal
from web.pages import form_page, posted, typed

_MOST_CHANGES_SHOWN = 1000
_NOT_USED = "-"


class SourceForm(forms.Form):
    file = forms.FileField(
        label=_("File"),
        required=False,
        allow_empty_file=True,
        help_text=_("Excel (xlsx, xls), ods, CSV or TSV, up to 20 MB."),
    )
    cells = forms.CharField(
        label=_("Or paste cells"), required=False, strip=False, widget=forms.Textarea
    )
    unmarked = {"file", "cells"}

    def clean(self) -> dict[str, Any]:
        file, cells = self.cleaned_data.get("file"), self.cleaned_data.get("cells", "")
        if not self.errors and bool(file) == bool(cells.strip()):
            self.add_error("file", gettext("Either choose a file or paste cells."))
        content = file.read(MAX_BYTES + 1) if file else cells.encode()
        if len(content) > MAX_BYTES:
            self.add_error("file", gettext("The file is larger than 20 MB."))
        return {"name": file.name if file else gettext("Pasted cells"), "content": content}


class _OptionsForm(forms.Form):
    sheet = forms.CharField(label=_("Sheet"), required=False, strip=False)
    header_row = forms.IntegerField(
        label=_("Header row (0 for none)"), required=False, min_value=0, max_value=50
    )
    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[("", _("As the file shows")), (".", _("Point: 1.25")), (",", _("Comma: 1,25"))],
    )
    encoding = forms.ChoiceField(
        label=_("Encoding"),
        required=False,
        choices=[
            ("", _("As the file shows")),
            ("windows-1252", _("Western European")),
            ("windows-1254", _("Turkish")),
            ("windows-1250", _("Central European")),
            ("windows-1251", _("Cyrillic")),
        ],
    )
    unmarked = {"sheet", "header_row", "decimal_mark", "encoding"}

    def options(self, schema: Schema) -> Options:
        self.is_valid()
        chosen = {name: value for name, value in self.cleaned_data.items() if value != ""}
        allowed = {*schema.fields, _NOT_USED, *([WIDE] if schema.can_be_wide else [])}
        roles = {
            int(name[7:]): role.strip(_NOT_USED)
            for name, role in self.data.items()
            if re.fullmatch(r"column-[0-9]{1,4}", name) and role in allowed
        }
        return Options(**chosen, roles=roles)


def _meaning(column: Column, schema: Schema) -> str:
    if not column.role:
        return gettext("Not used")
    words = gettext(schema.fields[column.part if column.role == WIDE else column.role].label)
    words = f"{words}: {column.measurand}" if column.role == WIDE else words
    return f"{words} ({column.unit})" if column.unit else words


def _column_rows(table: Table, schema: Schema, data: QueryDict) -> list[dict[str, object]]:
    choices = [(name, gettext(each.label)) for name, each in schema.fields.items()]
    choices += [(WIDE, gettext(schema.wide_label))] * schema.can_be_wide
    choices.append((_NOT_USED, gettext("Not used")))
    return [
        {
            "column": column,
            "meaning": _meaning(column, schema),
            "samples": [cells[column.position] for _n, cells in table.rows[:3]],
            "choices": choices,
            "chosen": data.get(f"column-{column.position}", ""),
        }
        for column in table.columns
    ]


def _answers_form(parts: Sequence[Questions], data: QueryDict) -> forms.Form:
    """A question that the last page did not have is answered by its suggestion."""
    fields = {name: each for part in parts for name, each in part.fields.items()}
    form = forms.Form({name: data.get(name, each.initial) for name, each in fields.items()})
    form.fields = fields
    if not form.is_valid() and "import" not in data:  # nothing is owed before the last step
        for name in [name for name in form.errors if not form.data[name]]:
            del form.errors[name]
    return form


class _Preview:
    def __init__(self, importer: Importer, upload: Upload, data: QueryDict) -> None:
        self.options = _OptionsForm(data)
        self.table: Table | None = None
        self.plan: Plan | None = None
        self.parts: list[Questions] = []
        self.form = forms.Form({})
        try:
            self.table = importer.open(bytes(upload.content), self.options.options(importer.schema))
        except InputError as error:
            self.problems = [Remark.of(error)]
            return
        if self.table.is_complete:
            with suppress(TooManyProblems):
                self.parts = importer.questions(self.table)
                self.form = _answers_form(self.parts, data)
                self.plan = importer.plan(self.table, self.form.cleaned_data)
        self.problems = self.table.findings.in_order()

    def context(self, importer: Importer, data: QueryDict) -> dict[str, object]:
        changes = self.plan.changes if self.plan else []
        counts = Counter(change.kind for change in changes)
        shown = [change for change in changes if change.kind != SAME]
        if self.table:
            sheets = [("", self.table.sheet), *((name, name) for name in self.table.sheets)]
            self.options.fields["sheet"].widget = forms.Select(choices=sheets)
            self.options.fields["header_row"].widget.attrs["placeholder"] = self.table.header_row
        return {
            "table": self.table,
            "options": self.options,
            "problems": self.problems,
            "asks": {problem.setting for problem in self.problems},
            "columns": _column_rows(self.table, importer.schema, data) if self.table else [],
            "form": self.form,
            "parts": [(part, [self.form[name] for name in part.fields]) for part in self.parts],
            "plan": self.plan,
            "counts": [
                (kind, word, counts[kind]) for kind, word in CHANGE_WORDS.items() if counts[kind]
            ],
            "changes": shown[:_MOST_CHANGES_SHOWN],
            "more_changes": max(0, len(shown) - _MOST_CHANGES_SHOWN),
        }


def _import(request: HttpRequest, importer: Importer, upload: Upload) -> HttpResponse | None:
    """None where the preview has problems to show."""
    with transaction.atomic():
        importer.lock()
        preview = _Preview(importer, upload, request.POST)
        if preview.plan is None or preview.problems or preview.form.errors:
            return None
        if preview.plan.fingerprint != request.POST.get("previewed"):
            raise Refusal(
                gettext("Nothing is imported yet: the preview has changed. Check it below.")
            )
        response = preview.plan.apply(request)
        upload.delete()
        return response


def _choose_file(request: SignedInRequest, importer: Importer) -> HttpResponse:
    query = request.GET.copy()
    is_stale = query.pop("upload", None)

    def keep(details: dict[str, Any]) -> HttpResponse:
        query["upload"] = str(request.user.uploads.create(**details).pk)
        return redirect(f"{request.path}?{query.urlencode()}")

    data = None if "previewed" in request.POST else posted(request)
    form = SourceForm(data, request.FILES if data else None)
    return form_page(request, form, keep, "imports/choose.html", importer=importer, stale=is_stale)


def import_page(request: SignedInRequest, importer: Importer) -> HttpResponse:
    upload, refusal = None, None
    with suppress(ValidationError):
        upload = request.user.uploads.filter(pk=request.GET.get("upload", "")).first()
    if upload is None:
        return _choose_file(request, importer)
    if "import" in request.POST:
        try:
            if response := _import(request, importer, upload):
                return response
        except Refusal as error:
            refusal = error
    answers = typed(request) or request.POST
    context = _Preview(importer, upload, answers).context(importer, answers)
    context |= {"importer": importer, "upload": upload, "refusal": refusal}
    return render(request, "imports/preview.html", context)
