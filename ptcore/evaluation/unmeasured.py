"""Judge results that state no number: a limit, “not detected” or a count of zero."""

from dataclasses import dataclass, replace
from decimal import Decimal

from ptcore.evaluation.consensus import Observation
from ptcore.model.definitions.scores import ScoreType
from ptcore.model.notes import Note, note
from ptcore.model.outcomes import Target
from ptcore.model.results import Kind
from ptcore.model.rules import Rules
from ptcore.model.scores import WARNING_LIMIT, Verdict
from ptcore.model.yardstick import UNROUNDED, Yardstick
from ptcore.quantities.logarithms import log10
from ptcore.quantities.numbers import (
    at_full_precision,
    decimal_places,
    format_number,
    round_half_away,
)


@dataclass(frozen=True)
class Judgement:
    notes: tuple[Note, ...] = ()
    verdict: Verdict = Verdict.NOT_SCORED
    score: Decimal | None = None
    limit_score: Decimal | None = None  # the z at which its limit lies


_OUTSIDE = Judgement((note("outside-range"),), Verdict.UNSATISFACTORY)


@at_full_precision
def _reaches_required_limit(value: Decimal, rules: Rules, multiple: Decimal) -> bool:
    """The value is on the scale that is scored, and the limit on that which is reported."""
    assert rules.required_limit is not None
    if not multiple:
        return True
    if rules.takes_logarithms:
        level = log10(multiple * rules.required_limit)
    elif rules.is_logarithmic:
        level = rules.required_limit + log10(multiple)
    else:
        level = multiple * rules.required_limit
    return round_half_away(value - level, 2 * UNROUNDED) >= 0


def can_be_missed(rules: Rules, target: Target) -> bool:
    """Whether a false negative is possible, by a required limit. That needs no σ_pt."""
    is_disowned = any(each.code == "no-group-agreement" for each in target.notes)
    if not rules.required_limit or target.assigned is None or is_disowned:
        return False
    return _reaches_required_limit(target.assigned, rules, rules.false_negative_multiple)


def _false_negative(finding: Note, rules: Rules) -> Judgement:
    if (given := rules.false_negative_score) is None:
        return Judgement((finding,))
    score = round_half_away(given, max(rules.score_decimals, decimal_places(given)))
    return Judgement((finding,), rules.limits.classify(score), score)


def _by_sigma(kind: Kind, rules: Rules, target: Target, z: Decimal | None) -> Judgement:
    if target.assigned is None or target.sigma is None:
        return Judgement()
    if z is None:
        is_present = target.assigned - WARNING_LIMIT * target.sigma > 0
        missed = kind == Kind.NOT_DETECTED and is_present
        return Judgement((note("possible-false-negative"),) if missed else ())
    shown = format_number(z, ".")
    if kind == Kind.LESS_THAN and z < -WARNING_LIMIT:
        return _false_negative(note("false-negative", z=shown), rules)
    is_above = kind == Kind.GREATER_THAN and z > WARNING_LIMIT
    return Judgement((note("false-positive" if is_above else "limit", z=shown),))


def _by_acceptance_limit(kind: Kind, value: Decimal | None, target: Target) -> Judgement:
    """“Not detected” is read as zero, and so lies outside only a range that excludes zero."""
    yardstick = Yardstick(target)
    at = yardstick.score(ScoreType.LIMIT, value or Decimal(0), None, UNROUNDED)
    assert at is not None
    is_outside = {Kind.LESS_THAN: at <= -1, Kind.GREATER_THAN: at >= 1}.get(kind, at < -1)
    return _OUTSIDE if is_outside else Judgement((note("undecided"),))


def fails_either_way(each: Observation, rules: Rules, target: Target) -> bool:
    """Whether replicates with no mean all lie on one side of the acceptable range."""
    if target.limit is None or not target.scorable or rules.takes_logarithms:
        return False
    yardstick, sides = Yardstick(target), set()
    for reading in (r for r in each.result.readings if r.kind != Kind.NOT_TESTED):
        if reading.kind == Kind.NUMBER and reading.value is not None:
            verdict = yardstick.judge(rules, reading.value, None)[1]
        else:
            verdict = _by_acceptance_limit(reading.kind, reading.value, target).verdict
        if verdict != Verdict.UNSATISFACTORY:
            return False
        sides.add((reading.value or 0) > (target.assigned or 0))
    return len(sides) == 1


def judge_without_scores(each: Observation, rules: Rules, target: Target) -> Judgement:
    """Where there may be an assigned value, and yet no result can be scored against it."""
    is_missed = each.found_nothing and can_be_missed(rules, target)
    return _false_negative(note("missed"), rules) if is_missed else Judgement()


def judge_unmeasured(
    each: Observation, rules: Rules, target: Target, yardstick: Yardstick
) -> Judgement:
    kind, value = Kind.NOT_DETECTED if each.value is None else each.kind, each.value
    by_limit = None
    if each.kind == Kind.MIXED:
        by_limit = _OUTSIDE if fails_either_way(each, rules, target) else None
    elif target.limit is not None:
        by_limit = _by_acceptance_limit(kind, value, target)
    z = None if value is None else yardstick.score(ScoreType.Z, value, None, rules.score_decimals)
    if not rules.required_limit:
        return by_limit or replace(_by_sigma(kind, rules, target, z), limit_score=z)
    if not each.found_nothing:
        notes = () if z is None else (note("limit", z=format_number(z, ".")),)
        return by_limit or Judgement(notes, limit_score=z)
    is_outside = by_limit is not None and by_limit.verdict == Verdict.UNSATISFACTORY
    if can_be_missed(rules, target):
        missed = _false_negative(note("missed"), rules)
        return replace(missed, verdict=Verdict.UNSATISFACTORY) if is_outside else missed
    if by_limit and is_outside:
        return by_limit
    return Judgement((note("too-low-to-miss", multiple=rules.false_negative_multiple),))
