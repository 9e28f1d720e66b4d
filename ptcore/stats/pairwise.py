"""Qn and the Q method, which rest on the distances between pairs of results.

The pairs are counted and never listed, and the results are scaled to integers, so that equal
distances are exactly equal.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from decimal import Decimal
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ptcore.quantities.numbers import at_full_precision, decimal_places, from_float
from ptcore.stats.classical import ZERO

Array = NDArray[Any]
_QN_FACTOR = Decimal("2.2191")
_QN_SMALL_SAMPLES = "0.3994 0.9937 0.5132 0.8440 0.6122 0.8588 0.6699 0.8734 0.7201 0.8891 0.7574"
_SAMPLE = 1024


def _array(numbers: Sequence[int], largest: int) -> Array:
    """Machine integers where sums up to ``largest`` fit them, otherwise Python's."""
    return np.array(numbers, dtype=np.int64 if largest < 2**62 else object)


def _scaled(values: Sequence[Decimal]) -> tuple[list[int], int]:
    """Whole numbers from zero up, and the decimal places that they were shifted by."""
    places = decimal_places(sum(values, ZERO))  # an exact sum has the places of its finest term
    lowest, factor = min(values), Decimal(1).scaleb(places)
    return [int((value - lowest) * factor) for value in values], places


class _Pairs:
    """Every pair of some points on a line, weighing the product of its points' weights."""

    def __init__(self, points: Sequence[int], weights: Sequence[int] | None = None) -> None:
        weights = weights or [1] * len(points)
        unsorted = _array(points, 2 * max(points))
        order = np.argsort(unsorted, kind="stable")
        self.points = unsorted[order]
        self._weights = _array(weights, sum(weights) ** 2)[order]
        self._running = np.cumsum(self._weights)
        self._own = np.arange(len(points))
        self._rough = (self.points - self.points[len(points) // 2]).astype(float)
        self._known: dict[int, int] = {}

    def _ends(self, distance: int) -> Array:
        """For each point, the index after the last one that is at most so far above it."""
        if self.points.dtype != object:
            return np.searchsorted(self.points, self.points + distance, side="right")
        # Python's integers are slow, so floats settle all that they can settle for certain.
        reach, size = self._rough + float(distance), abs(self._rough) + float(distance)
        error = np.where(size < 2**52, 0, size * 2**-50)
        least, ends = (np.searchsorted(self._rough, reach + e, "right") for e in (-error, error))
        if len(doubtful := np.flatnonzero(least < ends)) < len(ends) // 20:
            ends[doubtful] = np.searchsorted(self.points, self.points[doubtful] + distance, "right")
        else:
            # Merging two sorted runs takes far fewer comparisons than searching does.
            runs = np.concatenate([self.points, self.points[doubtful] + distance])
            merged = np.flatnonzero(np.argsort(runs, kind="stable") >= len(self.points))
            ends[doubtful] = merged - np.arange(len(doubtful))
        return np.asarray(ends)

    def _weight(self, ends: Array) -> int:
        return int(np.dot(self._weights, self._running[ends - 1] - self._running))

    def within(self, distance: int) -> int:
        """The weight of the pairs that are at most so far apart."""
        if distance not in self._known:
            self._known[distance] = self._weight(self._ends(distance))
        return self._known[distance]

    def longer(self, distance: int) -> int | None:
        """The shortest distance above this one."""
        ends = self._ends(distance)
        found = ends < len(ends)
        return int((self.points[ends[found]] - self.points[found]).min()) if found.any() else None

    def shorter(self, distance: int) -> int:
        """The longest distance below this positive one, or zero."""
        return int((self.points[self._ends(distance - 1) - 1] - self.points).max())

    def reaching(self, target: int, discount: Callable[[int], int] = lambda distance: 0) -> int:
        """The shortest distance at which the weight, less its discount, reaches the target.

        Distances sampled from those still in question bracket the answer ever more closely,
        however large a blunder is. Chance affects only how soon.
        """
        chance = np.random.default_rng(0)
        low, high = self._own + 1, np.full(len(self._own), len(self._own))
        short, short_weight = -1, 0
        long = int(self.points[-1] - self.points[0])
        long_weight = self._weight(high) - discount(long)
        while long and (counts := np.cumsum(high - low))[-1] > 0:
            picks = np.sort(chance.integers(counts[-1], size=_SAMPLE))
            rows = np.searchsorted(counts, picks, side="right")
            sample = np.sort(self.points[high[rows] - (counts[rows] - picks)] - self.points[rows])
            share = (target - short_weight) / (long_weight - short_weight)
            is_stuck = True
            for position in (share - 0.04, share + 0.04):
                pivot = int(sample[min(_SAMPLE - 1, max(0, int(position * _SAMPLE)))])
                if short < pivot < long:
                    ends, is_stuck = self._ends(pivot), False
                    if (weight := self._weight(ends) - discount(pivot)) >= target:
                        long, long_weight, high = pivot, weight, ends
                    else:
                        short, short_weight, low = pivot, weight, ends
            if is_stuck:  # on the distances that equal the longest, which need no more looking at
                high = self._ends(long - 1)
        return long


def _qn_correction(p: int) -> Decimal:
    if p <= 12:
        return Decimal(_QN_SMALL_SAMPLES.split()[p - 2])
    terms = ("1.6019", "-2.128", "-5.172") if p % 2 else ("3.6756", "1.965", "6.987", "-77")
    return 1 / sum((Decimal(term) / Decimal(p) ** n for n, term in enumerate(terms, 1)), Decimal(1))


@at_full_precision
def qn(values: Sequence[Decimal]) -> Decimal:
    """Rousseeuw and Croux's Qn, corrected for small samples. Many ties make it zero."""
    points, places = _scaled(values)
    half = len(values) // 2 + 1
    distance = _Pairs(points).reaching(half * (half - 1) // 2)
    return _QN_FACTOR * _qn_correction(len(values)) * Decimal(distance).scaleb(-places)


class _BetweenLaboratories:
    """The Q method's H, in whole numbers: the weight of pairs from different laboratories."""

    def __init__(self, points: list[int], sizes: list[int], slack: int) -> None:
        common = math.lcm(*set(sizes))
        weights = [common // size for size in sizes for _ in range(size)]
        self.total = common**2 * len(sizes) * (len(sizes) - 1) // 2
        self._all, self._slack, self._span = _Pairs(points, weights), slack, max(points)
        # The pairs within a laboratory are few enough to list, and are taken off the count.
        places, labs = _array(points, self._span), np.repeat(np.arange(len(sizes)), sizes)
        squares = _array(weights, sum(weights) ** 2) ** 2
        distances, own_weights = [places[:0]], [squares[:0]]
        for step in range(1, max(sizes)):
            first = np.flatnonzero(labs[step:] == labs[:-step])
            distances.append(abs(places[first + step] - places[first]))
            own_weights.append(squares[first])
        order = np.argsort(listed := np.concatenate(distances))
        self._own_distances = listed[order]
        self._own_running = np.cumsum(np.concatenate(own_weights)[order])

    def _own_pairs(self, distance: int) -> int:
        count = bisect_right(self._own_distances, distance)
        return int(self._own_running[count - 1]) if count else 0

    def _exactly_within(self, distance: int) -> int:
        distance = min(distance, self._span)
        return self._all.within(distance) - self._own_pairs(distance)

    def within(self, distance: int) -> int:
        return self._exactly_within(distance + self._slack)

    def reaching(self, target: int) -> int:
        return self._all.reaching(target, self._own_pairs)

    def shorter(self, distance: int) -> int:
        """The next distance down that occurs between two laboratories, or zero."""
        distance -= self._slack
        weight = self._exactly_within(distance - 1)
        if weight == self.within(0):
            return 0
        candidate = self._all.shorter(distance)
        is_between = self._exactly_within(candidate - 1) < weight
        return candidate if is_between else self.reaching(weight)

    def longer(self, distance: int) -> int:
        weight, candidate = self.within(distance), self._all.longer(distance + self._slack)
        is_between = candidate is not None and self._exactly_within(candidate) > weight
        return candidate if candidate and is_between else self.reaching(weight + 1)


@at_full_precision
def q_method(laboratories: Sequence[Sequence[Decimal]], *, rounded: bool = False) -> Decimal:
    """The robust reproducibility SD, from each laboratory's replicates. Zero if all are equal.

    ``rounded`` is for logarithms, whose equal distances can differ in their last place.
    """
    points, places = _scaled([value for replicates in laboratories for value in replicates])
    sizes = [len(replicates) for replicates in laboratories]
    pairs = _BetweenLaboratories(points, sizes, slack=2 if rounded and places >= 15 else 0)
    ties = pairs.within(0)
    if ties == pairs.total:
        return ZERO
    level = Decimal(pairs.total + 3 * ties) / 4

    def height(distance: int) -> Decimal:
        if not distance:
            return ZERO
        return Decimal(pairs.within(distance) + pairs.within(pairs.shorter(distance))) / 2

    found = pairs.reaching(math.ceil(level))
    at_found = height(found)
    other = pairs.shorter(found) if at_found >= level else pairs.longer(found)
    distance = found + (other - found) * (level - at_found) / (height(other) - at_found)
    quantile = NormalDist().inv_cdf(min(0.625 + 0.375 * ties / pairs.total, 1 - 1e-16))
    return distance.scaleb(-places) / from_float(math.sqrt(2) * quantile)
