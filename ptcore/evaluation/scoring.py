"""Score results against one target, and flag those that state only a limit."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial

from ptcore.evaluation import digits
from ptcore.evaluation.consensus import Observation
from ptcore.evaluation.unmeasured import fails_either_way, judge_unmeasured, judge_without_scores
from ptcore.model.definitions.scores import RELATIVE, ScoreType
from ptcore.model.editions import Correction, Edition
from ptcore.model.notes import Note, note
from ptcore.model.outcomes import Rounding, ScoredResult, Target
from ptcore.model.results import Kind
from ptcore.model.rules import Rules
from ptcore.model.scores import JUDGED, Verdict
from ptcore.model.yardstick import UNROUNDED, Yardstick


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
    notes, counted = each.notes, each.counted is not None
    if any(remark.code == "unknown-unit" for remark in notes):
        return scored(notes=notes)
    if each.lacks_logarithm:
        notes = (note("no-logarithm"),)
        if not (each.is_zero and edition.has(Correction.ZERO_COUNT)):
            return scored(notes=notes)
    if each.kind == Kind.MIXED:
        is_missed = rules.required_limit and each.found_nothing
        if not is_missed and not fails_either_way(each, rules, target):
            return scored(notes=(note("mixed"),))
    if each.kind == Kind.NOT_TESTED:
        return scored(notes=notes)
    if yardstick is None or each.kind != Kind.NUMBER or value is None:
        found = (
            judge_unmeasured(each, rules, target, yardstick)
            if yardstick
            else judge_without_scores(each, rules, target)
        )
        return scored(
            score=found.score,
            verdict=found.verdict,
            limit_score=found.limit_score,
            notes=(*notes, *found.notes),
            scores={} if found.score is None else {target.score_type: found.score},
        )
    scores = yardstick.scores(value, result, decimals, counted)
    if rules.is_logarithmic:
        scores = {kind: score for kind, score in scores.items() if kind not in RELATIVE}
    score = scores.get(target.score_type)
    verdict = as_printed = rules.limits.classify(score)
    if score is None:
        code = "no-own-uncertainty" if result.uncertainty is None else "zero-uncertainty"
        notes += (note(code, score=target.symbol),)
    elif rules.judges_unrounded:
        finer, verdict = yardstick.judge(rules, value, result, counted)
        notes += (note("just-outside"),) if finer == score and verdict != as_printed else ()
        score = scores[target.score_type] = finer or score
    if ScoreType.ZETA in scores and result.coverage_factor is None:
        notes += (note("k-assumed"),)
    return scored(score=score, verdict=verdict, notes=notes, scores=scores)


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
        yardstick = Yardstick(target)
    pairs = zip(observations, groups, strict=True)
    return target, [_score(*pair, rules, target, yardstick, places, edition) for pair in pairs]


def most_disagree(
    observations: Sequence[Observation], scored: Sequence[ScoredResult], rules: Rules
) -> Note | None:
    """Where most would be flagged, the few numbers that there are make no consensus."""
    tested = below = above = 0
    for each, judged in zip(observations, scored, strict=True):
        if each.kind == Kind.NOT_TESTED or not rules.hears(each.result):
            continue
        tested += 1
        is_flagged = each.kind != Kind.NUMBER or each.lacks_logarithm
        is_flagged = is_flagged and judged.is_signal
        below += each.found_nothing and (is_flagged or bool(rules.required_limit))
        above += each.kind == Kind.GREATER_THAN and is_flagged
    if 2 * below > tested:
        return note("most-found-nothing", n=below, tested=tested)
    return note("most-above-range", n=above, tested=tested) if 2 * above > tested else None


def too_few_agree(scored: Sequence[ScoredResult], rules: Rules) -> Note | None:
    """Among those who make the consensus, outliers included."""
    if not rules.min_agreement:
        return None
    verdicts = [
        each.verdict
        for each in scored
        if each.verdict in JUDGED and rules.hears(each.result) and not each.result.exclusion_reason
    ]
    agreeing = 100 * verdicts.count(Verdict.SATISFACTORY)
    if agreeing >= rules.min_agreement * len(verdicts):
        return None
    return note("no-group-agreement", share=agreeing // len(verdicts), needed=rules.min_agreement)


def changed_by_rounding(scored: ScoredResult, rules: Rules, target: Target) -> Iterator[Rounding]:
    """Gives one or none. Only a score that is printed next to a limit can have crossed it."""
    limits, score, decimals = rules.limits, scored.score, rules.score_decimals
    if score is None or scored.value is None or target.assigned is None:
        return
    if scored.kind != Kind.NUMBER or rules.judges_unrounded:
        return
    step = Decimal(1).scaleb(-decimals)
    if limits.classify(abs(score) + step) == limits.classify(max(abs(score) - step, Decimal(0))):
        return
    yardstick = Yardstick(target)
    at = partial(
        yardstick.score, target.score_type, scored.value, scored.result, counted=scored.in_consensus
    )
    if (verdict := limits.classify(at(UNROUNDED))) != scored.verdict:
        finer = (at(places) for places in range(decimals + 1, UNROUNDED + 1))
        unrounded = next(each for each in finer if limits.classify(each) == verdict)
        assert unrounded is not None
        yield Rounding(scored.result.lab, target.score_type, score, unrounded)
