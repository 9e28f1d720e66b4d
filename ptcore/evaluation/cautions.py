"""Notes that say where a score's verdict is weaker than it looks. None changes a verdict.

docs/error-rates.md measures the weakness behind each.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from ptcore.evaluation.consensus import Consensus, Observation
from ptcore.model.definitions.assigned import ASSIGNED_RULES, MEDIAN
from ptcore.model.definitions.keys import ReportedAs
from ptcore.model.definitions.scores import NEED_OWN_UNCERTAINTY
from ptcore.model.notes import Note, note
from ptcore.model.outcomes import ScoredResult, Target
from ptcore.model.results import Kind
from ptcore.model.rules import Rules
from ptcore.model.scores import JUDGED, Verdict
from ptcore.model.yardstick import Yardstick
from ptcore.quantities.logarithms import cannot_be_logarithms, look_like_logarithms
from ptcore.quantities.numbers import round_half_away
from ptcore.stats.classical import ZERO

STEADY_SIGMA_FROM = 20  # results
_FAR = 5  # robust standard deviations from the median
_MOST_TO_TRY = 12  # among more results than this, one alone cannot hide itself

TargetOf = Callable[[Rules, Consensus], Target]


def scale_warnings(name: str, rules: Rules, observations: Sequence[Observation]) -> list[Note]:
    """Whether counts were reported as counts, and logarithms as logarithms."""
    if not rules.is_logarithmic:
        return []
    readings = (reading for each in observations for reading in each.result.readings)
    typed = [r.value for r in readings if r.kind == Kind.NUMBER and r.value is not None]
    if rules.reported_as is None and look_like_logarithms(typed):
        return [note("maybe-logarithms", name=name)]
    if rules.reported_as == ReportedAs.LOG10 and cannot_be_logarithms(typed):
        return [note("maybe-counts", name=name)]
    return []


def _hides_itself(
    rules: Rules, consensus: Consensus, scored: Sequence[ScoredResult], target_of: TargetOf
) -> Note | None:
    """Tries the rules on these results, with the highest moved out of all reach."""
    if rules.assigned_by.is_slow:
        rules = rules.choosing(ASSIGNED_RULES, MEDIAN)
    moved, far = consensus.with_a_blunder()
    target = target_of(rules, moved)
    if not target.scorable or target.assigned is None or far.value is None:
        return None
    yardstick = Yardstick(target)
    score, verdict = yardstick.judge(rules, far.value, far.result, counted=True)
    if score is None or verdict == Verdict.UNSATISFACTORY:
        return None
    worse = JUDGED[JUDGED.index(verdict) + 1 :]
    if any(each.in_consensus and each.verdict in worse for each in scored):
        return None
    code = "blunder-passes" if verdict == Verdict.SATISFACTORY else "blunder-only-warned"
    return note(code, n=consensus.n, score=target.symbol, size=round_half_away(abs(score), 2))


def _pulled(rules: Rules, consensus: Consensus, target: Target) -> Note | None:
    uses_sd = not rules.sigma_by.is_robust and rules.uses_sigma
    median, made = consensus.summary.median, consensus.summary.made
    if median is None or (rules.assigned_by.is_robust and not uses_sd):
        return None
    scale = target.sigma or made if rules.sigma_by.is_robust else made
    if target.limit and not uses_sd:
        scale = max(scale or ZERO, target.limit / 2)
    far = sum(abs(value - median) > _FAR * scale for value in consensus.values) if scale else 0
    return note("pulled", n=far) if far else None


def _zero_would_pass(rules: Rules, yardstick: Yardstick, of: ScoredResult) -> bool:
    return yardstick.judge(rules, ZERO, of.result, of.in_consensus)[1] == Verdict.SATISFACTORY


def _is_an_amount(rules: Rules, target: Target, scored: Sequence[ScoredResult]) -> bool:
    """So that zero is as wrong as a low result can be."""
    if rules.is_logarithmic or target.assigned is None or target.assigned <= 0:
        return False
    return all(each.value is None or each.value >= 0 for each in scored)


def _on_the_target(
    rules: Rules,
    consensus: Consensus,
    target: Target,
    scored: Sequence[ScoredResult],
    target_of: TargetOf,
) -> Iterator[Note | None]:
    uses_spread = rules.sigma_from_results and rules.uses_sigma
    is_bounded = any(each.code in {"sigma-floor", "sigma-ceiling"} for each in target.notes)
    is_told = any(each.code in {"cannot-signal", "cannot-fail"} for each in target.notes)
    if uses_spread and not is_bounded and not is_told and consensus.n < STEADY_SIGMA_FROM:
        yield note("unsteady-sigma", n=consensus.n)
    can_hide = not is_told and not consensus.stops_blunders and consensus.n <= _MOST_TO_TRY
    if (uses_spread or not rules.is_stated) and can_hide:
        yield _hides_itself(rules, consensus, scored, target_of)
    if not rules.is_weighted:  # which has a check of its own
        yield _pulled(rules, consensus, target)
    limits = sum(each.in_consensus and each.kind != Kind.NUMBER for each in scored)
    if 2 * limits > consensus.n and not rules.is_stated:
        yield note("mostly-limits", n=limits, all=consensus.n)


def with_cautions(
    rules: Rules,
    consensus: Consensus,
    target: Target,
    scored: list[ScoredResult],
    target_of: TargetOf,
) -> tuple[Target, list[ScoredResult]]:
    judged = [each for each in scored if each.score is not None]
    if not judged or target.assigned is None:
        return target, scored
    notes = [*filter(None, _on_the_target(rules, consensus, target, scored, target_of))]
    yardstick = Yardstick(target)
    if not _is_an_amount(rules, target, judged):
        pass
    elif target.score_type in NEED_OWN_UNCERTAINTY:
        scored = [
            replace(each, notes=(*each.notes, note("wide-uncertainty", score=target.symbol)))
            if each.verdict == Verdict.SATISFACTORY and _zero_would_pass(rules, yardstick, each)
            else each
            for each in scored
        ]
    elif _zero_would_pass(rules, yardstick, judged[0]):
        notes.append(note("zero-passes"))
    return replace(target, notes=(*target.notes, *notes)), scored
