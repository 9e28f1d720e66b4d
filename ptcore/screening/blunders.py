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
from ptcore.model.outcomes import MeasurandEvaluation, Outcome, ScoredResult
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
    analysers: tuple[str, ...]  # one for each laboratory


Numbers = tuple[Decimal, ...]
Key = tuple[str, str]  # a laboratory and its analyser


def _numbers(scored: ScoredResult) -> Numbers:
    readings = scored.result.readings if scored.kind == Kind.NUMBER else ()
    return tuple(reading.value for reading in readings if reading.value is not None)


def _yardstick(outcome: Outcome, scored: ScoredResult) -> tuple[Decimal | None, Decimal]:
    """A robust centre and scale for its own target: a blunder can hide in a mean and SD."""
    rules, target = outcome.rules, outcome.target_of(scored)
    summary = (outcome.group_of(scored) or outcome).summary
    centre = target.assigned if rules.is_stated else summary.median
    sigma = target.sigma if rules.sigma_by.is_robust and outcome.shows_sigma else None
    if sigma and rules.sigma_by.is_proportional and target.assigned and centre:
        sigma *= abs(centre / target.assigned)
    if target.limit and not rules.limit_sigma:
        sigma = max(target.limit / WARNING_LIMIT, summary.made or ZERO)
    elif not outcome.shows_sigma and (own := scored.result.uncertainty) and not scored.result.unit:
        sigma = max(own / WARNING_LIMIT, summary.made or ZERO)
    # With no spread at all, a twentieth of the level still tells a tenfold slip.
    scale = sigma or summary.made or abs(centre or ZERO) / 20
    return centre if rules.is_stated or summary.n >= 3 else None, scale


class _Cell:
    """One result's numbers as they were typed, and what numbers in its place should be near."""

    def __init__(self, position: int, outcome: Outcome, scored: ScoredResult) -> None:
        self.position, self.name, self.rules = position, outcome.measurand.label, outcome.rules
        self.key, self.numbers, self.finding = scored.result.key, _numbers(scored), scored.finding
        self.round_unit, self._unit = outcome.measurand.unit, scored.result.unit
        self.factor = self.rules.factor_of(self._unit) if self._unit else Decimal(1)
        self._centre, self._scale = _yardstick(outcome, scored)

    def z(self, numbers: Numbers, factor: Decimal | None = None) -> Decimal | None:
        """Of numbers in the unit that it was reported in, or in that with this factor."""
        factor, is_count = factor or self.factor, self.rules.takes_logarithms
        if (
            self._centre is None
            or not self._scale
            or not factor
            or (is_count and min(numbers) <= 0)
        ):
            return None
        numbers = numbers if factor == 1 else tuple(each * factor for each in numbers)
        value = mean_log10(numbers) if is_count else mean(numbers)
        return round_half_away((value - self._centre) / self._scale, 1)

    def fits(self, numbers: Numbers, factor: Decimal | None = None) -> bool:
        return (z := self.z(numbers, factor)) is not None and abs(z) <= WARNING_LIMIT

    def is_far(self, numbers: Numbers) -> bool:
        return (z := self.z(numbers)) is not None and abs(z) >= ACTION_LIMIT

    def shown(self, numbers: Numbers) -> str:
        return f"{'; '.join(map(format_number, numbers))} {self._unit}".strip()

    def blunder(self, kind: Suspicion, explanation: Message, *others: "_Cell") -> Blunder:
        positions = tuple(each.position for each in (self, *others))
        return Blunder(kind, self.key[:1], positions, explanation, self.key[1:])


class _Column:
    """One measurand's results that are numbers, or false negatives."""

    def __init__(self, position: int, evaluation: MeasurandEvaluation) -> None:
        outcome = evaluation.outcome
        self.position, self.name = position, outcome.measurand.label
        self.logarithmic, self.made = outcome.rules.takes_logarithms, outcome.summary.made
        self.cells = [
            _Cell(position, outcome, each)
            for each in evaluation.results
            if each.kind == Kind.NUMBER or each.finding == "false-negative"
        ]
        # How likely a match is cannot be told for numbers in another unit.
        self.numbers = {c.key: c.numbers for c in self.cells if c.numbers and c.factor == 1}


