"""Published verdicts that the newest edition of the calculations would change."""

from django.db import transaction
from django.db.models import QuerySet

from participants.models import Provider, User
from ptcore.comparing.revisions import Revision, revision_of
from ptcore.model.editions import NEWEST
from records import audit
from records.cache import cached
from reports.models import Report
from scoring.evaluations import read_evaluation


class Unreadable(Exception):
    """The stored evaluation is damaged. Verifying the report says how."""


def earlier_reports() -> QuerySet[Report]:
    """Those that stand and were made by an earlier edition, the latest first."""
    earlier = Report.objects.current().filter(evaluation__edition__lt=NEWEST)
    return earlier.select_related("round", "evaluation").order_by("-id")


def revisions_of(report: Report) -> list[Revision]:
    """One for each measurand that would change. Nothing is stored."""

    def work_out() -> list[Revision]:
        try:
            return [*filter(None, map(revision_of, read_evaluation(report.evaluation)))]
        except Exception as error:  # damaged data can fail in any way
            raise Unreadable from error

    return cached(work_out, "revisions", report.evaluation.digest)


def needs_review() -> bool:
    return Provider.current().edition_reviewed < NEWEST and earlier_reports().exists()


@transaction.atomic
def record_review(*, actor: User, reason: str) -> None:
    """That a coordinator has gone through the list, and what was decided."""
    provider = Provider.objects.select_for_update().get()
    changes = audit.save_changes(provider, {"edition_reviewed": NEWEST.value})
    audit.record(actor, "edition.reviewed", provider, reason=reason, **changes)
