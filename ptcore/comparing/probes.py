"""Try rules on a few published scores, quickly enough to try thousands of them.

This only ranks rules. Whatever is said of them comes from a whole evaluation.
"""

import statistics
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from ptcore.comparing.published import Conventions, Mark, Published
from ptcore.evaluation.consensus import Consensus, observe
from ptcore.evaluation.groups import sort_into_groups
from ptcore.evaluation.targets import target_for
from ptcore.messages import InputError
from ptcore.model.own_units import in_round_unit
from ptcore.model.results import Kind, Result
from ptcore.model.rules import Rules
from ptcore.model.yardstick import Yardstick
from ptcore.quantities.numbers import decimal_places, round_half_away

_A_MISS = 0.01  # what a wrong last digit costs beyond its size, so that exact rules come first
_WORST = 1 + _A_MISS


@dataclass(eq=False)
class Pool:
    """Results that share one target: a measurand's, a peer group's, or those of one date."""

    source: Published
    results: Sequence[Result]
    marks: dict[int, Mark]  # by position, of the numbers that are scored against it
    day: date | None = None
    _consensuses: dict[object, Consensus] = field(default_factory=dict)

    def consensus(self, rules: Rules) -> Consensus:
        key = rules.result_decimals, rules.outliers, rules.quartiles, rules.is_weighted
        if key not in self._consensuses:
            self._consensuses[key] = Consensus([observe(r, rules) for r in self.results], rules)
        return self._consensuses[key]

    def values(self) -> dict[int, Decimal]:
        """Of the marked results, unrounded."""
        rules = self.source.rules_under({"result_decimals": None})
        found = {n: observe(self.results[n], rules).value for n in self.marks}
        return {n: value for n, value in found.items() if value is not None}

    def narrowed(self, most: int, wrong: Container[tuple[str, str]]) -> "Pool":
        """With marks from the lowest to the highest, up to half of them from the wrong ones."""
        ordered = sorted(values := self.values(), key=values.__getitem__)

        def spaced(positions: list[int], n: int) -> list[int]:
            last = len(positions) - 1
            return positions if last < n else [positions[k * last // (n - 1)] for k in range(n)]

        missed = spaced([n for n in ordered if self.results[n].key in wrong], most // 2)
        others = spaced([n for n in ordered if n not in missed], most - len(missed))
        marks = {n: self.marks[n] for n in [*missed, *others]}
        return Pool(self.source, self.results, marks, self.day, self._consensuses)

    def distance(self, conventions: Conventions) -> float:
        """Zero where every mark is reproduced, and otherwise about the sum of the errors."""
        try:
            rules = self.source.rules_under(conventions)
        except InputError:
            return _WORST * len(self.marks)
        consensus = self.consensus(rules)
        target = target_for(self.source.measurand, rules, consensus, day=self.day)
        if not target.scorable or target.assigned is None:
            return _WORST * len(self.marks)
        yardstick, total = Yardstick(target), 0.0
        for position, mark in self.marks.items():
            each = consensus.observations[position]
            assert each.value is not None
            whose = each.result, each.counted is not None
            score, verdict = yardstick.judge(rules, each.value, *whose)
            if not mark.agrees(score, verdict, rules.score_decimals):
                error = 1.0
                if mark.score is not None and score is not None:
                    error = min(error, float(abs(mark.score - score)))
                total += error + _A_MISS
        return total

    def could_give(self, printed: Decimal, sets: Iterable[Conventions]) -> bool:
        """Whether x_pt is within a last digit of this one, under any of them."""
        digit = Decimal(1).scaleb(-decimal_places(printed))
        for conventions in sets:
            with suppress(InputError):
                rules = self.source.rules_under(conventions)
                found = target_for(self.source.measurand, rules, self.consensus(rules)).assigned
                if found is not None and abs(found - printed) <= digit:
                    return True
        return False

    def percentages(self) -> list[str]:
        """Round figures for σ_pt / x_pt, from the line through its scores, the nearest first."""
        values = self.values()
        pairs = [(m.score, values[n]) for n, m in self.marks.items() if m.score is not None]
        scores, levels = ([float(pair[k]) for pair in pairs] for k in (0, 1))
        if len(set(scores)) < 3:
            return []
        sigma, assigned = statistics.linear_regression(scores, levels)
        if not 0.05 <= (percent := 100 * sigma / abs(assigned) if assigned else 0) <= 100:
            return []
        exact = Decimal(percent)
        steps = (Decimal(step) for step in ("5", "1", "0.5", *["0.1"] * (percent < 5)))
        rounded = (round_half_away(exact / step, 0) * step for step in steps)
        near = (each for each in rounded if abs(each - exact) <= exact / 12)
        return [f"{each.normalize():f}%" for each in dict.fromkeys(near)]


def pools_of(source: Published) -> list[Pool]:
    """Those that have a published mark for a number."""
    try:
        rules = source.rules_under({})
    except InputError:
        return []
    if rules.is_absent:
        return []
    results = [each for r in source.results if not (each := in_round_unit(r, rules)).unit]
    observations = [observe(each, rules) for each in results]
    left = {
        n
        for n, each in enumerate(observations)
        if each.kind == Kind.NUMBER and each.value is not None and each.result.key in source.marks
    }

    def pool(members: Sequence[int], day: date | None = None) -> Pool:
        marks = {k: source.marks[results[n].key] for k, n in enumerate(members) if n in left}
        left.difference_update(members)
        return Pool(source, [results[n] for n in members], marks, day)

    pools = []
    if rules.is_dated and rules.references:
        days = defaultdict(list)
        for n, result in enumerate(results):
            days[result.analysed_on].append(n)
        pools += [pool(members, day) for day, members in days.items()]
    for kind in rules.group_by.kinds:
        for members in sort_into_groups(observations, kind).values():
            if sum(observations[n].counted is not None for n in members) >= rules.smallest_group:
                pools.append(pool(members))
    return [each for each in [*pools, pool(range(len(results)))] if each.marks]
