"""Judge the results for a substance that is not in the test item."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from ptcore.evaluation import digits
from ptcore.evaluation.consensus import Observation
from ptcore.evaluation.unmeasured import reaches_required_limit
from ptcore.model.editions import Edition
from ptcore.model.notes import Note, note
from ptcore.model.outcomes import (
    Measurand,
    MeasurandEvaluation,
    Outcome,
    ScoredResult,
    Summary,
    Target,
)
from ptcore.model.results import Kind
from ptcore.model.rules import Rules
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import plain


def reports_it(kind: Kind, value: Decimal | None, rules: Rules) -> bool:
    """A number or a greater-than limit. A zero reports nothing, unless it is a logarithm."""
    if kind not in {Kind.NUMBER, Kind.GREATER_THAN} or value is None:
        return False
    return rules.is_logarithmic or kind == Kind.GREATER_THAN or value > 0


def _judge(each: Observation, rules: Rules, places: int) -> ScoredResult:
    value, verdict = each.value, Verdict.NOT_SCORED
    notes: tuple[Note, ...] = tuple(n for n in each.notes if n.code == "unknown-unit")
    if each.kind == Kind.MIXED:
        notes = (note("mixed"),)
    elif value is not None and reports_it(each.kind, value, rules):
        code = "below-required-limit"
        if reaches_required_limit(value, rules):
            code, verdict = "found-absent", Verdict.UNSATISFACTORY
        notes = (note(code, limit=plain(rules.required_limit)),)
    printed = value and digits.shorten(value, places + 2)
    return ScoredResult(
        *(each.result, each.kind, value, printed, False),
        verdict=verdict,
        notes=notes,
        is_count=rules.is_logarithmic,
    )


def judge_absent(
    measurand: Measurand, rules: Rules, observations: Sequence[Observation], edition: Edition
) -> MeasurandEvaluation:
    """Only a false positive gets a verdict, so that true negatives swell no pass rate."""
    places = digits.usual_places(measurand, rules, observations)
    scored = tuple(_judge(each, rules, places) for each in observations)
    tested = [e for e in observations if e.kind != Kind.NOT_TESTED and rules.hears(e.result)]
    notes = [note("absent")]
    if 2 * (n := sum(reports_it(e.kind, e.value, rules) for e in tested)) > len(tested):
        notes.append(note("absent-but-found", n=n, tested=len(tested)))
    counts = Counter(each.verdict for each in scored if each.kind != Kind.NOT_TESTED)
    outcome = Outcome(
        measurand=measurand,
        rules=rules,
        summary=Summary(0),
        printed_summary=Summary(0),
        target=Target(),
        counts={verdict: counts[verdict] for verdict in Verdict},
        notes=tuple(notes),
        edition=edition,
        n_without_score=counts[Verdict.UNSATISFACTORY],
    )
    return MeasurandEvaluation(outcome, scored)
