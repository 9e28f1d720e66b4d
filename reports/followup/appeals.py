"""Appeals against an evaluation, and complaints about anything else."""

from datetime import datetime, timedelta

from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.models import Provider, User
from participants.notices import notify_laboratory, notify_provider
from records import audit
from records.refusal import Refusal
from records.translation import format_deadline
from reports.models import Appeal, Report
from rounds import enrolling, lifecycle
from rounds.models import Enrolment


def _last_report(round_id: int) -> Report | None:
    return Report.objects.released().filter(round=round_id).first()


def window_end(enrolment: Enrolment) -> datetime | None:
    """None while the round is under way. Each amendment or withdrawal opens it again."""
    round, report = enrolment.round, _last_report(enrolment.round_id)
    days = timedelta(days=Provider.current().appeal_days)
    ends = [round.cancelled_at + days] if round.cancelled_at else []
    if report:
        ends.append(report.release.appeals_until or round.deadline)
        ends += [report.withdrawal.at + days] if hasattr(report, "withdrawal") else []
    return max(ends).replace(second=0, microsecond=0) if ends else None


def can_raise(enrolment: Enrolment) -> bool:
    return timezone.now() <= (window_end(enrolment) or timezone.now())


def _tell(appeal: Appeal, kind: str) -> None:
    round, path = appeal.enrolment.round, reverse("appeal", args=[appeal.pk])
    notify_laboratory(appeal.enrolment.laboratory, kind, path, round.pk, round=round)


@transaction.atomic
def raise_appeal(*, actor: User, enrolment: Enrolment, kind: str, text: str) -> Appeal:
    round = lifecycle.lock(enrolment.round_id)
    enrolment, report = round.enrolments.get(pk=enrolment.pk), _last_report(round.pk)
    if earlier := enrolment.appeals.filter(kind=kind, text=text, decided_at=None).first():
        return earlier  # sent twice
    if (end := window_end(enrolment)) and timezone.now() > end:
        message = _("The time for appeals and complaints ended on %(when)s. Contact the provider.")
        raise Refusal(message % {"when": format_deadline(end)})
    if kind == Appeal.Kind.APPEAL and report is None:
        raise Refusal(_("There is no evaluation to appeal against yet."), "kind")
    appeal = enrolment.appeals.create(kind=kind, text=text, report=report, raised_by=actor)
    enrolling.record(actor, f"{kind}.raised", enrolment, reason=text)
    path = reverse("appeal", args=[appeal.pk])
    notify_provider(round.coordinator, "appeal_raised", path, round.pk, round=round)
    return appeal


def _lock(appeal: Appeal) -> Appeal:
    lifecycle.lock(appeal.enrolment.round_id)
    return Appeal.objects.get(pk=appeal.pk)


def _acknowledge(actor: User, appeal: Appeal) -> None:
    audit.save_changes(appeal, {"acknowledged_by": actor, "acknowledged_at": timezone.now()})
    enrolling.record(actor, "appeal.acknowledged", appeal.enrolment)


@transaction.atomic
def acknowledge(*, actor: User, appeal: Appeal) -> None:
    if not (appeal := _lock(appeal)).acknowledged_at:
        _acknowledge(actor, appeal)
        _tell(appeal, "appeal_acknowledged")


@transaction.atomic
def decide(*, actor: User, appeal: Appeal, decision: str, reasons: str) -> None:
    if (appeal := _lock(appeal)).decided_at:
        raise Refusal(_("This has already been decided."))
    if not appeal.acknowledged_at:
        _acknowledge(actor, appeal)
    decided = {"decided_by": actor, "decided_at": timezone.now()}
    audit.save_changes(appeal, {"decision": decision, "reasons": reasons, **decided})
    after = {"decision": decision}
    enrolling.record(actor, "appeal.decided", appeal.enrolment, reason=reasons, after=after)
    _tell(appeal, "appeal_decided")


@transaction.atomic
def link_amendment(*, actor: User, appeal: Appeal, amendment: Report) -> None:
    appeal = _lock(appeal)
    if amendment.round_id != appeal.enrolment.round_id or not amendment.replaces_id:
        raise Refusal(_("That is not an amendment of this round."))
    audit.save_changes(appeal, {"amendment": amendment})
    enrolling.record(actor, "appeal.linked", appeal.enrolment, after={"report": amendment.number})
