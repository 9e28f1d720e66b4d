"""Evaluate one measurand of one item: a pure function of its results, rules and item data."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import date

from ptcore.evaluation import cautions, digits
from ptcore.evaluation.absent import judge_absent
from ptcore.evaluation.consensus import Consensus, Observation, observe
from ptcore.evaluation.groups import KINDS, sort_into_groups
from ptcore.evaluation.qualitative import judge_answers
from ptcore.evaluation.scoring import changed_by_rounding, most_disagree, score_all, too_few_agree
from ptcore.evaluation.targets import check_reference, target_for
from ptcore.messages import InputError, listed
from ptcore.model.definitions.assigned import ASSIGNED_RULES, WEIGHTED_MEAN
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
from ptcore.model.own_units import in_round_unit
from ptcore.model.results import Kind, Result, code_order, combine
from ptcore.model.rules import Rules
from ptcore.model.scores import JUDGED, Verdict
from ptcore.model.yardstick import Yardstick
from ptcore.quantities.numbers import at_full_precision, stored_figure
from ptcore.stats.precision import precision

# A note on single results, and the note that lists their laboratories for the measurand.
_LISTED_AS = {
    "mixed": "mixed-results",
    "no-logarithm": "no-logarithm-results",
    "no-own-uncertainty": "no-own-uncertainty-results",
    "zero-uncertainty": "zero-uncertainty-results",
    "wide-uncertainty": "wide-uncertainty-results",
    "no-date": "no-date-results",
    "date-outside": "date-outside-results",
    "unknown-unit": "unknown-unit-results",
}
_OF_THE_DATE = ("no-date", "date-outside")


def _notes_on_results(
    measurand: Measurand, target: Target, scored: Sequence[ScoredResult]
) -> list[Note]:
    wanted = dict(_LISTED_AS)
    if target.score_type == ScoreType.ZETA:
        wanted["k-assumed"] = "k-assumed-results"
    notes, noted = [], [each for each in scored if each.notes]
    for code, listing in wanted.items():
        if labs := [each.result.lab for each in noted if any(n.code == code for n in each.notes)]:
            values = {"name": measurand.label, "labs": listed([*dict.fromkeys(labs)])}
            if target.score_type in NEED_OWN_UNCERTAINTY:
                values["score"] = target.symbol
            notes.append(Note(listing, values))
    return notes


def _stored(summary: Summary) -> Summary:
    n, *figures = (getattr(summary, each.name) for each in fields(summary))  # astuple copies
    return Summary(n, *(figure and stored_figure(figure) for figure in figures))


def _observe(result: Result, rules: Rules) -> Observation:
    if (result := in_round_unit(result, rules)).unit:
        kind, value = combine(result.readings)
        if value is not None:
            return Observation(result, kind, None, notes=(note("unknown-unit", unit=result.unit),))
    return observe(result, rules)


class _Evaluation:
    def __init__(
        self,
        measurand: Measurand,
        rules: Rules,
        observations: Sequence[Observation],
        items: ItemData,
        edition: Edition,
    ) -> None:
        self.measurand, self.rules, self.item_data, self.edition = measurand, rules, items, edition
        self.observations, self.consensus = observations, Consensus(observations, rules)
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

    def _target(self, rules: Rules, consensus: Consensus, day: date | None = None) -> Target:
        return target_for(self.measurand, rules, consensus, self.between_items, day)

    def _without_tau(self, consensus: Consensus, scored: Sequence[ScoredResult]) -> list[Note]:
        rules = self.rules.choosing(ASSIGNED_RULES, WEIGHTED_MEAN)
        yardstick = Yardstick(self._target(replace(rules, min_results=2), consensus))
        labs = [
            each.result.lab
            for each in scored
            if each.kind == Kind.NUMBER and each.value is not None
            if yardstick.judge(rules, each.value, each.result, each.in_consensus)[1]
            == Verdict.UNSATISFACTORY
        ]
        return [note("fails-without-tau", labs=listed([*dict.fromkeys(labs)]))] if labs else []

    def _score(
        self, rules: Rules, marks: Sequence[tuple[int, ...]], consensus: Consensus, target: Target
    ) -> tuple[Target, list[ScoredResult]]:
        edition, observations = self.edition, consensus.observations
        target, scored = score_all(observations, marks, rules, target, self.places, edition)
        is_asked = edition.has(Correction.MOST_DISAGREE) and not rules.is_stated
        if is_asked and (why := most_disagree(observations, scored, rules)):
            target = replace(self._target(rules, Consensus([], rules)), notes=(why,))
            return score_all(observations, marks, rules, target, self.places, edition)
        if why := too_few_agree(scored, rules):
            target = replace(target, scorable=False, notes=(why,))
            return score_all(observations, marks, rules, target, self.places, edition)
        if any(each.code == "dark-uncertainty" for each in target.notes):
            self.notes += self._without_tau(consensus, scored)
        if edition.has(Correction.CAUTIONS):
            return cautions.with_cautions(rules, consensus, target, scored, self._target)
        return target, scored

    def _score_by_date(self, marks: Sequence[tuple[int, ...]]) -> tuple[Target, list[ScoredResult]]:
        """Each result keeps its own target. The one given back has only what they share."""
        rules, consensus, found = self.rules, self.consensus, {}
        days: dict[date | None, list[int]] = defaultdict(list)
        for position, each in enumerate(consensus.observations):
            days[each.result.analysed_on].append(position)
        shared: dict[str, Note] = {}
        for day, positions in days.items():
            those = [consensus.observations[n] for n in positions], [marks[n] for n in positions]
            target = self._target(rules, consensus, day)
            target, scored = score_all(*those, rules, target, self.places, self.edition)
            target, scored = cautions.with_cautions(rules, consensus, target, scored, self._target)
            own = tuple(each for each in target.notes if each.code in _OF_THE_DATE)
            shared |= {each.code: each for each in target.notes if each not in own}
            for position, result in zip(positions, scored, strict=True):
                notes = result.notes + (() if result.kind == Kind.NOT_TESTED else own)
                found[position] = replace(result, target=target, notes=notes)
        targets = [each.target for each in found.values() if each.target and each.target.scorable]
        kind = targets[0].score_type if targets else rules.scored_by.score_types[0]
        target = Target(kind, scorable=bool(targets), notes=tuple(shared.values()))
        return target, [found[position] for position in range(len(found))]

    def _group(
        self, kind: str, name: str, members: list[int], scored: list[ScoredResult], left: set[int]
    ) -> Group:
        """If its members are enough, it scores those of them that are ``left``, and takes them."""
        rules, target, verdicts = self.rules, None, []
        consensus = Consensus((self.observations[position] for position in members), rules)
        is_large = consensus.n + consensus.n_outliers >= rules.smallest_group
        if is_large and not left.isdisjoint(members):
            if consensus.n < rules.min_results:  # the size of a group has its own rule
                rules = replace(rules, min_results=max(2, consensus.n))
            if (candidate := self._target(rules, consensus)).scorable:
                marks = [scored[position].groups for position in members]
                target, own = self._score(rules, marks, consensus, candidate)
                for position, each in zip(members, own, strict=True):
                    scored[position] = each if position in left else scored[position]
                if self.edition.has(Correction.CAUTIONS):
                    verdicts = [scored[position].verdict for position in left & set(members)]
                left -= set(members)
        printed = digits.printed_summary(consensus.summary, self.places, target)
        counts = sum(each in JUDGED for each in verdicts), verdicts.count(Verdict.UNSATISFACTORY)
        return Group(kind, name, _stored(consensus.summary), printed, target, *counts)

    def _groups(
        self, found: Sequence[tuple[str, str, list[int]]], scored: list[ScoredResult], apart: bool
    ) -> list[Group]:
        """With ``apart``, each result is scored in the first of its groups that is large enough."""
        tried, left, groups = self.rules.group_by.kinds if apart else [], {*range(len(scored))}, {}
        for kind in dict.fromkeys([*tried, *KINDS]):
            for number, group in enumerate(found):
                if group[0] == kind:
                    groups[number] = self._group(*group, scored, left if kind in tried else set())
        return [groups[number] for number in range(len(found))]

    def scores(self, kinds: Sequence[str]) -> MeasurandEvaluation:
        rules, consensus = self.rules, self.consensus
        found = [
            (kind, name, members)
            for kind in kinds
            for name, members in sort_into_groups(self.observations, kind).items()
        ]
        marks: list[tuple[int, ...]] = [()] * len(self.observations)
        for number, (_kind, _name, members) in enumerate(found):
            for position in members:
                marks[position] += (number,)
        has_numbers = consensus.n or any(each.kind == Kind.NUMBER for each in self.observations)
        if rules.is_dated:
            target, scored = self._score_by_date(marks)
            target = target if has_numbers else replace(target, notes=(note("no-results"),))
        else:
            target = self._target(rules, consensus)
            judges_others = target.scorable and (rules.required_limit or target.limit)
            if not has_numbers and not judges_others:
                target = replace(target, notes=(note("no-results"),))
            target, scored = self._score(rules, marks, consensus, target)
        is_called_off = any(each.code in MOST_DISAGREE for each in target.notes)
        groups = self._groups(found, scored, apart=not is_called_off)
        grouped = {n for n, group in enumerate(groups) if group.target}
        rest = [e for e in scored if e.kind != Kind.NOT_TESTED and grouped.isdisjoint(e.groups)]
        all_in_groups = bool(grouped) and not rest
        notes = [] if all_in_groups else [*target.notes]
        notes += [*self.notes, *_notes_on_results(self.measurand, target, scored)]
        if rules.group_by != Grouping.NONE and (n := sum(e.score is not None for e in rest)):
            notes.append(note("fell-back", n=n, needed=rules.smallest_group))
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
            n_without_score=sum(e.score is None and e.verdict in JUDGED for e in scored),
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
            replace(each, mandel=mandel[each.result.lab])
            if each.result.lab in mandel and not each.result.is_further
            else each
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
    ordered = sorted(results, key=lambda result: (code_order(result.lab), result.is_further))
    if rules.categories:
        return judge_answers(measurand, rules, ordered, edition)
    if rules.decimals is None and not edition.has(Correction.EN_DECIMALS):
        rules = replace(rules, decimals=1)
    observations = [_observe(result, rules) for result in ordered]
    if rules.is_absent:
        found = judge_absent(measurand, rules, observations, edition)
    else:
        evaluation = _Evaluation(measurand, rules, observations, items or ItemData(), edition)
        found = evaluation.scores(
            [k for k in KINDS if not scores_only or k in rules.group_by.kinds]
        )
        found = found if scores_only else evaluation.with_diagnostics(found)
    as_typed = (
        each if each.result is result else replace(each, result=result)
        for each, result in zip(found.results, ordered, strict=True)
    )
    return MeasurandEvaluation(found.outcome, tuple(as_typed))


def evaluate_again(stored: MeasurandEvaluation, edition: Edition) -> MeasurandEvaluation:
    """From the same results, rules and item data."""
    outcome, rules = stored.outcome, stored.outcome.rules
    was_filled_in = rules.decimals == 1 and not outcome.edition.has(Correction.EN_DECIMALS)
    if was_filled_in and edition.has(Correction.EN_DECIMALS):  # so nobody need have chosen it
        rules = replace(rules, decimals=None)
    results = [scored.result for scored in stored.results]
    return evaluate(outcome.measurand, rules, results, outcome.item_data, edition=edition)
