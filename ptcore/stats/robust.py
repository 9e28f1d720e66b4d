"""Robust location and spread, in decimal arithmetic."""

import heapq
import math
import statistics
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import accumulate

from ptcore.quantities.numbers import at_full_precision, from_float
from ptcore.stats import distributions
from ptcore.stats.classical import ZERO, sd, u_of_mean

MADE_FACTOR = Decimal("1.483")
NIQR_FACTOR = Decimal("0.7413")
ALGORITHM_A_FACTOR = Decimal("1.134")
_ROBUST_EFFICIENCY = Decimal("1.25")
_CLIP = Decimal("1.5")
_NOISE = Decimal("1e-50")  # relative to the spread: what is left of a sum that should be zero
_INFINITY = Decimal("Infinity")
_MOST_STEPS = 10_000


@at_full_precision
def median(values: Sequence[Decimal]) -> Decimal:
    return statistics.median(values)


@at_full_precision
def made(values: Sequence[Decimal]) -> Decimal:
    """Scaled median absolute deviation. Zero where more than half of the values are equal.

    >>> made([Decimal(1), Decimal(2), Decimal(10)])
    Decimal('1.483')
    """
    centre = median(values)
    return MADE_FACTOR * median([abs(value - centre) for value in values])


@at_full_precision
def quartiles(values: Sequence[Decimal], *, exclusive: bool = False) -> list[Decimal]:
    """Linearly interpolated, as by Excel's QUARTILE.INC, or else by its QUARTILE.EXC."""
    if not exclusive:
        return statistics.quantiles(values, n=4, method="inclusive")
    low, high = min(values), max(values)  # of two values, the ranks lie beyond both
    return [min(max(low, each), high) for each in statistics.quantiles(values, n=4)]


@at_full_precision
def niqr(values: Sequence[Decimal], *, exclusive: bool = False) -> Decimal:
    lower, _median, upper = quartiles(values, exclusive=exclusive)
    return NIQR_FACTOR * (upper - lower)


@at_full_precision
def u_of_robust_consensus(robust_sd: Decimal, n: int) -> Decimal:
    """Standard uncertainty of a robust consensus value: 1.25 s*/√p."""
    return _ROBUST_EFFICIENCY * u_of_mean(robust_sd, n)


