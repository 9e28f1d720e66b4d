"""The coordinator's pages for the homogeneity and stability of test items."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from imports.pages import import_page
from participants.access import SignedInRequest, for_coordinators
from ptcore.charts.replicates import containers
from ptcore.evaluation.targets import sigma_without_results
from ptcore.messages import InputError, Message
from ptcore.model.item_data import ItemData
from ptcore.model.notes import note
from ptcore.model.outcomes import Measurand, Outcome
from ptcore.stats.items import Homogeneity, Stability
from ptcore.wording import summaries
from ptcore.wording.item_words import item_finding
from ptcore.wording.rule_words import sigma_of_items
from records.translation import translate
from rounds.access import load_item_measurand, load_round
from rounds.models import ItemMeasurand, Round
from scoring import item_checks
from scoring.evaluations import current_evaluation
from scoring.forms import SeriesForm, TrialSigmaForm
from scoring.importing import ItemDataImporter
from scoring.models import ItemSeries
from web.downloads import chart_response
from web.pages import done, form_page, typed


@dataclass(frozen=True)
class Checked:
    row: ItemMeasurand
    measurand: Measurand
    data: ItemData  # on the scale that is scored
    problem: str
    sigma: Decimal | None
    is_final: bool  # whether that is the σ_pt of the evaluation
    homogeneity: Homogeneity | None
    stability: Stability | None
    evaluated: Outcome | None

    @property
    def as_evaluated(self) -> list[tuple[str, Message]]:
        """The outcomes that an evaluation by an earlier edition has in place of these."""
        if (outcome := self.evaluated) is None:
            return []
        pairs = {
            _("Homogeneity"): (outcome.homogeneity, self.homogeneity),
            _("Stability"): (outcome.stability, self.stability),
        }
        return [
            (name, item_finding(old))
            for name, (old, new) in pairs.items()
            if old and new and item_finding(old) != item_finding(new)
        ]

    @property
    def sigma_rule(self) -> Message:
        return sigma_of_items(self.row.rules)

    @property
    def unit(self) -> str:
        return self.row.rules.unit_of(self.row.unit)


def _checked(
    round: Round, only: ItemMeasurand | None = None, trial_sigma: Decimal | None = None
) -> dict[int, Checked]:
    """Unless it is asked for, an absent substance is left out: it has no level to vary."""
    evaluation, stored = current_evaluation(round), item_checks.item_data_of(round)
    outcomes = evaluation.outcomes.all() if evaluation else []
    final = {each.item_measurand_id: each.outcome for each in outcomes}
    found = {}
    for row, measurand in round.described_measurands().items():
        if row != only if only else row.categories or (row.is_absent and row.pk not in stored):
            continue
        typed, outcome = stored.get(row.pk, ItemData()), final.get(row.pk)
        try:
            data, problem = typed.on_scale(row.rules), ""
        except InputError as error:
            data, problem = ItemData(), translate(error.message)
        if typed.may_be_logarithms(row.rules):
            doubt = note("maybe-logarithms-items", name=measurand.label)
            problem = " ".join(translate(part) for part in (doubt.finding, doubt.remedy) if part)
        settled = outcome.target.unwidened_sigma if outcome else None
        sigma = settled or trial_sigma or sigma_without_results(measurand, row.rules, data).sigma
        checks = data.check_homogeneity(sigma), data.check_stability(sigma)
        found[row.pk] = Checked(
            row, measurand, data, problem, sigma, bool(settled), *checks, outcome
        )
    return found


def _load(
    request: SignedInRequest, round_id: int, row_id: int
) -> tuple[Round, Checked, TrialSigmaForm]:
    round = load_round(request.user, round_id)
    row = load_item_measurand(request.user, row_id, round)
    if row.categories:
        raise Http404
    trial = TrialSigmaForm(request.GET or None)
    return (
        round,
        _checked(round, row, trial.cleaned_data["sigma"] if trial.is_valid() else None)[row.pk],
        trial,
    )


@for_coordinators
@require_safe
def overview(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    context = {"round": round, "lines": _checked(round).values()}
    return render(request, "scoring/item_checks.html", context)


@for_coordinators
@require_safe
def item_check(request: SignedInRequest, round_id: int, row_id: int) -> HttpResponse:
    round, checked, trial = _load(request, round_id, row_id)
    rules, homogeneity = checked.row.rules, checked.homogeneity
    fails = homogeneity and homogeneity.criteria and not homogeneity.criteria.passed
    can_widen = not rules.widen_sigma and not rules.replaces_sigma
    context = {
        "round": round,
        "checked": checked,
        "rules": rules,
        "trial": trial,
        "homogeneity": summaries.homogeneity_facts(homogeneity),
        "stability": summaries.stability_facts(checked.stability),
        "widened": fails and can_widen and replace(rules, widen_sigma=True),
        "in_another_unit": checked.row in item_checks.in_another_unit(round),
    }
    return render(request, "scoring/item_check.html", context)


@for_coordinators
@require_safe
def chart(request: SignedInRequest, round_id: int, row_id: int, extension: str) -> HttpResponse:
    _round, checked, _trial = _load(request, round_id, row_id)
    checks = checked.homogeneity, checked.stability
    return chart_response(
        containers(checked.data, *checks, checked.unit, translate),
        f"{checked.measurand.label}-containers",
        extension,
    )


@for_coordinators
def edit_series(request: SignedInRequest, round_id: int, row_id: int, series: str) -> HttpResponse:
    round, checked, _trial = _load(request, round_id, row_id)
    if series not in ItemSeries.Kind.values:
        raise Http404
    row, back = checked.row, reverse("item_check", args=[round.pk, row_id])
    latest = row.item_series.filter(kind=series).last()
    shown, latest_id = (latest.containers, latest.pk) if latest else ((), 0)
    form = SeriesForm(typed(request), shown, 10 if series == ItemSeries.Kind.HOMOGENEITY else 3)

    def save(details: dict[str, Any]) -> HttpResponse:
        changed = item_checks.save_series(
            actor=request.user, row=row, kind=series, replacing=latest_id, **details
        )
        return done(
            request, _("The data are saved.") if changed else _("Nothing has changed."), back
        )

    return form_page(
        request,
        form,
        save,
        "scoring/series.html",
        only_show="more" in request.POST,
        round=round,
        checked=checked,
        series=series,
        title=ItemSeries.Kind(series).label,
        back=back,
    )


@for_coordinators
def import_item_data(request: SignedInRequest, round_id: int) -> HttpResponse:
    """``?series=`` and ``?measurand=`` say what the file is likely to hold."""
    round = load_round(request.user, round_id)
    hints = request.GET.get("series", ""), request.GET.get("measurand", "")
    return import_page(request, ItemDataImporter(request.user, round, *hints))
