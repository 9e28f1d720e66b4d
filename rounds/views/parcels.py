"""Pages for dispatching test items and confirming their arrival."""

from functools import partial
from uuid import UUID

from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators, for_laboratories
from rounds import dispatching
from rounds.access import load_parcel, load_round
from rounds.forms.logistics import ArrivalForm, DispatchForm, ParcelForm
from rounds.models import Enrolment, Parcel, Round
from web.pages import action_page, posted
from web.paging import paged

_DISPATCHED_AT_ONCE = 100


def _waiting(round: Round) -> QuerySet[Enrolment]:
    waiting = round.enrolments.filter(withdrawn_at=None, parcels=None)
    return waiting.select_related("laboratory").order_by("laboratory__name")


@for_coordinators
@require_safe
def overview(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    if round.is_circulated:
        return redirect("circulation", round.pk)
    parcels = Parcel.objects.filter(enrolment__round=round).select_related("enrolment__laboratory")
    rows = parcels.alias(urgent=Q(state__in=Parcel.TROUBLE, is_replaced=False)).order_by(
        "-urgent", "enrolment__laboratory__name", "number"
    )
    page = paged(request, rows, "enrolment__laboratory__name", "tracking_number")
    context = {"round": round, "page": page, "waiting": _waiting(round).count()}
    return render(request, "rounds/parcels.html", context)


@for_coordinators
def dispatch(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    if round.is_circulated:
        return redirect("circulation", round.pk)
    return action_page(
        request,
        DispatchForm(posted(request), list(_waiting(round)[:_DISPATCHED_AT_ONCE])),
        partial(dispatching.dispatch, round=round),
        _("The dispatch is recorded."),
        back=reverse("dispatch", args=[round.pk]),
        template="rounds/dispatch.html",
        title=_("Record the dispatch"),
        lead=_("Each laboratory is told, and asked to confirm that its parcel arrived."),
    )


@for_coordinators
def correct(request: SignedInRequest, parcel_id: UUID) -> HttpResponse:
    parcel = load_parcel(request.user, parcel_id)
    return action_page(
        request,
        ParcelForm(posted(request), initial=vars(parcel)),
        partial(dispatching.correct, parcel=parcel),
        _("The parcel is saved."),
        back=reverse("dispatch", args=[parcel.enrolment.round_id]),
        title=_("Parcel for %(name)s") % {"name": parcel.enrolment.laboratory},
        button=_("Save parcel"),
    )


@for_coordinators
def replace(request: SignedInRequest, parcel_id: UUID) -> HttpResponse:
    parcel = load_parcel(request.user, parcel_id)
    return action_page(
        request,
        ParcelForm(posted(request), initial={"carrier": parcel.carrier}),
        partial(dispatching.replace, parcel=parcel),
        _("The replacement is recorded. If it needs more time, extend its deadline here."),
        back=reverse("enrolment", args=[parcel.enrolment_id]),
        title=_("Send a replacement to %(name)s") % {"name": parcel.enrolment.laboratory},
        lead=parcel.remarks,
        button=_("Record the replacement"),
    )


@for_laboratories
def confirm(request: SignedInRequest, parcel_id: UUID) -> HttpResponse:
    parcel = load_parcel(request.user, parcel_id)
    initial = {name: value for name, value in vars(parcel).items() if value}
    return action_page(
        request,
        ArrivalForm(posted(request), initial=initial),
        partial(dispatching.confirm, parcel=parcel),
        _("Thank you. The provider can see your answer."),
        back=reverse("my_round", args=[parcel.enrolment_id]),
        title=_("Did the artefact arrive?")
        if parcel.enrolment.round.is_circulated
        else _("Did the test items arrive?"),
        lead=f"{parcel.enrolment.round} · {parcel.enrolment.round.title}",
        button=_("Send answer"),
    )
