"""Least squares in exact fractions, so that no scaling of x can cost a digit."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from ptcore.quantities.numbers import ARITHMETIC, at_full_precision

Points = Sequence[tuple[Decimal, Decimal]]


@dataclass(frozen=True)
class Fit:
    coefficients: tuple[Decimal, ...]  # of 1, x and x²
    errors: tuple[Decimal, ...]  # their standard errors
    residuals: tuple[Decimal, ...]
    squares: Decimal  # the sum of the squared residuals
    residual_sd: Decimal


def _decimal(number: Fraction) -> Decimal:
    return ARITHMETIC.divide(number.numerator, number.denominator)


def _inverse(matrix: Sequence[Sequence[Fraction]]) -> list[list[Fraction]]:
    """By Gauss and Jordan. The normal equations are positive definite, so no pivot is zero."""
    size = len(matrix)
    rows = [[*row, *(Fraction(i == j) for j in range(size))] for i, row in enumerate(matrix)]
    for i in range(size):
        pivot = [each / rows[i][i] for each in rows[i]]
        rows = [[a - row[i] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[i] = pivot
    return [row[size:] for row in rows]


@at_full_precision
def polynomial(points: Points, degree: int) -> Fit:
    """Needs more different x than the degree, and one point more than that.

    >>> polynomial([(Decimal(x), Decimal(1 + 2 * x)) for x in range(3)], 1).coefficients
    (Decimal('1'), Decimal('2'))
    """
    pairs, powers = [(Fraction(x), Fraction(y)) for x, y in points], range(degree + 1)
    sums = [sum((x**k for x, _y in pairs), Fraction()) for k in range(2 * degree + 1)]
    inverse = _inverse([sums[i : i + degree + 1] for i in powers])
    moments = [sum(y * x**k for x, y in pairs) for k in powers]
    fitted = [sum((row[k] * moments[k] for k in powers), Fraction()) for row in inverse]
    residuals = [y - sum(fitted[k] * x**k for k in powers) for x, y in pairs]
    squares = sum((each * each for each in residuals), Fraction())
    variance = squares / (len(pairs) - degree - 1)
    return Fit(
        coefficients=tuple(map(_decimal, fitted)),
        errors=tuple(_decimal(variance * inverse[k][k]).sqrt() for k in powers),
        residuals=tuple(map(_decimal, residuals)),
        squares=_decimal(squares),
        residual_sd=_decimal(variance).sqrt(),
    )
