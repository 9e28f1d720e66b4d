"""A case is one verdict at one size. It is tried on sound data, and on data with a clear fault."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from random import Random

from ptcore.model.editions import Edition


@dataclass(frozen=True)
class Draw:
    """What a trial makes its data from."""

    chance: Random
    is_faulty: bool
    edition: Edition

    def number(self, level: float, sd: float) -> Decimal:
        return Decimal(f"{self.chance.gauss(level, sd):.6g}")

    def numbers(self, n: int, level: float, sd: float) -> list[Decimal]:
        return [self.number(level, sd) for _ in range(n)]

    def fault(self, size: float, otherwise: float = 0) -> float:
        return size if self.is_faulty else otherwise


@dataclass(frozen=True)
class Found:
    fails: bool | None  # None where there was no verdict, or only a remark
    is_qualified: bool = False  # whether a reservation stands beside it


@dataclass(frozen=True)
class Case:
    verdict: str
    size: str
    fault: str
    stated: str  # how often sound data should fail, in percent, where the rule has such a level
    trial: Callable[[Draw], Found]
    effort: float = 1  # its share of the usual number of trials


@dataclass(frozen=True)
class Rate:
    wrong: float  # in percent of the trials, as is the next
    unqualified: float

    def __str__(self) -> str:
        digits = 1 if 0 < self.wrong < 10 else 0
        if self.unqualified == self.wrong:
            return f"{self.wrong:.{digits}f}"
        return f"{self.wrong:.{digits}f} ({self.unqualified:.{digits if self.unqualified else 0}f})"


def rate(case: Case, trials: int, *, is_faulty: bool, edition: Edition) -> Rate:
    """Each case has a seed of its own, so that adding one moves no other's figures."""
    draw = Draw(Random(f"{case.verdict} {case.size} {is_faulty}"), is_faulty, edition)
    n = max(1, round(trials * case.effort))
    wrong = [each for each in (case.trial(draw) for _ in range(n)) if each.fails is (not is_faulty)]
    return Rate(100 * len(wrong) / n, 100 * sum(not each.is_qualified for each in wrong) / n)


def line(case: Case, trials: int, edition: Edition) -> str:
    sound, faulty = (rate(case, trials, is_faulty=each, edition=edition) for each in (False, True))
    cells: Sequence[object] = (case.verdict, case.size, case.stated, sound, case.fault, faulty)
    return f"| {' | '.join(map(str, cells))} |"
