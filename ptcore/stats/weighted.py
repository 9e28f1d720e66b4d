"""Means of results weighted by their own uncertainties, and whether those results agree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ptcore.quantities.numbers import at_full_precision, from_float
from ptcore.stats import distributions
from ptcore.stats.classical import ZERO

Pairs = Sequence[tuple[Decimal, Decimal]]  # two or more values, each with its u, above zero
Between = Callable[[Pairs], Decimal]  # gives τ², the variance between laboratories

_LEAST_P = Decimal("0.05")
_SETTLED = Decimal("1e-60")
_MOST_STEPS = 500


@dataclass(frozen=True)
class Consistency:
    chi2: Decimal  # about the plain weighted mean
    df: int
    p: Decimal
    tau: Decimal

    @property
    def is_consistent(self) -> bool:
        return self.p >= _LEAST_P


@dataclass(frozen=True)
class WeightedMean:
    mean: Decimal
    u: Decimal
    consistency: Consistency


def _weights(pairs: Pairs, between: Decimal) -> list[Decimal]:
    return [1 / (u * u + between) for _x, u in pairs]


def _mean(pairs: Pairs, weights: list[Decimal]) -> Decimal:
    origin = pairs[0][0]  # so that the mean of equal values is exactly that value
    shifts = (w * (x - origin) for (x, _u), w in zip(pairs, weights, strict=True))
    return origin + sum(shifts, ZERO) / sum(weights, ZERO)


def _terms(pairs: Pairs, weights: list[Decimal]) -> list[Decimal]:
    """Those of χ²."""
    centre = _mean(pairs, weights)
    return [w * (x - centre) ** 2 for (x, _u), w in zip(pairs, weights, strict=True)]


def nothing_between(_pairs: Pairs) -> Decimal:
    return ZERO


@at_full_precision
def dersimonian_laird(pairs: Pairs) -> Decimal:
    weights = _weights(pairs, ZERO)
    total, excess = sum(weights, ZERO), sum(_terms(pairs, weights), ZERO) - (len(pairs) - 1)
    if excess <= _SETTLED:
        return ZERO
    # Σw − Σw²/Σw, in a form that loses no digits where one weight dwarfs the rest.
    before, products = ZERO, ZERO
    for weight in weights:
        before, products = before + weight, products + weight * before
    return excess * total / (2 * products)


@at_full_precision
def mandel_paule(pairs: Pairs) -> Decimal:
    """By Newton's steps on 1/χ², which is concave in τ², so that none overshoots."""
    between, df = ZERO, len(pairs) - 1
    for _step in range(_MOST_STEPS):
        weights = _weights(pairs, between)
        terms = _terms(pairs, weights)
        if (chi2 := sum(terms, ZERO)) - df <= _SETTLED:
            break
        slope = sum((w * term for w, term in zip(weights, terms, strict=True)), ZERO)
        between += (chi2 - df) * chi2 / (df * slope)
    return between


@at_full_precision
def weighted_mean(pairs: Pairs, between: Between = nothing_between) -> WeightedMean:
    """With the weights 1/(u² + τ²).

    >>> found = weighted_mean([(Decimal(10), Decimal(1)), (Decimal(15), Decimal(2))])
    >>> float(found.mean), float(found.consistency.chi2)
    (11.0, 5.0)
    """
    variance, df = between(pairs), len(pairs) - 1
    weights, chi2 = _weights(pairs, variance), sum(_terms(pairs, _weights(pairs, ZERO)), ZERO)
    p = from_float(distributions.chi_squared_tail(float(chi2), df), 10)
    u = (1 / sum(weights, ZERO)).sqrt()
    return WeightedMean(_mean(pairs, weights), u, Consistency(chi2, df, p, variance.sqrt()))
