"""The artefact goes out to one laboratory at a time, and comes back to the provider.

The way out is a parcel, so a laboratory confirms its arrival as it does any other's.
"""

from datetime import date

from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.models import User
from records import audit
from records.refusal import Refusal
from records.translation import format_date
from rounds import enrolling, lifecycle, notices
from rounds.circulation.schedule import turns_of
from rounds.models import Parcel, Turn


def _out() -> QuerySet[Turn]:
    turns = Turn.objects.filter(parcel__isnull=False, returned_on=None)
    return turns.select_related("parcel", "enrolment__round")


def late_back() -> QuerySet[Turn]:
    """``Turn.is_late_back``, for a query."""
    return _out().filter(sent_back_on=None, return_by__lt=timezone.localdate())


def held_up() -> QuerySet[Turn]:
    return _out().filter(Q(parcel__state__in=Parcel.TROUBLE) | Q(pk__in=late_back()))


def _as_it_stands(turn: Turn) -> Turn:
    """The caller holds the round's lock."""
    found = Turn.objects.filter(pk=turn.pk).select_related("parcel", "enrolment__round").first()
    if found is None:
        raise Refusal(_("This turn has been removed from the plan."))
    return found


def _refuse_unless_since(day: date, since: date | None, field: str) -> None:
    # A day's grace, for a laboratory in another time zone.
    if (day - timezone.localdate()).days > 1:
        raise Refusal(_("This day is in the future. Record it once it has happened."), field)
    if since and day < since:
        message = _("That is before %(day)s, the last day recorded for the artefact.")
        raise Refusal(message % {"day": format_date(since)}, field)


def parcel_of(turn: Turn) -> Parcel:
    if turn.parcel is None:
        raise Refusal(_("The provider has not recorded sending the artefact for this turn."))
    return turn.parcel


@transaction.atomic
def send(
    *, actor: User, turn: Turn, dispatched_on: date, carrier: str = "", tracking_number: str = ""
) -> None:
    round = lifecycle.lock_under_way(turn.enrolment.round_id)
    turn, turns = _as_it_stands(turn), turns_of(round)
    enrolment = turn.enrolment
    if round.is_draft or enrolment.withdrawn_at:
        raise Refusal(_("The artefact goes only to a laboratory in a round that has opened."))
    if turn.parcel:
        raise Refusal(_("The artefact has already been sent for this turn."))
    if out := next((each for each in turns if each.is_out), None):
        message = _("The artefact is not back from %(name)s. Record its return first.")
        raise Refusal(message % {"name": out.enrolment.laboratory})
    back = max((each.returned_on for each in turns if each.returned_on), default=None)
    _refuse_unless_since(dispatched_on, back, "dispatched_on")
    if dispatched_on > turn.return_by:
        message = _("This laboratory was to send it back by %(day)s. Give it new dates first.")
        raise Refusal(message % {"day": format_date(turn.return_by)}, "dispatched_on")
    number = (enrolment.parcels.aggregate(last=Max("number"))["last"] or 0) + 1
    enrolment.parcels.update(is_replaced=True)
    parcel = Parcel(enrolment=enrolment, number=number)
    details = {
        "dispatched_on": dispatched_on,
        "carrier": carrier,
        "tracking_number": tracking_number,
    }
    enrolling.record(actor, "parcel.sent", enrolment, **audit.save_changes(parcel, details))
    audit.save_changes(turn, {"parcel": parcel})
    notices.notify(enrolment, "artefact_sent", turn=turn)


@transaction.atomic
def send_back(
    *, actor: User, turn: Turn, sent_back_on: date, carrier: str = "", tracking_number: str = ""
) -> None:
    """A laboratory can say so again, to correct it, until the provider has the artefact."""
    lifecycle.lock(turn.enrolment.round_id)
    parcel = parcel_of(turn := _as_it_stands(turn))
    if turn.returned_on:
        raise Refusal(_("The provider already has the artefact back."))
    _refuse_unless_since(sent_back_on, parcel.received_on or parcel.dispatched_on, "sent_back_on")
    details = {"return_carrier": carrier, "return_tracking_number": tracking_number}
    changes = audit.save_changes(turn, {"sent_back_on": sent_back_on, **details})
    enrolling.record(actor, "parcel.sent-back", turn.enrolment, **changes)


@transaction.atomic
def record_return(*, actor: User, turn: Turn, returned_on: date, remarks: str = "") -> None:
    """Also once the round is published or cancelled, since the artefact must still come home."""
    lifecycle.lock(turn.enrolment.round_id)
    parcel = parcel_of(turn := _as_it_stands(turn))
    _refuse_unless_since(returned_on, parcel.dispatched_on, "returned_on")
    changes = audit.save_changes(turn, {"returned_on": returned_on})
    enrolling.record(actor, "parcel.returned", turn.enrolment, reason=remarks, **changes)
