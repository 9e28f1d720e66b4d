"""Score results against one assigned value."""

from dataclasses import replace
from decimal import Decimal

from ptcore.model.definitions.keys import VerdictFrom
from ptcore.model.definitions.scores import SCORE_RULES, SYMBOLS, ScoreBasis, ScoreType
from ptcore.model.outcomes import Target
from ptcore.model.results import Result
from ptcore.model.rules import Rules
from ptcore.model.scores import USUAL_COVERAGE, Verdict
from ptcore.quantities.numbers import ARITHMETIC, at_full_precision, round_half_away
from ptcore.stats.classical import ZERO

UNROUNDED = 40  # decimal places: more than any accepted number can make matter

_Own = tuple[Decimal | None, Decimal | None, bool]  # a result's U and k, and whether it is counted


class Yardstick:
    """``counted`` says that a result is in the consensus, which matters for a weighted mean."""

    def __init__(self, target: Target) -> None:
        assert target.assigned is not None
        self._target, self._assigned = target, target.assigned
        # Square roots are slow, and many results share a U.
        self._divisors: dict[tuple[ScoreType, _Own], Decimal | None] = {}
        self._all_divisors: dict[_Own, list[tuple[ScoreType, Decimal]]] = {}

    @classmethod
    def by_hand(cls, target: Target) -> "Yardstick":
        """From the printed figures."""
        names = ("assigned", "u", "sigma", "expanded_u", "limit", "weighting")
        return cls(replace(target, **{name: getattr(target, f"printed_{name}") for name in names}))

    @at_full_precision
    def _work_out(self, score_type: ScoreType, own: _Own) -> Decimal | None:
        rule, target, (expanded, k, counted) = SCORE_RULES.by_key[score_type], self._target, own
        if (
            rule.divisor is None
            or (rule.needs_sigma and not target.sigma)
            or (rule.needs_u and not target.has_u_for(score_type))
            or (rule.needs_own_uncertainty and expanded is None)
        ):
            return None
        u, added = target.u or ZERO, None
        if weighting := target.weighting:
            of_mean = -(weighting.u_mean**2) if counted else weighting.u_mean**2
            added = weighting.tau**2 + of_mean + weighting.u_drift**2
        basis = ScoreBasis(
            *(self._assigned, u, target.sigma or ZERO, expanded or ZERO, k or USUAL_COVERAGE),
            expanded_u=USUAL_COVERAGE * u if target.expanded_u is None else target.expanded_u,
            limit=target.limit or ZERO,
            added_variance=added,
        )
        return rule.divisor(basis)

    def divisor(
        self, score_type: ScoreType, result: Result | None = None, counted: bool = False
    ) -> Decimal | None:
        own: _Own = None, None, False
        if result and SCORE_RULES.by_key[score_type].needs_own_uncertainty:
            own = result.uncertainty, result.coverage_factor, counted
        if (key := (score_type, own)) not in self._divisors:
            self._divisors[key] = self._work_out(*key)
        return self._divisors[key]

    def _over(self, divisor: Decimal, value: Decimal, decimals: int) -> Decimal:
        deviation = ARITHMETIC.subtract(value, self._assigned)
        return round_half_away(ARITHMETIC.divide(deviation, divisor), decimals)

    def score(
        self,
        score_type: ScoreType,
        value: Decimal,
        result: Result | None,
        decimals: int,
        counted: bool = False,
    ) -> Decimal | None:
        """As it is printed: rounded half away from zero. None where its divisor is lacking or zero.

        >>> yardstick = Yardstick(Target(assigned=Decimal(10), sigma=Decimal("0.2")))
        >>> yardstick.score(ScoreType.Z, Decimal("10.6"), None, 1)
        Decimal('3.0')
        """
        divisor = self.divisor(score_type, result, counted)
        return self._over(divisor, value, decimals) if divisor else None

    def scores(
        self, value: Decimal, result: Result, decimals: int, counted: bool = False
    ) -> dict[ScoreType, Decimal]:
        """All that can be computed."""
        own = result.uncertainty, result.coverage_factor, counted
        if own not in self._all_divisors:
            found = ((kind, self.divisor(kind, result, counted)) for kind in SYMBOLS)
            self._all_divisors[own] = [(kind, divisor) for kind, divisor in found if divisor]
        return {kind: self._over(each, value, decimals) for kind, each in self._all_divisors[own]}

    def judge(
        self, rules: Rules, value: Decimal, result: Result | None, counted: bool = False
    ) -> tuple[Decimal | None, Verdict]:
        """The score that decides, as it is printed, and its verdict."""
        if not (divisor := self.divisor(self._target.score_type, result, counted)):
            return None, Verdict.NOT_SCORED
        decimals, classify = rules.score_decimals, rules.limits.classify
        score = self._over(divisor, value, decimals)
        if not rules.judges_unrounded:
            return score, classify(score)
        verdict = classify(self._over(divisor, value, UNROUNDED))
        while rules.verdict_from == VerdictFrom.UNROUNDED and classify(score) != verdict:
            score = self._over(divisor, value, decimals := decimals + 1)
        return score, verdict
