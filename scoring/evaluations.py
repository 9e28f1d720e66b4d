"""Evaluate a round, store the snapshot, and read it back."""

import hashlib
from collections import defaultdict
from dataclasses import replace
from typing import Any

import msgspec
from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from ptcore import __version__
from ptcore.amendment import Comparison
from ptcore.evaluation import evaluate
from ptcore.outcomes import MeasurandEvaluation, ScoredResult
from ptcore.results import Result as CoreResult
from ptcore.rules import Rules
from records import audit
from records.refusal import Refusal
from rounds import lifecycle, planning
from rounds.models import Exclusion, ItemMeasurand, Result, Round
from scoring.item_checks import in_another_unit, item_data_of
from scoring.merging import merges_of
from scoring.models import Evaluation, StoredOutcome, StoredScore


def current_evaluation(round: Round) -> Evaluation | None:
    """None until the round is evaluated, and again after any change to its results or rules."""
    if round.is_frozen:  # not the latest, which may be of an amendment that was abandoned
        return round.evaluations.filter(number=round.published_evaluation or 0).first()
    if round.status != Round.Status.EVALUATED:
        return None
    return round.evaluations.order_by("-number").first()


def digest_of(snapshot: list[dict[str, Any]]) -> str:
    """SHA-256 of the measurands' outcomes and results as compact JSON with sorted keys."""
    return hashlib.sha256(msgspec.json.encode(snapshot, order="sorted")).hexdigest()


def evaluate_as_it_stands(
    round: Round, only: ItemMeasurand | None = None, *, scores_only: bool = False
) -> dict[ItemMeasurand, MeasurandEvaluation]:
    """Every measurand, or one, from the present results and rules. Nothing is stored."""
    exclusions = Exclusion.objects.filter(enrolment__round=round)
    reasons = {(each.enrolment_id, each.item_measurand_id): each.reason for each in exclusions}
    merged, item_data = merges_of(round), item_data_of(round)
    rows = Result.objects.standing_in(round).select_related("submission__enrolment")
    results: dict[int, list[CoreResult]] = defaultdict(list)
    for row in rows.filter(item_measurand=only) if only else rows:
        enrolment = row.submission.enrolment
        reason = reasons.get((enrolment.pk, row.item_measurand_id), "")
        result = replace(
            row.for_evaluation(enrolment.code, reason),
            merged_method=merged.get(("method", row.method), ""),
            merged_instrument=merged.get(("instrument", row.instrument), ""),
        )
        results[row.item_measurand_id].append(result)
    return {
        row: evaluate(
            measurand, row.rules, results[row.pk], item_data.get(row.pk), scores_only=scores_only
        )
        for row, measurand in round.described_measurands().items()
        if only in {None, row}
    }


@transaction.atomic
def evaluate_round(*, actor: User, round: Round) -> Evaluation:
    """Score a closed round. One whose evaluation is still current gets that one back."""
    round = lifecycle.lock_unfrozen(round.pk)
    if current := current_evaluation(round):
        return current
    if round.status != Round.Status.CLOSED:
        raise Refusal(_("Close the round before evaluating it."))
    evaluated = evaluate_as_it_stands(round)
    if stale := in_another_unit(round):
        raise Refusal(
            _("The item checks of %(name)s were entered in another unit. Correct and save them.")
            % {"name": stale[0]}
        )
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
            item_measurand=row,
            measurand_id=row.measurand_id,
            position=position,
            data=data["outcome"],
        )
        StoredScore.objects.bulk_create(
            StoredScore(
                outcome=outcome,
                enrolment_id=enrolment_ids[scored["result"]["lab"]],
                position=rank,
                data=scored,
                is_signal=evaluated[row].results[rank].is_signal,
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


@transaction.atomic
def adopt_rules(
    *, actor: User, row: ItemMeasurand, rules: Rules, replacing: Rules, reason: str
) -> None:
    """Change the rules that the actor has seen, and evaluate again if the round was evaluated."""
    round = lifecycle.lock_unfrozen(row.item.round_id)
    row = ItemMeasurand.objects.get(pk=row.pk)
    if row.rules != replacing:
        raise Refusal(_("The rules were changed after you opened this page. Check them again."))
    still_copied = row.given_value_copied and rules.assigned_value == replacing.assigned_value
    planning.save_measurand(
        actor=actor,
        item=row.item,
        row=row,
        details={"name": row.name},
        rules=rules,
        reason=reason,
        given_value_copied=still_copied,
    )
    if round.status == Round.Status.EVALUATED:
        evaluate_round(actor=actor, round=round)


def read_measurand(stored: StoredOutcome) -> MeasurandEvaluation:
    results = list(stored.scores.values_list("data", flat=True))
    return MeasurandEvaluation(stored.outcome, msgspec.convert(results, tuple[ScoredResult, ...]))


def snapshot_of(evaluation: Evaluation) -> list[dict[str, Any]]:
    return [
        {"outcome": stored.data, "results": list(stored.scores.values_list("data", flat=True))}
        for stored in evaluation.outcomes.all()
    ]


def read_evaluation(evaluation: Evaluation) -> list[MeasurandEvaluation]:
    """The whole snapshot, checked against its digest."""
    snapshot = snapshot_of(evaluation)
    if digest_of(snapshot) != evaluation.digest:
        raise ValueError(f"Evaluation {evaluation} no longer matches its digest.")
    return msgspec.convert(snapshot, list[MeasurandEvaluation])


def compare(before: Evaluation, after: Evaluation) -> list[Comparison]:
    """A measurand at a time, even where it was renamed in between."""
    keys = before.outcomes.values_list("item_measurand", flat=True)
    earlier = dict(zip(keys, read_evaluation(before), strict=True))
    keys = after.outcomes.values_list("item_measurand", flat=True)
    pairs = zip(keys, read_evaluation(after), strict=True)
    return [Comparison(earlier.get(key) if key else None, each) for key, each in pairs]
