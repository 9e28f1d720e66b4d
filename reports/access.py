"""Loaders that hand a view this package's objects, for a user who may see them."""

from uuid import UUID

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from participants.models import User
from reports.models import Report, ReportFile
from rounds.access import visible_enrolments
from rounds.models import Enrolment


def released_enrolments(user: User) -> QuerySet[Enrolment]:
    """The enrolments whose outcome this user's laboratory may see."""
    return visible_enrolments(user).filter(round__released_at__isnull=False, withdrawn_at=None)


def load_released(user: User, enrolment_id: UUID) -> tuple[Enrolment, Report]:
    enrolment = get_object_or_404(released_enrolments(user), pk=enrolment_id)
    return enrolment, enrolment.round.reports.all()[0]


def load_report_file(user: User, file_id: UUID) -> ReportFile:
    files = ReportFile.objects.select_related("file")
    if not user.is_coordinator:
        own = released_enrolments(user)
        general = Q(enrolment=None, report__round__in=own.values("round"))
        files = files.filter(general | Q(enrolment__in=own.values("pk")))
    return get_object_or_404(files, pk=file_id)
