"""Actions on who takes part in a round, and under which code."""

import secrets
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.models import Laboratory, User
from records import audit
from records.refusal import Refusal
from rounds import lifecycle, notices, subscriptions
from rounds.models import Application, Enrolment, Round


def record(actor: User | None, action: str, enrolment: Enrolment, **facts: Any) -> None:
    audit.record(
        actor,
        action,
        facts.pop("subject", None) or f"{enrolment.round} / {enrolment}",
        round_id=enrolment.round_id,
        laboratory_id=enrolment.laboratory_id,
        **facts,
    )


def lock(enrolment: Enrolment) -> Enrolment:
    """The enrolment as it now stands, with its round held, which must not be frozen."""
    round = lifecycle.lock_unfrozen(enrolment.round_id)
    return round.enrolments.get(pk=enrolment.pk)


def _draw_codes(taken: set[str], number: int) -> list[str]:
    # A sparse range, so that a code says nothing of the order or the number of enrolments.
    digits = max(3, len(str(3 * (len(taken) + number))))
    free = [code for n in range(10 ** (digits - 1), 10**digits) if (code := str(n)) not in taken]
    return secrets.SystemRandom().sample(free, number)


def _subscribed(enrolment: Enrolment) -> dict[str, str]:
    only = enrolment.only_measurands
    return {} if only is None else {"measurands": subscriptions.names_of(only)}


@transaction.atomic
def enrol(
    *,
    actor: User,
    round: Round,
    laboratories: Iterable[Laboratory],
    given: Sequence[str] = (),
    measurands: Collection[int] | None = None,
    like: Round | None = None,
) -> list[Enrolment]:
    """Enrol those that are not enrolled yet, under random codes or under those ``given``.

    Each takes part in all measurands, in these ``measurands``, or as it did in the round ``like``.
    """
    round = lifecycle.lock_under_way(round.pk)
    only = subscriptions.narrowed(round, measurands)
    earlier = like.enrolments.all() if like and round.has_analysers else ()
    kept = {each.laboratory_id: each.only_measurands for each in earlier}
    codes = dict(round.enrolments.values_list("laboratory_id", "code"))
    new = [laboratory for laboratory in laboratories if laboratory.pk not in codes]
    enrolments = [
        round.enrolments.create(
            laboratory=laboratory, code=code, only_measurands=kept.get(laboratory.pk, only)
        )
        for laboratory, code in zip(
            new, given or _draw_codes(set(codes.values()), len(new)), strict=True
        )
    ]
    if not round.is_draft:
        subscriptions.carry_analysers_over(round, enrolments)
    for enrolment in enrolments:
        record(actor, "laboratory.enrolled", enrolment, after=_subscribed(enrolment))
        if round.accepts_results:
            notices.notify(enrolment, "opened")
    round.applications.filter(laboratory__in=new).update(state=Application.State.ACCEPTED)
    return enrolments


@transaction.atomic
def set_measurands(
    *, actor: User, enrolment: Enrolment, measurands: Collection[int] | None
) -> None:
    """What the laboratory owes; None for all. Results for any other measurand stay, and count."""
    enrolment = lock(enrolment)
    only, before = subscriptions.narrowed(enrolment.round, measurands), _subscribed(enrolment)
    if only != enrolment.only_measurands:
        audit.save_changes(enrolment, {"only_measurands": only})
        after = _subscribed(enrolment)
        record(actor, "laboratory.subscribed", enrolment, before=before, after=after)
        lifecycle.outdate_evaluation(enrolment.round, actor)


def _lock_in_draft(enrolment: Enrolment) -> Enrolment:
    enrolment = lock(enrolment)
    if not enrolment.round.is_draft:
        raise Refusal(_("This can be done only before the round opens."))
    return enrolment


@transaction.atomic
def set_code(*, actor: User, enrolment: Enrolment, code: str) -> None:
    enrolment = _lock_in_draft(enrolment)
    if enrolment.round.enrolments.filter(code__iexact=code).exclude(pk=enrolment.pk).exists():
        raise Refusal(_("Another laboratory has this code in this round."), "code")
    changes = audit.save_changes(enrolment, {"code": code})
    record(actor, "laboratory.recoded", enrolment, **changes)


@transaction.atomic
def unenrol(*, actor: User, enrolment: Enrolment) -> None:
    enrolment = _lock_in_draft(enrolment)
    record(actor, "laboratory.unenrolled", enrolment)
    enrolment.round.applications.filter(laboratory=enrolment.laboratory_id).delete()
    enrolment.delete()


@transaction.atomic
def withdraw(*, actor: User, enrolment: Enrolment, reason: str) -> None:
    """Its results are kept, but left out of the evaluation, and it gets no report."""
    enrolment = lock(enrolment)
    if enrolment.withdrawn_at:
        raise Refusal(_("This laboratory is already withdrawn."))
    audit.save_changes(enrolment, {"withdrawn_at": timezone.now(), "withdrawal_reason": reason})
    record(actor, "laboratory.withdrawn", enrolment, reason=reason)
    lifecycle.outdate_evaluation(enrolment.round, actor)


@transaction.atomic
def reinstate(*, actor: User, enrolment: Enrolment, reason: str) -> None:
    enrolment = lock(enrolment)
    if not enrolment.withdrawn_at:
        raise Refusal(_("This laboratory is not withdrawn."))
    audit.save_changes(enrolment, {"withdrawn_at": None, "withdrawal_reason": ""})
    record(actor, "laboratory.reinstated", enrolment, reason=reason)
    lifecycle.outdate_evaluation(enrolment.round, actor)
