"""Take back a publication that no laboratory has seen, so that it can be made again."""

from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from records import audit, unkept_files
from records.models import Job
from records.refusal import Refusal
from reports.models import Report, Translation
from rounds import lifecycle
from rounds.models import Round


@transaction.atomic
def take_back(*, actor: User, round: Round, report_id: int, reason: str) -> None:
    """Only the trail remembers it, and the next approval has its number.

    A worker keeps a file, and releases the report, under the round's lock and only while the
    report is there. So either it has released it, and this is refused, or it never will.
    """
    round = lifecycle.lock(round.pk)
    report = round.reports.filter(pk=report_id).first()
    if report is None:
        raise Refusal(_("This publication has already been taken back."))
    if report.state != Report.State.UNRELEASED:
        raise Refusal(_("It is too late: the report has been released or withdrawn."))
    made = report.files.select_related("file", "annex")
    translations = Translation.objects.filter(original__report=report).select_related("file")
    stored = [file for each in made for file in (each.file, each.annex) if file]
    stored += [each.file for each in translations]
    translations.delete()
    made.delete()
    report.appeals.update(amendment=None)
    round.reports.filter(pk=report.pk).delete()
    Job.objects.filter(pk=report.job_id).delete()
    unkept_files.discard(stored)
    standing = report.replaces.evaluation.number if report.replaces else None
    round.published_evaluation = standing
    changes = audit.save_changes(round, {"status": Round.Status.EVALUATED})
    audit.record(actor, "report.taken-back", report, round_id=round.pk, reason=reason, **changes)
