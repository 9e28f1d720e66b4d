"""Cochran's and Grubbs' tests, and the critical values of Mandel's h and k (ISO 5725-2)."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from ptcore.quantities.numbers import at_full_precision, from_float, stored_figure
from ptcore.stats.classical import ZERO, mean, sd, variance
from ptcore.stats.distributions import fisher, student


class Finding(StrEnum):
    NONE = "none"
    STRAGGLER = "straggler"  # beyond the 5 % critical value
    OUTLIER = "outlier"  # beyond the 1 % critical value


@dataclass(frozen=True)
class Critical:
    at_5_percent: Decimal
    at_1_percent: Decimal

    @classmethod
    def of(cls, limit: Callable[[float], float]) -> "Critical":
        return cls(from_float(limit(0.05), 10), from_float(limit(0.01), 10))

    def judge(self, statistic: Decimal) -> Finding:
        if abs(statistic) > self.at_1_percent:
            return Finding.OUTLIER
        return Finding.STRAGGLER if abs(statistic) > self.at_5_percent else Finding.NONE


@dataclass(frozen=True)
class OutlierTest:
    suspect: str  # the laboratory or container that is most extreme
    statistic: Decimal
    critical: Critical
    finding: Finding


def _test(suspect: str, statistic: Decimal, critical: Critical) -> OutlierTest:
    return OutlierTest(suspect, stored_figure(statistic), critical, critical.judge(statistic))


def _share_of_variance(p: int, n: int, probability: float) -> float:
    return 1 / (1 + (p - 1) / fisher(probability, n - 1, (p - 1) * (n - 1)))


def _deviate(p: int, probability: float) -> float:
    t = student(probability, p - 2)
    return (p - 1) * t / math.sqrt(p * (p - 2 + t * t))


def critical_h(p: int) -> Critical:
    return Critical.of(lambda alpha: _deviate(p, 1 - alpha / 2))


def critical_k(p: int, n: int) -> Critical:
    return Critical.of(lambda alpha: math.sqrt(p * _share_of_variance(p, n, 1 - alpha)))


def critical_grubbs(p: int) -> Critical:
    """Two-sided.

    >>> round(critical_grubbs(10).at_5_percent, 3)
    Decimal('2.290')
    """
    return Critical.of(lambda alpha: _deviate(p, 1 - alpha / (2 * p)))


@at_full_precision
def cochran(variances: Mapping[str, Decimal], n: int) -> OutlierTest | None:
    """The largest variance over their sum, for n replicates each. None if all are zero."""
    p, total = len(variances), sum(variances.values(), ZERO)
    if not total:
        return None
    suspect = max(variances, key=variances.__getitem__)
    critical = Critical.of(lambda alpha: _share_of_variance(p, n, 1 - alpha / p))
    return _test(suspect, variances[suspect] / total, critical)


@at_full_precision
def grubbs(values: Mapping[str, Decimal]) -> tuple[OutlierTest, OutlierTest] | None:
    """For the lowest and the highest of three values or more. None if all are equal."""
    centre, spread = mean([*values.values()]), sd([*values.values()])
    if not spread:
        return None
    critical = critical_grubbs(len(values))
    low, high = (
        _test(suspect, abs(values[suspect] - centre) / spread, critical)
        for suspect in (min(values, key=values.__getitem__), max(values, key=values.__getitem__))
    )
    return low, high


@at_full_precision
def grubbs_for_two(values: Mapping[str, Decimal]) -> tuple[Decimal, Decimal] | None:
    """The share of the sum of squares that is left without the two lowest, and the two highest."""
    ordered, p = sorted(values.values()), len(values)
    if p < 4 or not (squares := (p - 1) * variance(ordered)):
        return None
    low, high = ((p - 3) * variance(rest) / squares for rest in (ordered[2:], ordered[:-2]))
    return stored_figure(low), stored_figure(high)
