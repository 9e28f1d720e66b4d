"""Undo a publication: amend its report, withdraw it, or cancel the round."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.models import User
from records import audit
from records.refusal import Refusal
from reports.followup import corrective_actions
from reports.models import Report, ReportText, Withdrawal
from reports.publication import anonymity
from rounds import applying, lifecycle, notices
from rounds.models import Application, Round
from scoring.differences import Differences
from scoring.evaluations import current_evaluation


@transaction.atomic
def begin(*, actor: User, round: Round, reason: str) -> None:
    """The round can be corrected again. Its report stands until the next is released."""
    round = lifecycle.lock(round.pk)
    if not round.is_published or not hasattr(round.reports.first(), "release"):
        raise Refusal(_("Only a published report whose files are all made can be amended."))
    audit.save_changes(ReportText.of(round), {"amendment": reason})
    audit.record(actor, "amendment.begun", round.reports.first(), round_id=round.pk, reason=reason)
    lifecycle.move_to(round, Round.Status.CLOSED, actor)


def differences(round: Round) -> Differences | None:
    """The last report beside the present evaluation; None while there is none."""
    report, evaluation = round.reports.first(), current_evaluation(round)
    return Differences(report.evaluation, evaluation) if report and evaluation else None


@transaction.atomic
def abandon(*, actor: User, round: Round, reason: str) -> None:
    """Only where nothing was corrected, or the pages would contradict the report that stands."""
    round = lifecycle.lock(round.pk)
    if not round.is_being_amended:
        raise Refusal(_("This round is not being amended."))
    found = differences(round)
    if found is None:
        raise Refusal(_("Evaluate the round first, to show that nothing differs."))
    targets = (each.target for each in found.of_measurands())
    is_corrected = any(e.by_correction for e in targets) or any(
        m.by_correction for m in found.marks
    )
    if is_corrected or found.as_a_whole:
        raise Refusal(_("Results or scores differ from the report. Change them back first."))
    audit.record(actor, "amendment.abandoned", round, round_id=round.pk, reason=reason)
    lifecycle.move_to(round, Round.Status.PUBLISHED, actor)


def _refuse_names(round: Round, reason: str) -> None:
    if named := anonymity.named_in(round, [reason]):
        message = _("Every laboratory reads this. Do not name %(names)s.")
        raise Refusal(message % {"names": ", ".join(named)}, "reason")


def _withdraw(actor: User, report: Report, reason: str) -> None:
    Withdrawal.objects.create(report=report, reason=reason, by=actor)
    Round.objects.filter(pk=report.round_id).update(report_is_withdrawn=True)
    corrective_actions.mark_lapsed(report.round)
    audit.record(actor, "report.withdrawn", report, round_id=report.round_id, reason=reason)


@transaction.atomic
def withdraw(*, actor: User, round: Round, number: str, reason: str) -> None:
    """Its scores and certificates stop counting. An amendment can replace it later."""
    round = lifecycle.lock(round.pk)
    report = Report.objects.current().filter(round=round, number=number).first()
    if report is None:
        raise Refusal(_("This report no longer stands."))
    _refuse_names(round, reason)
    _withdraw(actor, report, reason)
    notices.notify_readers(round, "report_withdrawn", report=report)


@transaction.atomic
def cancel_round(*, actor: User, round: Round, reason: str) -> None:
    """For good. What was submitted is kept."""
    round = lifecycle.lock(round.pk)
    if round.cancelled_at:
        raise Refusal(_("This round is cancelled."))
    if round.is_draft and not (round.is_announced or round.applications.exists()):
        raise Refusal(_("No laboratory knows of this draft. Delete it instead."))
    _refuse_names(round, reason)
    for report in round.reports.all():
        if report.state in {Report.State.CURRENT, Report.State.UNRELEASED}:
            _withdraw(actor, report, reason)
    round.cancelled_at, round.cancellation_reason = timezone.now(), reason
    lifecycle.move_to(round, Round.Status.CANCELLED, actor, reason)
    notices.notify_all(round, "cancelled")
    waiting = round.applications.filter(state=Application.State.PENDING)
    for application in waiting.select_related("laboratory"):
        applying.notify(application.laboratory, round, "cancelled")
