"""The conventions that are worth trying on a past round, the more usual ones first."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import product
from typing import Any

from ptcore.comparing.probes import Pool
from ptcore.comparing.published import STATED_U, Conventions, Published
from ptcore.model.definitions.keys import MAX_DECIMALS, MAX_SCORE_DECIMALS
from ptcore.model.definitions.scores import NEED_OWN_UNCERTAINTY, ScoreType
from ptcore.model.results import Kind, combine
from ptcore.model.scores import WARNING_LIMIT
from ptcore.quantities.numbers import decimal_places, plain
from ptcore.quantities.units import mass_fraction_of

ESTIMATORS = ("median", "mean", "algorithm-a", "hampel")
WEIGHTED = ("weighted-mean", "dersimonian-laird", "mandel-paule")
_SPREADS = ("made", "niqr", "algorithm-a", "sd", "qn", "q")
_MOST_PERCENTAGES = 5
USUAL: Conventions = {
    "assigned": "median",
    "sigma": "made",
    "score": "z",
    "quartiles": "inclusive",
    "median_spread": "made",
    "verdict_from": "printed",
    "min_results": 5,
    STATED_U: True,
}


def _printed_decimals(measurands: Sequence[Published]) -> int | None:
    """A spreadsheet drops final zeros, and a score next to a limit may have further digits."""
    scores = [m.score for each in measurands for m in each.marks.values() if m.score is not None]
    places = sorted(map(decimal_places, scores))
    usual = places[len(places) * 3 // 4] if places else None
    return usual if usual is not None and usual <= MAX_SCORE_DECIMALS else None


class Candidates:
    """Each holds what it changes from ``start``, and names any estimator that it rests on."""

    def __init__(
        self, measurands: Sequence[Published], pools: Sequence[Pool], start: Conventions
    ) -> None:
        self.measurands, self.pools, self.start = measurands, pools, start
        sources = [*dict.fromkeys(pool.source for pool in pools)]
        self.present = {**USUAL, **sources[0].inherited, **start}
        given = [each.kept(start) for each in sources]
        self.lacks_assigned = any("assigned" not in each for each in given)
        self.lacks_sigma = any("sigma" not in each for each in given)
        self.has_both_u = any({"u_assigned", "expanded_u_assigned"} <= e.keys() for e in given)
        self.has_own_u = any(r.uncertainty for pool in pools for r in pool.results)
        self.has_sigma_limit = any("limit_sigma" in e.settings_under(start) for e in sources)
        self.has_fractions = all(mass_fraction_of(each.measurand.unit) for each in sources)

    def _either(self, key: str, *values: object) -> list[dict[str, Any]]:
        """No change, or one of these."""
        return [{}, *({key: value} for value in values if value != self.present.get(key))]

    def _named(self, key: str, *values: object) -> list[dict[str, Any]]:
        return [{key: value} for value in dict.fromkeys([self.present[key], *values])]

    def changes(self, conventions: Conventions) -> int:
        return sum(value != self.present.get(key) for key, value in conventions.items())

    def _scores(self) -> list[dict[str, Any]]:
        if self.present["score"] in (ScoreType.LIMIT, ScoreType.D_PERCENT):
            return [{}]
        return self._either("score", "z", "auto", "z-prime", *("en", "zeta") * self.has_own_u)

    def _sigmas(self) -> list[dict[str, Any]]:
        found = Counter(text for pool in self.pools for text in pool.percentages())
        percentages = (text for text, _n in found.most_common(_MOST_PERCENTAGES))
        return self._named("sigma", *_SPREADS, *["horwitz"] * self.has_fractions, *percentages)

    def _details(self, method: Conventions) -> Iterator[dict[str, Any]]:
        """Those that can make a difference to this way of scoring."""
        score = method.get("score", self.present["score"])
        spreads = outliers = stated = [dict[str, Any]()]
        if method.get("assigned") == "median" and score not in (ScoreType.Z, ScoreType.LIMIT):
            spreads = self._either("median_spread", "made", "niqr")
        if "assigned" in method or method.get("sigma") in _SPREADS:
            outliers = self._either("outliers", None, "50%", "3s")
        if score == ScoreType.EN and self.has_both_u:
            stated = self._named(STATED_U, True, False)
        for outlier, spread, u in product(outliers, spreads, stated):
            of_median = (self.present | spread)["median_spread"] if len(spreads) > 1 else ""
            has_quartiles = "niqr" in (method.get("sigma"), of_median)
            for each in self._either("quartiles", *("inclusive", "exclusive") * has_quartiles):
                yield {**method, **outlier, **spread, **each, **u}

    def methods(self) -> Iterator[dict[str, Any]]:
        """The estimators, outlier rules and kinds of score, in every combination."""
        sigmas = self._sigmas() if self.lacks_sigma else [{}]
        for kind in self._scores():
            score = kind.get("score", self.present["score"])
            has_own = score in NEED_OWN_UNCERTAINTY
            centres = self._named("assigned", *ESTIMATORS, *WEIGHTED * has_own)
            uses_sigma = score in ("z", "auto", "z-prime") or self.has_sigma_limit
            for centre in centres if self.lacks_assigned else [{}]:
                for sigma in sigmas if uses_sigma else [{}]:
                    yield from self._details(centre | sigma | kind)

    def printing(self) -> list[dict[str, Any]]:
        """The score's decimals: those that were published, and then no change."""
        decimals = _printed_decimals(self.measurands)
        return self._either("decimals", *[decimals] * (decimals is not None))[::-1]

    def roundings(self) -> list[dict[str, Any]]:
        """To about the digits that the results were typed with."""
        typed: set[int] = set()
        longest = 0
        for pool in self.pools:
            readings = (each.value for n in pool.marks for each in pool.results[n].readings)
            places = sorted(decimal_places(value) for value in readings if value is not None)
            is_count = pool.source.rules_under({}).takes_logarithms
            typed.add(2 if is_count else places[len(places) // 2])
            longest = max([longest, *map(decimal_places, pool.values().values())])

        def around(*steps: int) -> list[int]:
            near = {places + step for places in typed for step in steps}
            return sorted(each for each in near if 0 <= each <= MAX_DECIMALS)

        of_results = [each for each in around(-2, -1, 0, 1) if each < longest]
        results = self._either("result_decimals", None, *of_results)
        targets = self._either("target_decimals", None, *around(-2, -1, 0, 1, 2))
        return [result | target for result in results for target in targets]

    def verdicts(self) -> list[dict[str, Any]]:
        return self._either("verdict_from", "printed", "unrounded")

    def remedies(self) -> list[dict[str, Any]]:
        """For what probes do not see: scores from few results, and those of false negatives."""
        counts: list[int] = []
        missed: Counter[Decimal] = Counter()
        for each in self.measurands:
            kinds = {result.key: combine(result.readings)[0] for result in each.results}
            scores = {key: m.score for key, m in each.marks.items() if m.score is not None}
            counts += [sum(kind == Kind.NUMBER for kind in kinds.values())] * bool(scores)
            missed.update(z for key, z in scores.items() if kinds[key] != Kind.NUMBER)
        found: list[dict[str, Any]] = []
        if (fewest := max(2, min(counts, default=2))) < int(self.present["min_results"]) and counts:
            found.append({"min_results": fewest})
        for z, _n in missed.most_common(1):
            if z < -WARNING_LIMIT and z != Decimal(self.present.get("false_negative_score") or 0):
                found.append({"false_negative_score": plain(z.normalize())})
        return found
