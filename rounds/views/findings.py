"""What a residue round adds to a laboratory's entry and review pages."""

from collections.abc import Collection
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from participants.access import SignedInRequest, for_laboratories
from records.refusal import Refusal
from rounds.access import load_for_submitting
from rounds.findings import rest
from rounds.findings.scope import RoundScope
from rounds.forms.entry import ResultSheet
from rounds.forms.findings import FindingsSheet
from rounds.models import Enrolment
from rounds.results.laboratory_results import LaboratoryResults


def begins_with_scope(own: LaboratoryResults) -> bool:
    if not own.enrolment.round.is_target_list or own.entries:
        return False
    return bool(RoundScope(own.enrolment, own.described).unstated)


def _confirm(request: SignedInRequest, enrolment: Enrolment, found: Collection[str]) -> None:
    ids = enrolment.round.items.values_list("pk", flat=True)
    if items := [each for each in ids if f"rest-{each}" in request.POST]:
        seen = request.POST.get("scope_seen", "")
        try:
            rest.confirm_rest(
                actor=request.user, enrolment=enrolment, items=items, seen=seen, found=found
            )
        except Refusal as refusal:
            messages.error(request, str(refusal))


def confirm_ticked(request: SignedInRequest, enrolment: Enrolment, sheet: ResultSheet) -> None:
    """Once a button has saved the sheet. Removing a finding never confirms its absence."""
    if isinstance(sheet, FindingsSheet) and request.POST.keys().isdisjoint({"remove", "offer"}):
        _confirm(request, enrolment, sheet.found)


@for_laboratories
@require_POST
def confirm_rest(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_for_submitting(request.user, enrolment_id)
    _confirm(request, enrolment, request.POST.getlist("found"))
    return redirect("review_results", enrolment.pk)


def for_review(own: LaboratoryResults) -> dict[str, Any]:
    if not own.enrolment.round.is_target_list:
        return {}
    scope, entries = RoundScope(own.enrolment, own.described), own.entries
    rests = rest.rests(own, scope, entries)
    typed = [
        (row, measurand, entry)
        for row, measurand in own.described.items()
        if (entry := entries.get(row.pk)) and entry.readings and not entry.from_scope
    ]
    return {
        "scope": scope,
        "several_items": len(rests) > 1,
        "unconfirmed": [each for each in rests if each.waiting],
        "is_outdated": rest.is_outdated(own, scope),
        "found": [measurand.label for _row, measurand, _entry in typed],
        "outside_scope": [
            measurand.label
            for row, measurand, entry in typed
            if scope.of(row).is_stated
            and scope.of(row).limit is None
            and rest.needs_a_line(row, entry, scope.of(row))
        ],
    }
