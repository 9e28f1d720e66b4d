"""What a laboratory gets once a round is released: its scores and its reports."""

from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_laboratories
from ptcore.explanations import tally
from records import files
from reports.access import load_released, load_report_file


@for_laboratories
@require_safe
def my_scores(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment, report = load_released(request.user, enrolment_id)
    own = enrolment.scores.filter(outcome__evaluation=report.evaluation_id)
    scores = {score.outcome_id: score.scored for score in own}
    context = {
        "enrolment": enrolment,
        "round": enrolment.round,
        "report": report,
        "confidential": report.files.get(enrolment=enrolment),
        "general": report.files.get(enrolment=None),
        "tally": tally(list(scores.values())),
        "lines": [
            (each.position, each.outcome, scores.get(each.pk))
            for each in report.evaluation.outcomes.all()
        ],
    }
    return render(request, "reports/my_scores.html", context)


@require_safe
def download(request: SignedInRequest, file_id: UUID) -> HttpResponse:
    """For coordinators too."""
    report_file = load_report_file(request.user, file_id)
    pdf = files.read(report_file.file)
    return files.file_response(pdf, "application/pdf", report_file.file_name, download=True)
