"""The Gaussian kernel density of results: its highest point, and how many peaks it has."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ptcore.quantities.numbers import at_full_precision, from_float, round_half_away

Floats = NDArray[np.float64]
BANDWIDTH = Decimal("0.75")  # of σ_pt

# Lengths below are in bandwidths.
_WIDEST_GAP = 10  # results further apart do not affect each other, so the gap is closed up
_STEP = 0.25
_MARGIN = 20  # steps
_KERNEL = np.exp(-0.5 * (np.arange(-_MARGIN, _MARGIN + 1) * _STEP) ** 2)
_RESAMPLES = (10, 1000)
_RESAMPLING_BUDGET = 10_000_000  # results or grid points, over all resamples
_SEED = 13528
_HUMP_SHARE, _HUMP_RESULTS = 0.1, 3


class Density:
    """Closing up wide gaps lets one grid be fine everywhere, whatever blunders there are."""

    @at_full_precision
    def __init__(self, values: Sequence[Decimal], bandwidth: Decimal) -> None:
        self._values, self._bandwidth = sorted(values), bandwidth
        gaps = np.array([0.0, *(float(b - a) for a, b in pairwise(self._values))])
        gaps = np.minimum(gaps / float(bandwidth), _WIDEST_GAP)
        self._places: Floats = np.cumsum(gaps) + _MARGIN * _STEP
        self._nodes = (self._places // _STEP).astype(np.intp)
        self._shares = self._places / _STEP - self._nodes
        self._size = int(self._nodes[-1]) + _MARGIN + 2

    def _heights(self, weights: Floats | float = 1.0) -> Floats:
        """On the grid, with each result shared between its two nearest nodes."""
        counts = np.bincount(self._nodes, weights * (1 - self._shares), self._size)
        counts += np.bincount(self._nodes + 1, weights * self._shares, self._size)
        return np.asarray(np.convolve(counts, _KERNEL, "same"), float)

    @cached_property
    def _curve(self) -> tuple[Floats, NDArray[np.intp]]:
        heights = self._heights()
        middle = heights[1:-1]
        return heights, np.flatnonzero((middle > heights[:-2]) & (middle >= heights[2:])) + 1

    def _summit(self, node: int) -> tuple[float, float]:
        """The exact height and place of the peak that the grid shows at this node."""
        place = node * _STEP
        start, end = np.searchsorted(self._places, [place - _WIDEST_GAP, place + _WIDEST_GAP])
        near = self._places[start:end]

        def rises(x: float) -> bool:
            return bool(np.dot(near - x, np.exp(-0.5 * (near - x) ** 2)) > 0)

        step = _STEP if rises(place) else -_STEP
        while rises(place + step) == (step > 0):
            place += step
        low, high = sorted((place, place + step))
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (middle, high) if rises(middle) else (low, middle)
        return float(np.exp(-0.5 * (near - low) ** 2).sum()), low

    @at_full_precision
    def _value_at(self, place: float) -> Decimal:
        nearest = int(np.searchsorted(self._places, place - _WIDEST_GAP / 2))
        nearest = min(nearest, len(self._values) - 1)
        offset = Decimal(place - float(self._places[nearest])) * self._bandwidth
        rounded = round_half_away(self._values[nearest] + offset, 8 - self._bandwidth.adjusted())
        return rounded.normalize() + 0

    def mode(self) -> Decimal:
        """The highest point. Of equally high ones, that nearest the middle result."""
        heights, peaks = self._curve
        middle = float(np.median(self._places))
        rivals = peaks[heights[peaks] >= 0.98 * heights.max()]
        rivals = rivals[np.argsort(abs(rivals * _STEP - middle), kind="stable")][:200]
        summits = [self._summit(int(node)) for node in rivals]
        top = max(height for height, _place in summits)
        best = [place for height, place in summits if height >= top * (1 - 1e-9)]
        return self._value_at(min(best, key=lambda place: (round(abs(place - middle), 6), place)))

    @at_full_precision
    def u_of_mode(self) -> Decimal:
        """The SD of the modes of bootstrap resamples, which are the same at every run."""
        n = len(self._values)
        resamples = int(np.clip(_RESAMPLING_BUDGET // max(n, self._size), *_RESAMPLES))
        chance = np.random.RandomState(_SEED)  # NumPy keeps this generator's stream frozen
        modes = []
        for _ in range(resamples):
            heights = self._heights(
                np.bincount(chance.randint(n, size=n), minlength=n).astype(float)
            )
            node = int(np.argmax(heights >= heights.max() * (1 - 1e-9)))
            left, top, right = np.log(heights[node - 1 : node + 2])
            between = 0.5 * (left - right) / min(left - 2 * top + right, -1e-12)
            modes.append(self._value_at((node + float(np.clip(between, -1, 1))) * _STEP))
        return from_float(float(np.std([float(mode - modes[0]) for mode in modes], ddof=1)), 6)

    def peaks(self) -> list[Decimal]:
        """The peaks that each hold a tenth of the results or more, and at least three."""
        heights, peaks = self._curve
        valleys = [a + np.argmin(heights[a:b]) for a, b in pairwise(peaks)]
        edges = np.searchsorted(self._places, np.array(valleys) * _STEP)
        counts = np.diff([0, *edges, len(self._places)])
        large = counts >= max(_HUMP_RESULTS, _HUMP_SHARE * len(self._places))
        return [self._value_at(self._summit(int(node))[1]) for node in peaks[large]]
