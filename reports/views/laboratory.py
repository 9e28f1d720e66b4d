"""What a laboratory gets once a round is released: its scores, reports and certificate."""

from uuid import UUID

from django.conf import settings
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_laboratories
from ptcore.tables.writing import XLSX
from records import files
from records.translation import current_language
from reports.access import current_certificates, load_report_file, reports_to, visible_files
from reports.followup import appeals
from reports.models import Report, ReportFile
from reports.own_scores import OwnScores
from reports.publication import serving
from rounds.access import load_enrolment


@for_laboratories
@require_safe
def my_scores(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    reports = reports_to(request.user).filter(round=enrolment.round_id)
    versions = list(reports.select_related("release", "withdrawal"))
    if not versions:
        raise Http404
    found = visible_files(request.user).filter(report__round=enrolment.round_id)
    made = {(each.report_id, each.enrolment_id): each for each in found}
    report = versions[0]
    context = {
        "enrolment": enrolment,
        "round": enrolment.round,
        "report": report,
        "confidential": made[report.pk, enrolment.pk],
        "general": made[report.pk, None],
        "certificate": current_certificates(request.user).filter(enrolment=enrolment).first(),
        "can_appeal": appeals.can_raise(enrolment),
        "appeals_until": appeals.window_end(enrolment),
        "earlier": [
            (each, made[each.pk, enrolment.pk], made[each.pk, None])
            for each in versions
            if each.state != Report.State.CURRENT
        ],
        "own": OwnScores(enrolment, report) if report.state == Report.State.CURRENT else None,
    }
    return render(request, "reports/my_scores.html", context)


@require_safe
def download(request: SignedInRequest, file_id: UUID) -> HttpResponse:
    """For coordinators too. In the reader's language, or that named by ``?language=``.

    ``?as_issued`` gives the stored file, with no notice of what became of it.
    """
    report_file = load_report_file(request.user, file_id)
    if "as_issued" in request.GET:
        pdf, name = files.read(report_file.file), report_file.file_name()
        return files.file_response(pdf, "application/pdf", name, download=True)
    language = request.GET.get("language") or current_language()
    if language not in dict(settings.LANGUAGES):
        raise Http404
    pdf, name = serving.pdf(report_file, language), report_file.file_name(language)
    return files.file_response(pdf, "application/pdf", name, download=True)


def annex_response(report_file: ReportFile) -> HttpResponse:
    """As it was issued."""
    if (annex := report_file.annex) is None:
        raise Http404
    name = report_file.report.info.annex_name
    return files.file_response(files.read(annex), annex.content_type, name, download=True)


@require_safe
def download_annex(request: SignedInRequest, file_id: UUID) -> HttpResponse:
    report_file = load_report_file(request.user, file_id)
    if "as_issued" in request.GET or report_file.annex is None:
        return annex_response(report_file)
    content = serving.annex(report_file)
    return files.file_response(content, XLSX, report_file.annex_name, download=True)
