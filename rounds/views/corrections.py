"""The coordinator's pages for entering, setting aside or excluding a laboratory's result."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from participants.access import SignedInRequest, for_coordinators
from rounds.access import load_item_measurand, load_results
from rounds.forms.entry import CorrectionForm
from rounds.models import ItemMeasurand
from rounds.results import corrections
from rounds.results.laboratory_results import LaboratoryResults
from web.fields import ReasonForm
from web.pages import done, form_page, posted, typed


def _load(
    request: SignedInRequest, enrolment_id: UUID, row_id: int
) -> tuple[LaboratoryResults, ItemMeasurand, dict[str, Any]]:
    own = load_results(request, enrolment_id)
    row = load_item_measurand(request.user, row_id, own.enrolment.round)
    context = {
        "enrolment": own.enrolment,
        "result_set": own.set,
        "measurand": own.enrolment.round.described_measurands()[row],
        "result": own.results.get(row.pk),
        "back": reverse("enrolment", args=[enrolment_id]) + own.set.query,
    }
    return own, row, context


@for_coordinators
def enter_result(request: SignedInRequest, enrolment_id: UUID, row_id: int) -> HttpResponse:
    own, row, context = _load(request, enrolment_id, row_id)
    form = CorrectionForm(typed(request), row, context["measurand"], own.enrolment, own.number)
    excluded = own.exclusions.filter(item_measurand=row)

    def save(details: dict[str, Any]) -> HttpResponse:
        was_excluded = excluded.exists()
        corrections.enter_result(
            actor=request.user,
            enrolment=own.enrolment,
            number=own.number,
            row=row,
            entry=form.entry(),
            reason=details["reason"],
            late=details["late"],
        )
        message = _("The result is saved. Earlier versions are kept.")
        if was_excluded and not excluded.exists():
            message = _("The result is saved. The new value is not excluded from the consensus.")
        return done(request, message, context["back"])

    title, button = _("Enter a result for a laboratory"), _("Save result")
    return form_page(
        request, form, save, "rounds/enter.html", title=title, button=button, **context
    )


def _reasoned(
    request: SignedInRequest,
    ids: tuple[UUID, int],
    action: Callable[..., object],
    *,
    title: str,
    lead: str,
    message: str,
) -> HttpResponse:
    own, row, context = _load(request, *ids)

    def act(details: dict[str, Any]) -> HttpResponse:
        action(actor=request.user, enrolment=own.enrolment, number=own.number, row=row, **details)
        return done(request, message, context["back"])

    form = ReasonForm(posted(request))
    context |= {"title": title, "lead": lead, "button": title}
    return form_page(request, form, act, "rounds/correction.html", **context)


@for_coordinators
def mark_not_tested(request: SignedInRequest, enrolment_id: UUID, row_id: int) -> HttpResponse:
    return _reasoned(
        request,
        (enrolment_id, row_id),
        corrections.mark_not_tested,
        title=_("Mark as not tested"),
        lead=_("The original is kept. The laboratory sees your reason in its confidential report."),
        message=_("The result is marked as not tested."),
    )


@for_coordinators
def exclude_result(request: SignedInRequest, enrolment_id: UUID, row_id: int) -> HttpResponse:
    return _reasoned(
        request,
        (enrolment_id, row_id),
        corrections.exclude_result,
        title=_("Exclude from the consensus"),
        lead=_(
            "The result no longer counts towards the statistics, but is still scored. "
            "The laboratory sees your reason in its confidential report."
        ),
        message=_("The result is excluded from the consensus."),
    )


@for_coordinators
def include_result(request: SignedInRequest, enrolment_id: UUID, row_id: int) -> HttpResponse:
    return _reasoned(
        request,
        (enrolment_id, row_id),
        corrections.include_result,
        title=_("Include in the consensus"),
        lead=_("The result counts towards the statistics again."),
        message=_("The result is included in the consensus."),
    )
