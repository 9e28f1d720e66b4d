"""Pages for announcing a round and applying to join it."""

from functools import partial
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from participants.access import (
    SignedInRequest,
    for_coordinators,
    for_laboratories,
    for_managers,
    own_laboratory,
)
from records.mail import mail_is_set_up
from rounds import applying
from rounds.access import load_application, load_planned_round, load_round
from rounds.forms.logistics import AnnounceForm, ApplicationForm
from web.fields import Confirmation, ReasonForm
from web.pages import action_page, done, posted
from web.paging import paged


@for_coordinators
@require_safe
def applications(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    rows = round.applications.select_related("laboratory", "by").order_by("-state", "at")
    context = {"round": round, "page": paged(request, rows, "laboratory__name")}
    return render(request, "rounds/applications.html", context)


@for_coordinators
def announce(request: SignedInRequest, round_id: int) -> HttpResponse:
    round, form = load_round(request.user, round_id), AnnounceForm(posted(request))
    if not mail_is_set_up():
        del form.fields["by_mail"]
    return action_page(
        request,
        form,
        partial(applying.announce, round=round),
        _("The round is announced."),
        back=reverse("applications", args=[round.pk]),
        title=_("Announce the round"),
        lead=_(
            "Every registered laboratory can then read its title, dates, items, instructions and "
            "protocol, and apply to join. Given values and known answers stay hidden."
        ),
    )


@for_coordinators
@require_POST
def stop_announcing(request: SignedInRequest, round_id: int) -> HttpResponse:
    applying.stop_announcing(actor=request.user, round=load_round(request.user, round_id))
    return done(request, _("The round takes no more applications."), "applications", round_id)


@for_coordinators
def accept(request: SignedInRequest, application_id: UUID) -> HttpResponse:
    application = load_application(request.user, application_id)
    return action_page(
        request,
        Confirmation(posted(request)),
        partial(applying.accept, application=application),
        _("%(name)s is enrolled.") % {"name": application.laboratory},
        back=reverse("applications", args=[application.round_id]),
        title=_("Accept the application of %(name)s") % {"name": application.laboratory},
        lead=_("It is enrolled, and told so. Once the round is open, it can only be withdrawn."),
        button=_("Accept"),
    )


@for_coordinators
def decline(request: SignedInRequest, application_id: UUID) -> HttpResponse:
    application = load_application(request.user, application_id)
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(applying.decline, application=application),
        _("The application is declined."),
        back=reverse("applications", args=[application.round_id]),
        title=_("Decline the application of %(name)s") % {"name": application.laboratory},
        lead=_("The laboratory sees your reason."),
        button=_("Decline"),
    )


@for_laboratories
@require_safe
def announcement(request: SignedInRequest, round_id: int) -> HttpResponse:
    round, laboratory = load_planned_round(request.user, round_id), own_laboratory(request.user)
    context = {
        "round": round,
        "measurands": round.described_measurands().values(),
        "application": round.applications.filter(laboratory=laboratory).first(),
        "own": round.enrolments.filter(laboratory=laboratory).first(),
    }
    return render(request, "rounds/announcement.html", context)


@for_managers
def apply(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_planned_round(request.user, round_id)
    return action_page(
        request,
        ApplicationForm(posted(request)),
        partial(applying.apply, round=round),
        _("Your application is sent."),
        back=reverse("announcement", args=[round.pk]),
        title=_("Apply to join %(code)s") % {"code": round},
        lead=round.title,
        button=_("Send application"),
    )
