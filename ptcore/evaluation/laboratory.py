"""Judge each laboratory, or each of its analysers, over all the measurands of a round."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import ROUND_HALF_DOWN, Decimal
from itertools import count

from ptcore.evaluation.absent import reports_it
from ptcore.evaluation.unmeasured import can_be_missed
from ptcore.model.definitions.scores import NEED_SIGMA
from ptcore.model.notes import MOST_DISAGREE
from ptcore.model.outcomes import MeasurandEvaluation, Outcome, ScoredResult
from ptcore.model.overall import (
    Combined,
    Grade,
    LaboratoryOutcome,
    Overall,
    PassRate,
    ResultSet,
    Scope,
)
from ptcore.model.results import Kind, code_order
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import at_full_precision, round_half_away
from ptcore.stats.classical import ZERO

Line = tuple[Outcome, ScoredResult | None]  # a measurand, with the set's result if it has one


def _is_tested(scored: ScoredResult | None) -> bool:
    return scored is not None and scored.kind != Kind.NOT_TESTED


def _combined(overall: Overall, cap: Decimal, lines: Sequence[Line]) -> Combined:
    sizes = [
        min(abs(scored.score), cap)
        for outcome, scored in lines
        if scored and scored.score is not None
        if outcome.target_of(scored).score_type in NEED_SIGMA
    ]
    if not sizes:
        return Combined(0)
    az2 = round_half_away(sum((size * size for size in sizes), ZERO) / len(sizes), 1)
    grade = Grade.SATISFACTORY if az2 < overall.unsatisfactory_from else Grade.UNSATISFACTORY
    aaz = round_half_away(sum(sizes, ZERO) / len(sizes), 1)
    return Combined(len(sizes), az2, aaz, Grade.GOOD if az2 <= overall.good_up_to else grade)


def _needed(percent: Decimal, of: int) -> int:
    """
    >>> _needed(Decimal(90), 15), _needed(Decimal(90), 14)
    (13, 13)
    """
    return int((percent * of / 100).to_integral_value(ROUND_HALF_DOWN))


def _scope(percent: Decimal, lines: Sequence[Line]) -> Scope:
    detectable = [(o, s) for o, s in lines if can_be_missed(o.rules, o.target_of(s))]
    detected = sum(bool(s and reports_it(s.result, o.rules)) for o, s in detectable)
    analysed = sum(_is_tested(scored) for _outcome, scored in lines)
    findings = [scored.finding for _outcome, scored in lines if scored and scored.notes]
    to_analyse, to_detect = _needed(percent, len(lines)), _needed(percent, len(detectable))
    is_wide = analysed >= max(1, to_analyse) and detected >= to_detect
    return Scope(
        *(len(lines), analysed, to_analyse, len(detectable), detected, to_detect),
        false_negatives=findings.count("false-negative"),
        false_positives=findings.count("false-positive"),
        category="A" if is_wide and "false-positive" not in findings else "B",
    )


def _mark(outcome: Outcome, scored: ScoredResult | None, is_owed: bool) -> str | None:
    """``satisfactory``, ``failed`` or ``missing``; None where it counts for nothing."""
    if scored is None or scored.result.is_blank:
        is_called_off = any(each.code in MOST_DISAGREE for each in outcome.target.notes)
        return "missing" if is_owed and not is_called_off else None
    if scored.verdict == Verdict.SATISFACTORY:
        return "satisfactory"
    return "failed" if scored.verdict != Verdict.NOT_SCORED or scored.finding else None


def _pass_rate(needed: Decimal, marks: Sequence[str | None]) -> PassRate:
    counted, good = len(marks) - marks.count(None), marks.count("satisfactory")
    if not counted:
        return PassRate(0, 0, 0)
    passed, exact = 100 * good >= needed * counted, Decimal(100 * good) / counted
    # To one decimal, or to as many as it takes not to contradict the outcome.
    shown = (round_half_away(exact, places) for places in count(1))
    percent = next(each for each in shown if (each >= needed) == passed)
    return PassRate(counted, good, marks.count("missing"), percent, passed)


def _judge(overall: Overall, result_set: ResultSet, lines: Sequence[Line]) -> LaboratoryOutcome:
    needed, owed = overall.pass_percent, set(result_set.owed)
    marks: dict[str, list[str | None]] = defaultdict(list)
    for position, (outcome, scored) in enumerate(lines if needed else ()):
        if position in owed or scored:
            marks[outcome.measurand.name].append(_mark(outcome, scored, position in owed))
    every = [mark for each in marks.values() for mark in each]
    return LaboratoryOutcome(
        result_set,
        has_results=any(_is_tested(scored) for _outcome, scored in lines),
        combined=_combined(overall, overall.cap, lines) if overall.cap else None,
        scope=_scope(overall.scope_percent, lines) if overall.scope_percent else None,
        pass_rate=_pass_rate(needed, every) if needed else None,
        measurands=tuple(
            (name, _pass_rate(needed, each)) for name, each in marks.items() if needed
        ),
    )


@at_full_precision
def judge_laboratories(
    overall: Overall, evaluations: Sequence[MeasurandEvaluation], result_sets: Iterable[ResultSet]
) -> list[LaboratoryOutcome]:
    """In the order of the sets. Sums take the scores as printed."""
    by_key = [(each.outcome, {s.result.key: s for s in each.results}) for each in evaluations]
    return [
        _judge(overall, each, [(outcome, results.get(each.key)) for outcome, results in by_key])
        for each in result_sets
    ]


def result_sets_in(evaluations: Sequence[MeasurandEvaluation]) -> list[ResultSet]:
    """For a file, where a set owes every item of each measurand that it has a row for."""
    items: dict[str, list[int]] = defaultdict(list)
    names: dict[tuple[str, str], set[str]] = defaultdict(set)
    for position, each in enumerate(evaluations):
        # A wide table's column also runs through items that it was not asked of.
        if any(map(_is_tested, each.results)):
            items[each.outcome.measurand.name].append(position)
        for scored in each.results:
            names[scored.result.key].add(each.outcome.measurand.name)
    return [
        ResultSet(*key, tuple(sorted(position for name in names[key] for position in items[name])))
        for key in sorted(names, key=lambda key: code_order(key[0]))
    ]
