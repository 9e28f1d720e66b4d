"""Evaluate a round, store the snapshot, and read it back."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import msgspec
from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from ptcore import __version__
from ptcore.bulk import in_bulk
from ptcore.evaluation.measurand import evaluate
from ptcore.model.editions import NEWEST
from ptcore.model.outcomes import MeasurandEvaluation, ScoredResult
from ptcore.model.results import Reading
from ptcore.model.results import Result as CoreResult
from ptcore.model.rules import Rules
from ptcore.screening.blunders import Blunder, find_blunders
from records import audit
from records.cache import cached
from records.nul import with_nul
from records.refusal import Refusal
from records.rows import as_text, insert_rows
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


def digest_of(snapshot: list[dict[str, Any]] | list[MeasurandEvaluation]) -> str:
    """SHA-256 of the measurands' outcomes and results as compact JSON with sorted keys."""
    return hashlib.sha256(msgspec.json.encode(snapshot, order="sorted")).hexdigest()


_T = TypeVar("_T")
_READINGS = msgspec.json.Decoder(tuple[Reading, ...])
_SCORED = msgspec.json.Decoder(ScoredResult)


def _current_results(round: Round, only: ItemMeasurand | None) -> dict[int, list[CoreResult]]:
    """By the id of their item measurand."""
    exclusions = Exclusion.objects.filter(enrolment__round=round)
    reasons = {
        (code, key): reason
        for code, key, reason in exclusions.values_list(
            "enrolment__code", "item_measurand", "reason"
        )
    }
    merged, rows = merges_of(round), Result.objects.current_in(round)
    rows = rows.filter(item_measurand=only) if only else rows
    names = Result.SCORED_WITH
    results = defaultdict(list)
    for key, code, readings, *others in rows.values_list(
        "item_measurand", "submission__enrolment__code", as_text("readings"), *names
    ):
        facts = dict(zip(names, others, strict=True))
        results[key].append(
            CoreResult(
                lab=code,
                readings=_READINGS.decode(readings),
                exclusion_reason=reasons.get((code, key), ""),
                merged_method=merged.get(("method", facts["method"]), ""),
                merged_instrument=merged.get(("instrument", facts["instrument"]), ""),
                **facts,
            )
        )
    return results


@in_bulk()
def evaluate_unsaved(
    round: Round, only: ItemMeasurand | None = None, *, scores_only: bool = False
) -> dict[ItemMeasurand, MeasurandEvaluation]:
    """Every measurand, or one, from the present results and rules. Nothing is stored."""
    results, item_data = _current_results(round, only), item_data_of(round)
    return {
        row: evaluate(
            measurand,
            row.rules,
            results[row.pk],
            item_data.get(row.pk),
            scores_only=scores_only,
            edition=NEWEST,
        )
        for row, measurand in round.described_measurands().items()
        if only in {None, row}
    }


def _store(evaluation: Evaluation, evaluated: dict[ItemMeasurand, MeasurandEvaluation]) -> None:
    keys = dict(evaluation.round.enrolments.values_list("code", as_text("pk")))
    for position, (row, each) in enumerate(evaluated.items()):
        outcome = evaluation.outcomes.create(
            item_measurand=row,
            measurand_id=row.measurand_id,
            position=position,
            data=msgspec.to_builtins(each.outcome),
        )
        insert_rows(
            StoredScore,
            ("outcome_id", "enrolment_id", "position", "data", "is_signal"),
            (
                (outcome.pk, keys[s.result.lab], n, msgspec.json.encode(s).decode(), s.is_signal)
                for n, s in enumerate(each.results)
            ),
        )


@in_bulk()
@transaction.atomic
def evaluate_round(*, actor: User, round: Round) -> Evaluation:
    """Score a closed round. A current evaluation by the newest edition is given back as it is."""
    round = lifecycle.lock_unfrozen(round.pk)
    if (current := current_evaluation(round)) and current.edition == NEWEST:
        return current
    if not round.has_closed:
        raise Refusal(_("Close the round before evaluating it."))
    evaluated = evaluate_unsaved(round)
    if stale := in_another_unit(round):
        raise Refusal(
            _("The item checks of %(name)s were entered in another unit. Correct and save them.")
            % {"name": stale[0]}
        )
    if not evaluated:
        raise Refusal(_("Add at least one measurand."))
    evaluation = round.evaluations.create(
        number=round.evaluations.count() + 1,
        by=actor,
        by_name=actor.name,
        software_version=__version__,
        edition=NEWEST.value,
        digest=digest_of([*evaluated.values()]),
    )
    _store(evaluation, evaluated)
    audit.record(
        actor,
        "evaluation.stored",
        evaluation,
        round_id=round.pk,
        after={"digest": evaluation.digest, "edition": evaluation.edition},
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


def _scores_as_json(stored: StoredOutcome) -> Iterable[str]:
    return stored.scores.values_list(as_text("data"), flat=True)


@in_bulk()
def read_measurand(stored: StoredOutcome) -> MeasurandEvaluation:
    return MeasurandEvaluation(stored.outcome, tuple(map(_SCORED.decode, _scores_as_json(stored))))


@in_bulk()
def snapshot_of(evaluation: Evaluation) -> list[dict[str, Any]]:
    return [
        {"outcome": stored.data, "results": [*map(msgspec.json.decode, _scores_as_json(stored))]}
        for stored in evaluation.outcomes.all()
    ]


@in_bulk()
def read_evaluation(evaluation: Evaluation) -> list[MeasurandEvaluation]:
    """The whole snapshot, checked against its digest."""
    snapshot = snapshot_of(evaluation)
    if digest_of(snapshot) != evaluation.digest != digest_of(with_nul(snapshot)):
        raise ValueError(f"Evaluation {evaluation} no longer matches its digest.")
    return msgspec.convert(snapshot, list[MeasurandEvaluation])


def blunders_in(evaluation: Evaluation) -> list[Blunder]:
    return cached(lambda: find_blunders(read_evaluation(evaluation)), "blunders", evaluation.digest)


def cached_from_scores(
    stored: StoredOutcome, work_out: Callable[[MeasurandEvaluation], _T], *key: object
) -> _T:
    """Cached under the evaluation's digest, so it cannot outlive the scores."""
    where = stored.evaluation.digest, stored.position
    return cached(lambda: work_out(read_measurand(stored)), *where, *key)
