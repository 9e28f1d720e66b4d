"""Look for results that are wrong for a reason other than the measurement. It only suggests."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from itertools import combinations, islice

import numpy as np

from ptcore.messages import Message, listed
from ptcore.messages import gettext_noop as _
from ptcore.model.outcomes import MeasurandEvaluation, ScoredResult
from ptcore.model.results import Kind
from ptcore.model.scores import ACTION_LIMIT, WARNING_LIMIT
from ptcore.quantities.logarithms import mean_log10
from ptcore.quantities.numbers import (
    at_full_precision,
    decimal_places,
    format_number,
    round_half_away,
)
from ptcore.stats.classical import ZERO, mean

_POWERS = [sign * power for power in range(1, 10) for sign in (1, -1)]
_CHANCE = 0.01  # of one false alarm about identical results in a round
_MOST_PAIRS = 200


class Suspicion(StrEnum):
    POWER_OF_TEN = "power-of-ten"
    UNIT = "unit"
    SWAP = "swap"
    ZERO = "zero"
    IDENTICAL = "identical"


@dataclass(frozen=True)
class Blunder:
    kind: Suspicion
    labs: tuple[str, ...]
    measurands: tuple[int, ...]  # positions in the evaluations
    explanation: Message
    analysers: tuple[str, ...]  # one for each of ``labs``


Numbers = tuple[Decimal, ...]
Key = tuple[str, str]  # a laboratory and its analyser


def _blunder(
    kind: Suspicion, keys: Sequence[Key], positions: Sequence[int], why: Message
) -> Blunder:
    labs, analysers = zip(*keys, strict=True)
    return Blunder(kind, labs, tuple(positions), why, analysers)


def _numbers(scored: ScoredResult) -> Numbers:
    readings = scored.result.readings if scored.kind == Kind.NUMBER else ()
    return tuple(reading.value for reading in readings if reading.value is not None)


class _Column:
    """One measurand's numbers, with a robust yardstick: a blunder can hide in a mean and SD."""

    def __init__(self, position: int, evaluation: MeasurandEvaluation) -> None:
        outcome = evaluation.outcome
        rules, summary, target = outcome.rules, outcome.summary, outcome.target
        self.position, self.name = position, outcome.measurand.label
        self.logarithmic, self.made = rules.takes_logarithms, summary.made
        self.units = {outcome.measurand.unit: Decimal(1)} | dict(rules.units)
        self.numbers: dict[Key, Numbers] = {}  # in the round's unit
        self._own_units: dict[Key, tuple[str, Decimal]] = {}
        for scored in evaluation.results:
            key, unit, numbers = scored.result.key, scored.result.unit, _numbers(scored)
            if numbers and not unit:
                self.numbers[key] = numbers
            elif numbers and (factor := rules.factor_of(unit)):
                self.numbers[key] = tuple(number * factor for number in numbers)
                self._own_units[key] = unit, factor
        self._centre = target.assigned if rules.is_stated else summary.median
        sigma = target.sigma if rules.sigma_by.is_robust else None
        if sigma and rules.sigma_by.is_proportional and target.assigned and self._centre:
            sigma *= abs(self._centre / target.assigned)
        # With no spread at all, a twentieth of the level still tells a tenfold slip.
        self._scale = sigma or summary.made or abs(self._centre or ZERO) / 20
        if not rules.is_stated and summary.n < 3:
            self._centre = None

    def as_typed(self, key: Key, numbers: Numbers) -> Numbers:
        own = self._own_units.get(key)
        return tuple(number / own[1] for number in numbers) if own else numbers

    def shown(self, key: Key, numbers: Numbers) -> str:
        """In the unit that the laboratory chose."""
        text = "; ".join(map(format_number, self.as_typed(key, numbers)))
        return f"{text} {self._own_units[key][0]}" if key in self._own_units else text

    def z(self, numbers: Numbers) -> Decimal | None:
        if self._centre is None or not self._scale or (self.logarithmic and min(numbers) <= 0):
            return None
        value = mean_log10(numbers) if self.logarithmic else mean(numbers)
        return round_half_away((value - self._centre) / self._scale, 1)

    def fits(self, numbers: Numbers) -> bool:
        return (z := self.z(numbers)) is not None and abs(z) <= WARNING_LIMIT

    def is_far(self, numbers: Numbers) -> bool:
        return (z := self.z(numbers)) is not None and abs(z) >= ACTION_LIMIT


def _shifted(numbers: Numbers, column: _Column) -> tuple[Numbers, int] | None:
    """The numbers with their decimal mark moved: in all of them, or else in those that are far."""
    for moved in ([True] * len(numbers), [column.is_far((number,)) for number in numbers]):
        options = [
            (tuple(n.scaleb(power) if m else n for n, m in zip(numbers, moved, strict=True)), power)
            for power in _POWERS
        ]
        if fitting := [o for o in options if all(column.fits((number,)) for number in o[0])]:
            return min(fitting, key=lambda option: abs(column.z(option[0]) or ZERO))
    return None


def _fitting_unit(column: _Column, key: Key) -> str:
    typed = column.as_typed(key, column.numbers[key])
    as_if = {unit: tuple(n * factor for n in typed) for unit, factor in column.units.items()}
    return next((unit for unit, numbers in as_if.items() if column.fits(numbers)), "")