class _Clipper:
    """The sums of Algorithm A for any x* and s*, without a pass over the values."""

    def __init__(self, values: Sequence[Decimal]) -> None:
        self.values = sorted(values)
        self._centre = self.values[len(values) // 2]
        offsets = [value - self._centre for value in self.values]
        self._sums = self._outward(offsets)
        self._squares = self._outward([offset * offset for offset in offsets])

    @staticmethod
    def _outward(terms: list[Decimal]) -> list[Decimal]:
        # Summed from the middle, so that a blunder's size costs the others no digits.
        middle = len(terms) // 2
        below = [-total for total in accumulate(reversed(terms[:middle]))]
        return [*reversed(below), ZERO, *accumulate(terms[middle:])]

    def span(self, x: Decimal, s: Decimal) -> tuple[int, int]:
        """The slice of the values that is not clipped."""
        reach = _CLIP * s * (1 + _NOISE)
        return bisect_left(self.values, x - reach), bisect_right(self.values, x + reach)

    def _inside(self, start: int, end: int) -> tuple[Decimal, Decimal]:
        """Their mean, and their sum of squares about it."""
        if start == end or self.values[start] == self.values[end - 1]:
            return self.values[min(start, len(self.values) - 1)], ZERO
        total = self._sums[end] - self._sums[start]
        squares = self._squares[end] - self._squares[start] - total * total / (end - start)
        return self._centre + total / (end - start), squares

    def step(self, x: Decimal, s: Decimal) -> tuple[Decimal, Decimal]:
        p, (start, end) = len(self.values), self.span(x, s)
        inner, squares = self._inside(start, end)
        parts = [(start, x - _CLIP * s), (end - start, inner), (p - end, x + _CLIP * s)]
        x = sum((n * value for n, value in parts), ZERO) / p
        squares += sum(n * (value - x) ** 2 for n, value in parts)
        return x, ALGORITHM_A_FACTOR * (squares / (p - 1)).sqrt()

    def limit(self, start: int, end: int) -> tuple[Decimal, Decimal] | None:
        """Where the steps would end if the same values stayed clipped; None if s* would grow."""
        p, inside = len(self.values), end - start
        if not inside:
            return None
        tilt = Decimal(p - end - start) / inside
        room = (p - 1) / ALGORITHM_A_FACTOR**2 - _CLIP**2 * (p - inside + inside * tilt**2)
        if room <= 0:
            return None
        inner, squares = self._inside(start, end)
        s = (squares / room).sqrt()
        return (inner + _CLIP * s * tilt if s and tilt else inner), s


@at_full_precision
def algorithm_a(values: Sequence[Decimal]) -> tuple[Decimal, Decimal]:
    """x* and s* at full convergence. s* is exactly zero where mostly equal values collapse it.

    Once the steps have found which values are clipped, their limit has a closed form.
    """
    clipper = _Clipper(values)
    x, s = median(clipper.values), made(clipper.values) or sd(values)
    for number in range(1, _MOST_STEPS):
        span = clipper.span(x, s)
        limit = clipper.limit(*span)
        if limit and clipper.span(*limit) == span:
            return limit
        if number % 50 == 0:  # the steps can crawl where about a third are outliers
            x, s = limit if limit and limit[1] else (x, 2 * s)
        x, s = clipper.step(x, s)
    return x, s


# The corners of Hampel's ψ, in units of s*, and how its slope changes at each.
_CORNERS = [(Decimal(at), turn) for at, turn in (("1.5", -1), ("3", -1), ("4.5", 1))]
_CORNERS += [(-at, -turn) for at, turn in _CORNERS]


def _psi_sum(offsets: list[Decimal], s: Decimal) -> Decimal:
    """s · Σψ(offset/s)."""
    flat, end = _CLIP * s, 3 * _CLIP * s
    near = (offset for offset in offsets if abs(offset) < end)
    return sum((min(abs(d), flat, end - abs(d)).copy_sign(d) for d in near), ZERO)


def _root_above(offsets: list[Decimal], s: Decimal, total: Decimal, within: Decimal) -> Decimal:
    """The least x > 0 with Σψ((offset − x)/s) = 0, or infinity if there is none so near.

    The sum is ``total`` at zero, and linear from one corner of a ψ to the next.
    """
    n = len(offsets)
    starts = [(bisect_right(offsets, at * s), at * s, turn) for at, turn in _CORNERS]
    x, slope = ZERO, -sum(turn * (n - start) for start, _at, turn in starts)

    def corners(start: int, at: Decimal, turn: int) -> Iterator[tuple[Decimal, int]]:
        return ((offsets[i] - at, turn) for i in range(start, n))

    for corner, turn in heapq.merge(*(corners(*start) for start in starts)):
        after = total + slope * (corner - x)
        if abs(after) <= s * _NOISE:
            return corner
        if (after < 0) != (total < 0):
            return x - total / slope
        if corner > within:
            break
        x, total, slope = corner, after, slope + turn
    return _INFINITY


@at_full_precision
def hampel(values: Sequence[Decimal], s: Decimal) -> Decimal:
    """The root of Σψ((y − x)/s) nearest the median; the median if two are equally near."""
    ordered = sorted(values)
    centre = median(ordered)
    offsets = [value - centre for value in ordered]
    total = _psi_sum(offsets, s)
    if abs(total) <= s * _NOISE:
        return centre
    mirrored = [-offset for offset in reversed(offsets)]
    # There is always a root on the side that the sum pulls towards, and it is mostly the nearer.
    ahead, behind, sign = (offsets, mirrored, 1) if total > 0 else (mirrored, offsets, -1)
    forward = _root_above(ahead, s, abs(total), _INFINITY)
    backward = _root_above(behind, s, -abs(total), forward)
    if abs(forward - backward) <= s * _NOISE:
        return centre
    return centre + sign * (forward if forward < backward else -backward)


@at_full_precision
def algorithm_s(sds: Sequence[Decimal], freedom: int) -> Decimal:
    """A robust pooled value of standard deviations that each have these degrees of freedom."""
    eta_squared = distributions.chi_squared(0.9, freedom) / freedom
    below = distributions.chi_squared_cdf(freedom * eta_squared, freedom + 2)
    eta, xi = from_float(math.sqrt(eta_squared)), from_float((below + 0.1 * eta_squared) ** -0.5)
    ordered = sorted(sds)
    if not median(ordered):
        return ZERO  # the steps start at the median, and cannot leave zero
    # The limit of the steps: the one w* that clips exactly the values that it assumes clipped.
    p, squares = len(ordered), list(accumulate(each * each for each in ordered))
    for kept in range(p, 0, -1):
        room = p / xi**2 - (p - kept) * eta**2
        if room > 0 and ordered[kept - 1] <= eta * (pooled := (squares[kept - 1] / room).sqrt()):
            return pooled
    return ZERO
