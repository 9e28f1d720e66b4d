"""Loaders that hand a view this package's objects, for a user who may see them."""

from uuid import UUID

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from participants.access import own_laboratory, private_laboratory
from participants.models import User
from reports.models import Appeal, Attachment, Certificate, CorrectiveAction, Report, ReportFile
from rounds.access import load_enrolment, reachable_enrolments
from rounds.models import Enrolment


def reports_to(user: User) -> QuerySet[Report]:
    """Every version that was released to the user's laboratory."""
    return Report.objects.released().filter(files__enrolment__laboratory=own_laboratory(user))


def current_reports_to(user: User) -> QuerySet[Report]:
    return Report.objects.current().filter(files__enrolment__laboratory=own_laboratory(user))


def load_released(user: User, enrolment_id: UUID) -> tuple[Enrolment, Report]:
    """With the report that stands, since no other has scores that count."""
    enrolment = load_enrolment(user, enrolment_id)
    return enrolment, get_object_or_404(current_reports_to(user), round=enrolment.round_id)


def visible_files(user: User) -> QuerySet[ReportFile]:
    files = ReportFile.objects.select_related("file", "report")
    if user.is_coordinator:
        return files
    own = Q(enrolment=None) | Q(enrolment__laboratory=own_laboratory(user))
    return files.filter(own, report__in=reports_to(user).values("pk"))


def load_report_file(user: User, file_id: UUID) -> ReportFile:
    return get_object_or_404(visible_files(user), pk=file_id)


def visible_appeals(user: User) -> QuerySet[Appeal]:
    appeals = Appeal.objects.select_related("enrolment__round", "enrolment__laboratory")
    return appeals.filter(enrolment__in=reachable_enrolments(user).values("pk"))


def load_appeal(user: User, appeal_id: UUID) -> Appeal:
    return get_object_or_404(visible_appeals(user), pk=appeal_id)


def current_certificates(user: User) -> QuerySet[Certificate]:
    within_reach = reachable_enrolments(user).values("pk")
    return Certificate.objects.filter(
        enrolment__in=within_reach, report__in=Report.objects.current()
    )


def load_certificate(user: User, certificate_id: UUID) -> Certificate:
    return get_object_or_404(current_certificates(user), pk=certificate_id)


def own_corrective_actions(user: User) -> QuerySet[CorrectiveAction]:
    """A coordinator has no laboratory, and so reaches none."""
    own = CorrectiveAction.objects.filter(enrolment__laboratory=private_laboratory(user))
    return own.select_related(
        "enrolment__round", "signal__outcome", "failure", "item_measurand", "closed_by"
    )


def load_corrective_action(user: User, action_id: UUID) -> CorrectiveAction:
    return get_object_or_404(own_corrective_actions(user), pk=action_id)


def load_attachment(user: User, attachment_id: UUID) -> Attachment:
    own = own_corrective_actions(user).values("pk")
    return get_object_or_404(Attachment, corrective_action__in=own, pk=attachment_id)
