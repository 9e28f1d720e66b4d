"""The coordinator's pages of background jobs and e-mails."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST, require_safe

from participants.access import SignedInRequest, for_coordinators
from records import backlog, jobs
from records.models import Job, Mail
from reports.models import Report
from web.pages import done
from web.paging import paged


def _troubles(kind: str | None = None) -> dict[str, object]:
    return {"backlog": backlog.current(), "retryable": jobs.retryable(kind).count()}


@for_coordinators
@require_safe
def job_list(request: SignedInRequest) -> HttpResponse:
    rows = Job.objects.alias(failed=Q(state=Job.State.FAILED), done=Q(state=Job.State.DONE))
    page = paged(request, rows.order_by("-failed", "done", "-id"), "title")
    return render(request, "home/jobs.html", {"page": page, **_troubles()})


@for_coordinators
@require_safe
def mail_log(request: SignedInRequest) -> HttpResponse:
    rows = Mail.objects.select_related("job").alias(unsent=Q(sent_at=None))
    page = paged(request, rows.order_by("-unsent", "-id"), "recipient", "subject")
    return render(request, "home/mail.html", {"page": page, **_troubles(jobs.MAIL)})


@for_coordinators
@require_POST
def retry_job(request: SignedInRequest, job_id: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=job_id)
    jobs.retry(actor=request.user, job=job)
    message = _("The job will be tried again.")
    if report := Report.objects.filter(job=job).first():
        return done(request, message, "reports", report.round_id)
    return done(request, message, "mail_log" if hasattr(job, "mail") else "jobs")


@for_coordinators
@require_POST
def retry_jobs(request: SignedInRequest) -> HttpResponse:
    n = jobs.retry_all(actor=request.user)
    message = ngettext("%(n)s job will be tried again.", "%(n)s jobs will be tried again.", n)
    return done(request, message % {"n": n}, "jobs")


@for_coordinators
@require_POST
def retry_mail(request: SignedInRequest) -> HttpResponse:
    n = jobs.retry_all(actor=request.user, kind=jobs.MAIL)
    message = ngettext("%(n)s e-mail will be tried again.", "%(n)s e-mails will be tried again.", n)
    return done(request, message % {"n": n}, "mail_log")
