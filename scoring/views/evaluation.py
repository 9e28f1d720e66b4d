"""The coordinator's pages for a round's evaluation."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators
from ptcore.charts import artefact, replicates, results, scores
from ptcore.charts.canvas import Chart
from ptcore.evaluation.groups import KINDS
from ptcore.model.definitions.scores import ScoreType
from ptcore.model.outcomes import MeasurandEvaluation
from ptcore.quantities.numbers import spelling_key
from ptcore.wording import summaries
from ptcore.wording.overall_words import overall_rules
from records.translation import translate
from rounds.access import load_round
from scoring import evaluations, overview
from scoring.models import Evaluation, StoredOutcome, StoredScore
from web.downloads import chart_response
from web.fields import Confirmation
from web.pages import done, form_page, posted
from web.paging import PAGE_SIZE, paged

_MEASURANDS_A_PAGE = 10
_LABORATORIES_FIRST = 10


def _boxes(evaluated: MeasurandEvaluation, _translate: object, kind: str) -> Chart | None:
    return results.box_plots(evaluated, summaries.group_names(evaluated.outcome, kind))


_CHARTS: dict[str, Callable[..., Chart | None]] = {
    "bars": scores.score_bars,
    "histogram": partial(scores.score_histogram, narrow=True),
    "density": results.kernel_density,
    "ordered": results.ordered_results,
    "drift": artefact.drift,
    "deviations": artefact.deviations,
    **{f"by-{kind}": partial(_boxes, kind=kind) for kind in KINDS},
    **{f"mandel-{name}": partial(replicates.mandel, name=name) for name in "hk"},
}


def measurand_chart(stored: StoredOutcome, kind: str, extension: str) -> HttpResponse:
    if kind not in _CHARTS or (kind in {"bars", "histogram"} and not stored.outcome.has_scores):
        raise Http404
    drawn = evaluations.cached_from_scores(
        stored, lambda each: _CHARTS[kind](each, translate), kind
    )
    name = f"{stored.evaluation.round}-{stored.outcome.measurand.label}-{kind}"
    return chart_response(drawn, name, extension)


def _section(stored: StoredOutcome) -> dict[str, Any]:
    outcome = stored.outcome
    has_peers = outcome.is_grouped and outcome.rules.score == ScoreType.LIMIT
    table = (overview.peer_groups_table if has_peers else summaries.scored_groups_table)(outcome)
    return {"stored": stored, "groups": table}


def _evaluated(request: SignedInRequest, current: Evaluation) -> dict[str, Any]:
    outcomes = list(current.outcomes.all())
    present = [each for each in outcomes if not each.outcome.rules.is_absent]
    page = Paginator(present, _MEASURANDS_A_PAGE).get_page(request.GET.get("page"))
    # A long table has a page of its own, so here its first rows are enough.
    most = PAGE_SIZE if current.round.enrolments.count() <= PAGE_SIZE else 10
    first = StoredScore.objects.filter(outcome__in=list(page), position__lte=most)
    rows = defaultdict(list)
    for score in first.select_related("enrolment__laboratory"):
        rows[score.outcome_id].append(score)
    judged = overview.by_attention(current.laboratories.all()) if current.overall else []
    absent = [each for each in outcomes if each.outcome.rules.is_absent]
    return {
        "evaluation": current,
        "outcomes": present,
        "has_sigma": any(each.outcome.shows_sigma for each in present),
        "has_limits": any(each.outcome.rules.score == ScoreType.LIMIT for each in present),
        "false_results": overview.false_results(outcomes),
        "doubted": [each for each in absent if len(each.outcome.notes) > 1],
        "quiet": [each for each in absent if overview.is_quiet(each.outcome)],
        "head_count": overview.head_count(judged),
        "judged": judged[:_LABORATORIES_FIRST],
        "n_judged": len(judged),
        "page": page,
        "sections": [
            _section(each) | {"scores": rows[each.pk][:most], "more": len(rows[each.pk]) > most}
            for each in page
        ],
    }


@for_coordinators
def evaluation(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)

    def evaluate(details: dict[str, Any]) -> HttpResponse:
        evaluations.evaluate_round(actor=request.user, round=round)
        page = "amendment" if round.is_being_amended else "evaluation"
        return done(request, _("The round is evaluated."), page, round.pk)

    context: dict[str, Any] = {"round": round, "outdated": round.evaluations.exists()}
    if current := evaluations.current_evaluation(round):
        context |= _evaluated(request, current)
    form = Confirmation(posted(request))
    return form_page(request, form, evaluate, "scoring/evaluation.html", **context)


@for_coordinators
@require_safe
def laboratories(request: SignedInRequest, round_id: int) -> HttpResponse:
    """Each result set as a whole, those that need attention first."""
    round = load_round(request.user, round_id)
    current = evaluations.current_evaluation(round)
    if current is None or (overall := current.overall) is None:
        return redirect("evaluation", round.pk)
    judged, sought = overview.by_attention(current.laboratories.all()), request.GET.get("q", "")
    rows = [
        each
        for each in judged
        if spelling_key(sought)
        in spelling_key(f"{each.enrolment} {each.enrolment.laboratory.name}")
    ]
    context = {
        "round": round,
        "evaluation": current,
        "head_count": overview.head_count(judged),
        "rules": overall_rules(overall),
        "page": Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return render(request, "scoring/laboratories.html", context)


def _load_outcome(request: SignedInRequest, round_id: int, position: int) -> StoredOutcome:
    """From the current evaluation only, so that an old link shows no outdated verdict."""
    current = evaluations.current_evaluation(load_round(request.user, round_id))
    if current is None:
        raise Http404
    return get_object_or_404(current.outcomes, position=position)


@for_coordinators
@require_safe
def measurand(request: SignedInRequest, round_id: int, position: int) -> HttpResponse:
    stored = _load_outcome(request, round_id, position)
    rows = stored.scores.select_related("enrolment__laboratory")
    if stored.outcome.rules.is_absent:
        rows = rows.order_by("-is_signal", "position")
    page = paged(request, rows, "enrolment__code", "enrolment__laboratory__name")
    context = {"round": stored.evaluation.round, "page": page, **_section(stored)}
    return render(request, "scoring/measurand.html", context)


@for_coordinators
@require_safe
def statistics(request: SignedInRequest, round_id: int, position: int) -> HttpResponse:
    """All that is known of one measurand beyond its scores."""
    stored = _load_outcome(request, round_id, position)
    evaluated, outcome = evaluations.read_measurand(stored), stored.outcome
    siblings = list(stored.evaluation.outcomes.all())
    pairs = results.paired_items([each.outcome for each in siblings])
    names = {kind: summaries.group_names(outcome, kind) for kind in KINDS}
    context = {
        "round": stored.evaluation.round,
        "stored": stored,
        "outcome": outcome,
        "has_numbers": bool(results.numbers_of(evaluated)),
        "has_density": results.has_density(evaluated),
        "reference": summaries.reference_facts(outcome),
        "groups": [
            (kind, summaries.groups_table(outcome, named), results.boxes_of(evaluated, named))
            for kind, named in names.items()
            if named
        ],
        "precision": summaries.precision_facts(evaluated),
        "mandel": [name for name in "hk" if replicates.mandel_values(evaluated, name)],
        "pairs": [
            (siblings[a], siblings[b])
            for a, b in pairs
            if position in {a, b}
            and results.pairs_of(evaluated, evaluations.read_measurand(siblings[a + b - position]))
        ],
    }
    return render(request, "scoring/statistics.html", context)


@for_coordinators
@require_safe
def chart(
    request: SignedInRequest, round_id: int, position: int, kind: str, extension: str
) -> HttpResponse:
    return measurand_chart(_load_outcome(request, round_id, position), kind, extension)


@for_coordinators
@require_safe
def youden(
    request: SignedInRequest, round_id: int, position: int, other: int, extension: str
) -> HttpResponse:
    pair = (_load_outcome(request, round_id, each) for each in (position, other))
    return chart_response(
        results.youden(*map(evaluations.read_measurand, pair)), "youden", extension
    )
