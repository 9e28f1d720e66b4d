"""Certificates of participation: issued with a report, and current for as long as it stands."""

import secrets
from collections import defaultdict
from collections.abc import Sequence

from django.urls import reverse
from django.utils.text import get_valid_filename
from django.utils.translation import gettext as _

from documents.typesetting import Typesetter
from participants import logo
from ptcore.model.outcomes import MeasurandEvaluation
from ptcore.model.results import Kind
from records.mail import absolute_url
from reports.models import Certificate, Report
from reports.pdf.certificate import certificate_document

_MOST_NAMED = 60


def issue(report: Report, evaluations: Sequence[MeasurandEvaluation]) -> None:
    """To each laboratory that tested something. The caller holds the round's lock."""
    tested: dict[str, list[str]] = defaultdict(list)
    is_by_name = report.round.has_analysers or report.round.is_target_list
    for evaluation in evaluations:
        measurand = evaluation.outcome.measurand
        name = measurand.name if is_by_name else measurand.label
        for code in {e.result.lab for e in evaluation.results if e.kind != Kind.NOT_TESTED}:
            tested[code].append(name)
    enrolments = dict(report.round.enrolments.values_list("code", "pk"))
    current = Certificate.objects.filter(report=report.replaces_id or 0, report__withdrawal=None)
    earlier = {each.enrolment_id: each for each in current}
    kept, new = [], []
    for addressee in (each for each in report.addressees if tested[each.code]):
        old = earlier.get(enrolment_id := enrolments[addressee.code])
        says = {"name": addressee.name, "address": addressee.address}
        says |= {"tested": [*dict.fromkeys(tested[addressee.code])]}  # type: ignore[dict-item]
        if old and all(getattr(old, name) == value for name, value in says.items()):
            kept.append(old.pk)
            continue
        # Random, since a serial number would follow the order of the codes.
        number = f"{report.round.code}-C-{secrets.token_hex(5).upper()}"
        new.append(
            Certificate(
                enrolment_id=enrolment_id, report=report, issued_with=report, number=number, **says
            )
        )
    Certificate.objects.filter(pk__in=kept).update(report=report)
    Certificate.objects.bulk_create(new)


def file_name(certificate: Certificate) -> str:
    return get_valid_filename(f"{certificate.number}-certificate.pdf")


def _what_was_tested(certificate: Certificate) -> tuple[str, str]:
    """A list of targets is counted, and so is any other that would not fit on the page."""
    report, tested = certificate.issued_with, certificate.tested
    if not report.round.is_target_list and len(tested) <= _MOST_NAMED:
        return _("Measurands reported"), "; ".join(tested)
    listed = report.evaluation.outcomes.order_by().values("measurand").distinct().count()
    if not (report.round.is_target_list or report.round.has_analysers):
        listed = report.evaluation.outcomes.count()
    label = _("Substances analysed") if report.round.is_target_list else _("Measurands reported")
    return label, _("%(n)s of the %(listed)s in this round") % {"n": len(tested), "listed": listed}


def as_pdf(certificate: Certificate) -> bytes:
    report = certificate.issued_with
    document = certificate_document(
        report.info,
        number=certificate.number,
        laboratory=(certificate.name, certificate.address),
        tested=_what_was_tested(certificate),
        link=absolute_url(reverse("check_certificate", args=[certificate.token])),
    )
    typesetter = Typesetter(logo.for_document(report.logo), "certificate.typ")
    return typesetter.typeset(document, certificate.issued_at)
