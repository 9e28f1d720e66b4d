"""The coordinator's pages for a round's items, measurands and rules."""

from typing import Any

from django import forms
from django.db.models import prefetch_related_objects
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators
from rounds import planning
from rounds.access import load_item, load_item_measurand, load_round
from rounds.forms.measurand import MeasurandForm
from rounds.forms.planning import ItemForm
from rounds.lists import samples
from rounds.lists.exporting import measurands_table
from rounds.models import Item, ItemMeasurand, Round
from rounds.rules import sources
from web.downloads import table_response
from web.fields import Confirmation
from web.pages import done, form_page, posted


def _alike(rows: list[ItemMeasurand]) -> list[list[ItemMeasurand]]:
    """An analyte takes one line for all the samples in which it has the same rules."""
    found: dict[int, list[list[ItemMeasurand]]] = {}
    for row in rows:
        groups = found.setdefault(row.measurand_id, [])
        for group in groups:
            if (group[0].unit, group[0].rule_settings) == (row.unit, row.rule_settings):
                group.append(row)
                break
        else:
            groups.append([row])
    return [group for groups in found.values() for group in groups]


@for_coordinators
@require_safe
def items(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    rows, inherited = round.item_measurands(), round.settings
    prefetch_related_objects(rows, "rule_changes")
    for row in rows:
        vars(row)["own_rules"] = sources.overriding(row, inherited)
    found = list(round.items.all())
    for item in found:
        own = [row for row in rows if row.item_id == item.pk]
        vars(item).update(
            rows=own,
            present=[row for row in own if not row.is_absent],
            absent=[row for row in own if row.is_absent],
        )
    context = {"round": round, "items": found, "has_rows": bool(rows)}
    if round.is_target_list:
        return render(request, "rounds/planning/substance_items.html", context)
    if round.has_analysers:
        context["analytes"] = _alike(rows)
        return render(request, "rounds/planning/sample_items.html", context)
    return render(request, "rounds/items.html", context)


@for_coordinators
@require_safe
def export_measurands(request: SignedInRequest, round_id: int, extension: str) -> HttpResponse:
    round = load_round(request.user, round_id)
    return table_response(measurands_table(round), round.code, extension)


def _item_page(request: SignedInRequest, round: Round, item: Item | None) -> HttpResponse:
    back = reverse("items", args=[round.pk])

    def save(details: dict[str, Any]) -> HttpResponse:
        planning.save_item(actor=request.user, round=round, details=details, item=item)
        return done(request, _("The test item is saved."), back)

    form = ItemForm(posted(request), editing=item)
    title = _("Edit test item") if item else _("Add a test item")
    return form_page(request, form, save, title=title, button=_("Save test item"), back=back)


@for_coordinators
def new_item(request: SignedInRequest, round_id: int) -> HttpResponse:
    return _item_page(request, load_round(request.user, round_id), None)


@for_coordinators
def edit_item(request: SignedInRequest, item_id: int) -> HttpResponse:
    item = load_item(request.user, item_id)
    return _item_page(request, item.round, item)


def _measurand_page(
    request: SignedInRequest, item: Item, row: ItemMeasurand | None
) -> HttpResponse:
    form = MeasurandForm(posted(request), item.round, row)
    evaluating = row and item.round.has_closed
    back = reverse("evaluation" if evaluating else "items", args=[item.round_id])

    def save(details: dict[str, Any]) -> HttpResponse:
        reason = details.get("reason", "")
        saved = planning.save_measurand(
            actor=request.user,
            item=item,
            row=row,
            details=form.details(),
            rules=form.rules,
            own=form.own,
            reason=reason,
        )
        if details.get("every_sample"):
            samples.save_on_every_sample(actor=request.user, saved=saved, before=row, reason=reason)
        again = "another" in request.POST
        message = _("%(name)s is saved.") % {"name": saved}
        return done(request, message, reverse("new_measurand", args=[item.pk]) if again else back)

    return form_page(request, form, save, "rounds/measurand.html", item=item, row=row, back=back)


@for_coordinators
def new_measurand(request: SignedInRequest, item_id: int) -> HttpResponse:
    return _measurand_page(request, load_item(request.user, item_id), None)


@for_coordinators
def edit_measurand(request: SignedInRequest, row_id: int) -> HttpResponse:
    row = load_item_measurand(request.user, row_id)
    return _measurand_page(request, row.item, row)


def _removal_page(request: SignedInRequest, target: Item | ItemMeasurand) -> HttpResponse:
    item = target if isinstance(target, Item) else target.item
    name = _("item %(label)s") % {"label": item} if target is item else str(target)
    back = reverse("items", args=[item.round_id])
    form = Confirmation(posted(request))
    if target is not item and item.round.has_analysers and item.round.items.count() > 1:
        form.fields["every_sample"] = forms.BooleanField(
            label=_("Remove it from every sample"),
            help_text=_("Otherwise it goes only from item %(label)s.") % {"label": item},
            required=False,
            initial=True,
        )

    def remove(details: dict[str, Any]) -> HttpResponse:
        if isinstance(target, Item):
            planning.remove_item(actor=request.user, item=target)
        elif details.get("every_sample"):
            samples.remove_from_every_sample(actor=request.user, row=target)
        else:
            planning.remove_measurand(actor=request.user, row=target)
        return done(request, _("Removed %(name)s.") % {"name": name}, back)

    return form_page(
        request,
        form,
        remove,
        title=_("Remove %(name)s?") % {"name": name},
        lead=_("This is possible only while no laboratory has entered a result for it."),
        button=_("Remove"),
        danger=True,
        back=back,
    )


@for_coordinators
def remove_item(request: SignedInRequest, item_id: int) -> HttpResponse:
    return _removal_page(request, load_item(request.user, item_id))


@for_coordinators
def remove_measurand(request: SignedInRequest, row_id: int) -> HttpResponse:
    return _removal_page(request, load_item_measurand(request.user, row_id))
