"""Find the conventions under which a past round's results give its published scores.

Every way of scoring is tried on a few scores, and the nearest are tried again with every rounding.
The best are then evaluated in full. What they miss joins the few, and the search is repeated.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import zip_longest

from ptcore.comparing.candidates import ESTIMATORS, WEIGHTED, Candidates
from ptcore.comparing.probes import Pool, pools_of
from ptcore.comparing.published import (
    RECALCULATED,
    STATED_U,
    Conventions,
    Published,
    count_agreeing,
)
from ptcore.quantities.numbers import at_full_precision

_POOLS, _PROBES = 4, 12  # of the few: so many targets, and so many scores against each
_METHODS, _FINALISTS = 24, 40
_WIDER = 1500  # the scores on which the finalists are compared
_MOST_EQUAL = 5
_MOST_EVALUATED = 30_000  # results, for sets beyond the best
_MOST_SEARCHED_ALONE = 4
_FEWEST_TO_TELL = 3  # some set would fit fewer scores by chance
_BY_CHANCE = 0.3  # of the scores that still differ
_ANY_SIZE = {"min_results": 2}


@dataclass(frozen=True)
class Fit:
    conventions: Conventions  # for the whole round
    agreeing: int
    # Further ones for single measurands, by their labels.
    exceptions: Mapping[str, Conventions] = field(default_factory=dict)

    def of(self, each: Published) -> Conventions:
        return {**self.conventions, **self.exceptions.get(each.measurand.label, {})}


@dataclass(frozen=True)
class Finding:
    total: int  # of the results that have a published score or verdict
    best: Fit  # the simplest of the sets that reproduce most
    equals: Sequence[Fit] = ()  # other sets that reproduce as many
    with_exceptions: Fit | None = None  # where that reproduces more


class _Search:
    def __init__(
        self, measurands: Sequence[Published], start: Conventions, *, is_exact: bool = False
    ) -> None:
        self.measurands, self.start, self.pools_of = measurands, start, cache(pools_of)
        self.is_exact = is_exact  # so that the nearest set is of no interest
        self.total = sum(len(each.marks) for each in measurands)

    def _pools(self, conventions: Conventions, most: int, probes: int) -> list[Pool]:
        """First those of the measurands that these conventions do not reproduce."""
        under = {**self.start, **conventions}
        wrong = {e: {d.result.key for d in e.differences(under)} for e in self.measurands}
        chosen: list[Pool] = []
        for is_wrong in (True, False):
            those = [each for each in self.measurands if bool(wrong[each]) == is_wrong]
            room = most - len(chosen) - (is_wrong and len(those) < len(wrong))
            sources = those[:: max(1, len(those) // max(1, room))]
            found = [self._missed_first(each, wrong[each]) for each in sources[: 2 * room]]
            chosen += [pool for turn in zip_longest(*found) for pool in turn if pool][:room]
        return [pool.narrowed(probes, wrong[pool.source]) for pool in chosen]

    def _missed_first(self, source: Published, wrong: set[tuple[str, str]]) -> list[Pool]:
        def missed(pool: Pool) -> int:
            return sum(pool.results[n].key in wrong for n in pool.marks)

        return sorted(self.pools_of(source), key=missed, reverse=True)

    def _nearest(
        self,
        sets: Iterable[Conventions],
        pools: Sequence[Pool],
        most: int,
        among: Candidates,
        furthest: float = math.inf,
    ) -> list[tuple[float, Conventions]]:
        """Of equally near sets, the simpler comes first. One that cannot win is dropped early."""
        kept: list[tuple[float, int, int, Conventions]] = []
        for number, each in enumerate(sets):
            under, distance = {**self.start, **each, **_ANY_SIZE}, 0.0
            for pool in pools:
                distance += pool.distance(under)
                if distance > (-kept[0][0] if len(kept) == most else furthest):
                    break
            else:
                push = heapq.heappush if len(kept) < most else heapq.heappushpop
                push(kept, (-distance, -among.changes(each), -number, each))
        return [(-each[0], each[3]) for each in sorted(kept, reverse=True)]

    def _finalists(self, so_far: Conventions) -> tuple[list[Conventions], Candidates] | None:
        if not (few := self._pools(so_far, _POOLS, _PROBES)):
            return None
        among = Candidates(self.measurands, few, self.start)
        printing, roundings = among.printing(), among.roundings()
        methods = (each | printing[0] for each in among.methods())
        near = self._nearest(methods, few, _METHODS, among)
        rounded = ({**method, **each} for each in roundings for _distance, method in near)
        near = self._nearest(rounded, few, _FINALISTS, among)
        endings = [verdict | decimals for verdict in among.verdicts() for decimals in printing]
        plain = [{k: v for k, v in each.items() if k != "decimals"} for _distance, each in near]
        size = max(len(each.marks) for each in self.measurands)
        probes = min(max(size, _PROBES), _WIDER // 10)
        wider = few + self._pools(so_far, min(_WIDER // probes, 40), probes)
        whole = (each | ending for each in plain for ending in endings)
        near = self._nearest(whole, wider, 12, among, 0 if self.is_exact else math.inf)
        leading = [each for distance, each in near if not distance] or [e for _d, e in near[:4]]
        return (leading, among) if leading else None

    def _fit(self, conventions: Conventions, remedies: Sequence[Conventions] = ()) -> Fit:
        fit = Fit(conventions, count_agreeing(self.measurands, {**self.start, **conventions}))
        for remedy in remedies:
            if fit.agreeing < self.total:
                other = self._fit({**fit.conventions, **remedy})
                fit = other if other.agreeing > fit.agreeing else fit
        return fit

    def fits(self) -> list[Fit]:
        """Those that reproduce most, the simplest first, and none with a needless convention."""
        best = [self._fit({})]
        size = sum(len(each.results) for each in self.measurands)
        for _turn in range(2):
            if best[0].agreeing == self.total or not (got := self._finalists(best[0].conventions)):
                break
            (finalists, among), fits = got, list[Fit]()
            remedies = among.remedies()
            for each in finalists:
                is_needless = any(
                    fit.agreeing == self.total and fit.conventions.items() <= each.items()
                    for fit in fits
                )
                if not is_needless and len(fits) * size <= _MOST_EVALUATED:
                    fits.append(self._fit(each, remedies))
            if (most := max(fit.agreeing for fit in fits)) <= best[0].agreeing:
                break
            fits = [fit for fit in fits if fit.agreeing == most]
            best = [
                fit
                for fit in sorted(fits, key=lambda fit: among.changes(fit.conventions))
                if not any(other.conventions.items() < fit.conventions.items() for other in fits)
            ]
            if 2 * most < self.total:  # nothing that was tried is like it
                break
        return best[:_MOST_EQUAL]

    def pruned(self, fit: Fit) -> Fit:
        """Among thousands of sets, chance alone lets an odd one reproduce a few more scores."""
        allowed = int(_BY_CHANCE * (self.total - fit.agreeing))
        keys = [key for key in fit.conventions if key not in ("assigned", "sigma", STATED_U)]
        trials = _MOST_EVALUATED // sum(len(each.results) for each in self.measurands)
        simpler = fit
        for key in keys[::-1][:trials] if allowed else ():
            other = self._fit({k: v for k, v in simpler.conventions.items() if k != key})
            simpler = other if fit.agreeing - other.agreeing <= allowed else simpler
        return simpler


def _own_percentages(pools: Sequence[Pool], start: Conventions) -> dict[Published, Conventions]:
    """Of the measurands whose scores follow from a σ_pt that is a round percentage."""
    found: dict[Published, Conventions] = {}
    for pool in (each for each in pools if "sigma" not in each.source.given):
        sets = ({"sigma": text} for text in pool.percentages())
        fitting = (own for own in sets if not pool.distance({**start, **own}))
        if own := next((e for e in fitting if not pool.source.differences({**start, **e})), None):
            found[pool.source] = own
    return found


def _with_exceptions(measurands: Sequence[Published], best: Fit) -> Fit | None:
    """An exception must reproduce all of its measurand's scores."""
    telling = [each for each in measurands if len(each.marks) >= _FEWEST_TO_TELL]
    pools = [pool for each in telling if "sigma" not in each.given for pool in pools_of(each)[:1]]
    start = best.conventions
    own = _own_percentages([pool for pool in pools if pool.source.differences(start)], start)
    explained = len(own) + sum(not each.differences(start) for each in telling)
    # Where each has its own percentage, the nearest set for all may be nothing like theirs.
    printing = {key: value for key, value in start.items() if key == "decimals"}
    for estimator in ESTIMATORS if "assigned" in start else ():
        plain = {"assigned": estimator, **printing}
        if len(found := _own_percentages(pools, plain)) >= max(explained, 2):
            [(usual, times)] = Counter(each["sigma"] for each in found.values()).most_common(1)
            start = plain | ({"sigma": usual} if times > 1 else {})
            own = {k: v for k, v in found.items() if v["sigma"] != start.get("sigma")}
            explained = len(found)
            break
    left = [each for each in telling if each not in own and each.differences(start)]
    for each in left if len(left) <= min(_MOST_SEARCHED_ALONE, explained) else ():
        if (fit := _Search([each], start, is_exact=True).fits()[0]).agreeing == len(each.marks):
            own[each] = {k: v for k, v in fit.conventions.items() if start.get(k, ...) != v}
    fit = Fit(start, 0, {each.measurand.label: own[each] for each in measurands if each in own})
    agreeing = sum(count_agreeing([each], fit.of(each)) for each in measurands)
    return replace(fit, agreeing=agreeing) if own and agreeing > best.agreeing else None


