"""Performance scores and the verdicts that follow from them."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from ptcore.messages import gettext_noop as _
from ptcore.model.results import Result
from ptcore.quantities.numbers import ARITHMETIC, at_full_precision, format_number, round_half_away
from ptcore.stats.classical import in_quadrature

WARNING_LIMIT = Decimal(2)
ACTION_LIMIT = Decimal(3)
USUAL_COVERAGE = Decimal(2)


class ScoreType(StrEnum):
    Z = "z"
    AUTO = "auto"  # a rule only: it becomes z or z′
    Z_PRIME = "z-prime"
    ZETA = "zeta"
    EN = "en"
    D_PERCENT = "d-percent"


SYMBOLS = {
    ScoreType.Z: "z",
    ScoreType.Z_PRIME: "z′",
    ScoreType.ZETA: "ζ",
    ScoreType.EN: "En",
    ScoreType.D_PERCENT: "D%",
}
NEED_SIGMA = frozenset({ScoreType.Z, ScoreType.Z_PRIME})
NEED_OWN_UNCERTAINTY = frozenset({ScoreType.ZETA, ScoreType.EN})
NEED_U_PT = NEED_OWN_UNCERTAINTY | {ScoreType.Z_PRIME}


class Verdict(StrEnum):
    SATISFACTORY = "satisfactory"
    QUESTIONABLE = "questionable"
    UNSATISFACTORY = "unsatisfactory"
    NOT_SCORED = "not-scored"


VERDICT_WORDS = {
    Verdict.SATISFACTORY: _("Satisfactory"),
    Verdict.QUESTIONABLE: _("Questionable"),
    Verdict.UNSATISFACTORY: _("Unsatisfactory"),
    Verdict.NOT_SCORED: _("Not scored"),
}
JUDGED = (Verdict.SATISFACTORY, Verdict.QUESTIONABLE, Verdict.UNSATISFACTORY)


@dataclass(frozen=True)
class Limits:
    """Satisfactory up to the first; questionable below the second, where there is one."""

    satisfactory: Decimal = WARNING_LIMIT
    action: Decimal | None = ACTION_LIMIT

    @classmethod
    def of(cls, score_type: ScoreType, max_deviation: Decimal | None = None) -> "Limits":
        if score_type == ScoreType.EN:
            return cls(Decimal(1), None)
        return cls(max_deviation, None) if max_deviation else cls()

    def classify(self, score: Decimal | None) -> Verdict:
        """The verdict for a score as printed."""
        if score is None:
            return Verdict.NOT_SCORED
        if score.copy_abs() <= self.satisfactory:
            return Verdict.SATISFACTORY
        is_warning = self.action is not None and score.copy_abs() < self.action
        return Verdict.QUESTIONABLE if is_warning else Verdict.UNSATISFACTORY

    def ranges(self, symbol: str) -> dict[Verdict, str]:
        size, first, second = (
            f"|{symbol}|",
            format_number(self.satisfactory),
            format_number(self.action),
        )
        ranges = {Verdict.SATISFACTORY: f"{size} ≤ {first}"}
        if self.action is None:
            return ranges | {Verdict.UNSATISFACTORY: f"{size} > {first}"}
        ranges[Verdict.QUESTIONABLE] = f"{first} < {size} < {second}"
        return ranges | {Verdict.UNSATISFACTORY: f"{size} ≥ {second}"}


class Yardstick:
    """Scores results against one assigned value."""

    @at_full_precision
    def __init__(self, assigned: Decimal, u: Decimal | None, sigma: Decimal | None) -> None:
        self._assigned, self._u = assigned, u
        self._divisors: dict[object, list[tuple[ScoreType, Decimal]]] = {}
        self._common = {
            ScoreType.Z: sigma,
            ScoreType.Z_PRIME: in_quadrature(sigma, u) if sigma and u is not None else None,
            ScoreType.D_PERCENT: assigned / 100,
        }

    def divisor(self, score_type: ScoreType, result: Result | None = None) -> Decimal | None:
        if score_type in self._common:
            return self._common[score_type]
        if result is None or result.uncertainty is None or self._u is None:
            return None
        if score_type == ScoreType.EN:
            return in_quadrature(result.uncertainty, ARITHMETIC.multiply(USUAL_COVERAGE, self._u))
        k = result.coverage_factor or USUAL_COVERAGE
        return in_quadrature(ARITHMETIC.divide(result.uncertainty, k), self._u)

    def score(
        self, score_type: ScoreType, value: Decimal, result: Result | None, decimals: int
    ) -> Decimal | None:
        """As it is printed: rounded half away from zero. None where its divisor is lacking or zero.

        >>> yardstick = Yardstick(Decimal(10), None, Decimal("0.2"))
        >>> yardstick.score(ScoreType.Z, Decimal("10.6"), None, 1)
        Decimal('3.0')
        """
        if not (divisor := self.divisor(score_type, result)):
            return None
        deviation = ARITHMETIC.subtract(value, self._assigned)
        return round_half_away(ARITHMETIC.divide(deviation, divisor), decimals)

    def scores(self, value: Decimal, result: Result, decimals: int) -> dict[ScoreType, Decimal]:
        """All that can be computed."""
        own = result.uncertainty, result.coverage_factor
        if own not in self._divisors:  # square roots are slow, and many results share a U
            found = ((kind, self.divisor(kind, result)) for kind in SYMBOLS)
            self._divisors[own] = [(kind, divisor) for kind, divisor in found if divisor]
        deviation = ARITHMETIC.subtract(value, self._assigned)
        return {
            kind: round_half_away(ARITHMETIC.divide(deviation, divisor), decimals)
            for kind, divisor in self._divisors[own]
        }
