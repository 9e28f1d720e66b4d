"""Put results on the scale that they are scored on, and estimate from those that count."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from ptcore.model.definitions.keys import Censored
from ptcore.model.outcomes import Summary
from ptcore.model.results import Kind, Result, combine
from ptcore.model.rules import Rules
from ptcore.quantities.logarithms import log10, mean_log10
from ptcore.quantities.numbers import at_full_precision
from ptcore.stats import classical
from ptcore.stats.sample import Sample


@dataclass(frozen=True)
class Observation:
    result: Result
    kind: Kind
    value: Decimal | None  # None also for a count that has no logarithm
    counted: Decimal | None = None  # what it puts into the consensus
    replicates: tuple[Decimal, ...] = ()  # of ``counted``

    @property
    def lacks_logarithm(self) -> bool:
        return self.value is None and self.kind in {Kind.NUMBER, Kind.LESS_THAN, Kind.GREATER_THAN}

    @property
    def is_zero(self) -> bool:
        """In every replicate."""
        return self.kind == Kind.NUMBER and not any(each.value for each in self.result.readings)

    @property
    def cell(self) -> classical.Cell | None:
        """Its part in the precision statistics."""
        result = self.result
        if self.kind != Kind.NUMBER or self.counted is None:
            return None
        if len(self.replicates) > 1:
            return classical.Cell.of(self.replicates)
        if result.sd is not None and result.n and result.n > 1:
            return classical.Cell(result.n, self.counted, result.sd**2)
        return None


def _censored_value(kind: Kind, limit: Decimal, censored: Censored) -> Decimal | None:
    if censored == Censored.LIMIT:
        return limit
    # Half of a lower limit, or of a negative one, would contradict the result.
    can_halve = kind == Kind.LESS_THAN and limit > 0
    return limit / 2 if censored == Censored.HALF and can_halve else None


@at_full_precision
def observe(result: Result, rules: Rules) -> Observation:
    kind, value = combine(result.readings)
    numbers = [reading.value for reading in result.readings if reading.value is not None]
    if value is None or (rules.takes_logarithms and min(numbers) <= 0):
        return Observation(result, kind, None)
    if kind == Kind.NUMBER:
        if rules.takes_logarithms:
            value, numbers = mean_log10(numbers), [log10(number) for number in numbers]
        counted: Decimal | None = value
    else:
        counted = _censored_value(kind, value, rules.censored)
        if rules.takes_logarithms:
            value, counted = log10(value), counted and log10(counted)
        numbers = [] if counted is None else [counted]
    if result.exclusion_reason:
        return Observation(result, kind, value)
    return Observation(result, kind, value, counted, tuple(numbers))


class Consensus(Sample):
    """The results that count."""

    def __init__(self, observations: Iterable[Observation], *, logarithmic: bool = False) -> None:
        self._counted = [each for each in observations if each.counted is not None]
        values = [each.counted for each in self._counted if each.counted is not None]
        replicates = [each.replicates for each in self._counted]
        super().__init__(values, replicates, logarithmic=logarithmic)

    @cached_property
    @at_full_precision
    def summary(self) -> Summary:
        values, several = self.values, self.n > 1
        if not values:
            return Summary(n=0)
        return Summary(
            n=self.n,
            median=self.median,
            mean=classical.mean(values),
            sd=self.sd if several else None,
            made=self.made if several else None,
            minimum=values[0],
            maximum=values[-1],
            range=values[-1] - values[0],
        )

    @at_full_precision
    def with_a_blunder(self) -> tuple["Consensus", Observation]:
        """The same with the highest result moved a very long way up, and that result."""
        *others, highest = sorted(self._counted, key=lambda each: each.counted or 0)
        far = self.values[-1] + (abs(self.values[0]) + abs(self.values[-1]) or 1) * 10**6
        moved = replace(highest, value=far, counted=far, replicates=(far,))
        return Consensus([*others, moved], logarithmic=self._logarithmic), moved
