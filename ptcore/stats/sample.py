"""A set of results, with the estimators that several rules share."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property

from ptcore.quantities.numbers import at_full_precision
from ptcore.stats import classical, pairwise, robust, weighted
from ptcore.stats.density import BANDWIDTH, Density


class Sample:
    """Each estimator is worked out once, and only if asked for. A spread needs two results."""

    def __init__(
        self,
        values: Sequence[Decimal],
        replicates: Sequence[Sequence[Decimal]],
        *,
        logarithmic: bool = False,
        exclusive_quartiles: bool = False,
        with_u: weighted.Pairs = (),
    ) -> None:
        self.values, self.n = sorted(values), len(values)
        self._replicates, self._logarithmic = replicates, logarithmic
        self._exclusive, self._with_u = exclusive_quartiles, with_u
        self._weighted: dict[weighted.Between, weighted.WeightedMean] = {}

    @cached_property
    @at_full_precision
    def median(self) -> Decimal:
        return robust.median(self.values)

    @cached_property
    @at_full_precision
    def made(self) -> Decimal:
        return robust.made(self.values)

    @cached_property
    @at_full_precision
    def sd(self) -> Decimal:
        return classical.sd(self.values)

    @cached_property
    def niqr(self) -> Decimal:
        return robust.niqr(self.values, exclusive=self._exclusive)

    def weighted_mean(self, between: weighted.Between) -> weighted.WeightedMean:
        if between not in self._weighted:
            self._weighted[between] = weighted.weighted_mean(self._with_u, between)
        return self._weighted[between]

    @cached_property
    def algorithm_a(self) -> tuple[Decimal, Decimal]:
        return robust.algorithm_a(self.values)

    @cached_property
    def q(self) -> Decimal:
        return pairwise.q_method(self._replicates, rounded=self._logarithmic)

    @cached_property
    @at_full_precision
    def qn(self) -> Decimal:
        return pairwise.qn(self.values)

    @cached_property
    @at_full_precision
    def hampel(self) -> Decimal:
        return robust.hampel(self.values, self.q)

    @at_full_precision
    def density(self, sigma: Decimal) -> Density:
        return Density(self.values, BANDWIDTH * sigma)
