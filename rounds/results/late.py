"""A laboratory offers its draft after the round has closed, and a coordinator decides.

The coordinator decides without the figures, so that no result is admitted for being good. An
offer is a copy: later changes to the draft are no part of it.
"""

import msgspec
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from participants.models import User
from participants.notices import notify_provider
from records.refusal import Refusal
from rounds import enrolling, lifecycle, notices
from rounds.models import Enrolment, LateOffer, Submission
from rounds.results import drafts, submitting
from rounds.results.entries import Entry, read_entries
from rounds.results.laboratory_results import LaboratoryResults


def offered(offer: LateOffer) -> dict[int, Entry]:
    return read_entries(offer.entries)


def has_unoffered_changes(own: LaboratoryResults) -> bool:
    """Whether an offer waits that is no longer what the laboratory has typed."""
    offer = own.offers.first()
    return bool(offer and offer.is_waiting and offered(offer) != own.draft)


@transaction.atomic
def offer_draft(
    *,
    actor: User,
    enrolment: Enrolment,
    reviewed: str,
    checked: bool,
    note: str = "",
    number: int | None = None,
) -> LateOffer:
    """Exactly what was reviewed, in place of any offer that still waits."""
    own = drafts.lock_for_entry(enrolment, number)
    enrolment, round = own.enrolment, own.enrolment.round
    if enrolment.accepts_results:
        raise Refusal(_("The round is open to your laboratory, so submit your results instead."))
    if own.stored_draft is None:
        raise Refusal(_("There is no draft to offer."))
    submitting.refuse_unless_reviewed(own, reviewed, checked=checked)
    submitting.rows_of(own, own.entries)
    waiting = own.offers.filter(state=LateOffer.State.WAITING).first()
    if waiting and offered(waiting) == own.draft and note in {"", waiting.note}:
        return waiting
    drafts.take_back_offer(own)
    offer = enrolment.late_offers.create(
        set_number=own.number,
        entries=msgspec.to_builtins(own.draft, str_keys=True),
        typed_at=own.stored_draft.saved_at,
        note=note,
        by=actor,
    )
    enrolling.record(actor, "results.offered-late", enrolment, reason=note)
    path = reverse("accept_late_offer", args=[offer.pk])
    notify_provider(round.coordinator, "late_offered", path, round.pk, round=round)
    return offer


def _lock_waiting(offer: LateOffer) -> LateOffer:
    round = lifecycle.lock_under_way(offer.enrolment.round_id)
    offer = round.enrolments.get(pk=offer.enrolment_id).late_offers.get(pk=offer.pk)
    if offer.state != LateOffer.State.WAITING:
        raise Refusal(_("This offer has been decided, replaced or taken back."))
    if offer.enrolment.withdrawn_at:
        raise Refusal(_("This laboratory is withdrawn. Reinstate it first."))
    return offer


@transaction.atomic
def accept(*, actor: User, offer: LateOffer, version: int) -> Submission:
    """``version`` is that of the laboratory's results which the coordinator knew of, or 0."""
    offer = _lock_waiting(offer)
    own, entries = LaboratoryResults(offer.enrolment, offer.set_number), offered(offer)
    if version != (own.latest.version if own.latest else 0):
        raise Refusal(
            _("This laboratory’s results changed after you opened this page. Check it again.")
        )
    rows = submitting.rows_of(own, own.submitted | entries)
    offer.state = LateOffer.State.ACCEPTED
    offer.save()
    drafts.drop_what_stands(own, entries)
    submission = submitting.receive(actor, own, rows, offer.by)
    enrolling.record(actor, "results.offer-accepted", offer.enrolment)
    notices.notify(offer.enrolment, "late_accepted")
    return submission


@transaction.atomic
def decline(*, actor: User, offer: LateOffer, reason: str) -> None:
    """The draft stays the laboratory's own, and is not scored."""
    offer = _lock_waiting(offer)
    if not reason:
        raise Refusal(_("Give a reason."), "reason")
    offer.state, offer.reason = LateOffer.State.DECLINED, reason
    offer.save()
    enrolling.record(actor, "results.offer-declined", offer.enrolment, reason=reason)
    notices.notify(offer.enrolment, "late_declined")
