"""Tables and charts to download, and the import of a past round."""

from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_safe

from imports.pages import import_page
from participants.access import SignedInRequest, for_coordinators, for_laboratories
from ptcore.tables.writing import Export
from reports.access import load_released
from reports.exporting import overall_table, scores_table, summary_table
from reports.past_rounds.importing import PastRoundImporter
from rounds.access import load_enrolment, load_round, load_scheme
from rounds.exporting import results_table, template
from rounds.models import Enrolment
from scoring.evaluations import current_evaluation
from scoring.models import Evaluation
from scoring.views.evaluation import measurand_chart
from web.downloads import table_response


def _evaluated(table: str, evaluation: Evaluation | None, only: Enrolment | None) -> Export:
    if evaluation and table == "scores":
        return scores_table(evaluation, only)
    if evaluation and table == "summary":
        return summary_table(evaluation, with_groups=only is None)
    if evaluation and evaluation.overall and table == "overall":
        return overall_table(evaluation, only)
    raise Http404


@for_coordinators
@require_safe
def export(request: SignedInRequest, round_id: int, table: str, extension: str) -> HttpResponse:
    round = load_round(request.user, round_id)
    if table == "results":
        return table_response(results_table(round), round.code, extension)
    return table_response(_evaluated(table, current_evaluation(round), None), round.code, extension)


@for_laboratories
@require_safe
def my_export(
    request: SignedInRequest, enrolment_id: UUID, table: str, extension: str
) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    if table == "template":
        found = template(enrolment)
    elif table == "results":
        found = results_table(enrolment.round, enrolment)
    else:
        enrolment, report = load_released(request.user, enrolment_id)
        found = _evaluated(table, report.evaluation, enrolment)
    return table_response(found, f"{enrolment.round}-{enrolment}", extension)


@for_laboratories
@require_safe
def my_chart(
    request: SignedInRequest, enrolment_id: UUID, position: int, extension: str
) -> HttpResponse:
    """Bars by code would tell who analyses a substance, or has several analysers."""
    enrolment, report = load_released(request.user, enrolment_id)
    stored = get_object_or_404(report.evaluation.outcomes, position=position)
    is_private = enrolment.round.is_target_list or enrolment.round.has_analysers
    return measurand_chart(stored, "histogram" if is_private else "bars", extension)


@for_coordinators
def import_past_round(request: SignedInRequest, scheme_id: int) -> HttpResponse:
    return import_page(
        request, PastRoundImporter(request.user, load_scheme(request.user, scheme_id))
    )
