"""Import a whole past round: its results, its published targets, and who had which code."""

import hashlib
from collections.abc import Mapping
from datetime import date, datetime, time
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from imports.importer import ADD, SAME, Change, Importer, Plan, Questions
from participants.models import Laboratory, User
from ptcore.model.definitions.keys import MAX_SCORE_DECIMALS
from ptcore.model.results import code_order
from ptcore.quantities.numbers import (
    spelling_key,
)
from ptcore.tables.cells import agreed
from ptcore.tables.results import ResultsReader
from ptcore.tables.sheets import Row
from ptcore.tables.table import Table
from reports.past_rounds.boxes import Boxes
from reports.past_rounds.checking import Check, Offer, adopted_in, scheme_settings_with
from reports.past_rounds.columns import SCHEMA
from reports.past_rounds.measurands import Measurands
from reports.past_rounds.recording import record_past_round
from rounds.analysers import LONGEST_NAME
from rounds.models import Enrolment, Preset, Round, Scheme, code_characters
from rounds.rules.changing import save_scheme_rules
from web.dates import DateField
from web.fields import LineField, name_for
from web.pages import done


class _LaboratoryField(LineField):
    def __init__(self, registered: Mapping[str, Laboratory], **options: Any) -> None:
        widget = forms.TextInput(
            {"list": "suggestions", "autocomplete": "off", "placeholder": _("Laboratory name")}
        )
        super().__init__(widget=widget, **options)
        self.registered = registered

    def clean(self, value: Any) -> Laboratory:
        name = super().clean(value)
        if spelling_key(name) not in self.registered:
            raise ValidationError(_("No laboratory is registered under this name."))
        return self.registered[spelling_key(name)]


def _in_the_past(day: date) -> None:
    if day > timezone.localdate():
        raise ValidationError(_("A past round’s deadline must be in the past."))


