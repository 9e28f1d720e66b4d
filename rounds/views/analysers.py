"""Pages for a laboratory's analysers, which it and the provider share, and for its measurands."""

from functools import partial
from typing import Any
from uuid import UUID

from django.http import Http404, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from participants.access import SignedInRequest, for_coordinators
from rounds import analysers, enrolling
from rounds.access import chosen_set, load_enrolment
from rounds.forms.analysers import AnalyserForm, SubscriptionForm
from rounds.models import Enrolment
from web.fields import Confirmation
from web.pages import action_page, done, form_page, posted


def _load(request: SignedInRequest, enrolment_id: UUID) -> tuple[Enrolment, str]:
    """Also the page to go back to."""
    enrolment = load_enrolment(request.user, enrolment_id)
    if not enrolment.round.has_analysers:
        raise Http404
    page = "enrolment" if request.user.is_coordinator else "my_round"
    return enrolment, reverse(page, args=[enrolment.pk])


def add(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment, back = _load(request, enrolment_id)

    def save(details: dict[str, Any]) -> HttpResponse:
        analysers.add_analyser(actor=request.user, enrolment=enrolment, **details)
        return done(request, _("The analyser is added."), back)

    return form_page(
        request,
        AnalyserForm(posted(request), enrolment),
        save,
        title=_("Add an analyser"),
        lead=_(
            "Each analyser has its own results, receipt and scores, and carries over to the "
            "scheme’s next round."
        ),
        button=_("Add the analyser"),
        back=back,
    )


def change(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment, back = _load(request, enrolment_id)
    chosen = chosen_set(request, enrolment)
    return action_page(
        request,
        AnalyserForm(posted(request), enrolment, chosen),
        partial(analysers.change_analyser, enrolment=enrolment, number=chosen.number),
        _("The analyser is saved."),
        back=back,
        title=_("Change the analyser"),
        button=_("Save"),
    )


def nominate(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment, back = _load(request, enrolment_id)
    chosen = chosen_set(request, enrolment)
    name = {"name": chosen.analyser}
    return action_page(
        request,
        Confirmation(posted(request)),
        partial(analysers.nominate, enrolment=enrolment, number=chosen.number),
        _("%(name)s is nominated.") % name,
        back=back,
        title=_("Nominate %(name)s?") % name,
        lead=_(
            "Every analyser is scored. The nominated one stands for the laboratory where a "
            "consensus takes one result from each."
        ),
        button=_("Nominate"),
    )


def remove(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment, back = _load(request, enrolment_id)
    chosen = chosen_set(request, enrolment)
    name = {"name": chosen.analyser}
    return action_page(
        request,
        Confirmation(posted(request)),
        partial(analysers.remove_analyser, enrolment=enrolment, number=chosen.number),
        _("%(name)s is removed.") % name,
        back=back,
        title=_("Remove %(name)s from this round?") % name,
        lead=_("Its results in earlier rounds stay."),
        button=_("Remove"),
    )


@for_coordinators
def choose_measurands(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment, back = _load(request, enrolment_id)
    return action_page(
        request,
        SubscriptionForm(posted(request), enrolment),
        partial(enrolling.set_measurands, enrolment=enrolment),
        _("The laboratory’s measurands are saved."),
        back=back,
        title=_("Measurands of %(name)s") % {"name": enrolment.laboratory},
        button=_("Save"),
    )
