"""How far each laboratory has come in a round."""

from django.db import models
from django.db.models import Case, Count, Exists, F, OuterRef, Q, QuerySet, Subquery, Value, When
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from rounds.models import Analyser, Draft, Enrolment, LateOffer, Result, Round, Submission


class Progress(models.TextChoices):
    """What has been received. Programs rely on these values, so there are no others."""

    SUBMITTED = "submitted", _("Submitted")
    LATE = "late", _("Accepted late")
    DRAFT = "draft", _("Draft, not submitted")
    SILENT = "silent", _("Nothing received")
    WITHDRAWN = "withdrawn", _("Withdrawn")


class Pending(models.TextChoices):
    """What the pages show in place of the progress, since someone has still to act."""

    UNSENT = "unsent", _("Changes not sent")
    OFFERED = "offered", _("Offered late")
    INCOMPLETE = "incomplete", _("An analyser not submitted")


STATES = {each.value: each for each in (*Pending, *Progress)}


def _taking_part() -> Q:
    """``Enrolment.keeps_drafts``, for a query."""
    under_way = Q(round__released_at=None, round__status__in=["open", "closed", "evaluated"])
    return under_way & Q(withdrawn_at=None)


def extended() -> Q:
    """``Enrolment.is_extended``, for a query."""
    return _taking_part() & Q(extended_until__gte=timezone.now())


def accepting_results() -> Q:
    """``Enrolment.accepts_results``, for a query."""
    is_open = Q(round__status=Round.Status.OPEN, round__deadline__gte=timezone.now())
    is_open &= Q(turn_deadline=None) | Q(turn_deadline__gte=timezone.now())
    return (is_open & Q(withdrawn_at=None)) | extended()


def waiting_offers() -> QuerySet[LateOffer]:
    """Those that a coordinator can still decide, oldest first."""
    offers = LateOffer.objects.filter(
        state=LateOffer.State.WAITING, enrolment__in=Enrolment.objects.filter(_taking_part())
    )
    return offers.select_related("enrolment__round", "enrolment__laboratory").order_by("at")


def silent_analysers() -> QuerySet[Analyser]:
    """Those that have submitted nothing."""
    sent = Submission.objects.filter(enrolment=OuterRef("enrolment"), set_number=OuterRef("number"))
    return Analyser.objects.filter(~Exists(sent))


def amending_drafts() -> QuerySet[Draft]:
    """Those that change submitted results."""
    sent = Submission.objects.filter(
        enrolment=OuterRef("enrolment"), set_number=OuterRef("set_number")
    )
    return Draft.objects.filter(Exists(sent))


def with_progress(
    enrolments: QuerySet[Enrolment], number: int | None = None
) -> QuerySet[Enrolment]:
    """Adds ``progress``, ``state``, ``submitted_at``, and what is drafted, unsent or offered.

    They are of all a laboratory's result sets, or of the one with this ``number``.
    """
    own: dict[str, object] = {"enrolment": OuterRef("pk")}
    own |= {} if number is None else {"set_number": number}
    submissions, draft = Submission.objects.filter(**own), Draft.objects.filter(**own)
    late = Result.objects.current().filter(late=True, **{f"submission__{k}": own[k] for k in own})
    offers = LateOffer.objects.filter(**own, state=LateOffer.State.WAITING)
    silent = Exists(silent_analysers().filter(enrolment=OuterRef("pk")))
    return enrolments.annotate(
        has_draft=Exists(draft),
        has_unsent_changes=Exists(amending_drafts().filter(**own)),
        is_incomplete=Exists(submissions) & silent if number is None else Value(False),
        has_late_offer=Case(When(_taking_part(), then=Exists(offers)), default=False),
        submitted_at=Subquery(submissions.order_by("-version").values("at")[:1]),
        progress=Case(
            When(withdrawn_at__isnull=False, then=Value(Progress.WITHDRAWN)),
            When(Exists(late), then=Value(Progress.LATE)),
            When(Exists(submissions), then=Value(Progress.SUBMITTED)),
            When(has_draft=True, then=Value(Progress.DRAFT)),
            default=Value(Progress.SILENT),
        ),
        state=Case(
            When(has_late_offer=True, then=Value(Pending.OFFERED)),
            When(is_incomplete=True, withdrawn_at=None, then=Value(Pending.INCOMPLETE)),
            When(has_unsent_changes=True, withdrawn_at=None, then=Value(Pending.UNSENT)),
            default=F("progress"),
        ),
    )


def count_unsubmitted(round: Round) -> int:
    """Laboratories whose latest entries are in a draft, which is never scored."""
    drafts = Draft.objects.filter(enrolment__round=round, enrolment__withdrawn_at=None)
    return drafts.values("enrolment").distinct().count()


def with_counts(rounds: QuerySet[Round]) -> QuerySet[Round]:
    """Adds ``has_extension``, ``enrolled`` and ``submitted``, without withdrawn laboratories."""
    active = models.Q(enrolments__withdrawn_at=None)
    sent = active & models.Q(enrolments__submissions__version=1)
    return rounds.annotate(
        has_extension=Exists(Enrolment.objects.filter(extended(), round=OuterRef("pk"))),
        enrolled=Count("enrolments", active, distinct=True),
        submitted=Count("enrolments", sent, distinct=True),
    ).order_by(*Round._meta.ordering or ())
