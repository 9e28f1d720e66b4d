"""The home pages, which answer "what must I do next?", and those on the installation itself."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from participants.access import SignedInRequest, for_coordinators
from participants.models import Laboratory, Provider
from participants.pages import done, paged
from ptscheme.selfcheck.cases import run_cases
from ptscheme.selfcheck.document import file_name, validation_pdf
from records import jobs
from records.files import file_response
from records.models import Job
from reports.models import Report
from rounds import lifecycle
from rounds.access import visible_enrolments
from rounds.models import Round, Scheme
from rounds.progress import with_counts


def _coordinator_home(request: SignedInRequest) -> HttpResponse:
    lifecycle.close_due_rounds()
    rounds = with_counts(Round.objects.all())
    context = {
        "has_scheme": Scheme.objects.exists(),
        "has_laboratory": Laboratory.objects.exists(),
        "has_round": Round.objects.exists(),
        "active": rounds.filter(released_at=None).order_by("deadline"),
        "finished": rounds.exclude(released_at=None).order_by("-released_at")[:5],
        "failed_jobs": Job.objects.filter(state=Job.State.FAILED).count(),
    }
    return render(request, "home/coordinator.html", context)


def _laboratory_home(request: SignedInRequest) -> HttpResponse:
    enrolments = visible_enrolments(request.user)
    due = Q(round__status=Round.Status.OPEN, round__deadline__gte=timezone.now(), withdrawn_at=None)
    earlier = enrolments.exclude(due).order_by("-round__deadline", "-round__released_at")
    context = {
        "due": enrolments.filter(due).order_by("round__deadline"),
        "page": paged(request, earlier, "round__code", "round__title"),
    }
    return render(request, "home/laboratory.html", context)


@require_safe
def home(request: SignedInRequest) -> HttpResponse:
    return _coordinator_home(request) if request.user.is_coordinator else _laboratory_home(request)


@for_coordinators
@require_safe
def job_list(request: SignedInRequest) -> HttpResponse:
    rows = Job.objects.alias(failed=Q(state=Job.State.FAILED)).order_by("-failed", "-id")
    return render(request, "home/jobs.html", {"page": paged(request, rows, "title")})


@for_coordinators
@require_POST
def retry_job(request: SignedInRequest, job_id: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=job_id)
    jobs.retry(actor=request.user, job=job)
    message = _("The job will be tried again.")
    if report := Report.objects.filter(job=job).first():
        return done(request, message, "reports", report.round_id)
    return done(request, message, "jobs")


@for_coordinators
@require_safe
def validation(request: SignedInRequest) -> HttpResponse:
    reports = Report.objects.only("number", "issued_at", "round_id").order_by("-id")
    return render(request, "home/proof.html", {"page": paged(request, reports, "number")})


@for_coordinators
@require_safe
def validation_report(request: SignedInRequest) -> HttpResponse:
    now = timezone.localtime()
    pdf = validation_pdf(run_cases(), now, Provider.current().name)
    return file_response(pdf, "application/pdf", file_name(now), download=True)
