"""The coordinator's pages of background jobs and e-mails."""

from functools import partial

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST, require_safe

from participants.access import SignedInRequest, for_coordinators
from records import backlog, jobs
from records.mail import give_up
from records.models import Job, Mail
from reports.models import Report
from web.fields import Confirmation
from web.pages import action_page, done, posted
from web.paging import paged

_ENDED = (Job.State.DONE, Job.State.CANCELLED)


def _troubles(kind: str | None = None) -> dict[str, object]:
    return {"backlog": backlog.current(), "retryable": jobs.retryable(kind).count()}


@for_coordinators
@require_safe
def job_list(request: SignedInRequest) -> HttpResponse:
    rows = Job.objects.alias(failed=Q(state=Job.State.FAILED), done=Q(state__in=_ENDED))
    page = paged(request, rows.order_by("-failed", "done", "-id"), "title")
    return render(request, "home/jobs.html", {"page": page, **_troubles()})


@for_coordinators
@require_safe
def mail_log(request: SignedInRequest) -> HttpResponse:
    unsent = Q(sent_at=None) & ~Q(job__state=Job.State.CANCELLED)
    rows = Mail.objects.select_related("job").alias(unsent=unsent)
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


@for_coordinators
def give_up_mail(request: SignedInRequest, job_id: int) -> HttpResponse:
    mail = get_object_or_404(Mail, job=job_id)
    lead = _(
        "“%(subject)s” will never be sent. An e-mail cannot go to another address, so if this one "
        "is wrong, correct it and tell the reader yourself, or send a new invitation."
    )
    return action_page(
        request,
        Confirmation(posted(request)),
        partial(give_up, mail=mail),
        _("The e-mail is given up."),
        title=_("Give up the e-mail to %(to)s?") % {"to": mail.recipient},
        lead=lead % {"subject": mail.subject},
        button=_("Give up"),
        danger=True,
        back=reverse("mail_log"),
    )
