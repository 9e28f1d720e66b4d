"""Import a whole past round: its results, its published targets, and who had which code."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time
from functools import partial
from itertools import chain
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
from ptcore.evaluation.measurand import evaluate
from ptcore.messages import InputError, listed
from ptcore.model.definitions.keys import MAX_SCORE_DECIMALS
from ptcore.model.definitions.parameters import parse_percentage
from ptcore.model.notes import DOUBTS
from ptcore.model.outcomes import Measurand
from ptcore.model.results import code_order
from ptcore.model.rules import Rules
from ptcore.model.scores import JUDGED
from ptcore.quantities.numbers import (
    ambiguous_mark,
    format_number,
    parse_number,
    plain,
    reader_mark,
    spelling_key,
)
from ptcore.tables.cells import agreed, in_unit
from ptcore.tables.result_columns import RESULTS
from ptcore.tables.results import Name, Record, ResultsReader
from ptcore.tables.schema import Field
from ptcore.tables.sheets import Percentage, Row
from ptcore.tables.table import Table
from reports.past_rounds.recording import PastMeasurand, record_past_round
from rounds.importing.matching import entry_of
from rounds.importing.results import FIELDS, NAME
from rounds.models import Enrolment, Round, Scheme, code_characters
from rounds.results.entries import Entry
from web.dates import DateField
from web.fields import ExactNumberField, LineField, name_for, parsed
from web.pages import done

_FIELDS = FIELDS | {
    **NAME,
    "assigned": Field(gettext_noop("Assigned value"), "x_pt, atanmış değer", is_number=True),
    "sigma": Field("σ_pt", "sigma_pt, σ, sdpa, hedef standart sapma", is_number=True),
    "score": Field(gettext_noop("Published score"), "z, z-score, z-skoru", is_number=True),
}


def _sigma(text: str) -> str:
    return plain(parse_percentage(text)) + ("%" if "%" in text else "")


def _check_sigma(text: str) -> None:
    if ambiguous_mark(text):
        ExactNumberField().clean(text)
    parsed(_sigma, text)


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
    schema = replace(RESULTS, fields=_FIELDS, shown_as={"laboratory": "laboratory name"})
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
        Scheme.objects.select_for_update().get(pk=self.scheme.pk)

    def _published(self, table: Table, name: Name, role: str) -> str | None:
        """In the measurand's unit, from that of its heading or else of each row's result."""
        if (column := table.column(role)) is None:
            return None
        (block, labs), target = self.reader.groups[name], self.reader.usual_unit(name)
        by_unit = defaultdict(list)
        for row in chain(*labs.values()):
            by_unit[column.unit or self.reader.unit_of(row, block.results[0])].append(row)

        def parse(unit: str, text: str) -> str:
            text = in_unit(text, unit, target, is_sigma=role == "sigma" and bool(column.unit))
            return _sigma(text) if role == "sigma" else plain(parse_number(text))

        accept = Percentage if role == "sigma" else None
        texts = [
            text
            for unit, rows in by_unit.items()
            if (text := agreed(table, rows, column, partial(parse, unit), accept))
        ]
        if len({("%" in text, parse_number(text.strip("%"))) for text in texts}) > 1:
            template = gettext_noop("It differs between the rows of %(name)s.")
            table.findings.problem(
                self.reader.first_row(name), column.label, template, name=name[1]
            )
        return texts[0] if texts else None

    def _target_fields(self, table: Table, name: Name) -> dict[str, forms.Field]:
        label, key = Measurand(name[1], name[0] or None).label, name_for(*name)
        unit = f" ({unit})" if (unit := self.reader.usual_unit(name)) else ""
        assigned, sigma = (self._published(table, name, role) for role in ("assigned", "sigma"))
        return {
            f"name-{key}": LineField(
                label=_("%(name)s: name in the scheme") % {"name": label},
                initial=name[1],
                max_length=100,
            ),
            f"assigned-{key}": ExactNumberField(label=f"{label}: x_pt{unit}", initial=assigned),
            f"sigma-{key}": LineField(
                label=f"{label}: σ_pt{unit}",
                initial=sigma and sigma.replace(".", reader_mark()),
                validators=[_check_sigma],
            ),
            f"log-{key}": forms.BooleanField(
                label=_("%(name)s: scored as log10") % {"name": label}, required=False
            ),
        }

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

    def questions(self, table: Table) -> list[Questions]:
        self.reader = ResultsReader(table)
        self.reader.check_spellings()
        self.digest = hashlib.sha256(repr([cells for _n, cells in table.rows]).encode()).hexdigest()
        self.earlier = self.scheme.rounds.filter(import_digest=self.digest).first()
        if self.earlier:
            return []
        details = {
            "title": LineField(label=_("Title"), max_length=200),
            "code": LineField(label=_("Round code"), max_length=40, validators=[code_characters]),
            "due": DateField(label=_("Results due on"), validators=[_in_the_past]),
            "decimals": forms.IntegerField(
                label=_("Decimals of the score"),
                initial=1,
                min_value=0,
                max_value=MAX_SCORE_DECIMALS,
            ),
            "as_log10": forms.BooleanField(
                label=_("Counts are given as their log10 already"), required=False
            ),
        }
        targets = {
            k: f for name in self.reader.groups for k, f in self._target_fields(table, name).items()
        }
        lead = _(
            "As they were published; they are not recomputed. σ_pt can be a percentage, such as 5%."
        )
        confirmed = forms.BooleanField(
            label=_("I have checked who had which code, and the published values"),
            error_messages={"required": _("Tick this to import the round.")},
        )
        warning = _("The round is published at once and cannot be changed. No e-mail is sent.")
        return [
            Questions(_("The round"), details, is_grid=True),
            Questions(_("Assigned values and σ_pt"), targets, lead, is_grid=True),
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

    def _outcome(self, table: Table, past: PastMeasurand, records: list[Record]) -> str:
        """Its verdicts in words. Scores that differ from the published ones are pointed out."""
        results = [record.result for record in records if record.result.readings]
        evaluation = evaluate(past.measurand, past.rules, results, scores_only=True)
        scores = {each.result.lab: each.score for each in evaluation.results}
        differing = []
        for record in records:
            published = agreed(table, record.rows, table.column("score"), parse_number)
            if published is not None and published != (score := scores.get(record.result.lab)):
                differing.append(
                    f"{record.result.lab} ({format_number(published)} → {format_number(score)})"
                )
        if differing:
            template = gettext_noop(
                "%(name)s: these scores differ from the published ones: %(labs)s."
            )
            table.findings.notice(template, name=past.measurand.label, labs=listed(differing))
        for note in (note for note in evaluation.outcome.notes if note.code in DOUBTS):
            table.findings.notice("%(text)s", text=note.finding)
        target, counts = evaluation.outcome.target, [evaluation.outcome.counts[v] for v in JUDGED]
        return _(
            "x_pt %(assigned)s, σ_pt %(sigma)s; satisfactory %(good)s, questionable %(warned)s, "
            "unsatisfactory %(failed)s"
        ) % {
            "assigned": format_number(target.printed_assigned),
            "sigma": format_number(target.printed_sigma),
            **dict(zip(("good", "warned", "failed"), counts, strict=True)),
        }

    def _measurand(
        self, table: Table, name: Name, answers: Mapping[str, Any]
    ) -> tuple[PastMeasurand, Change]:
        key, number = name_for(*name), self.reader.first_row(name)
        measurand, records = self.reader.read_as_found(name)
        measurand = replace(measurand, name=answers.get(f"name-{key}", name[1]))
        if len(name[0]) > 20 or len(measurand.unit) > 30:
            template = gettext_noop("An item’s label can have 20 characters, and a unit 30.")
            table.findings.problem(number, "", template)
        entries = {r.result.lab: entry for r in records if (entry := entry_of(r, Entry(), table))}
        past, text = (
            PastMeasurand(measurand, Rules(), entries),
            _("Results: %(n)s") % {"n": len(entries)},
        )
        with suppress(KeyError, InputError):  # while its questions are not answered
            settings = {rule: answers[f"{rule}-{key}"] for rule in ("assigned", "sigma")}
            settings |= {"decimals": answers["decimals"], "sigma": _sigma(settings["sigma"])}
            settings["transform"] = "log10" if answers[f"log-{key}"] else "none"
            settings |= {"reported_as": "log10"} if answers.get("as_log10") else {}
            past = replace(past, rules=Rules.from_settings(settings))
            text += f" · {self._outcome(table, past, records)}"
        return past, Change(ADD, number, measurand.label, after=text)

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
        found = [self._measurand(table, name, answers) for name in self.reader.groups]
        changes = [change for _past, change in found]
        changes += [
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
            round = record_past_round(
                actor=self.actor,
                scheme=self.scheme,
                details=details | {"import_digest": self.digest},
                laboratories=laboratories,
                measurands=[past for past, _change in found],
            )
            return done(request, _("The past round is imported."), "reports", round.pk)

        return Plan(apply, changes)
