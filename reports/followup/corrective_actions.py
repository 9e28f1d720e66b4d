"""Corrective actions: opened by a signal, and then the laboratory's own business."""

import json
from collections.abc import Iterator
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.models import User
from ptcore.model.scores import Verdict
from records import audit, files
from records.merging import mark
from records.refusal import Refusal
from reports.models import Attachment, CorrectiveAction, Report
from rounds import enrolling
from rounds.models import Round
from scoring.models import Evaluation, StoredScore

MOST_ATTACHMENTS = 20


def mark_lapsed(round: Round) -> None:
    CorrectiveAction.objects.filter(enrolment__round=round).update(is_lapsed=True)


def _record(actor: User | None, action: str, record: CorrectiveAction, **facts: object) -> None:
    facts = {"subject": record, "is_private": True, **facts}
    enrolling.record(actor, f"corrective-action.{action}", record.enrolment, **facts)


_Key = tuple[UUID, int, int | None]  # an enrolment, its result set, and an item measurand


def _causes(evaluation: Evaluation) -> Iterator[tuple[_Key, dict[str, Any]]]:
    """Each signal, and each failed measurand that has none. A set that sent nothing has one."""
    outcomes, signalled = list(evaluation.outcomes.all()), set()
    by_id = {each.pk: each for each in outcomes}
    for signal in StoredScore.objects.filter(outcome__evaluation=evaluation, is_signal=True):
        stored, own = by_id[signal.outcome_id], (signal.enrolment_id, signal.set_number)
        signalled.add((*own, stored.measurand_id))
        yield (*own, stored.item_measurand_id), {"signal": signal, "failure": None}
    first = {each.outcome.measurand.name: each for each in reversed(outcomes)}
    for judged in evaluation.laboratories.all():
        own, failed = (judged.enrolment_id, judged.set_number), judged.outcome.failed_measurands
        for stored in (first[name] for name in failed[: None if judged.outcome.has_results else 1]):
            if (*own, stored.measurand_id) not in signalled:
                yield (*own, stored.item_measurand_id), {"signal": None, "failure": judged}


def _is_worse(record: CorrectiveAction, signal: StoredScore | None) -> bool:
    before = record.signal and record.signal.scored.verdict
    return signal is not None and before != signal.scored.verdict == Verdict.UNSATISFACTORY


def open_for_signals(report: Report) -> None:
    """Open one for each signal. After an amendment, what a laboratory has written is kept."""
    mark_lapsed(report.round)
    names = ("enrolment_id", "set_number", "item_measurand_id")
    rows = CorrectiveAction.objects.filter(enrolment__round=report.round_id)
    earlier = {tuple(getattr(each, name) for name in names): each for each in rows}
    new = []
    for key, cause in _causes(report.evaluation):
        if (record := earlier.get(key)) is None:
            new.append(CorrectiveAction(**dict(zip(names, key, strict=True)), **cause))
            continue
        if record.closed_at and _is_worse(record, cause["signal"]):
            _reopen(None, record, report.number)
        audit.save_changes(record, cause | {"is_lapsed": False})
    CorrectiveAction.objects.bulk_create(new)


def _lock_open(record: CorrectiveAction) -> CorrectiveAction:
    record = CorrectiveAction.objects.select_for_update().get(pk=record.pk)
    if record.closed_at:
        raise Refusal(_("This record is closed. A manager can reopen it."))
    return record


@transaction.atomic
def save(
    *, actor: User, record: CorrectiveAction, details: audit.Details, file: tuple[str, bytes] | None
) -> None:
    """``file`` is the name and content of something to attach."""
    record = _lock_open(record)
    if file and record.attachments.count() >= MOST_ATTACHMENTS:
        message = _("A record can have up to %(n)s files.") % {"n": MOST_ATTACHMENTS}
        raise Refusal(message, "file")
    changes = audit.save_changes(record, details)
    if changes["after"]:
        _record(actor, "saved", record, **changes)
    if file:
        # Never served under its own type, in which a browser might run it.
        stored = files.store(file[1], "application/octet-stream")
        record.attachments.create(name=file[0], file=stored)
        _record(actor, "attached", record, after={"file": file[0]})


@transaction.atomic
def detach(*, actor: User, attachment: Attachment) -> None:
    record = _lock_open(attachment.corrective_action)
    _record(actor, "detached", record, before={"file": attachment.name})
    attachment.delete()


def obstacle_to_closing(record: CorrectiveAction) -> str:
    """Why it cannot be closed yet, if it cannot."""
    has_evidence = record.evidence or record.attachments.exists()
    is_ready = record.is_lapsed or (record.cause and record.action and has_evidence)
    return "" if is_ready else _("Before closing, give the cause, the action and the evidence.")


def state_of(record: CorrectiveAction) -> str:
    """A mark of all that a manager accepts by closing it."""
    attached = sorted(str(each.pk) for each in record.attachments.all())
    texts = [record.cause, record.action, record.evidence]
    return mark(json.dumps([texts, attached, str(record.signal_id), record.is_lapsed]))


@transaction.atomic
def close(*, actor: User, record: CorrectiveAction, seen: str) -> None:
    record = _lock_open(record)
    if seen != state_of(record):
        raise Refusal(_("The record has changed since you opened this page. Check it again."))
    if lacking := obstacle_to_closing(record):
        raise Refusal(lacking)
    audit.save_changes(record, {"closed_by": actor, "closed_at": timezone.now()})
    _record(actor, "closed", record)


def _reopen(actor: User | None, record: CorrectiveAction, reason: str) -> None:
    audit.save_changes(record, {"closed_by": None, "closed_at": None})
    _record(actor, "reopened", record, reason=reason)


@transaction.atomic
def reopen(*, actor: User, record: CorrectiveAction, reason: str) -> None:
    record = CorrectiveAction.objects.select_for_update().get(pk=record.pk)
    if record.closed_at:
        _reopen(actor, record, reason)