def _in_one_result(column: _Column, lab: Key, explained: bool) -> Iterator[Blunder]:
    numbers, where = column.numbers[lab], ([lab], [column.position])
    if 0 in numbers:
        if not column.fits((ZERO,)):
            template = _("%(name)s: 0 was reported. It may stand for not tested or not detected.")
            yield _blunder(Suspicion.ZERO, *where, Message(template, {"name": column.name}))
    elif explained or not column.is_far(numbers):
        return
    elif unit := _fitting_unit(column, lab):
        template = _("%(name)s: %(reported)s would fit if its unit were %(unit)s.")
        values = {"name": column.name, "reported": column.shown(lab, numbers), "unit": unit}
        yield _blunder(Suspicion.UNIT, *where, Message(template, values))
    elif found := _shifted(numbers, column):
        template = _(
            "%(name)s: %(reported)s would fit as %(moved)s, a factor of %(factor)s away. "
            "The unit, a dilution or the decimal mark may be wrong."
        )
        values = {
            "name": column.name,
            "reported": column.shown(lab, numbers),
            "moved": column.shown(lab, found[0]),
        }
        yield _blunder(
            Suspicion.POWER_OF_TEN,
            *where,
            Message(template, values | {"factor": str(10 ** abs(found[1]))}),
        )


def _swaps(columns: Sequence[_Column], lab: Key) -> Iterator[Blunder]:
    misfits = [c for c in columns if lab in c.numbers and not c.fits(c.numbers[lab])]
    for first, second in combinations(misfits, 2):
        a, b = first.numbers[lab], second.numbers[lab]
        if (first.is_far(a) or second.is_far(b)) and first.fits(b) and second.fits(a):
            template = _("%(first)s (%(a)s) and %(second)s (%(b)s) would both fit if swapped.")
            values = {
                "first": first.name,
                "second": second.name,
                "a": first.shown(lab, a),
                "b": second.shown(lab, b),
            }
            positions = (first.position, second.position)
            yield _blunder(Suspicion.SWAP, (lab,), positions, Message(template, values))


def _surprise(column: _Column, numbers: Numbers, others_with_it: int) -> float:
    """−ln of the chance that another laboratory reports just these numbers by itself."""
    level = abs(float(mean(numbers)))
    spread = float(column.made or 0) * (level * math.log(10) if column.logarithmic else 1)
    if not spread:
        return 0
    places = max(decimal_places(number.normalize()) for number in numbers)
    step = 10.0**-places
    if not places:  # counts such as 2300 move in hundreds
        step = 10.0 ** min(int(number.normalize().as_tuple().exponent) for number in numbers)
    # Normal results meet most often at their centre. Replicates lie closer than laboratories.
    chance = min(1, 0.4 * step / spread) * min(1, 1.2 * step / spread) ** (len(numbers) - 1)
    return -math.log(max(chance, others_with_it / len(column.numbers), 1e-300))


def _identical(columns: Sequence[_Column]) -> Iterator[Blunder]:
    labs = list(dict.fromkeys(lab for column in columns for lab in column.numbers))
    # Equal numbers get equal marks; no result is marked −1.
    marks, surprises = np.full((len(labs), len(columns)), -1), np.zeros((len(labs), len(columns)))
    for n, column in enumerate(columns):
        counts = Counter(column.numbers.values())
        known = {
            numbers: (mark, _surprise(column, numbers, count - 2) if count > 1 else 0)
            for mark, (numbers, count) in enumerate(counts.items())
        }
        for row, lab in enumerate(labs):
            marks[row, n], surprises[row, n] = known.get(column.numbers.get(lab, ()), (-1, 0))
    needed = math.log(max(1, math.comb(len(labs), 2)) / _CHANCE)
    for row in np.flatnonzero(surprises.sum(axis=1) >= needed).tolist():
        both = (marks[row + 1 :] >= 0) & (marks[row] >= 0)
        equal = both & (marks[row + 1 :] == marks[row])
        evidence = equal @ surprises[row]
        for other in np.flatnonzero(evidence >= needed):
            same, shared = np.flatnonzero(equal[other]).tolist(), int(both[other].sum())
            # Some of many measurands match more easily than all of a few.
            if evidence[other] - math.log(math.comb(shared, len(same))) >= needed:
                template = _(
                    "Identical results for %(same)s of the %(shared)s measurands that both "
                    "reported (%(names)s). That is unlikely by chance."
                )
                names = listed([columns[n].name for n in same], 6)
                yield _blunder(
                    Suspicion.IDENTICAL,
                    (labs[row], labs[row + 1 + other]),
                    tuple(columns[n].position for n in same),
                    Message(template, {"same": len(same), "shared": shared, "names": names}),
                )


@at_full_precision
def find_blunders(evaluations: Sequence[MeasurandEvaluation]) -> list[Blunder]:
    columns = [_Column(position, each) for position, each in enumerate(evaluations)]
    by_lab: dict[Key, list[_Column]] = defaultdict(list)
    for column in columns:
        for lab in column.numbers:
            by_lab[lab].append(column)
    blunders: list[Blunder] = []
    for lab, own in by_lab.items():
        swaps = list(_swaps(own, lab))
        swapped = {position for swap in swaps for position in swap.measurands}
        blunders += swaps
        blunders += [b for c in own for b in _in_one_result(c, lab, c.position in swapped)]
    return [*blunders, *islice(_identical(columns), _MOST_PAIRS)]
