"""Score results against one target, and flag those that state only a limit."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial

from ptcore.evaluation import digits
from ptcore.evaluation.consensus import Observation
from ptcore.model.definitions.scores import RELATIVE, ScoreType
from ptcore.model.editions import Correction, Edition
from ptcore.model.notes import Note, note
from ptcore.model.outcomes import Rounding, ScoredResult, Target
from ptcore.model.results import Kind
from ptcore.model.rules import Rules
from ptcore.model.scores import WARNING_LIMIT
from ptcore.model.yardstick import Yardstick
from ptcore.quantities.numbers import format_number

_UNROUNDED = 40  # decimal places: more than any accepted number can make matter


def _judge_limit(kind: Kind, target: Target, z: Decimal | None) -> tuple[Note, ...]:
    if target.assigned is None or target.sigma is None:
        return ()
    if z is None:
        is_present = target.assigned - WARNING_LIMIT * target.sigma > 0
        missed = kind == Kind.NOT_DETECTED and is_present
        return (note("possible-false-negative"),) if missed else ()
    code = "limit"
    if kind == Kind.LESS_THAN and z < -WARNING_LIMIT:
        code = "false-negative"
    elif kind == Kind.GREATER_THAN and z > WARNING_LIMIT:
        code = "false-positive"
    return (note(code, z=format_number(z, ".")),)


def _score(
    each: Observation,
    groups: tuple[int, ...],
    rules: Rules,
    target: Target,
    yardstick: Yardstick | None,
    places: int,
    edition: Edition,
) -> ScoredResult:
    result, value, decimals = each.result, each.value, rules.score_decimals
    printed = value
    if value is not None and (each.kind == Kind.NUMBER or rules.is_logarithmic):
        printed = digits.shorten(value, places)
    scored = partial(
        ScoredResult,
        *(result, each.kind, value, printed, each.counted is not None),
        groups=groups,
        is_count=rules.is_logarithmic,
    )
    if each.lacks_logarithm:
        is_flagged = yardstick and each.is_zero and edition.has(Correction.ZERO_COUNT)
        flags = _judge_limit(Kind.NOT_DETECTED, target, None) if is_flagged else ()
        return scored(notes=(note("no-logarithm"), *flags))
    if each.kind == Kind.MIXED:
        return scored(notes=(note("mixed"),))
    if yardstick is None:
        return scored()
    if each.kind != Kind.NUMBER or value is None:
        z = None if value is None else yardstick.score(ScoreType.Z, value, None, decimals)
        return scored(limit_score=z, notes=_judge_limit(each.kind, target, z))
    scores = yardstick.scores(value, result, decimals)
    if rules.is_logarithmic:
        scores = {kind: score for kind, score in scores.items() if kind not in RELATIVE}
    score, notes = scores.get(target.score_type), []
    if score is None:
        code = "no-own-uncertainty" if result.uncertainty is None else "zero-uncertainty"
        notes.append(note(code, score=target.symbol))
    if ScoreType.ZETA in scores and result.coverage_factor is None:
        notes.append(note("k-assumed"))
    verdict = rules.limits.classify(score)
    return scored(score=score, verdict=verdict, notes=tuple(notes), scores=scores)


def score_all(
    observations: Sequence[Observation],
    groups: Sequence[tuple[int, ...]],
    rules: Rules,
    target: Target,
    usual_places: int,
    edition: Edition,
) -> tuple[Target, list[ScoredResult]]:
    """Gives the target back with its printed figures."""
    target, places = digits.with_printed_figures(target, observations, rules, usual_places)
    yardstick = None
    if target.scorable and target.assigned is not None:
        yardstick = Yardstick(target.assigned, target.u, target.sigma)
    pairs = zip(observations, groups, strict=True)
    return target, [_score(*pair, rules, target, yardstick, places, edition) for pair in pairs]


def most_disagree(scored: Sequence[ScoredResult]) -> Note | None:
    """Where most would be flagged, the few numbers that there are make no consensus."""
    tested = sum(each.kind != Kind.NOT_TESTED for each in scored)
    codes = [remark.code for each in scored for remark in each.notes]
    below = codes.count("false-negative") + codes.count("possible-false-negative")
    if 2 * below > tested:
        return note("most-found-nothing", n=below, tested=tested)
    if 2 * (above := codes.count("false-positive")) > tested:
        return note("most-above-range", n=above, tested=tested)
    return None


def changed_by_rounding(scored: ScoredResult, rules: Rules, target: Target) -> Iterator[Rounding]:
    """Gives one or none. Only a score that is printed next to a limit can have crossed it."""
    limits, score, decimals = rules.limits, scored.score, rules.score_decimals
    if score is None or scored.value is None or target.assigned is None:
        return
    step = Decimal(1).scaleb(-decimals)
    if limits.classify(abs(score) + step) == limits.classify(max(abs(score) - step, Decimal(0))):
        return
    yardstick = Yardstick(target.assigned, target.u, target.sigma)
    at = partial(yardstick.score, target.score_type, scored.value, scored.result)
    if (verdict := limits.classify(at(_UNROUNDED))) != scored.verdict:
        finer = (at(places) for places in range(decimals + 1, _UNROUNDED + 1))
        unrounded = next(each for each in finer if limits.classify(each) == verdict)
        assert unrounded is not None
        yield Rounding(scored.result.lab, target.score_type, score, unrounded)
