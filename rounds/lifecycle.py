"""A round's way from draft to closed, and the lock that every change to a round takes."""

from datetime import datetime

from django.db import connection, transaction
from django.db.models import Max, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.models import Provider, User
from records import audit
from records.refusal import Refusal
from records.translation import format_deadline
from rounds import notices, subscriptions
from rounds.models import ItemMeasurand, Round

Status = Round.Status


def hold(round_id: int, *, shared: bool = False) -> None:
    """Lock the round until the transaction ends.

    Laboratories share the lock while they submit, and nobody else has it meanwhile. A lock on the
    row could starve a coordinator who closes the round. SQLite has one writer at a time anyway.
    """
    if not connection.in_atomic_block:
        raise transaction.TransactionManagementError("A lock needs a transaction.")
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
            cursor.execute(f"SELECT {function}(1, %s::integer)", [round_id])


def lock(round_id: int) -> Round:
    """The round as it now stands, held until the transaction ends."""
    hold(round_id)
    return Round.objects.get(pk=round_id)


def lock_unfrozen(round_id: int) -> Round:
    round = lock(round_id)
    if round.is_published:
        raise Refusal(_("This round is published. To change it, amend its report."))
    if round.is_frozen:
        raise Refusal(_("This round is cancelled."))
    return round


def lock_under_way(round_id: int) -> Round:
    """For what would let a laboratory take part, which it must not once answers are known."""
    round = lock_unfrozen(round_id)
    if not round.is_under_way:
        raise Refusal(_("Laboratories have seen the answers, so this can no longer be done."))
    return round


def move_to(round: Round, status: Status, actor: User | None, reason: str = "") -> None:
    changes = audit.save_changes(round, {"status": status})
    audit.record(actor, f"round.{status}", round, round_id=round.pk, reason=reason, **changes)


def outdate_evaluation(round: Round, actor: User) -> None:
    """Call on any change to results or rules, so that no stale verdict is shown or published."""
    if round.status == Status.EVALUATED:
        move_to(round, Status.CLOSED, actor)


def obstacles_to_opening(round: Round) -> list[str]:
    obstacles = []
    if not Provider.current().name:
        obstacles.append(_("Fill in the provider’s details, under Settings."))
    if not ItemMeasurand.objects.filter(item__round=round).exists():
        obstacles.append(_("Add at least one measurand."))
    elif empty := round.items.filter(measurands=None).first():
        obstacles.append(_("Give item %(item)s a measurand, or remove it.") % {"item": empty})
    if not round.enrolments.exists():
        obstacles.append(_("Enrol at least one laboratory."))
    if round.deadline <= timezone.now():
        obstacles.append(_("Set a deadline that is in the future."))
    return obstacles


@transaction.atomic
def open_round(*, actor: User, round: Round, may_be_blank: bool = True) -> None:
    """``may_be_blank`` allows a round in which no substance is marked present."""
    round = lock(round.pk)
    if not round.is_draft:
        raise Refusal(_("This round has already been opened."))
    if obstacles := obstacles_to_opening(round):
        raise Refusal(" ".join(obstacles))
    if not may_be_blank and all(row.is_absent for row in round.item_measurands()):
        message = _(
            "No substance is marked present. Mark those that are, or confirm that the round is "
            "meant to be blank."
        )
        raise Refusal(message, "is_blank")
    move_to(round, Status.OPEN, actor)
    subscriptions.carry_analysers_over(round, round.enrolments.all())
    notices.notify_all(round, "opened")


@transaction.atomic
def close_round(*, actor: User, round: Round) -> None:
    round = lock(round.pk)
    if round.status != Status.OPEN:
        raise Refusal(_("Only an open round can be closed."))
    if round.accepts_results:
        round.closed_early_at = timezone.now()
    move_to(round, Status.CLOSED, actor)


def close_due_rounds() -> None:
    due = Round.objects.filter(status=Status.OPEN, deadline__lt=timezone.now())
    for round_id in due.values_list("pk", flat=True):
        with transaction.atomic():
            round = lock(round_id)
            if round.status == Status.OPEN and not round.accepts_results:
                move_to(round, Status.CLOSED, None)


def refuse_cutting_off_a_turn(round: Round, deadline: datetime) -> None:
    last = round.enrolments.aggregate(at=Max("turn_deadline"))["at"]
    if last and deadline < last:
        message = _("The round must stay open until the last turn’s results are due, on %(when)s.")
        raise Refusal(message % {"when": format_deadline(last)}, "deadline_date")


@transaction.atomic
def extend_round(*, actor: User, round: Round, deadline: datetime, reason: str) -> None:
    """Move the deadline of an open round, or reopen a closed one until then."""
    round = lock_under_way(round.pk)
    if round.is_draft:
        raise Refusal(_("This round is not open yet. Change its deadline under Edit details."))
    if deadline <= timezone.now():
        raise Refusal(_("The new deadline must be in the future."), "deadline_date")
    if round.status == Status.OPEN and deadline <= round.deadline:
        raise Refusal(_("The new deadline must be after the present one."), "deadline_date")
    refuse_cutting_off_a_turn(round, deadline)
    was_open = round.accepts_results
    details = {"deadline": deadline, "status": Status.OPEN, "closed_early_at": None}
    changes = audit.save_changes(round, details)
    audit.record(actor, "round.extended", round, round_id=round.pk, reason=reason, **changes)
    # A laboratory with a deadline of its own gains nothing, unless the round was closed to it.
    gains = Q(turn_deadline=None) | Q(turn_deadline__gt=timezone.now())
    notices.notify_all(round, "extended", Q(turn_deadline=None) if was_open else gains)