def _may_be_rounded(measurands: Sequence[Published]) -> bool:
    """Whether the given figures could have come from the results."""
    unrounded = {RECALCULATED: True, **_ANY_SIZE}
    given = [each for each in measurands if each.kept(unrounded) != each.given]
    sets = [
        unrounded | {"assigned": estimator, "outliers": outliers}
        for outliers in (None, "50%", "3s")
        for estimator in (*ESTIMATORS, *WEIGHTED)
    ]
    return bool(given) and all(
        pool.could_give(value, sets)
        for each in given[:_POOLS]
        for pool in pools_of(each)[:1]
        if (value := each.rules_under({}).assigned_value) is not None
    )


@at_full_precision
def find_conventions(measurands: Sequence[Published]) -> Finding:
    """A round that agrees as it is gets the empty set."""
    measurands = [each for each in measurands if each.marks]
    search = _Search(measurands, {})
    best, *equals = search.fits()
    if best.agreeing == search.total:
        return Finding(search.total, best, equals)
    unrounded = {RECALCULATED: True}
    if _may_be_rounded(measurands):
        fits = _Search(measurands, unrounded, is_exact=True).fits()
        if fits[0].agreeing == search.total:
            first, *others = (replace(e, conventions={**unrounded, **e.conventions}) for e in fits)
            return Finding(search.total, first, others)
    if (simpler := search.pruned(best)) != best:
        best, equals = simpler, []
    further = _with_exceptions(measurands, best) if len(measurands) > 1 else None
    return Finding(search.total, best, equals, further)
