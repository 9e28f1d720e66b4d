"""Evaluate one measurand of one item: a pure function of its results, rules and item data."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, replace
from decimal import Decimal
from functools import partial

from ptcore import printing
from ptcore.consensus import Consensus, Observation, observe
from ptcore.groups import KINDS, sort_into_groups
from ptcore.item_data import ItemData
from ptcore.messages import InputError, listed
from ptcore.notes import Note, note
from ptcore.numbers import exactly, figure_of, typeset
from ptcore.outcomes import (
    Group,
    Measurand,
    MeasurandEvaluation,
    Outcome,
    ScoredResult,
    Summary,
    Target,
)
from ptcore.qualitative import judge_answers
from ptcore.results import Kind, Result, code_order
from ptcore.rules import Grouping, Rules
from ptcore.scores import (
    NEED_OWN_UNCERTAINTY,
    WARNING_LIMIT,
    ScoreType,
    Verdict,
    Yardstick,
)
from ptcore.stats.precision import precision
from ptcore.targets import check_reference, target_for

# A note on single results, and the note that lists their laboratories for the measurand.
_LISTED_AS = {
    "mixed": "mixed-results",
    "no-logarithm": "no-logarithm-results",
    "no-own-uncertainty": "no-own-uncertainty-results",
    "zero-uncertainty": "zero-uncertainty-results",
}


def _judge_limit(each: Observation, target: Target, z: Decimal | None) -> tuple[Note, ...]:
    if target.assigned is None or target.sigma is None:
        return ()
    if z is None:
        is_present = target.assigned - WARNING_LIMIT * target.sigma > 0
        missed = each.kind == Kind.NOT_DETECTED and is_present
        return (note("possible-false-negative"),) if missed else ()
    code = "limit"
    if each.kind == Kind.LESS_THAN and z < -WARNING_LIMIT:
        code = "false-negative"
    elif each.kind == Kind.GREATER_THAN and z > WARNING_LIMIT:
        code = "false-positive"
    return (note(code, z=typeset(z, ".")),)


def _score(
    each: Observation,
    groups: tuple[int, ...],
    rules: Rules,
    target: Target,
    yardstick: Yardstick | None,
    places: int,
) -> ScoredResult:
    result, value = each.result, each.value
    printed = value
    if value is not None and (each.kind == Kind.NUMBER or rules.is_logarithmic):
        printed = printing.shorten(value, places)
    scored = partial(
        ScoredResult,
        *(result, each.kind, value, printed, each.counted is not None),
        groups=groups,
        is_count=rules.is_logarithmic,
    )
    if each.kind == Kind.MIXED or each.lacks_logarithm:
        return scored(notes=(note("no-logarithm" if each.lacks_logarithm else "mixed"),))
    if yardstick is None:
        return scored()
    if each.kind != Kind.NUMBER or value is None:
        z = None if value is None else yardstick.score(ScoreType.Z, value, None, rules.decimals)
        return scored(limit_score=z, notes=_judge_limit(each, target, z))
    scores = yardstick.scores(value, result, rules.decimals)
    if rules.is_logarithmic:
        scores.pop(ScoreType.D_PERCENT, None)
    score, notes = scores.get(target.score_type), []
    if score is None:
        code = "no-own-uncertainty" if result.uncertainty is None else "zero-uncertainty"
        notes.append(note(code, score=target.symbol))
    if ScoreType.ZETA in scores and result.coverage_factor is None:
        notes.append(note("k-assumed"))
    verdict = rules.limits.classify(score)
    return scored(score=score, verdict=verdict, notes=tuple(notes), scores=scores)


def _score_all(
    observations: Sequence[Observation],
    groups: Sequence[tuple[int, ...]],
    rules: Rules,
    target: Target,
    usual_places: int,
) -> tuple[Target, list[ScoredResult]]:
    target, places = printing.with_printed_figures(target, observations, rules, usual_places)
    yardstick = None
    if target.scorable and target.assigned is not None:
        yardstick = Yardstick(target.assigned, target.u, target.sigma)
    pairs = zip(observations, groups, strict=True)
    return target, [_score(*pair, rules, target, yardstick, places) for pair in pairs]


def _notes_on_results(
    measurand: Measurand, target: Target, scored: Sequence[ScoredResult]
) -> list[Note]:
    wanted = dict(_LISTED_AS)
    if target.score_type == ScoreType.ZETA:
        wanted["k-assumed"] = "k-assumed-results"
    notes, noted = [], [each for each in scored if each.notes]
    for code, listing in wanted.items():
        if labs := [each.result.lab for each in noted if any(n.code == code for n in each.notes)]:
            values = {"name": measurand.label, "labs": listed(labs)}
            if target.score_type in NEED_OWN_UNCERTAINTY:
                values["score"] = target.symbol
            notes.append(Note(listing, values))
    return notes


def _stored(summary: Summary) -> Summary:
    n, *figures = astuple(summary)
    return Summary(n, *(figure and figure_of(figure) for figure in figures))


class _Evaluation:
    def __init__(
        self, measurand: Measurand, rules: Rules, results: Sequence[Result], items: ItemData
    ) -> None:
        self.measurand, self.rules, self.item_data = measurand, rules, items
        self.observations = [observe(result, rules) for result in results]
        self.consensus = Consensus(self.observations, logarithmic=rules.is_logarithmic)
        self.places = printing.usual_places(measurand, rules, self.observations)
        self.notes: list[Note] = []
        try:
            self.items = items.on_scale(logarithmic=rules.is_logarithmic)
        except InputError:
            self.items = ItemData()
            self.notes.append(note("no-logarithm-items", name=measurand.label))
        homogeneity = self.items.check_homogeneity(None)
        self.between_items = homogeneity.s_s if homogeneity else None

    def _target(self, consensus: Consensus) -> Target:
        return target_for(self.measurand, self.rules, consensus, self.between_items)

    def _group(self, kind: str, name: str, members: list[int], scored: list[ScoredResult]) -> Group:
        """Also scores its members among themselves, where the rules say so."""
        rules, observations = self.rules, [self.observations[position] for position in members]
        consensus, target = Consensus(observations, logarithmic=rules.is_logarithmic), None
        is_large = rules.group_by == kind and consensus.n >= rules.min_results
        if is_large and (candidate := self._target(consensus)).scorable:
            marks = [scored[position].groups for position in members]
            target, own = _score_all(observations, marks, rules, candidate, self.places)
            for position, each in zip(members, own, strict=True):
                scored[position] = each
        printed = printing.printed_summary(consensus.summary, self.places, target)
        return Group(kind, name, _stored(consensus.summary), printed, target)

    def scores(self, kinds: Sequence[str]) -> MeasurandEvaluation:
        rules, consensus = self.rules, self.consensus
        target = self._target(consensus)
        if not consensus.n and not any(each.kind == Kind.NUMBER for each in self.observations):
            target = replace(target, notes=(note("no-results"),))
        found = [
            (kind, name, members)
            for kind in kinds
            for name, members in sort_into_groups(self.observations, kind).items()
        ]
        marks: list[tuple[int, ...]] = [()] * len(self.observations)
        for number, (_kind, _name, members) in enumerate(found):
            for position in members:
                marks[position] += (number,)
        target, scored = _score_all(self.observations, marks, rules, target, self.places)
        groups = [self._group(*each, scored) for each in found]
        grouped = {n for n, group in enumerate(groups) if group.target}
        rest = [e for e in scored if e.kind != Kind.NOT_TESTED and grouped.isdisjoint(e.groups)]
        all_in_groups = bool(grouped) and not rest
        notes = [] if all_in_groups else [*target.notes]
        notes += [*self.notes, *_notes_on_results(self.measurand, target, scored)]
        if rules.group_by != Grouping.NONE and (n := sum(e.score is not None for e in rest)):
            notes.append(note("fell-back", n=n, needed=rules.min_results))
        counts = Counter(each.verdict for each in scored if each.kind != Kind.NOT_TESTED)
        outcome = Outcome(
            measurand=self.measurand,
            rules=rules,
            summary=consensus.summary,
            printed_summary=printing.printed_summary(consensus.summary, self.places, target),
            target=target,
            counts={verdict: counts[verdict] for verdict in Verdict},
            notes=tuple(notes),
            groups=tuple(groups),
            item_data=self.item_data,
            all_in_groups=all_in_groups,
            n_zeta=sum(each.zeta is not None for each in scored),
        )
        return MeasurandEvaluation(outcome, tuple(scored))

    def with_diagnostics(self, evaluation: MeasurandEvaluation) -> MeasurandEvaluation:
        outcome, consensus = evaluation.outcome, self.consensus
        sigma = outcome.target.unwidened_sigma
        cells = {each.result.lab: cell for each in self.observations if (cell := each.cell)}
        figures, mandel = precision(cells)
        reference_check, notes = check_reference(self.rules, consensus)
        outcome = replace(
            outcome,
            notes=(*outcome.notes, *notes),
            modes=tuple(consensus.density(sigma).humps()) if sigma and consensus.n else (),
            reference_check=reference_check,
            precision=figures,
            homogeneity=self.items.check_homogeneity(sigma),
            stability=self.items.check_stability(sigma),
        )
        results = (
            replace(each, mandel=mandel[each.result.lab]) if each.result.lab in mandel else each
            for each in evaluation.results
        )
        return MeasurandEvaluation(outcome, tuple(results))


@exactly
def evaluate(
    measurand: Measurand,
    rules: Rules,
    results: Sequence[Result],
    items: ItemData | None = None,
    *,
    scores_only: bool = False,
) -> MeasurandEvaluation:
    """Score every result. What cannot be computed is None, with the reason in the notes.

    ``scores_only`` leaves out the statistics that no verdict depends on.
    """
    ordered = sorted(results, key=lambda result: code_order(result.lab))
    if rules.categories:
        return judge_answers(measurand, rules, ordered)
    evaluation = _Evaluation(measurand, rules, ordered, items or ItemData())
    if scores_only:
        return evaluation.scores([kind for kind in KINDS if kind == rules.group_by])
    return evaluation.with_diagnostics(evaluation.scores(KINDS))
