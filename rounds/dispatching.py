"""Send the test items, hear whether they arrived, and replace those that did not."""

from collections.abc import Mapping
from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.models import User
from participants.notices import notify_provider
from records import audit
from records.refusal import Refusal
from rounds import enrolling, lifecycle, notices
from rounds.models import Enrolment, Parcel, Round


def needing_replacement() -> QuerySet[Parcel]:
    """Those that wait for a replacement."""
    parcels = Parcel.objects.filter(state__in=Parcel.TROUBLE, is_replaced=False)
    return parcels.filter(
        turn=None,
        enrolment__withdrawn_at=None,
        enrolment__round__released_at=None,
        enrolment__round__cancelled_at=None,
    )


def _lock(round_id: int) -> Round:
    round = lifecycle.lock_under_way(round_id)
    if round.is_draft:
        raise Refusal(_("Open the round first, so that laboratories can confirm receipt."))
    return round


def _send(actor: User, enrolment: Enrolment, number: int, details: audit.Details) -> None:
    if enrolment.round.is_circulated:
        raise Refusal(_("An artefact goes to one laboratory at a time. Send it from Circulation."))
    changes = audit.save_changes(Parcel(enrolment=enrolment, number=number), details)
    action = "parcel.replaced" if number > 1 else "parcel.sent"
    enrolling.record(actor, action, enrolment, **changes)
    notices.notify(enrolment, "dispatched", parcel=details, is_replacement=number > 1)


@transaction.atomic
def dispatch(
    *,
    actor: User,
    round: Round,
    tracking_numbers: Mapping[Enrolment, str],
    dispatched_on: date,
    carrier: str = "",
) -> None:
    """A laboratory that already has a parcel is passed over, so that nothing is told twice."""
    round = _lock(round.pk)
    for enrolment in round.enrolments.filter(parcels=None, withdrawn_at=None):
        if enrolment in tracking_numbers:
            details = {"dispatched_on": dispatched_on, "carrier": carrier}
            _send(actor, enrolment, 1, details | {"tracking_number": tracking_numbers[enrolment]})
    if round.dispatch_date is None:
        changes = audit.save_changes(round, {"dispatch_date": dispatched_on})
        audit.record(actor, "round.saved", round, round_id=round.pk, **changes)


def _lock_latest(parcel: Parcel) -> Parcel:
    _lock(parcel.enrolment.round_id)
    parcel = Parcel.objects.get(pk=parcel.pk)
    if parcel.is_replaced:
        raise Refusal(_("This parcel has already been replaced."))
    return parcel


@transaction.atomic
def correct(*, actor: User, parcel: Parcel, **details: object) -> None:
    parcel = _lock_latest(parcel)
    changes = audit.save_changes(parcel, details)
    enrolling.record(actor, "parcel.corrected", parcel.enrolment, **changes)


@transaction.atomic
def replace(*, actor: User, parcel: Parcel, **details: object) -> None:
    parcel = _lock_latest(parcel)
    audit.save_changes(parcel, {"is_replaced": True})
    _send(actor, parcel.enrolment, parcel.number + 1, details)


@transaction.atomic
def confirm(
    *, actor: User, parcel: Parcel, state: str, received_on: date | None, remarks: str = ""
) -> None:
    """A laboratory can say so again, as when damage shows only on opening."""
    parcel = _lock_latest(parcel)
    enrolment, was_in_trouble = parcel.enrolment, parcel.is_in_trouble
    if state == Parcel.State.MISSING:
        received_on = None
    # A day's grace at both ends, for a laboratory in another time zone.
    elif not received_on or (received_on - timezone.localdate()).days > 1:
        raise Refusal(_("Give the day on which it arrived."), "received_on")
    elif (parcel.dispatched_on - received_on).days > 1:
        raise Refusal(_("That is before it was sent."), "received_on")
    if state == Parcel.State.DAMAGED and not remarks:
        raise Refusal(_("Describe the damage."), "remarks")
    details = {"state": state, "received_on": received_on, "remarks": remarks}
    enrolling.record(actor, "parcel.confirmed", enrolment, **audit.save_changes(parcel, details))
    if parcel.is_in_trouble and not was_in_trouble:
        round, path = enrolment.round, reverse("dispatch", args=[enrolment.round_id])
        notify_provider(round.coordinator, "parcel_trouble", path, round.pk, round=round)
