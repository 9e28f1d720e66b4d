"""The protocol, packing list, labels and certificates, and the public check of a certificate."""

from uuid import UUID

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.text import get_valid_filename
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators
from records.files import file_response
from reports import dispatch_documents
from reports.access import load_certificate
from reports.models import Certificate
from reports.publication import certificates
from rounds.access import load_enrolment, load_planned_round, load_round


def _pdf(content: bytes, name: str) -> HttpResponse:
    return file_response(content, "application/pdf", get_valid_filename(name), download=True)


@require_safe
def protocol(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_planned_round(request.user, round_id)
    return _pdf(dispatch_documents.protocol(round), f"{round}-protocol.pdf")


@for_coordinators
@require_safe
def packing_list(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    return _pdf(dispatch_documents.packing_list(round), f"{round}-packing-list.pdf")


@for_coordinators
@require_safe
def labels(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    return _pdf(dispatch_documents.labels(round), f"{round}-labels.pdf")


@for_coordinators
@require_safe
def own_labels(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    round = enrolment.round
    return _pdf(dispatch_documents.labels(round, enrolment), f"{round}-{enrolment}-labels.pdf")


@require_safe
def certificate(request: SignedInRequest, certificate_id: UUID) -> HttpResponse:
    found = load_certificate(request.user, certificate_id)
    return _pdf(certificates.as_pdf(found), certificates.file_name(found))


@login_not_required
@require_safe
def check_certificate(request: HttpRequest, secret: str) -> HttpResponse:
    """No code, score or measurand; nor the round's title, which often names one."""
    found = get_object_or_404(Certificate, token=secret)
    response = render(request, "reports/certificate.html", {"certificate": found})
    response["X-Robots-Tag"] = "noindex"
    return response
