"""The one page that every kind of parameter has, with its import and its plots."""

from typing import Any
from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from imports.pages import import_page
from participants.access import SignedInRequest, for_laboratories
from ptcore.charts.studies import draw
from ptcore.studies import layout
from ptcore.studies.assessment import FROM_ROUNDS, NORDTEST, Assessment, Entered
from ptcore.studies.kinds import KINDS
from records.translation import translate
from validation import editing
from validation.access import load_approach, load_study
from validation.editions import revisions_of
from validation.grid import ParameterForm
from validation.importing import DataImporter
from validation.study_data import data_of, fingerprint
from web import unsaved
from web.downloads import chart_response
from web.fields import Confirmation
from web.pages import action_page, done, form_page, posted, typed


@for_laboratories
@require_safe
def kind_page(request: SignedInRequest, study_id: UUID, kind: str) -> HttpResponse:
    """Leads to the first approach that has data."""
    study = load_study(request.user, study_id)
    if kind not in KINDS:
        raise Http404
    used = [p.approach for p in Assessment(data_of(study)).counted if p.kind.name == kind]
    return redirect("parameter", study.pk, kind, [*used, *KINDS[kind].approaches][0].name)


@for_laboratories
def parameter(request: SignedInRequest, study_id: UUID, kind: str, approach: str) -> HttpResponse:
    study, (of_kind, defined) = load_study(request.user, study_id), load_approach(kind, approach)
    key, data = f"{kind}/{approach}", data_of(study)
    assessment, stored = Assessment(data), data.entered.get(key, Entered())
    found, defined = assessment.parameter(key), defined.suited_to(data.nature).as_in(data.edition)
    rounds = data.rounds if key == FROM_ROUNDS else []
    form = ParameterForm(
        typed(request), defined, stored, data.unit, has_grid=key != NORDTEST, rounds=rounds
    )

    def save(details: dict[str, Any]) -> HttpResponse:
        editing.save_data(
            actor=request.user,
            study=study,
            key=key,
            data=form.entered(),
            replacing=fingerprint(stored),
            rounds_left_out=form.rounds_left_out(),
        )
        return done(request, _("The data are saved."), request.path)

    used = {each.approach.name for each in assessment.parameters if each.kind is of_kind}
    context = {
        "study": study,
        "kind": of_kind,
        "approach": defined,
        "tabs": [
            (each, each.name in used)
            for each in of_kind.approaches
            if each.applies_to(data.nature) or each.name in {*used, approach}
        ],
        "parameter": found,
        "tables": layout.tables(found.analysis, data.unit) if found else [],
        "revisions": [each for each in revisions_of(study) if each.key == key],
        "is_entered": key in data.entered,
    }
    if study.is_approved and request.method != "POST":
        unsaved.leave_kept(request)
        context["data"] = found and found.rows and layout.data_table(defined, found.rows, data.unit)
        context["chosen"] = layout.option_facts(defined, stored.options, data.unit)
        return render(request, "validation/parameter.html", context)
    template, wants_rows = "validation/parameter.html", "more" in request.POST
    return form_page(request, form, save, template, only_show=wants_rows, **context)


@for_laboratories
def import_data(request: SignedInRequest, study_id: UUID, kind: str, approach: str) -> HttpResponse:
    study, (of_kind, defined) = load_study(request.user, study_id), load_approach(kind, approach)
    back = reverse("parameter", args=[study.pk, kind, approach])
    if study.is_approved or f"{kind}/{approach}" == NORDTEST:
        return redirect(back)
    return import_page(request, DataImporter(request.user, study, of_kind, defined, back))


@for_laboratories
def remove_data(request: SignedInRequest, study_id: UUID, kind: str, approach: str) -> HttpResponse:
    study, key = load_study(request.user, study_id), f"{kind}/{approach}"
    title = _(load_approach(kind, approach)[0].title)

    def remove(**details: Any) -> None:
        seen = fingerprint(editing.entered(study, key))
        editing.save_data(study=study, key=key, data=None, replacing=seen, **details)

    return action_page(
        request,
        Confirmation(posted(request)),
        remove,
        _("The data are removed."),
        title=_("Remove these data"),
        lead=_("%(title)s: the audit trail keeps a copy.") % {"title": title},
        danger=True,
        back=reverse("parameter", args=[study.pk, kind, approach]),
    )


@for_laboratories
@require_safe
def plot(
    request: SignedInRequest,
    study_id: UUID,
    kind: str,
    approach: str,
    position: int,
    extension: str,
) -> HttpResponse:
    found = Assessment(data_of(load_study(request.user, study_id))).parameter(f"{kind}/{approach}")
    if found is None or position >= len(found.analysis.plots):
        raise Http404
    drawn = draw(found.analysis.plots[position], translate)
    return chart_response(drawn, f"{kind}-{position + 1}", extension)
