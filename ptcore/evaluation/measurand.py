"""Evaluate one measurand of one item: a pure function of its results, rules and item data."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import fields, replace

from ptcore.evaluation import cautions, digits
from ptcore.evaluation.consensus import Consensus, Observation, observe
from ptcore.evaluation.groups import KINDS, sort_into_groups
from ptcore.evaluation.qualitative import judge_answers
from ptcore.evaluation.scoring import changed_by_rounding, most_disagree, score_all
from ptcore.evaluation.targets import check_reference, target_for
from ptcore.messages import InputError, listed
from ptcore.model.definitions.keys import Grouping
from ptcore.model.definitions.scores import NEED_OWN_UNCERTAINTY, ScoreType
from ptcore.model.editions import NEWEST, Correction, Edition
from ptcore.model.item_data import ItemData
from ptcore.model.notes import MOST_DISAGREE, Note, note
from ptcore.model.outcomes import (
    Group,
    Measurand,
    MeasurandEvaluation,
    Outcome,
    ScoredResult,
    Summary,
    Target,
)
from ptcore.model.results import Kind, Result, code_order
from ptcore.model.rules import Rules
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import at_full_precision, stored_figure
from ptcore.stats.precision import precision

# A note on single results, and the note that lists their laboratories for the measurand.
_LISTED_AS = {
    "mixed": "mixed-results",
    "no-logarithm": "no-logarithm-results",
    "no-own-uncertainty": "no-own-uncertainty-results",
    "zero-uncertainty": "zero-uncertainty-results",
    "wide-uncertainty": "wide-uncertainty-results",
}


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
    n, *figures = (getattr(summary, each.name) for each in fields(summary))  # astuple copies
    return Summary(n, *(figure and stored_figure(figure) for figure in figures))


class _Evaluation:
    def __init__(
        self,
        measurand: Measurand,
        rules: Rules,
        results: Sequence[Result],
        items: ItemData,
        edition: Edition,
    ) -> None:
        self.measurand, self.rules, self.item_data, self.edition = measurand, rules, items, edition
        self.observations = [observe(result, rules) for result in results]
        self.consensus = Consensus(self.observations, logarithmic=rules.takes_logarithms)
        self.places = digits.usual_places(measurand, rules, self.observations)
        self.notes: list[Note] = []
        try:
            self.items = items.on_scale(rules)
        except InputError:
            self.items = ItemData()
            self.notes.append(note("no-logarithm-items", name=measurand.label))
        if edition.has(Correction.CAUTIONS):
            self.notes += cautions.scale_warnings(measurand.label, rules, self.observations)
            if items.may_be_logarithms(rules):
                self.notes.append(note("maybe-logarithms-items", name=measurand.label))
        homogeneity = self.items.check_homogeneity(None)
        self.between_items = homogeneity.s_s if homogeneity else None

    def _target(self, rules: Rules, consensus: Consensus) -> Target:
        return target_for(self.measurand, rules, consensus, self.between_items)

    def _score(
        self,
        observations: Sequence[Observation],
        marks: Sequence[tuple[int, ...]],
        consensus: Consensus,
        target: Target,
    ) -> tuple[Target, list[ScoredResult]]:
        rules, edition = self.rules, self.edition
        target, scored = score_all(observations, marks, rules, target, self.places, edition)
        is_asked = edition.has(Correction.MOST_DISAGREE) and not rules.is_stated
        if is_asked and (why := most_disagree(scored)):
            target = replace(self._target(rules, Consensus([])), notes=(why,))
            return score_all(observations, marks, rules, target, self.places, edition)
        if edition.has(Correction.CAUTIONS):
            return cautions.with_cautions(rules, consensus, target, scored, self._target)
        return target, scored

    def _group(
        self, kind: str, name: str, members: list[int], scored: list[ScoredResult], *, apart: bool
    ) -> Group:
        """With ``apart``, it also scores its members among themselves if they are enough."""
        rules, observations = self.rules, [self.observations[position] for position in members]
        consensus, target = Consensus(observations, logarithmic=rules.takes_logarithms), None
        is_large = apart and consensus.n >= rules.min_results
        if is_large and (candidate := self._target(rules, consensus)).scorable:
            marks = [scored[position].groups for position in members]
            target, own = self._score(observations, marks, consensus, candidate)
            for position, each in zip(members, own, strict=True):
                scored[position] = each
        printed = digits.printed_summary(consensus.summary, self.places, target)
        return Group(kind, name, _stored(consensus.summary), printed, target)

    def scores(self, kinds: Sequence[str]) -> MeasurandEvaluation:
        rules, consensus = self.rules, self.consensus
        target = self._target(rules, consensus)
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
        target, scored = self._score(self.observations, marks, consensus, target)
        is_called_off = any(each.code in MOST_DISAGREE for each in target.notes)
        groups = [
            self._group(*each, scored, apart=each[0] == rules.group_by and not is_called_off)
            for each in found
        ]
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
            printed_summary=digits.printed_summary(consensus.summary, self.places, target),
            target=target,
            counts={verdict: counts[verdict] for verdict in Verdict},
            notes=tuple(notes),
            groups=tuple(groups),
            item_data=self.item_data,
            all_in_groups=all_in_groups,
            n_zeta=sum(each.zeta is not None for each in scored),
            edition=self.edition,
        )
        return MeasurandEvaluation(outcome, tuple(scored))

    def with_diagnostics(self, evaluation: MeasurandEvaluation) -> MeasurandEvaluation:
        outcome, consensus, edition = evaluation.outcome, self.consensus, self.edition
        sigma = outcome.target.unwidened_sigma
        cells = {each.result.lab: cell for each in self.observations if (cell := each.cell)}
        figures, mandel = precision(cells, k_against_s_r=not edition.has(Correction.MANDEL_K))
        roundings = (
            rounding
            for each in (evaluation.results if edition.has(Correction.ROUNDING_NAMED) else ())
            for rounding in changed_by_rounding(each, self.rules, outcome.target_of(each))
        )
        reference_check, notes = check_reference(self.rules, consensus)
        outcome = replace(
            outcome,
            notes=(*outcome.notes, *notes),
            modes=tuple(consensus.density(sigma).peaks()) if sigma and consensus.n else (),
            reference_check=reference_check,
            precision=figures,
            homogeneity=self.items.check_homogeneity(sigma, edition),
            stability=self.items.check_stability(sigma, edition),
            roundings=tuple(roundings),
        )
        results = (
            replace(each, mandel=mandel[each.result.lab]) if each.result.lab in mandel else each
            for each in evaluation.results
        )
        return MeasurandEvaluation(outcome, tuple(results))


@at_full_precision
def evaluate(
    measurand: Measurand,
    rules: Rules,
    results: Sequence[Result],
    items: ItemData | None = None,
    *,
    scores_only: bool = False,
    edition: Edition = NEWEST,
) -> MeasurandEvaluation:
    """Score every result. What cannot be computed is None, with the reason in the notes.

    ``scores_only`` leaves out the statistics that no verdict depends on.
    """
    ordered = sorted(results, key=lambda result: code_order(result.lab))
    if rules.categories:
        return judge_answers(measurand, rules, ordered, edition)
    if rules.decimals is None and not edition.has(Correction.EN_DECIMALS):
        rules = replace(rules, decimals=1)
    evaluation = _Evaluation(measurand, rules, ordered, items or ItemData(), edition)
    if scores_only:
        return evaluation.scores([kind for kind in KINDS if kind == rules.group_by])
    return evaluation.with_diagnostics(evaluation.scores(KINDS))


def evaluate_again(stored: MeasurandEvaluation, edition: Edition) -> MeasurandEvaluation:
    """From the same results, rules and item data."""
    outcome, rules = stored.outcome, stored.outcome.rules
    was_filled_in = rules.decimals == 1 and not outcome.edition.has(Correction.EN_DECIMALS)
    if was_filled_in and edition.has(Correction.EN_DECIMALS):  # so nobody need have chosen it
        rules = replace(rules, decimals=None)
    results = [scored.result for scored in stored.results]
    return evaluate(outcome.measurand, rules, results, outcome.item_data, edition=edition)
