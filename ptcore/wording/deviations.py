"""A result's deviation with its uncertainty, and the sums behind a reference value of its date."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from ptcore.model.outcomes import Outcome, ScoredResult
from ptcore.model.own_units import in_round_unit
from ptcore.model.results import Kind
from ptcore.model.yardstick import Yardstick
from ptcore.quantities.numbers import (
    at_full_precision,
    format_number,
    round_half_away,
    round_significant,
)


@dataclass(frozen=True)
class Deviation:
    value: Decimal
    margin: Decimal  # the largest that is satisfactory: U(D), for En


def _unrounded(outcome: Outcome, scored: ScoredResult) -> Deviation | None:
    rules, target = outcome.rules, outcome.target_of(scored)
    if scored.kind != Kind.NUMBER or scored.score is None:
        return None
    assert scored.value is not None and target.assigned is not None
    result = in_round_unit(scored.result, rules)
    divisor = Yardstick(target).divisor(target.score_type, result, scored.in_consensus)
    assert divisor
    return Deviation(scored.value - target.assigned, rules.limits.satisfactory * abs(divisor))


@at_full_precision
def deviation_of(outcome: Outcome, scored: ScoredResult) -> Deviation | None:
    """Against a drifting value it has two digits, and even those can tell the date."""
    if (found := _unrounded(outcome, scored)) is None:
        return None
    places = (1 if outcome.rules.is_dated else 2) - found.margin.adjusted()
    return Deviation(round_half_away(found.value, places), round_half_away(found.margin, places))


@at_full_precision
def rough_deviation(outcome: Outcome, scored: ScoredResult) -> Deviation | None:
    """Holds only its score and one digit of its margin, since the score tells whose it is."""
    if (found := _unrounded(outcome, scored)) is None or scored.score is None:
        return None
    margin = round_significant(found.margin, 1)
    size = abs(scored.score) * margin / outcome.rules.limits.satisfactory
    return Deviation(size.copy_sign(found.value), margin)


def _term(figure: Decimal | None) -> str:
    text = format_number(figure)
    return f"({text})" if text.startswith("−") else text


def reference_sums(outcome: Outcome, scored: ScoredResult) -> list[str]:
    """x_pt and u_pt at its date, to be redone by hand. For that laboratory only."""
    rules, target, day = outcome.rules, outcome.target_of(scored), scored.result.analysed_on
    if not rules.is_dated or day is None or target.assigned is None:
        return []
    first, second = next(p for p in pairwise(rules.references) if p[0].date <= day <= p[1].date)
    share = f"{(day - first.date).days}/{(second.date - first.date).days}"
    value, u = (
        f"{format_number(a)} + {share} × ({format_number(b)} − {_term(a)})"
        for a, b in ((first.value, second.value), (first.u, second.u))
    )
    if rules.u_drift:
        u = f"√(({u})² + {format_number(rules.u_drift)}²)"
    return [
        f"x_pt = {value} = {format_number(target.printed_assigned)}",
        f"u_pt = {u} = {format_number(target.printed_u)}",
    ]


@at_full_precision
def weight_of(outcome: Outcome, scored: ScoredResult) -> Decimal | None:
    """Its share of a weighted mean, in percent."""
    weighting = outcome.target_of(scored).weighting
    result = in_round_unit(scored.result, outcome.rules)
    if not weighting or not scored.in_consensus or not result.uncertainty:
        return None
    u = result.uncertainty / (result.coverage_factor or 2)
    return round_half_away(100 * weighting.u_mean**2 / (u**2 + weighting.tau**2), 1)
