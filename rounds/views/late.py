"""The coordinator's pages for a laboratory's offer of late results."""

from functools import partial
from uuid import UUID

from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from participants.access import SignedInRequest, for_coordinators
from rounds.access import load_late_offer
from rounds.forms.entry import AcceptanceForm
from rounds.results import late
from rounds.results.laboratory_results import LaboratoryResults
from web.fields import ReasonForm
from web.pages import action_page, posted


@for_coordinators
def accept(request: SignedInRequest, offer_id: UUID) -> HttpResponse:
    offer = load_late_offer(request.user, offer_id)
    own, entries = LaboratoryResults(offer.enrolment, offer.set_number), late.offered(offer)
    return action_page(
        request,
        AcceptanceForm(posted(request)),
        partial(late.accept, offer=offer),
        _("The late results are accepted."),
        back=reverse("enrolment", args=[offer.enrolment_id]),
        template="rounds/late_offer.html",
        title=_("Late results"),
        offer=offer,
        result_set=own.set,
        enrolment=offer.enrolment,
        round=offer.enrolment.round,
        latest_version=own.latest.version if own.latest else 0,
        measurands=[
            (measurand, bool(entries[row.pk].readings), own.results.get(row.pk))
            for row, measurand in own.described.items()
            if row.pk in entries and (entries[row.pk].readings or row.pk in own.results)
        ],
    )


@for_coordinators
def decline(request: SignedInRequest, offer_id: UUID) -> HttpResponse:
    offer = load_late_offer(request.user, offer_id)
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(late.decline, offer=offer),
        _("The late results are declined."),
        back=reverse("enrolment", args=[offer.enrolment_id]),
        title=_("Decline the late results of %(name)s") % {"name": offer.enrolment.laboratory},
        lead=_("The laboratory sees your reason at once, so say nothing of the answer."),
        button=_("Decline"),
    )
