"""The coordinator's pages for a round's evaluation."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators
from participants.fields import Confirmation
from participants.pages import PAGE_SIZE, done, form_page, paged, posted
from ptcore import charts
from records.wording import translate
from rounds.access import load_round
from scoring import evaluations
from scoring.models import StoredOutcome, StoredScore

_MEASURANDS_A_PAGE = 10
_CHARTS: dict[str, Callable[..., charts.Chart]] = {
    "bars": charts.score_bars,
    "histogram": partial(charts.score_histogram, narrow=True),
}


@for_coordinators
def evaluation(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)

    def evaluate(details: dict[str, Any]) -> HttpResponse:
        evaluations.evaluate_round(actor=request.user, round=round)
        return done(request, _("The round is evaluated."), "evaluation", round.pk)

    context: dict[str, Any] = {"round": round, "outdated": round.evaluations.exists()}
    if current := evaluations.current_evaluation(round):
        page = paged(request, current.outcomes.all(), size=_MEASURANDS_A_PAGE)
        scores = defaultdict(list)
        first = StoredScore.objects.filter(outcome__in=list(page), position__lt=PAGE_SIZE + 1)
        for score in first.select_related("enrolment__laboratory"):
            scores[score.outcome_id].append(score)
        context |= {
            "evaluation": current,
            "outcomes": current.outcomes.all(),
            "page": page,
            "sections": [
                (stored, scores[stored.pk][:PAGE_SIZE], len(scores[stored.pk]) > PAGE_SIZE)
                for stored in page
            ],
        }
    form = Confirmation(posted(request))
    return form_page(request, form, evaluate, "scoring/evaluation.html", **context)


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
    scores = stored.scores.select_related("enrolment__laboratory")
    page = paged(request, scores, "enrolment__code", "enrolment__laboratory__name")
    context = {"round": stored.evaluation.round, "stored": stored, "page": page}
    return render(request, "scoring/measurand.html", context)


@for_coordinators
@require_safe
def chart(request: SignedInRequest, round_id: int, position: int, kind: str) -> HttpResponse:
    draw = _CHARTS.get(kind)
    evaluated = evaluations.read_measurand(_load_outcome(request, round_id, position))
    if draw is None or not evaluated.outcome.n_scored:
        raise Http404
    return HttpResponse(draw(evaluated, translate).svg, content_type="image/svg+xml")
