"""A target and its acceptable range, in the round's unit and in a laboratory's own."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from ptcore.messages import Message
from ptcore.model.outcomes import Outcome, ScoredResult, Target
from ptcore.model.results import Kind, combine, describe
from ptcore.model.rules import Rules
from ptcore.model.yardstick import UNROUNDED, Yardstick
from ptcore.quantities.numbers import at_full_precision, decimal_places, round_half_away

Range = tuple[Decimal, Decimal]


def _inward(centre: Decimal, margin: Decimal, result: Decimal | None) -> Range:
    """To the result's places at least, so that it is inside the printed range only if it passed."""
    low, high = (
        round_half_away(centre + side, UNROUNDED).normalize() for side in (-margin, margin)
    )
    places = min(max(0, 2 - margin.adjusted()), max(decimal_places(low), decimal_places(high)))
    step = Decimal(1).scaleb(-max(places, 0 if result is None else decimal_places(result)))
    return low.quantize(step, ROUND_CEILING) + 0, high.quantize(step, ROUND_FLOOR) + 0


@at_full_precision
def acceptable_limits(
    rules: Rules, target: Target, scored: ScoredResult | None = None
) -> Range | None:
    """None where they depend on a laboratory's own uncertainty."""
    assigned = target.printed_assigned
    if not target.scorable or assigned is None or target.assigned is None:
        return None
    if target.limit:
        return _inward(target.assigned, target.limit, scored.printed_value if scored else None)
    if not (divisor := Yardstick.by_hand(target).divisor(target.score_type)):
        return None
    margin = rules.limits.satisfactory * abs(divisor)
    places = min(max(0, 2 - margin.adjusted()), decimal_places(assigned + margin))
    return round_half_away(assigned - margin, places), round_half_away(assigned + margin, places)


def beside_range(target: Target, limits: Range | None) -> Decimal | None:
    """x_pt for a table. Under an acceptance limit it has the places of its range."""
    if target.limit and limits and target.assigned is not None:
        return round_half_away(target.assigned, decimal_places(limits[0]))
    return target.printed_assigned


@dataclass(frozen=True)
class InOwnUnit:
    """The printed figures of one result, in the unit that its laboratory chose."""

    unit: str
    result: Message
    assigned: Decimal | None
    sigma: Decimal | None
    acceptable: Range | None


@at_full_precision
def in_own_unit(outcome: Outcome, scored: ScoredResult) -> InOwnUnit | None:
    """None where that is the round's unit, or where logarithms are scored."""
    rules, target, unit = outcome.rules, outcome.target_of(scored), scored.result.unit
    if not unit or rules.is_logarithmic:
        return None
    (kind, value), factor = combine(scored.result.readings), rules.factor_of(unit)
    typed = max(decimal_places(each.value or Decimal(0)) for each in scored.result.readings)
    if kind == Kind.NUMBER and value is not None and decimal_places(value) > typed + 2:
        value = round_half_away(value, typed + 2)
    if factor is None or target.assigned is None:
        return InOwnUnit(unit, describe(kind, value), None, None, None)
    margin = target.limit
    if not margin and (divisor := Yardstick(target).divisor(target.score_type)):
        margin = rules.limits.satisfactory * abs(divisor)
    scale = (margin or target.u or abs(target.assigned) or factor) / factor
    places = max(typed, 2 - scale.adjusted())
    assigned, sigma = (
        None if each is None else round_half_away(each / factor, places)
        for each in (target.assigned, target.sigma)
    )
    acceptable = None
    if margin and target.scorable:
        acceptable = _inward(target.assigned / factor, margin / factor, value)
        if target.limit:
            assigned = round_half_away(target.assigned / factor, decimal_places(acceptable[0]))
    return InOwnUnit(unit, describe(kind, value), assigned, sigma, acceptable)
