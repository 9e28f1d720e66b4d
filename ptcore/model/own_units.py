"""Convert between a laboratory's own unit and the round's."""

from dataclasses import replace
from decimal import Decimal

from ptcore.model.results import Result
from ptcore.model.rules import Rules
from ptcore.quantities.numbers import ARITHMETIC


def in_round_unit(result: Result, rules: Rules) -> Result:
    """Its texts stay as typed. A unit that the rules have no factor for stays on it."""
    if not result.unit or (factor := rules.factor_of(result.unit)) is None:
        return result

    def converted(figure: Decimal | None) -> Decimal | None:
        return figure and ARITHMETIC.multiply(figure, factor)

    return replace(
        result,
        readings=tuple(replace(each, value=converted(each.value)) for each in result.readings),
        sd=converted(result.sd),
        uncertainty=converted(result.uncertainty),
        unit="",
    )
