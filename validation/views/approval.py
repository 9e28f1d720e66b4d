"""Approving a study, its report, and the analysts authorised from it."""

from functools import partial
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_laboratories, for_managers
from ptcore.studies.analysis import Judgement
from ptcore.studies.assessment import Assessment
from records import files
from records.translation import current_language
from validation import approving
from validation.access import load_authorisation, load_study, own_authorisations
from validation.editions import changes_from_before
from validation.forms import ApprovalForm, AuthorisationForm
from validation.report import report_pdf, superseded_notice
from validation.study_data import data_of
from web.fields import ReasonForm
from web.pages import action_page, posted
from web.paging import paged


@for_managers
def approve(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study = load_study(request.user, study_id)
    if study.is_approved:
        return redirect("study", study.pk)
    data = data_of(study)
    assessment = Assessment(data)
    return action_page(
        request,
        ApprovalForm(posted(request), has_failed=assessment.judgement == Judgement.NOT_MET),
        partial(approving.approve, study=study),
        _("The study is approved, and its report is issued."),
        template="validation/approve.html",
        title=_("Approve the study"),
        back=reverse("study", args=[study.pk]),
        study=study,
        assessment=assessment,
        differences=changes_from_before(study, data),
        seen=approving.state_of(study, data),
    )


@for_laboratories
@require_safe
def report(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    """``?as_issued`` gives a superseded one without the notice that says so."""
    study = load_study(request.user, study_id)
    if not study.is_approved:
        pdf = report_pdf(study, data_of(study), None)
        return files.file_response(pdf, "application/pdf", "preview.pdf", download=False)
    issued = study.approval.reports.order_by("id")
    own = issued.filter(language=current_language()).first() or issued[0]
    name = f"{study.approval}-v{study.version}{'-superseded' * study.is_superseded}.pdf"
    pdf = files.read(own.file)
    if study.is_superseded and "as_issued" not in request.GET:
        with translation.override(own.language):
            pdf = superseded_notice(study).on_pdf(pdf)
    return files.file_response(pdf, "application/pdf", name, download=True)


@for_managers
def authorise(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study = load_study(request.user, study_id)
    return action_page(
        request,
        AuthorisationForm(posted(request), study),
        partial(approving.authorise, study=study),
        _("The authorisation is recorded."),
        title=_("Authorise an analyst"),
        lead=_("To use %(method)s, on the evidence of this study.") % {"method": study.method},
        back=reverse("study", args=[study.pk]),
    )


@for_laboratories
@require_safe
def authorisations(request: SignedInRequest) -> HttpResponse:
    page = paged(request, own_authorisations(request.user), "analyst", "study__method")
    return render(request, "validation/authorisations.html", {"page": page})


@for_managers
def end_authorisation(request: SignedInRequest, authorisation_id: UUID) -> HttpResponse:
    found = load_authorisation(request.user, authorisation_id)
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(approving.end_authorisation, authorisation=found),
        _("The authorisation has ended."),
        title=_("End the authorisation"),
        lead=f"{found.analyst} · {found.study.method}",
        back=reverse("authorisations"),
    )