def _shifted(cell: _Cell) -> tuple[Numbers, int] | None:
    """The numbers with their decimal mark moved: in all of them, or else in those that are far."""
    numbers = cell.numbers
    for moved in ([True] * len(numbers), [cell.is_far((number,)) for number in numbers]):
        options = [
            (tuple(n.scaleb(power) if m else n for n, m in zip(numbers, moved, strict=True)), power)
            for power in _POWERS
        ]
        if fitting := [o for o in options if all(cell.fits((number,)) for number in o[0])]:
            return min(fitting, key=lambda option: abs(cell.z(option[0]) or ZERO))
    return None


def _in_one_result(cell: _Cell, explained: bool) -> Iterator[Blunder]:
    numbers, values = cell.numbers, {"name": cell.name, "reported": cell.shown(cell.numbers)}
    if 0 in numbers:
        if not cell.fits((ZERO,)) and not cell.rules.is_absent:
            template = _("%(name)s: 0 was reported. It may stand for not tested or not detected.")
            yield cell.blunder(Suspicion.ZERO, Message(template, {"name": cell.name}))
        return
    if explained or not cell.is_far(numbers):
        return
    units = [(cell.round_unit, Decimal(1)), *cell.rules.units]
    if unit := next((name for name, factor in units if cell.fits(numbers, factor)), None):
        template = _("%(name)s: %(reported)s would fit if its unit were %(unit)s.")
        values["unit"] = unit
        yield cell.blunder(Suspicion.UNIT, Message(template, values))
    elif found := _shifted(cell):
        template = _(
            "%(name)s: %(reported)s would fit as %(moved)s, a factor of %(factor)s away. "
            "The unit, a dilution or the decimal mark may be wrong."
        )
        values |= {"moved": cell.shown(found[0]), "factor": str(10 ** abs(found[1]))}
        yield cell.blunder(Suspicion.POWER_OF_TEN, Message(template, values))


def _swaps(cells: Sequence[_Cell]) -> Iterator[Blunder]:
    misfits = [each for each in cells if each.numbers and not each.fits(each.numbers)]
    for first, second in combinations(misfits, 2):
        a, b = first.numbers, second.numbers
        if (first.is_far(a) or second.is_far(b)) and first.fits(b) and second.fits(a):
            template = _("%(first)s (%(a)s) and %(second)s (%(b)s) would both fit if swapped.")
            values = {
                "first": first.name,
                "second": second.name,
                "a": first.shown(a),
                "b": second.shown(b),
            }
            yield first.blunder(Suspicion.SWAP, Message(template, values), second)
    for found in (each for each in misfits if each.finding == "false-positive"):
        for missed in (each for each in cells if not each.numbers and each.fits(found.numbers)):
            template = _(
                "%(first)s (%(a)s) was not in the test item, and would fit as %(second)s, which "
                "was missed."
            )
            values = {"first": found.name, "a": found.shown(found.numbers), "second": missed.name}
            yield found.blunder(Suspicion.SWAP, Message(template, values), missed)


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
            pair = labs[row], labs[row + 1 + other]
            if pair[0][0] == pair[1][0]:  # a laboratory cannot collude with itself
                continue
            same, shared = np.flatnonzero(equal[other]).tolist(), int(both[other].sum())
            # Some of many measurands match more easily than all of a few.
            if evidence[other] - math.log(math.comb(shared, len(same))) >= needed:
                template = _(
                    "Identical results for %(same)s of the %(shared)s measurands that both "
                    "reported (%(names)s). That is unlikely by chance."
                )
                names = listed([columns[n].name for n in same], 6)
                yield Blunder(
                    Suspicion.IDENTICAL,
                    (pair[0][0], pair[1][0]),
                    tuple(columns[n].position for n in same),
                    Message(template, {"same": len(same), "shared": shared, "names": names}),
                    (pair[0][1], pair[1][1]),
                )


@at_full_precision
def find_blunders(evaluations: Sequence[MeasurandEvaluation]) -> list[Blunder]:
    columns = [_Column(position, each) for position, each in enumerate(evaluations)]
    by_set: dict[Key, list[_Cell]] = defaultdict(list)
    for cell in (cell for column in columns for cell in column.cells):
        by_set[cell.key].append(cell)
    blunders: list[Blunder] = []
    for own in by_set.values():
        swaps = list(_swaps(own))
        swapped = {position for swap in swaps for position in swap.measurands}
        blunders += swaps
        blunders += [b for c in own if c.numbers for b in _in_one_result(c, c.position in swapped)]
    return [*blunders, *islice(_identical(columns), _MOST_PAIRS)]
