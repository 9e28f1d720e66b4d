"""Put results on the scale that they are scored on, and estimate from those that count."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from ptcore.model.definitions.keys import Censored, Quartiles
from ptcore.model.notes import Note, note
from ptcore.model.outcomes import Summary
from ptcore.model.results import Kind, Result, combine
from ptcore.model.rules import Rules
from ptcore.model.scores import USUAL_COVERAGE
from ptcore.model.yardstick import UNROUNDED
from ptcore.quantities.logarithms import log10, mean_log10
from ptcore.quantities.numbers import at_full_precision, round_half_away
from ptcore.stats import classical
from ptcore.stats.sample import Sample


@dataclass(frozen=True)
class Observation:
    result: Result
    kind: Kind
    value: Decimal | None  # None also for a count that has no logarithm
    counted: Decimal | None = None  # what it puts into the consensus
    replicates: tuple[Decimal, ...] = ()  # of ``counted``
    notes: tuple[Note, ...] = ()  # why it is not counted

    @property
    def lacks_logarithm(self) -> bool:
        return self.value is None and self.kind in {Kind.NUMBER, Kind.LESS_THAN, Kind.GREATER_THAN}

    @property
    def is_zero(self) -> bool:
        """In every replicate."""
        return self.kind == Kind.NUMBER and not any(each.value for each in self.result.readings)

    @property
    def found_nothing(self) -> bool:
        is_zero_count = self.lacks_logarithm and self.is_zero
        return is_zero_count or self.result.is_all({Kind.NOT_DETECTED, Kind.LESS_THAN})

    @property
    def cell(self) -> classical.Cell | None:
        """Its part in the precision statistics."""
        result = self.result
        if self.kind != Kind.NUMBER or self.counted is None or result.is_further:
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
        if rules.result_decimals is not None:
            value = round_half_away(value, rules.result_decimals)
            numbers = numbers if len(numbers) > 1 else [value]
        counted: Decimal | None = value
    else:
        counted = _censored_value(kind, value, rules.censored)
        if rules.takes_logarithms:
            value, counted = log10(value), counted and log10(counted)
        numbers = [] if counted is None else [counted]
    if result.exclusion_reason or not rules.hears(result):
        return Observation(result, kind, value)
    if rules.is_weighted and not (kind == Kind.NUMBER and result.uncertainty):
        notes = (note("unweighted"),) if kind == Kind.NUMBER else ()
        return Observation(result, kind, value, notes=notes)
    return Observation(result, kind, value, counted, tuple(numbers))


def _standard_uncertainty(result: Result) -> Decimal:
    return (result.uncertainty or classical.ZERO) / (result.coverage_factor or USUAL_COVERAGE)


def _outlier_bounds(values: list[Decimal], cutoff: str) -> tuple[Decimal, Decimal] | Note:
    """The centre, and how far from it a result may lie; or why none can lie further."""
    figure, sample = Decimal(cutoff[:-1]), Sample(values, ())
    if cutoff.endswith("%"):
        reach = abs(sample.median) * figure / 100
        return (sample.median, reach) if reach else note("zero-median")
    if classical.largest_possible_z(sample.n) <= figure:
        return note("no-outlier-possible", n=sample.n, cutoff=figure)
    return classical.mean(values), figure * sample.sd


class Consensus(Sample):
    """The results that count, once any outliers have left in one pass."""

    @at_full_precision
    def __init__(self, observations: Iterable[Observation], rules: Rules) -> None:
        self.observations, self._rules = [*observations], rules
        self.notes: tuple[Note, ...] = ()  # on the outliers
        self.n_outliers, self.stops_blunders = 0, False
        if rules.outliers:
            self._remove_outliers()
        self._counted = [each for each in self.observations if each.counted is not None]
        values = [each.counted for each in self._counted if each.counted is not None]
        weighed = zip(values, self._counted, strict=True) if rules.is_weighted else ()
        super().__init__(
            values,
            [each.replicates for each in self._counted],
            logarithmic=rules.takes_logarithms,
            exclusive_quartiles=rules.quartiles == Quartiles.EXCLUSIVE,
            with_u=[(value, _standard_uncertainty(each.result)) for value, each in weighed],
        )

    def _remove_outliers(self) -> None:
        values = [each.counted for each in self.observations if each.counted is not None]
        if len(values) < 2:
            return
        if isinstance(bounds := _outlier_bounds(values, self._rules.outliers), Note):
            self.notes = (bounds,)
            return
        (centre, reach), self.stops_blunders = bounds, True
        for position, each in enumerate(self.observations):
            excess = None if each.counted is None else abs(each.counted - centre) - reach
            if excess is not None and round_half_away(excess, 2 * UNROUNDED) > 0:
                left = Observation(each.result, each.kind, each.value, notes=(note("outlier"),))
                self.observations[position] = left
                self.n_outliers += 1
        self.notes = (note("outliers-left", n=self.n_outliers),) if self.n_outliers else ()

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
        return Consensus([*others, moved], self._rules), moved
