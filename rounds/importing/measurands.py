"""Import a round's measurands with their rules."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from imports.importer import ADD, CHANGE, SAME, Change, Importer, Plan, Questions
from participants.models import User
from ptcore.messages import InputError, joined
from ptcore.model.definitions.keys import PARAMETERS, RULE_KEYS, parse_setting
from ptcore.model.definitions.parameters import (
    Answers,
    Cutoff,
    Factors,
    Measurements,
    Percent,
    Text,
)
from ptcore.model.results import MAX_REPLICATES
from ptcore.model.rules import Rules, overridden
from ptcore.quantities.numbers import parse_whole_number, spelling_key
from ptcore.tables.cells import filled, in_unit
from ptcore.tables.problems import Remark
from ptcore.tables.schema import COMMON, Field, Schema
from ptcore.tables.sheets import Percentage, Row
from ptcore.tables.table import Table
from ptcore.wording import rule_words
from records.refusal import Refusal
from records.translation import translate
from rounds import lifecycle, planning
from rounds.models import Item, ItemMeasurand, Round
from rounds.rules import layers
from rounds.rules.sources import Layer
from web.fields import reason_field
from web.pages import done

_MOST_MEASURANDS = 1000
_TEXT = Text | Answers | Factors | Measurements
_TEXT_RULES = {"group_by", *(k for k, each in PARAMETERS.items() if isinstance(each.kind, _TEXT))}
_IN_THE_UNIT = {"assigned", "sigma", *(key for key, each in PARAMETERS.items() if each.in_unit)}
_IN_PERCENT = {
    "sigma",
    *(k for k, each in PARAMETERS.items() if isinstance(each.kind, Percent | Cutoff)),
}
_FIELDS = {
    **{name: COMMON[name] for name in ("item", "measurand", "unit")},
    "places": Field(gettext_noop("Decimals wanted"), "decimals, decimal places, ondalık, basamak"),
    "replicates": Field(gettext_noop("Replicates wanted"), "tekrar, tekrar sayısı"),
    "instruction": Field(gettext_noop("Instruction"), "instructions, talimat, açıklama"),
    **{key: Field(key, is_number=key not in _TEXT_RULES) for key in RULE_KEYS if key != "decimals"},
    "assigned": Field(gettext_noop("Assigned value"), "x_pt, atanmış değer", is_number=True),
    "sigma": Field("σ_pt", "sigma_pt, σ, hedef standart sapma", is_number=True),
    "required_limit": Field(
        gettext_noop("Required limit"), "mrrl, istenen raporlama sınırı", is_number=True
    ),
    "score_decimals": Field(gettext_noop("Decimals of the score")),
}


def _short(most: int, text: str) -> str:
    if len(text) > most:
        raise InputError(gettext_noop("It can have up to %(most)s characters."), most=most)
    return text


def _setting(key: str, text: str) -> object:
    value = re.split(r"\s*[;|]\s*", text) if key == "categories" else text
    if key == "assigned" and text.lower() == layers.PRESENT:
        return layers.PRESENT
    parse_setting(key, value)
    return value


# For each column, the field of the model or the key of the rules, and how it is read.
_DETAILS: dict[str, tuple[str, Callable[[str], object]]] = {
    "measurand": ("name", partial(_short, 100)),
    "item": ("item", partial(_short, 20)),
    "unit": ("unit", partial(_short, 30)),
    "places": ("decimals", partial(parse_whole_number, 0, 12)),
    "replicates": ("replicates", partial(parse_whole_number, 1, MAX_REPLICATES)),
    "instruction": ("instruction", partial(_short, 300)),
}
_SETTINGS = {
    "score_decimals" if key == "decimals" else key: (key, partial(_setting, key))
    for key in RULE_KEYS
}


def _cells(table: Table, row: Row, readers: Mapping[str, tuple[str, Any]]) -> dict[str, Any]:
    columns = [c for c in table.columns if c.role in readers and row[1][c.position]]
    # Excel turns 7.5% into a percentage, which for these is just what is meant.
    accepted = dict.fromkeys(_IN_PERCENT, Percentage)
    return {
        readers[c.role][0]: table.parse(row, c, readers[c.role][1], accepted.get(c.role))
        for c in columns
    }


def _convert(table: Table, number: int, settings: dict[str, Any], unit: str) -> None:
    """Figures under a heading such as “assigned (µg/kg)”, into the measurand's unit."""
    for column in table.columns:
        if column.unit and column.role in _IN_THE_UNIT and settings.get(column.role):
            try:
                settings[column.role] = in_unit(
                    settings[column.role], column.unit, unit, is_sigma=column.role == "sigma"
                )
            except InputError as error:
                table.findings.add(Remark.of(error, number, column.label))


def _shown(row: ItemMeasurand) -> str:
    rules = row.rules
    terms = [
        rule_words.assigned_term(rules),
        rule_words.sigma_term(rules),
        rule_words.score_rule(rules),
    ]
    asked = _("replicates: %(n)s") % {"n": row.replicates}
    places = "" if row.decimals is None else _("decimals: %(n)s") % {"n": row.decimals}
    return " · ".join(
        filter(None, [row.unit, asked, places, row.instruction, translate(joined(terms, " · "))])
    )


