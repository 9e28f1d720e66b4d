"""Publish a round, make its report files, and only then tell the laboratories."""

import msgspec
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.models import Provider, User
from records import audit, files, jobs
from records.mail import absolute_url, queue_mail
from records.models import Job
from records.refusal import Refusal
from reports import anonymity, preparing
from reports.models import Report
from reports.pdf.report_set import ReportSet
from rounds import lifecycle
from rounds.models import Enrolment, Round
from scoring.evaluations import current_evaluation, read_evaluation


@transaction.atomic
def publish(
    *, actor: User, round: Round, evaluation_number: int, names_are_meant: bool = False
) -> Report:
    """Approve the evaluation that the actor has seen, freeze the reports and queue their files."""
    round = lifecycle.lock_unpublished(round.pk)
    evaluation = current_evaluation(round)
    if evaluation is None or evaluation.number != evaluation_number:
        raise Refusal(
            _("Results or rules have changed since you opened this page. Check the evaluation.")
        )
    if anonymity.unreviewed(round):
        raise Refusal(_("Review the method and instrument texts first, or leave their tables out."))
    particulars = preparing.particulars_of(round, approver=actor)
    named = anonymity.named_laboratories(round, particulars)
    if named and not names_are_meant:
        raise Refusal(_("The general report would name %(names)s.") % {"names": ", ".join(named)})
    addressees = preparing.addressees_of(round)
    title = _("Reports of round %(code)s") % {"code": round}
    report = round.reports.create(
        version=particulars.version,
        number=particulars.number,
        evaluation=evaluation,
        approver=actor,
        issued_at=particulars.issued_at,
        logo=Provider.current().logo,
        frozen_particulars=msgspec.to_builtins(particulars),
        frozen_addressees=msgspec.to_builtins(addressees),
        job=jobs.enqueue("reports.make_files", particulars.number, title, len(addressees) + 1),
    )
    audit.record(actor, "report.approved", report, round_id=round.pk)
    lifecycle.move_to(round, Round.Status.PUBLISHED, actor)
    return report


def _keep(report: Report, enrolment: Enrolment | None, number: str, pdf: bytes) -> None:
    with transaction.atomic():
        lifecycle.lock(report.round_id)
        if not report.files.filter(enrolment=enrolment).exists():
            stored = files.store(pdf, "application/pdf")
            report.files.create(enrolment=enrolment, number=number, file=stored)


def make_files(job: Job) -> None:
    """Make the files that are missing, so that a retry goes on where the last try stopped."""
    report = Report.objects.get(job=job)
    particulars = report.particulars
    logo = files.read(report.logo) if report.logo else None
    reports = ReportSet(particulars, read_evaluation(report.evaluation), logo)
    made = set(report.files.values_list("enrolment_id", flat=True))
    if None not in made:
        _keep(report, None, report.number, reports.general())
    enrolments = {enrolment.code: enrolment for enrolment in report.round.enrolments.all()}
    for done, addressee in enumerate(report.addressees, start=1):
        if (enrolment := enrolments[addressee.code]).pk not in made:
            jobs.report_progress(job, done)
            number = particulars.confidential_number(addressee.code)
            _keep(report, enrolment, number, reports.confidential(addressee))
    _release(report)


@transaction.atomic
def _release(report: Report) -> None:
    round = lifecycle.lock(report.round_id)
    if round.released_at:
        return
    audit.save_changes(round, {"released_at": timezone.now()})
    audit.record(None, "report.released", report, round_id=round.pk)
    if round.import_digest:
        return  # the laboratories were told at the time
    provider = Provider.current()
    subject = _("Your reports for round %(code)s are ready") % {"code": round}
    readers = round.enrolments.filter(withdrawn_at=None, laboratory__users__is_active=True)
    for enrolment_id, email in readers.values_list("pk", "laboratory__users__email"):
        link = absolute_url(reverse("my_scores", args=[enrolment_id]))
        context = {"round": round, "provider": provider, "link": link}
        queue_mail(email, subject, "mail/published.txt", context)
