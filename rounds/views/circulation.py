"""Pages for an artefact's circulation. A laboratory reaches only its own turn."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators, for_laboratories
from records.translation import format_deadline
from rounds.access import load_round, load_turn
from rounds.circulation import schedule, travelling
from rounds.circulation.standing import Standing
from rounds.forms.circulation import FillForm, PlanForm, ReturnForm, SendBackForm
from rounds.forms.logistics import ParcelForm
from web.merging import show_unchecked
from web.pages import action_page, done, form_page, posted, typed


@for_coordinators
@require_safe
def overview(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    if not round.is_circulated:
        return redirect("dispatch", round.pk)
    context = {"round": round, "standing": Standing(round)}
    return render(request, "rounds/circulation/overview.html", context)


@for_coordinators
def plan(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    if not round.is_circulated:
        return redirect("dispatch", round.pk)

    def save(details: dict[str, Any]) -> HttpResponse:
        deadline = round.deadline
        schedule.plan_turns(actor=request.user, round=round, **details)
        round.refresh_from_db()
        if round.deadline != deadline:
            message = _("The round now closes on %(deadline)s, after the last turn.")
            messages.info(request, message % {"deadline": format_deadline(round.deadline)})
        return done(request, _("The dates are saved."), "circulation", round.pk)

    data = typed(request)
    form = PlanForm(data, round)
    filling = FillForm(data, initial={"start": form.first_free_day()})
    is_filled = "fill" in request.POST and filling.is_valid()
    if is_filled:
        form.fill(**filling.cleaned_data)
    elif "fill" not in request.POST:
        show_unchecked(filling)
    return form_page(
        request,
        form,
        save,
        "rounds/circulation/plan.html",
        only_show=bool({"fill", "add"} & request.POST.keys() or request.POST.get("another")),
        round=round,
        filling=filling,
        is_filled=is_filled,
    )


@for_coordinators
def send(request: SignedInRequest, turn_id: UUID) -> HttpResponse:
    turn = load_turn(request.user, turn_id)
    return action_page(
        request,
        ParcelForm(posted(request)),
        partial(travelling.send, turn=turn),
        _("The dispatch is recorded."),
        back=reverse("circulation", args=[turn.enrolment.round_id]),
        template="rounds/circulation/send.html",
        title=_("Send the artefact to %(name)s") % {"name": turn.enrolment.laboratory},
        button=_("Record the dispatch"),
        turn=turn,
    )


@for_coordinators
def record_return(request: SignedInRequest, turn_id: UUID) -> HttpResponse:
    turn = load_turn(request.user, turn_id)
    initial = {"returned_on": turn.returned_on} if turn.returned_on else {}
    return action_page(
        request,
        ReturnForm(posted(request), initial=initial),
        partial(travelling.record_return, turn=turn),
        _("The return is recorded."),
        back=reverse("circulation", args=[turn.enrolment.round_id]),
        title=_("The artefact is back from %(name)s") % {"name": turn.enrolment.laboratory},
        button=_("Record the return"),
    )


@for_laboratories
def send_back(request: SignedInRequest, turn_id: UUID) -> HttpResponse:
    turn = load_turn(request.user, turn_id)
    stored = {
        "sent_back_on": turn.sent_back_on,
        "carrier": turn.return_carrier,
        "tracking_number": turn.return_tracking_number,
    }
    return action_page(
        request,
        SendBackForm(posted(request), initial=stored if turn.sent_back_on else {}),
        partial(travelling.send_back, turn=turn),
        _("Thank you. The provider can see your answer."),
        back=reverse("my_round", args=[turn.enrolment_id]),
        template="rounds/circulation/send_back.html",
        title=_("Send the artefact back"),
        button=_("Confirm that it is sent"),
    )
