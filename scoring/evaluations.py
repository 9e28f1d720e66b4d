"""Evaluate a round, store the snapshot, and read it back."""

import hashlib
from collections import defaultdict
from typing import Any

import msgspec
from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from ptcore import __version__
from ptcore.evaluation import MeasurandEvaluation, ScoredResult, evaluate
from ptcore.results import Result as CoreResult
from records import audit
from records.refusal import Refusal
from rounds import lifecycle
from rounds.models import Exclusion, ItemMeasurand, Result, Round
from scoring.models import Evaluation, StoredOutcome, StoredScore


def current_evaluation(round: Round) -> Evaluation | None:
    """None until the round is evaluated, and again after any change to its results or rules."""
    if round.status not in {Round.Status.EVALUATED, Round.Status.PUBLISHED}:
        return None
    return round.evaluations.order_by("-number").first()


def digest_of(snapshot: list[dict[str, Any]]) -> str:
    """SHA-256 of the measurands' outcomes and results as compact JSON with sorted keys."""
    return hashlib.sha256(msgspec.json.encode(snapshot, order="sorted")).hexdigest()


def _evaluate(round: Round) -> dict[ItemMeasurand, MeasurandEvaluation]:
    exclusions = Exclusion.objects.filter(enrolment__round=round)
    reasons = {(each.enrolment_id, each.item_measurand_id): each.reason for each in exclusions}
    results: dict[int, list[CoreResult]] = defaultdict(list)
    for row in Result.objects.standing_in(round).select_related("submission__enrolment"):
        enrolment = row.submission.enrolment
        reason = reasons.get((enrolment.pk, row.item_measurand_id), "")
        results[row.item_measurand_id].append(row.for_evaluation(enrolment.code, reason))
    return {
        row: evaluate(measurand, row.rules, results[row.pk])
        for row, measurand in round.described_measurands().items()
    }


@transaction.atomic
def evaluate_round(*, actor: User, round: Round) -> Evaluation:
    """Score a closed round. One whose evaluation is still current gets that one back."""
    round = lifecycle.lock_unpublished(round.pk)
    if current := current_evaluation(round):
        return current
    if round.status != Round.Status.CLOSED:
        raise Refusal(_("Close the round before evaluating it."))
    evaluated = _evaluate(round)
    if not evaluated:
        raise Refusal(_("Add at least one measurand."))
    snapshot = msgspec.to_builtins(list(evaluated.values()))
    evaluation = round.evaluations.create(
        number=round.evaluations.count() + 1,
        by=actor,
        by_name=actor.name,
        software_version=__version__,
        digest=digest_of(snapshot),
    )
    enrolment_ids = dict(round.enrolments.values_list("code", "pk"))
    for position, (row, data) in enumerate(zip(evaluated, snapshot, strict=True)):
        outcome = evaluation.outcomes.create(
            item_measurand=row, position=position, data=data["outcome"]
        )
        StoredScore.objects.bulk_create(
            StoredScore(
                outcome=outcome,
                enrolment_id=enrolment_ids[scored["result"]["lab"]],
                position=rank,
                data=scored,
            )
            for rank, scored in enumerate(data["results"])
        )
    audit.record(
        actor,
        "evaluation.stored",
        evaluation,
        round_id=round.pk,
        after={"digest": evaluation.digest},
    )
    lifecycle.move_to(round, Round.Status.EVALUATED, actor)
    return evaluation


def read_measurand(stored: StoredOutcome) -> MeasurandEvaluation:
    results = list(stored.scores.values_list("data", flat=True))
    return MeasurandEvaluation(stored.outcome, msgspec.convert(results, tuple[ScoredResult, ...]))


def read_evaluation(evaluation: Evaluation) -> list[MeasurandEvaluation]:
    """The whole snapshot, checked against its digest."""
    snapshot = [
        {"outcome": stored.data, "results": list(stored.scores.values_list("data", flat=True))}
        for stored in evaluation.outcomes.all()
    ]
    if digest_of(snapshot) != evaluation.digest:
        raise ValueError(f"Evaluation {evaluation} no longer matches its digest.")
    return msgspec.convert(snapshot, list[MeasurandEvaluation])
