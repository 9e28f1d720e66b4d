"""Import homogeneity or stability data, for one measurand or for several."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from imports.importer import ADD, CHANGE, SAME, Change, Importer, Plan, Questions
from participants.models import User
from ptcore.messages import InputError
from ptcore.model.item_data import Containers
from ptcore.quantities.numbers import format_number
from ptcore.tables.items import ITEMS, ItemsReader
from ptcore.tables.problems import Remark
from ptcore.tables.table import Table
from rounds import lifecycle
from rounds.importing.matching import MeasurandMap
from rounds.models import ItemMeasurand, Round
from scoring import item_checks
from scoring.models import ItemSeries
from web.pages import done


def _shown(containers: Containers) -> str:
    return " · ".join(
        f"{each.label}: {'; '.join(map(format_number, each.values))}" for each in containers
    )


class ItemDataImporter(Importer):
    kind = "item-data"
    example = (
        ("container", "result 1", "result 2"),
        ("1", "0.185", "0.194"),
        ("2", "0.187", "0.189"),
    )

    def __init__(self, actor: User, round: Round, series: str, measurand: str) -> None:
        self.actor, self.round, self.eyebrow = actor, round, round.code
        self.series = series if series in ItemSeries.Kind.values else ItemSeries.Kind.HOMOGENEITY
        numeric = {row: m for row, m in round.described_measurands().items() if not row.categories}
        self.map = MeasurandMap(numeric, measurand)
        self.schema = replace(ITEMS, known_names=self.map.names)
        self.title, self.back = _("Import item data"), reverse("item_checks", args=[round.pk])
        self.lead = _(
            "A row for each container or for each result. For several measurands, add a "
            "“measurand” column or head the columns with their names."
        )

    def lock(self) -> None:
        lifecycle.lock_unfrozen(self.round.pk)

    def questions(self, table: Table) -> list[Questions]:
        self.reader = ItemsReader(table)
        kind = forms.ChoiceField(
            label=_("These are"), choices=ItemSeries.Kind.choices, initial=self.series
        )
        return [Questions(_("Kind of data"), {"series": kind}), self.map.questions(self.reader)]

    def plan(self, table: Table, answers: Mapping[str, Any]) -> Plan:
        kind, changes = answers.get("series", self.series), []
        found: dict[ItemMeasurand, tuple[Containers, int]] = {}
        for name, row, wanted in self.map.chosen(self.reader, answers):
            problems, number = len(table.findings.problems), self.reader.first_row(name)
            containers = self.reader.containers(name, wanted)
            try:
                if row in found:
                    raise InputError(gettext_noop("The file has %(name)s twice."), name=row.name)
                if len(table.findings.problems) == problems:
                    item_checks.check_series(row, kind, containers)
            except InputError as error:
                table.findings.add(Remark.of(error, number, name[1]))
            latest = row.item_series.filter(kind=kind).last()
            before = latest.containers if latest else ()
            is_same = latest and (before, latest.unit) == (containers, row.unit)
            subject = f"{wanted.measurand.label} · {ItemSeries.Kind(kind).label}"
            effect = SAME if is_same else CHANGE if before else ADD
            changes.append(Change(effect, number, subject, _shown(before), _shown(containers)))
            found[row] = containers, latest.pk if latest else 0

        def apply(request: HttpRequest) -> HttpResponse:
            for row, (containers, replacing) in found.items():
                item_checks.save_series(
                    actor=self.actor, row=row, kind=kind, containers=containers, replacing=replacing
                )
            if len(found) == 1:
                return done(request, _("The data are saved."), "item_check", self.round.pk, row.pk)
            return done(request, _("The data are saved."), self.back)

        return Plan(apply, changes)
