"""Pages for appeals and complaints, for the laboratory that raised them and for coordinators."""

from functools import partial
from typing import Any
from uuid import UUID

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators, for_laboratories
from reports.access import load_appeal, visible_appeals
from reports.followup import appeals
from reports.forms import AppealForm, DecisionForm
from reports.models import Appeal
from rounds.access import load_enrolment
from web.fields import Confirmation
from web.pages import action_page, done, form_page, posted
from web.paging import paged


@require_safe
def appeal_list(request: SignedInRequest) -> HttpResponse:
    rows = visible_appeals(request.user).alias(waiting=Q(decided_at=None))
    rows = rows.order_by("-waiting", "-raised_at")
    page = paged(request, rows, "enrolment__round__code", "enrolment__laboratory__name", "text")
    return render(request, "reports/appeals.html", {"page": page})


@require_safe
def appeal(request: SignedInRequest, appeal_id: UUID) -> HttpResponse:
    found = load_appeal(request.user, appeal_id)
    round = found.enrolment.round
    amendments = round.reports.filter(replaces__isnull=False, issued_at__gt=found.raised_at)
    context = {"appeal": found, "round": round, "amendments": amendments}
    return render(request, "reports/appeal.html", context)


@for_laboratories
def raise_appeal(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    kind = Appeal.Kind.APPEAL if enrolment.has_report else Appeal.Kind.COMPLAINT

    def send(details: dict[str, Any]) -> HttpResponse:
        raised = appeals.raise_appeal(actor=request.user, enrolment=enrolment, **details)
        return done(
            request, _("It is sent. The provider’s answer will be here."), "appeal", raised.pk
        )

    return form_page(
        request,
        AppealForm(posted(request), initial={"kind": kind}),
        send,
        "reports/raise_appeal.html",
        title=_("Appeal or complain"),
        round=enrolment.round,
        until=appeals.window_end(enrolment),
        is_open=appeals.can_raise(enrolment),
        button=_("Send to the provider"),
        back=reverse("my_round", args=[enrolment.pk]),
    )


@for_coordinators
def acknowledge(request: SignedInRequest, appeal_id: UUID) -> HttpResponse:
    return action_page(
        request,
        Confirmation(posted(request)),
        partial(appeals.acknowledge, appeal=load_appeal(request.user, appeal_id)),
        _("The laboratory can see that you have it."),
        back=reverse("appeal", args=[appeal_id]),
        title=_("Acknowledge"),
        lead=_("The laboratory is told that you have it. This cannot be undone."),
    )


@for_coordinators
def decide(request: SignedInRequest, appeal_id: UUID) -> HttpResponse:
    found = load_appeal(request.user, appeal_id)
    lead = _("You are named as the person who decided.")
    if found.report and request.user in {found.report.approver, found.report.evaluation.by}:
        lead += " " + _(
            "You evaluated or approved this report, so a colleague should decide if one can."
        )
    return action_page(
        request,
        DecisionForm(posted(request)),
        partial(appeals.decide, appeal=found),
        _("The decision is recorded."),
        back=reverse("appeal", args=[found.pk]),
        title=_("Decide"),
        lead=lead,
        button=_("Record the decision"),
    )


@for_coordinators
def link(request: SignedInRequest, appeal_id: UUID, version: int) -> HttpResponse:
    found = load_appeal(request.user, appeal_id)
    amendments = found.enrolment.round.reports.exclude(replaces=None)
    amendment = get_object_or_404(amendments, version=version)
    return action_page(
        request,
        Confirmation(posted(request)),
        partial(appeals.link_amendment, appeal=found, amendment=amendment),
        _("The amendment is linked."),
        back=reverse("appeal", args=[appeal_id]),
        title=_("Link to %(number)s") % {"number": amendment.number},
        lead=_("The laboratory sees this amendment as your answer. This cannot be undone."),
    )
