"""Evaluate a round, store the snapshot, and read it back."""

import hashlib
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

import msgspec
from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from ptcore import __version__
from ptcore.bulk import in_bulk
from ptcore.evaluation.laboratory import judge_laboratories
from ptcore.evaluation.measurand import evaluate
from ptcore.model.editions import NEWEST
from ptcore.model.outcomes import MeasurandEvaluation, ScoredResult
from ptcore.model.overall import LaboratoryOutcome, Overall
from ptcore.model.rules import Rules
from ptcore.screening.blunders import Blunder, find_blunders
from records import audit
from records.cache import cached
from records.nul import with_nul
from records.refusal import Refusal
from records.rows import as_text, insert_rows
from rounds import lifecycle, planning
from rounds.models import ItemMeasurand, Round
from rounds.results.sets import ResultSet
from scoring import gathering
from scoring.item_checks import in_another_unit, item_data_of
from scoring.models import Evaluation, StoredLaboratory, StoredOutcome, StoredScore


def current_evaluation(round: Round) -> Evaluation | None:
    """None until the round is evaluated, and again after any change to its results or rules."""
    if round.is_frozen:  # not the latest, which may be of an amendment that was abandoned
        return round.evaluations.filter(number=round.published_evaluation or 0).first()
    if round.status != Round.Status.EVALUATED:
        return None
    return round.evaluations.order_by("-number").first()


def digest_of(
    snapshot: list[dict[str, Any]] | list[MeasurandEvaluation], as_a_whole: object = None
) -> str:
    """SHA-256 of the measurands' outcomes and results as compact JSON with sorted keys.

    Where laboratories are judged as a whole, that follows the last measurand.
    """
    parts = snapshot if as_a_whole is None else [*snapshot, as_a_whole]
    return hashlib.sha256(msgspec.json.encode(parts, order="sorted")).hexdigest()


class AsAWhole(NamedTuple):
    overall: Overall | None
    laboratories: list[LaboratoryOutcome]  # by code, and each laboratory's first set first


_T = TypeVar("_T")
_SCORED = msgspec.json.Decoder(ScoredResult)


@in_bulk()
def evaluate_unsaved(
    round: Round, only: ItemMeasurand | None = None, *, scores_only: bool = False
) -> dict[ItemMeasurand, MeasurandEvaluation]:
    """Every measurand, or one, from the present results and rules. Nothing is stored."""
    described = round.described_measurands()
    if only:
        described = {r: m for r, m in described.items() if r.measurand_id == only.measurand_id}
    results = gathering.current_results(round, described, gathering.sets_in_order(round))
    item_data = item_data_of(round)
    return {
        row: evaluate(
            measurand,
            row.rules,
            results[measurand],
            item_data.get(row.pk),
            scores_only=scores_only,
            edition=NEWEST,
        )
        for row, measurand in described.items()
        if only in {None, row}
    }


def _judge(
    overall: Overall, evaluated: dict[ItemMeasurand, MeasurandEvaluation], sets: list[ResultSet]
) -> list[LaboratoryOutcome]:
    rows = [*evaluated]
    owing = [gathering.owing(each, rows) for each in sets]
    return judge_laboratories(overall, [*evaluated.values()], owing)


def _store(
    evaluation: Evaluation,
    evaluated: dict[ItemMeasurand, MeasurandEvaluation],
    sets: list[ResultSet],
    laboratories: list[LaboratoryOutcome],
) -> None:
    ids = dict(evaluation.round.enrolments.values_list("code", as_text("pk")))
    keys = {(each.code, each.analyser): (ids[each.code], each.number) for each in sets}
    for position, (row, each) in enumerate(evaluated.items()):
        outcome = evaluation.outcomes.create(
            item_measurand=row,
            measurand_id=row.measurand_id,
            position=position,
            data=msgspec.to_builtins(each.outcome),
        )
        insert_rows(
            StoredScore,
            ("outcome_id", "enrolment_id", "set_number", "position", "data", "is_signal"),
            (
                (outcome.pk, *keys[s.result.key], n, msgspec.json.encode(s).decode(), s.is_signal)
                for n, s in enumerate(each.results)
            ),
        )
    insert_rows(
        StoredLaboratory,
        ("evaluation_id", "enrolment_id", "set_number", "position", "data"),
        (
            (evaluation.pk, *keys[each.result_set.key], n, msgspec.json.encode(each).decode())
            for n, each in enumerate(laboratories)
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
    overall, sets = round.overall, gathering.sets_in_order(round)
    laboratories = _judge(overall, evaluated, sets) if overall else []
    as_a_whole = {"overall": overall, "laboratories": laboratories} if overall else None
    evaluation = round.evaluations.create(
        number=round.evaluations.count() + 1,
        by=actor,
        by_name=actor.name,
        software_version=__version__,
        edition=NEWEST.value,
        digest=digest_of([*evaluated.values()], as_a_whole),
        overall_data=msgspec.to_builtins(overall),
    )
    _store(evaluation, evaluated, sets, laboratories)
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


def snapshot_as_a_whole(evaluation: Evaluation) -> dict[str, Any] | None:
    if evaluation.overall_data is None:
        return None
    rows = evaluation.laboratories.values_list(as_text("data"), flat=True)
    return {"overall": evaluation.overall_data, "laboratories": [*map(msgspec.json.decode, rows)]}


@in_bulk()
def read_evaluation(evaluation: Evaluation) -> list[MeasurandEvaluation]:
    """Every measurand, once all that is stored has been checked against the digest."""
    snapshot, whole = snapshot_of(evaluation), snapshot_as_a_whole(evaluation)
    if digest_of(snapshot, whole) != evaluation.digest != digest_of(with_nul(snapshot), whole):
        raise ValueError(f"Evaluation {evaluation} no longer matches its digest.")
    return msgspec.convert(snapshot, list[MeasurandEvaluation])


def read_as_a_whole(evaluation: Evaluation) -> AsAWhole:
    """No rules and no laboratories, where the round judges none as a whole."""
    stored = snapshot_as_a_whole(evaluation) or {"laboratories": []}
    return AsAWhole(
        evaluation.overall, msgspec.convert(stored["laboratories"], list[LaboratoryOutcome])
    )


def blunders_in(evaluation: Evaluation) -> list[Blunder]:
    return cached(lambda: find_blunders(read_evaluation(evaluation)), "blunders", evaluation.digest)


def cached_from_scores(
    stored: StoredOutcome, work_out: Callable[[MeasurandEvaluation], _T], *key: object
) -> _T:
    """Cached under the evaluation's digest, so it cannot outlive the scores."""
    where = stored.evaluation.digest, stored.position
    return cached(lambda: work_out(read_measurand(stored)), *where, *key)
