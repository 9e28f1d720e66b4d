from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import redirect

from imports.pages import import_page
from participants.access import SignedInRequest, for_coordinators, for_laboratories
from rounds.access import chosen_set, load_enrolment, load_round
from rounds.importing.measurands import MeasurandImporter
from rounds.importing.results import OwnResultsImporter, ResultsImporter


@for_coordinators
def measurands(request: SignedInRequest, round_id: int) -> HttpResponse:
    return import_page(request, MeasurandImporter(request.user, load_round(request.user, round_id)))


@for_coordinators
def results(request: SignedInRequest, round_id: int) -> HttpResponse:
    return import_page(request, ResultsImporter(request.user, load_round(request.user, round_id)))


@for_laboratories
def own_results(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    is_begun = "upload" in request.GET or request.method == "POST"
    if not enrolment.accepts_results and not is_begun:
        return redirect("my_round", enrolment.pk)
    return import_page(request, OwnResultsImporter(request.user, chosen_set(request, enrolment)))