class PastRoundImporter(Importer):
    kind = "past-round"
    schema = SCHEMA
    panel = "reports/past_round_check.html"
    check: Check | None = None
    example = (
        ("lab", "laboratory name", "measurand", "unit", "result", "assigned", "sigma"),
        ("01", "North Mill Laboratory", "Moisture", "%", "12.58", "12.96", "0.65"),
    )

    def __init__(self, actor: User, scheme: Scheme) -> None:
        self.actor, self.scheme, self.eyebrow = actor, scheme, scheme.name
        self.title, self.back = _("Import a past round"), reverse("scheme", args=[scheme.pk])
        self.button = _("Import and publish")
        self.lead = _(
            "Its results, a row for each result or for each laboratory. Register its laboratories "
            "first. Names and published values that the file lacks are asked for next."
        )

    def lock(self) -> None:
        self.scheme = Scheme.objects.select_for_update().get(pk=self.scheme.pk)

    @property
    def adopted(self) -> Offer:
        return Offer(adopted_in(self.typed.get("conventions", "")))

    def _laboratory_fields(self, table: Table) -> Questions:
        registered = {spelling_key(each.name): each for each in Laboratory.objects.all()}
        self.rows: dict[str, list[Row]] = {}
        for _block, labs in self.reader.groups.values():
            for code, rows in labs.items():
                self.rows.setdefault(code, []).extend(rows)
        fields: dict[str, forms.Field] = {
            name_for("code", code): _LaboratoryField(
                registered,
                label=_("Code %(code)s") % {"code": code},
                initial=agreed(table, self.rows[code], table.column("laboratory"), str),
            )
            for code in sorted(self.rows, key=code_order)
        }
        lead = _(
            "Codes change between rounds. Each laboratory will see the results of its code here."
        )
        names = [each.name for each in registered.values()]
        return Questions(_("Who had which code"), fields, lead, names, is_grid=True)

    def _details(self) -> dict[str, forms.Field]:
        inherited = self.boxes.inherited
        details: dict[str, forms.Field] = {
            "title": LineField(label=_("Title"), max_length=200),
            "code": LineField(label=_("Round code"), max_length=40, validators=[code_characters]),
            "due": DateField(label=_("Results due on"), validators=[_in_the_past]),
        }
        if "decimals" not in self.adopted.fit.conventions:
            details["decimals"] = forms.IntegerField(
                label=_("Decimals of the score"),
                initial=int(inherited.get("decimals", self.boxes.score.decimals)),
                min_value=0,
                max_value=MAX_SCORE_DECIMALS,
            )
        if self.scheme.preset in (Preset.SIMPLE, Preset.MICROBIOLOGY):
            details["as_log10"] = forms.BooleanField(
                label=_("Counts are given as their log10 already"),
                initial=inherited.get("reported_as") == "log10" and "title" not in self.typed,
                required=False,
            )
        return details

    def questions(self, table: Table) -> list[Questions]:
        self.reader, self.check = ResultsReader(table), None
        self.reader.check_spellings()
        self.digest = hashlib.sha256(repr([cells for _n, cells in table.rows]).encode()).hexdigest()
        self.earlier = self.scheme.rounds.filter(import_digest=self.digest).first()
        if self.earlier:
            return []
        self.boxes = Boxes(self.scheme, self.reader, self.typed)
        confirmed = forms.BooleanField(
            label=_("I have checked who had which code, and the published values"),
            error_messages={"required": _("Tick this to import the round.")},
        )
        warning = _("The round is published at once and cannot be changed. No e-mail is sent.")
        return [
            Questions(_("The round"), self._details(), is_grid=True),
            *self.boxes.questions(),
            self._laboratory_fields(table),
            Questions(_("Confirm"), {"confirmed": confirmed}, warning),
        ]

    def _laboratories(self, table: Table, answers: Mapping[str, Any]) -> dict[str, Laboratory]:
        found: dict[str, Laboratory] = {}
        codes: dict[object, str] = {}
        column = table.column("lab")
        for code, rows in self.rows.items():
            where = rows[0][0], column.label if column else ""
            try:
                Enrolment._meta.get_field("code").run_validators(code)
            except ValidationError as error:
                table.findings.problem(*where, "%(text)s", text=error.messages[0])
            if laboratory := answers.get(name_for("code", code)):
                if codes.setdefault(laboratory.pk, code) != code:
                    template = gettext_noop("%(name)s is given for the code %(other)s too.")
                    table.findings.problem(
                        *where, template, name=laboratory, other=codes[laboratory.pk]
                    )
                found[code] = laboratory
        return found

    def _check_analysers(self, table: Table) -> None:
        is_clinical, column = self.scheme.preset == Preset.CLINICAL, table.column("analyser")
        for code, own in self.reader.analysers.items() if column else ():
            template = ""
            if not is_clinical and len(own) > 1:
                template = gettext_noop(
                    "%(code)s has several analysers, which only a clinical scheme takes."
                )
            elif len(own) > 1 and "" in own:
                template = gettext_noop("Name the analyser in every row of %(code)s, or in none.")
            elif is_clinical and max(map(len, own.values())) > LONGEST_NAME:
                template = gettext_noop("An analyser’s name can have up to %(most)s characters.")
            if template and column and code in self.rows:
                where = self.rows[code][0][0], column.label
                table.findings.problem(*where, template, code=code, most=LONGEST_NAME)

    def plan(self, table: Table, answers: Mapping[str, Any]) -> Plan:
        if self.earlier:
            message = _("This table was already imported, as round %(code)s.") % {
                "code": self.earlier
            }
            table.findings.notice("%(text)s", text=message)
            return Plan(lambda request: done(request, message, self.back), [Change(SAME, 1, "")])
        if Round.objects.filter(code__iexact=answers.get("code", "")).exists():
            table.findings.problem(None, "", gettext_noop("Another round already has this code."))
        laboratories = self._laboratories(table, answers)
        self._check_analysers(table)
        adopted = self.adopted.fit
        found = Measurands(self.boxes, answers, adopted)
        roles = [(each.position, each.role, each.part, each.measurand) for each in table.columns]
        reading = self.digest, roles, table.decimal_mark, [*self.reader.groups], [*self.rows]
        self.check = Check(found.published, adopted, reading)
        changes = found.changes + [
            Change(
                ADD,
                rows[0][0],
                _("Code %(code)s") % {"code": code},
                after=str(laboratories.get(code, "?")),
            )
            for code, rows in self.rows.items()
        ]

        def apply(request: HttpRequest) -> HttpResponse:
            deadline = datetime.combine(
                answers["due"], time(23, 59), timezone.get_current_timezone()
            )
            details = {"title": answers["title"], "code": answers["code"], "deadline": deadline}
            message = _("The past round is imported.")
            if self.typed.get("keep") and self.adopted.can_be_kept:
                settings = scheme_settings_with(self.scheme.settings, adopted)
                save_scheme_rules(actor=self.actor, scheme=self.scheme, settings=settings)
                message = _("The past round is imported, and the scheme has its conventions.")
            round = record_past_round(
                actor=self.actor,
                scheme=self.scheme,
                details=details | {"import_digest": self.digest},
                laboratories=laboratories,
                measurands=found.past,
                analysers={code: [*own.values()] for code, own in self.reader.analysers.items()},
            )
            return done(request, message, "reports", round.pk)

        warnings = [*found.warnings, *self.check.differences]
        return Plan(apply, changes, (reading, self.scheme.settings), warnings, found.faults)
