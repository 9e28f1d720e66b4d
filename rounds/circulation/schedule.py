"""Plan each laboratory's dates with the artefact."""

from calendar import monthrange
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from itertools import combinations
from typing import NamedTuple
from uuid import UUID

from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.models import Provider, User
from records import audit
from records.refusal import Refusal
from records.translation import format_date
from rounds import enrolling, lifecycle, notices
from rounds.models import Enrolment, Round, Turn

Key = tuple[UUID, int]  # of the enrolment, and which of its turns


class Dates(NamedTuple):
    arrives_on: date
    return_by: date
    results_due: date

    @classmethod
    def of(cls, turn: Turn) -> "Dates":
        return cls(turn.arrives_on, turn.return_by, turn.results_due)


def box_name(key: Key, name: str) -> str:
    return f"{key[0].hex}-{key[1]}-{name}"


def evenly(start: date, days_each: int, days_between: int, days_to_report: int) -> Iterator[Dates]:
    while True:
        last = start + timedelta(days_each - 1)
        yield Dates(start, last, last + timedelta(days_to_report))
        start = last + timedelta(days_between + 1)


def turns_of(round: Round) -> list[Turn]:
    turns = Turn.objects.filter(enrolment__round=round)
    return list(turns.select_related("parcel", "enrolment__laboratory", "enrolment__round"))


def overlaps(turns: Iterable[Turn]) -> Iterator[tuple[Turn, Turn]]:
    """Among those to come or under way. The artefact needs at least a night to come back."""
    live = (t for t in turns if t.is_out or not (t.returned_on or t.enrolment.withdrawn_at))
    for first, second in combinations(sorted(live, key=Dates.of), 2):
        if second.arrives_on <= first.return_by:
            yield first, second


def refuse_unless_circulated(round: Round) -> None:
    if not round.is_circulated:
        raise Refusal(_("Only a calibration round has an artefact that travels."))


def _end_of(day: date) -> datetime:
    return datetime.combine(day, time(23, 59), Provider.current().zone)


def _refuse_nonsense(enrolment: Enrolment, key: Key, turn: Turn, dates: Dates | None) -> None:
    name = {"name": enrolment.laboratory}
    if dates is None:
        if turn.parcel_id:
            message = _("The artefact has been sent to %(name)s, so that turn stays.")
            raise Refusal(message % name, box_name(key, "arrives_on"))
    elif enrolment.withdrawn_at:
        raise Refusal(_("%(name)s is withdrawn, so it cannot be given dates.") % name)
    elif dates.return_by < dates.arrives_on:
        message = _("%(name)s would have to send the artefact back before it arrives.")
        raise Refusal(message % name, box_name(key, "return_by"))
    elif dates.results_due < dates.return_by:
        message = _("The results of %(name)s would be due while it may still be measuring.")
        raise Refusal(message % name, box_name(key, "results_due"))
    elif enrolment.round.has_closed and dates.results_due >= timezone.localdate():
        message = _("The round is closed, so %(name)s could not submit. Reopen the round first.")
        raise Refusal(message % name)


def _refuse_overlap(turns: Mapping[Key, Turn], changed: set[Turn]) -> None:
    for first, second in overlaps(turns.values()):
        if first in changed or second in changed:
            message = _(
                "The artefact cannot reach %(second)s on %(day)s: %(first)s has it until "
                "%(until)s, and it must come back to you in between."
            )
            words = {
                "first": first.enrolment.laboratory,
                "second": second.enrolment.laboratory,
                "day": format_date(second.arrives_on),
                "until": format_date(first.return_by),
            }
            key = second.enrolment_id, second.number
            raise Refusal(message % words, box_name(key, "arrives_on"))


def _outlast_the_turns(actor: User, round: Round) -> None:
    """Laboratories can read the round's deadline, so it moves to a day that is nobody's own."""
    last = round.enrolments.aggregate(last=Max("turn_deadline"))["last"]
    if last and last > round.deadline and not round.has_closed:
        day = timezone.localdate(last, Provider.current().zone) + timedelta(days=1)
        month_end = day.replace(day=monthrange(day.year, day.month)[1])
        changes = audit.save_changes(round, {"deadline": _end_of(month_end)})
        audit.record(actor, "round.extended", round, round_id=round.pk, **changes)


@transaction.atomic
def plan_turns(
    *, actor: User, round: Round, dates: Mapping[Key, Dates | None], reason: str = ""
) -> None:
    """Add or change these turns, and remove those without dates. The others stay as they are."""
    round = lifecycle.lock_under_way(round.pk)
    refuse_unless_circulated(round)
    enrolments = {each.pk: each for each in round.enrolments.select_related("laboratory")}
    turns = {(each.enrolment_id, each.number): each for each in turns_of(round)}
    changed: dict[Turn, Dates | None] = {}
    for key, new in dates.items():
        if key[0] not in enrolments or new == (Dates.of(turns[key]) if key in turns else None):
            continue
        enrolment = enrolments[key[0]]
        turn = turns.setdefault(key, Turn(enrolment=enrolment, number=key[1]))
        _refuse_nonsense(enrolment, key, turn, new)
        changed[turn] = new
        if new:
            changes = audit.save_changes(turn, new._asdict())
            enrolling.record(actor, "turn.planned", enrolment, reason=reason, **changes)
        else:
            before = Dates.of(turns.pop(key))._asdict()
            enrolling.record(actor, "turn.removed", enrolment, reason=reason, before=before)
            Turn.objects.filter(pk=turn.pk).delete()
    _refuse_overlap(turns, set(changed))
    told = [enrolments[pk] for pk in dict.fromkeys(turn.enrolment_id for turn in changed)]
    for enrolment in told:
        due = [turn.results_due for key, turn in turns.items() if key[0] == enrolment.pk]
        enrolment.turn_deadline = _end_of(max(due)) if due else None
        enrolment.save(update_fields=["turn_deadline"])
    _outlast_the_turns(actor, round)
    for enrolment in () if round.is_draft else told:
        if not enrolment.withdrawn_at:
            notices.notify(enrolment, "turn_planned")
