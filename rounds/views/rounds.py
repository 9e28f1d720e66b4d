"""The coordinator's pages for a round as a whole."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators
from participants.models import Laboratory
from records.mail import mail_is_set_up
from rounds import enrolling, extensions, lifecycle, planning
from rounds.access import load_round, load_scheme
from rounds.circulation.standing import Standing
from rounds.forms.planning import ExtensionForm, RoundForm
from rounds.forms.substances import BlankItemForm
from rounds.models import Preset, Round, Scheme
from rounds.progress import count_unsubmitted, waiting_offers, with_counts
from web.fields import Confirmation
from web.pages import done, form_page, posted
from web.paging import paged


def _counted(round: Round) -> Round:
    return with_counts(Round.objects.select_related("scheme", "coordinator")).get(pk=round.pk)


@for_coordinators
@require_safe
def rounds(request: SignedInRequest) -> HttpResponse:
    rows = with_counts(Round.objects.all())
    page = paged(request, rows, "code", "title", "scheme__name")
    return render(request, "rounds/rounds.html", {"page": page})


@for_coordinators
@require_safe
def choose_scheme(request: SignedInRequest) -> HttpResponse:
    choices = [(scheme, scheme.rounds.first()) for scheme in Scheme.objects.all()]
    return render(request, "rounds/choose_scheme.html", {"choices": choices})


@for_coordinators
@require_safe
def overview(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = _counted(load_round(request.user, round_id))
    context = {
        "round": round,
        "measurand_count": len(round.item_measurands()),
        "stages": [] if round.cancelled_at else Round.Status.choices[:-1],
        "extensions": extensions.running_in(round),
        "standing": Standing(round) if round.is_circulated else None,
        "late_offers": waiting_offers().filter(enrolment__round=round),
    }
    return render(request, "rounds/overview.html", context)


def _tell_of_copy(request: SignedInRequest, source: Round, copy: Round) -> None:
    if copy.is_target_list:
        messages.info(request, _("The list is copied. Mark what is present in the new test item."))
    if copy.is_behind_scheme:
        message = _(
            "The scheme’s present rules do not fit these measurands, so the copy keeps the earlier "
            "ones. See “Rules of the round”."
        )
        messages.warning(request, message)
    elif copy.scheme_settings != source.scheme_settings:
        message = _("The scheme’s rules have changed since %(code)s. The copy has the new ones.")
        messages.info(request, message % {"code": source})


def _create(request: SignedInRequest, scheme: Scheme, source: Round | None) -> HttpResponse:
    initial: dict[str, Any] = {"coordinator": request.user}
    if source:
        # The same time between dispatch and deadline, counted from today.
        today, due = timezone.localdate(), timezone.localtime(source.deadline)
        initial |= {"title": source.title, "instructions": source.instructions}
        if source.dispatch_date:
            initial |= {"dispatch_date": today, "deadline": due + (today - source.dispatch_date)}
        else:
            initial["deadline_time"] = due.time()

    @transaction.atomic
    def create(details: dict[str, Any]) -> HttpResponse:
        enrol_same = details.pop("enrol_same", False)
        round = planning.create_round(
            actor=request.user, scheme=scheme, details=details, copy_of=source
        )
        if source:
            _tell_of_copy(request, source, round)
        if enrol_same:
            same = Laboratory.objects.filter(
                enrolments__round=source, enrolments__withdrawn_at=None
            )
            enrolling.enrol(actor=request.user, round=round, laboratories=same, like=source)
        return done(request, _("Round %(code)s is created.") % {"code": round}, "round", round.pk)

    return form_page(
        request,
        RoundForm(
            posted(request),
            copying=source is not None,
            is_circulated=scheme.preset == Preset.CALIBRATION,
            initial=initial,
        ),
        create,
        title=_("Copy round %(code)s") % {"code": source}
        if source
        else _("New round of %(scheme)s") % {"scheme": scheme},
        lead=_("Its items, measurands, units and rules are copied too.") if source else "",
        button=_("Create round"),
        back=reverse("scheme", args=[scheme.pk]),
    )


@for_coordinators
def new_round(request: SignedInRequest, scheme_id: int) -> HttpResponse:
    return _create(request, load_scheme(request.user, scheme_id), None)


@for_coordinators
def copy_round(request: SignedInRequest, round_id: int) -> HttpResponse:
    source = load_round(request.user, round_id)
    return _create(request, source.scheme, source)


@for_coordinators
def edit_round(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    back = reverse("round", args=[round.pk])

    def save(details: dict[str, Any]) -> HttpResponse:
        planning.update_round(actor=request.user, round=round, details=details)
        return done(request, _("The round is saved."), back)

    form = RoundForm(
        posted(request),
        editing=round,
        is_circulated=round.is_circulated,
        initial={"deadline": round.deadline},
    )
    title = _("Edit round %(code)s") % {"code": round}
    return form_page(request, form, save, title=title, button=_("Save round"), back=back)


@for_coordinators
def delete_round(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)

    def delete(details: dict[str, Any]) -> HttpResponse:
        planning.delete_draft(actor=request.user, round=round)
        return done(request, _("The draft is deleted."), "rounds")

    return form_page(
        request,
        Confirmation(posted(request)),
        delete,
        title=_("Delete the draft %(code)s?") % {"code": round},
        lead=_("Its items, measurands and enrolments go with it."),
        button=_("Delete draft"),
        danger=True,
        back=reverse("round", args=[round.pk]),
    )


@for_coordinators
def open_round(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = _counted(load_round(request.user, round_id))

    def open_it(details: dict[str, Any]) -> HttpResponse:
        is_blank = details.get("is_blank", False)
        lifecycle.open_round(actor=request.user, round=round, may_be_blank=is_blank)
        if not mail_is_set_up():
            messages.info(request, _("No mail server is set, so let the laboratories know."))
        return done(request, _("The round is open for results."), "round", round.pk)

    described = round.described_measurands()
    present = {row: each for row, each in described.items() if not row.is_absent}
    return form_page(
        request,
        (BlankItemForm if described and not present else Confirmation)(posted(request)),
        open_it,
        "rounds/open.html",
        round=round,
        obstacles=lifecycle.obstacles_to_opening(round),
        measurands=present,
        absent=len(described) - len(present),
        without_users=round.enrolments.exclude(laboratory__users__is_active=True).count(),
    )


@for_coordinators
def close_round(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = _counted(load_round(request.user, round_id))

    def close(details: dict[str, Any]) -> HttpResponse:
        lifecycle.close_round(actor=request.user, round=round)
        return done(request, _("The round is closed."), "round", round.pk)

    form = Confirmation(posted(request))
    drafts = count_unsubmitted(round)
    return form_page(request, form, close, "rounds/close.html", round=round, drafts=drafts)


@for_coordinators
def extend_round(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    back = reverse("round", args=[round.pk])

    def extend(details: dict[str, Any]) -> HttpResponse:
        lifecycle.extend_round(actor=request.user, round=round, **details)
        return done(request, _("The round is open until the new deadline."), back)

    title = _("Extend the deadline") if round.accepts_results else _("Reopen the round")
    return form_page(
        request,
        ExtensionForm(posted(request), initial={"deadline": round.deadline}),
        extend,
        title=title,
        lead=_(
            "A laboratory that has a turn keeps its own deadline. Change that under Circulation."
        )
        if round.is_circulated
        else _("Every enrolled laboratory can submit or amend its results until then."),
        button=title,
        back=back,
    )
