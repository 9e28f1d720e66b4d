"""How far each laboratory has come in a round."""

from django.db import models
from django.db.models import Case, Count, Exists, OuterRef, Q, QuerySet, Subquery, Value, When
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from rounds.models import Draft, Enrolment, Result, Round, Submission


class Progress(models.TextChoices):
    SUBMITTED = "submitted", _("Submitted")
    LATE = "late", _("Accepted late")
    DRAFT = "draft", _("Draft, not submitted")
    SILENT = "silent", _("Nothing received")
    WITHDRAWN = "withdrawn", _("Withdrawn")


def extended() -> Q:
    """``Enrolment.is_extended``, for a query."""
    under_way = Q(round__released_at=None, round__status__in=["open", "closed", "evaluated"])
    return under_way & Q(withdrawn_at=None, extended_until__gte=timezone.now())


def accepting_results() -> Q:
    """``Enrolment.accepts_results``, for a query."""
    is_open = Q(round__status=Round.Status.OPEN, round__deadline__gte=timezone.now())
    return (is_open & Q(withdrawn_at=None)) | extended()


def with_progress(enrolments: QuerySet[Enrolment]) -> QuerySet[Enrolment]:
    """Adds ``progress``, ``has_draft`` and ``submitted_at``."""
    submissions = Submission.objects.filter(enrolment=OuterRef("pk"))
    late = Result.objects.current().filter(submission__enrolment=OuterRef("pk"), late=True)
    return enrolments.annotate(
        has_draft=Exists(Draft.objects.filter(enrolment=OuterRef("pk"))),
        submitted_at=Subquery(submissions.order_by("-version").values("at")[:1]),
        progress=Case(
            When(withdrawn_at__isnull=False, then=Value(Progress.WITHDRAWN)),
            When(Exists(late), then=Value(Progress.LATE)),
            When(Exists(submissions), then=Value(Progress.SUBMITTED)),
            When(has_draft=True, then=Value(Progress.DRAFT)),
            default=Value(Progress.SILENT),
        ),
    )


def count_unsubmitted(round: Round) -> int:
    """Laboratories whose latest entries are in a draft, which is never scored."""
    return Draft.objects.filter(enrolment__round=round, enrolment__withdrawn_at=None).count()


def with_counts(rounds: QuerySet[Round]) -> QuerySet[Round]:
    """Adds ``has_extension``, ``enrolled`` and ``submitted``, without withdrawn laboratories."""
    active = models.Q(enrolments__withdrawn_at=None)
    sent = active & models.Q(enrolments__submissions__version=1)
    return rounds.annotate(
        has_extension=Exists(Enrolment.objects.filter(extended(), round=OuterRef("pk"))),
        enrolled=Count("enrolments", active, distinct=True),
        submitted=Count("enrolments", sent, distinct=True),
    ).order_by(*Round._meta.ordering or ())
