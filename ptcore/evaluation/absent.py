"""Judge the results for a substance that is not in the test item."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from ptcore.evaluation import digits
from ptcore.evaluation.consensus import Observation
from ptcore.messages import listed
from ptcore.model.editions import Edition
from ptcore.model.notes import note
from ptcore.model.outcomes import (
    Measurand,
    MeasurandEvaluation,
    Outcome,
    ScoredResult,
    Summary,
    Target,
)
from ptcore.model.results import Kind, Result, combine
from ptcore.model.rules import Rules
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import plain


def least_reported(result: Result) -> Decimal | None:
    """The mean of its numbers; or, with greater-than limits, the least that it claims."""
    if not result.is_all({Kind.NUMBER, Kind.GREATER_THAN}):
        return None
    kind, value = combine(result.readings)
    values = (reading.value for reading in result.readings if reading.value is not None)
    return min(values) if kind == Kind.MIXED else value


def reports_it(result: Result, rules: Rules) -> bool:
    """A zero reports nothing, unless it is a logarithm."""
    if (least := least_reported(result)) is None:
        return False
    is_logarithm = rules.is_logarithmic and not rules.takes_logarithms
    return is_logarithm or least > 0 or not result.is_all({Kind.NUMBER})


def _judge(each: Observation, rules: Rules, places: int) -> ScoredResult:
    value, verdict, limit = each.value, Verdict.NOT_SCORED, rules.required_limit
    notes = tuple(remark for remark in each.notes if remark.code == "unknown-unit")
    if not notes and limit and reports_it(each.result, rules):
        code = "below-required-limit"
        if (least_reported(each.result) or 0) >= limit:  # as reported, before any rounding
            code, verdict = "found-absent", Verdict.UNSATISFACTORY
        notes = (note(code, limit=plain(limit)),)
    elif each.kind == Kind.MIXED and not each.found_nothing:
        notes = (note("mixed"),)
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
    if 2 * (n := sum(reports_it(e.result, rules) for e in tested)) > len(tested):
        notes.append(note("absent-but-found", n=n, tested=len(tested)))
    if mixed := [each.result.lab for each in scored if note("mixed") in each.notes]:
        notes.append(note("mixed-results", labs=listed([*dict.fromkeys(mixed)])))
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