class MeasurandImporter(Importer):
    kind = "measurands"
    schema = Schema(_FIELDS, required=("measurand",), shown_as={"places": "decimals"})
    example = (
        ("measurand", "unit", "decimals", "replicates", "assigned", "sigma"),
        ("Moisture", "%", "2", "2", "median", "5%"),
        ("Lead", "mg/kg", "3", "1", "algorithm-a", "horwitz"),
    )

    def __init__(self, actor: User, round: Round) -> None:
        self.actor, self.round, self.eyebrow = actor, round, round.code
        self.title, self.back = _("Import measurands"), reverse("items", args=[round.pk])
        self.lead = _(
            "A row for each. An “item” column adds test items, and any key of a rules file can be "
            "a column. Empty cells change nothing."
        )

    def lock(self) -> None:
        lifecycle.lock_unfrozen(self.round.pk)

    def questions(self, table: Table) -> list[Questions]:
        hint = _("Needed if the file changes rules. The general report prints it.")
        fields = {} if self.round.is_draft else {"reason": reason_field(hint, required=False)}
        return [Questions(_("The round has opened"), fields)]

    def _item(self, label: str) -> Item:
        items = list(self.round.items.all())
        if not label and len(items) > 1:
            raise Refusal(_("The round has several test items. Name one in an “item” column."))
        for item in items:
            if spelling_key(label) in {"", spelling_key(item.label)}:
                return item
        # The empty item that a new round starts with takes the first label.
        unused = items[0] if len(items) == 1 and not items[0].measurands.exists() else None
        return planning.save_item(
            actor=self.actor, round=self.round, details={"label": label}, item=unused
        )

    def _meant(
        self, details: Mapping[str, Any], settings: Mapping[str, Any]
    ) -> list[dict[str, str]]:
        """An analyte that names no sample is for all of them, unless it has a given value."""
        if not self.round.has_analysers or "item" in details or "answer" in settings:
            return [{}]
        if "assigned_value" in layers.meaning("assigned", settings.get("assigned")):
            return [{}]
        return [{"item": item.label} for item in self.round.items.all()]

    def _save(
        self,
        table: Table,
        number: int,
        details: dict[str, Any],
        settings: dict[str, Any],
        reason: str,
    ) -> tuple[int, Change]:
        item = self._item(details.pop("item", ""))
        row = item.measurands.filter(name=details["name"]).first()
        subject = f"{item} · {details['name']}"
        layer = Layer.of_measurand(self.round, row)
        if settings.get("assigned") == layers.PRESENT:
            stays = row.rule_settings if row and not row.is_absent else settings
            settings["assigned"] = layer.in_force(stays).get("assigned", "median")
        _convert(table, number, settings, details.get("unit", row.unit if row else ""))
        before_import = layers.rule_settings(layer.inherited, layer.own)
        rules = Rules.from_settings(overridden(before_import, settings))
        if row and rules == row.rules and all(getattr(row, k) == v for k, v in details.items()):
            return row.pk, Change(SAME, number, subject)
        before = _shown(row) if row else ""
        saved = planning.save_measurand(
            actor=self.actor,
            item=item,
            row=row,
            details=details,
            rules=rules,
            reason=reason,
            given_value_copied=bool(row and row.given_value_copied and "assigned" not in settings),
        )
        after = _shown(saved)
        if row and after == before:
            after = "; ".join(map(translate, rule_words.rule_differences(row.rules, rules)))
        return saved.pk, Change(CHANGE if row else ADD, number, subject, before, after)

    def _save_all(self, table: Table, reason: str) -> list[Change]:
        changes, findings = [], table.findings
        first_rows: dict[int, int] = {}
        for row in table.rows:
            problems = len(findings.problems)
            filled(table, row, table.column("measurand"))
            details, settings = _cells(table, row, _DETAILS), _cells(table, row, _SETTINGS)
            if len(findings.problems) > problems:
                continue
            try:
                saved = [
                    self._save(table, row[0], details | item, dict(settings), reason)
                    for item in self._meant(details, settings)
                ]
            except InputError as error:
                findings.add(Remark.of(error, row[0], getattr(error, "key", "")))
            except Refusal as refusal:
                findings.problem(row[0], refusal.field or "", "%(text)s", text=refusal)
            else:
                if (first := min(first_rows.setdefault(key, row[0]) for key, _c in saved)) != row[
                    0
                ]:
                    template = gettext_noop("This repeats the measurand in row %(row)s.")
                    findings.problem(row[0], "measurand", template, row=findings.place(first))
                changes += [change for _key, change in saved]
        return changes

    def plan(self, table: Table, answers: Mapping[str, Any]) -> Plan:
        reason = answers.get("reason", "")

        def apply(request: HttpRequest) -> HttpResponse:
            self._save_all(table, reason)
            return done(request, _("The measurands are imported."), self.back)

        if len(table.rows) > _MOST_MEASURANDS:
            template = gettext_noop("Up to %(n)s measurands can be imported at once.")
            table.findings.problem(None, "", template, n=_MOST_MEASURANDS)
            return Plan(apply)
        # A rehearsal, so that the preview meets every refusal that the import would.
        with transaction.atomic():
            changes = self._save_all(table, reason)
            transaction.set_rollback(True)
        return Plan(apply, changes)
