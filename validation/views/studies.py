"""A laboratory's studies: the list, the checklist, and a study's details and versions."""

from functools import partial
from typing import Any
from uuid import UUID

from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import (
    SignedInRequest,
    for_laboratories,
    for_managers,
    for_private_records,
    own_laboratory,
)
from ptcore.studies.assessment import Assessment
from ptcore.studies.checklist import requirements
from ptcore.studies.inputs import Nature, Purpose
from validation import approving, editing
from validation.access import load_study, own_studies
from validation.editions import changes_from_before, revised_studies, revisions_of
from validation.forms import NotApplicableForm, StudyForm
from validation.report import header
from validation.study_data import changes_since_approval, data_of
from web.fields import Confirmation, ReasonForm
from web.pages import action_page, done, form_page, posted
from web.paging import paged


@for_laboratories
@require_safe
def studies(request: SignedInRequest) -> HttpResponse:
    pending = Q(successor__approval__effective_on__gt=timezone.localdate())
    current = own_studies(request.user).filter(
        Q(successor=None) | Q(successor__approval=None) | pending
    )
    page = paged(request, current, "method", "measurand", "approval__number", size=20)
    rows = [(each, changes_since_approval(each).get("changed")) for each in page]
    context = {"page": page, "rows": rows, "revised": revised_studies(request.user)}
    return render(request, "validation/studies.html", context)


@for_private_records
def edit_study(request: SignedInRequest, study_id: UUID | None = None) -> HttpResponse:
    study = load_study(request.user, study_id) if study_id else None
    if study and study.is_approved and request.method != "POST":
        return redirect("study", study.pk)

    def save(details: dict[str, Any]) -> HttpResponse:
        saved = editing.save_study(
            actor=request.user,
            study=study,
            tested_as=details.pop("tested_as", ()),
            unit_was_wrong=details.pop("unit_was_wrong", False),
            details=details,
        )
        return done(request, _("The study is saved."), "study", saved.pk)

    return form_page(
        request,
        StudyForm(posted(request), own_laboratory(request.user), study),
        save,
        title=_("Details of the study") if study else _("New study"),
        button=_("Save") if study else _("Open the study"),
        back=reverse("study", args=[study.pk]) if study else reverse("studies"),
    )


@for_laboratories
@require_safe
def study(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    found = load_study(request.user, study_id)
    assessment = Assessment(data_of(found))
    details = [
        (_("Kind of method"), found.get_nature_display()),
        *header(found, assessment.data, None),
    ]
    details.append((_("Proficiency testing"), ", ".join(map(str, found.tested_as.all()))))
    details += [
        (_("What changed, and why"), found.change),
        (_("Summary of the work"), found.summary),
    ]
    context = {
        "study": found,
        "assessment": assessment,
        "details": [pair for pair in details if pair[1]],
        "changes": changes_since_approval(found),
        "revisions": revisions_of(found),
        "differences": changes_from_before(found, assessment.data),
        "can_authorise": approving.can_authorise(found, assessment),
        "authorisations": found.authorisations.select_related("by", "study__approval"),
    }
    return render(request, "validation/study.html", context)


@for_laboratories
def not_applicable(request: SignedInRequest, study_id: UUID, requirement: str) -> HttpResponse:
    found = load_study(request.user, study_id)
    titles = {r.name: r.title for r in requirements(Purpose(found.purpose), Nature(found.nature))}
    if requirement not in titles:
        raise Http404
    form = NotApplicableForm(
        posted(request), initial={"reason": found.not_applicable.get(requirement)}
    )
    form.fields["reason"].required = requirement not in found.not_applicable
    return action_page(
        request,
        form,
        partial(editing.mark_not_applicable, study=found, requirement=requirement),
        _("The study is saved."),
        title=_("%(title)s: not applicable") % {"title": _(titles[requirement])},
        lead=_("The report prints the reason. Empty it later to have the parameter apply again."),
        button=_("Save"),
        back=reverse("study", args=[found.pk]),
    )


@for_laboratories
def new_version(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    found = load_study(request.user, study_id)

    def begin(details: dict[str, Any]) -> HttpResponse:
        draft = editing.begin_version(actor=request.user, study=found, **details)
        return done(
            request, _("The new version is a draft until it is approved."), "study", draft.pk
        )

    return form_page(
        request,
        ReasonForm(posted(request)),
        begin,
        title=_("Begin a new version"),
        lead=_(
            "It starts with a copy of the data, and with the published rounds as they stand now. "
            "This version stays in force until the new one takes effect."
        ),
        button=_("Begin a new version"),
        back=reverse("study", args=[found.pk]),
    )


@for_managers
def delete_study(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    found = load_study(request.user, study_id)

    def delete(_details: dict[str, Any]) -> HttpResponse:
        editing.delete_draft(actor=request.user, study=found)
        return done(request, _("The draft is deleted."), "studies")

    return form_page(
        request,
        Confirmation(posted(request)),
        delete,
        title=_("Delete this draft"),
        lead=_("Its data go with it. An earlier approved version stays."),
        button=_("Delete this draft"),
        danger=True,
        back=reverse("study", args=[found.pk]),
    )
