"""Score results against one assigned value."""

from decimal import Decimal

from ptcore.model.definitions.scores import SCORE_RULES, SYMBOLS, ScoreBasis, ScoreType
from ptcore.model.results import Result
from ptcore.model.scores import USUAL_COVERAGE
from ptcore.quantities.numbers import ARITHMETIC, at_full_precision, round_half_away
from ptcore.stats.classical import ZERO

_Own = tuple[Decimal | None, Decimal | None]  # a result's U and k


class Yardstick:
    def __init__(self, assigned: Decimal, u: Decimal | None, sigma: Decimal | None) -> None:
        self._assigned, self._u, self._sigma = assigned, u, sigma
        # Square roots are slow, and many results share a U.
        self._divisors: dict[tuple[ScoreType, _Own], Decimal | None] = {}
        self._all_divisors: dict[_Own, list[tuple[ScoreType, Decimal]]] = {}

    @at_full_precision
    def _work_out(self, score_type: ScoreType, own: _Own) -> Decimal | None:
        rule, (expanded, k) = SCORE_RULES.by_key[score_type], own
        if (
            rule.divisor is None
            or (rule.needs_sigma and not self._sigma)
            or (rule.needs_u and self._u is None)
            or (rule.needs_own_uncertainty and expanded is None)
        ):
            return None
        u, sigma, expanded = (ZERO if x is None else x for x in (self._u, self._sigma, expanded))
        return rule.divisor(ScoreBasis(self._assigned, u, sigma, expanded, k or USUAL_COVERAGE))

    def divisor(self, score_type: ScoreType, result: Result | None = None) -> Decimal | None:
        own: _Own = None, None
        if result and SCORE_RULES.by_key[score_type].needs_own_uncertainty:
            own = result.uncertainty, result.coverage_factor
        if (key := (score_type, own)) not in self._divisors:
            self._divisors[key] = self._work_out(*key)
        return self._divisors[key]

    def _over(self, divisor: Decimal, value: Decimal, decimals: int) -> Decimal:
        deviation = ARITHMETIC.subtract(value, self._assigned)
        return round_half_away(ARITHMETIC.divide(deviation, divisor), decimals)

    def score(
        self, score_type: ScoreType, value: Decimal, result: Result | None, decimals: int
    ) -> Decimal | None:
        """As it is printed: rounded half away from zero. None where its divisor is lacking or zero.

        >>> yardstick = Yardstick(Decimal(10), None, Decimal("0.2"))
        >>> yardstick.score(ScoreType.Z, Decimal("10.6"), None, 1)
        Decimal('3.0')
        """
        divisor = self.divisor(score_type, result)
        return self._over(divisor, value, decimals) if divisor else None

    def scores(self, value: Decimal, result: Result, decimals: int) -> dict[ScoreType, Decimal]:
        """All that can be computed."""
        own = result.uncertainty, result.coverage_factor
        if own not in self._all_divisors:
            found = ((kind, self.divisor(kind, result)) for kind in SYMBOLS)
            self._all_divisors[own] = [(kind, divisor) for kind, divisor in found if divisor]
        return {kind: self._over(each, value, decimals) for kind, each in self._all_divisors[own]}
