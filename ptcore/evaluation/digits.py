"""How many digits to print, so that a laboratory can redo its score by hand."""

import statistics
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from ptcore.evaluation.consensus import Observation
from ptcore.model.outcomes import Measurand, Summary, Target, Weighting
from ptcore.model.results import Kind
from ptcore.model.rules import Rules
from ptcore.model.yardstick import Yardstick
from ptcore.quantities.numbers import ARITHMETIC, decimal_places, round_half_away, round_significant

_SIGMA_DIGITS = 3
_MOST_EXTRA_PLACES = 12
_SHORT = 5  # significant digits of a value that is simply printed in full


def shorten(number: Decimal, places: int) -> Decimal:
    """The number itself where it is short, otherwise rounded to the given places."""
    if len(number.as_tuple().digits) <= _SHORT or decimal_places(number) <= places:
        return number
    exact = number.normalize(ARITHMETIC)
    return exact if len(exact.as_tuple().digits) <= _SHORT else round_half_away(number, places)


def _printed(target: Target, places: int) -> Target:
    def short(number: Decimal | None, digits: int) -> Decimal | None:
        return number and shorten(number, max(places, digits - 1 - number.adjusted()))

    weighting = target.weighting and Weighting(
        *(short(each, 2) or each for each in vars(target.weighting).values())
    )
    return replace(
        target,
        printed_expanded_u=short(target.expanded_u, 2),
        printed_limit=short(target.limit, _SIGMA_DIGITS),
        printed_weighting=weighting,
        printed_assigned=short(target.assigned, 0),
        printed_u=short(target.u, 2),
        printed_sigma=short(target.sigma, _SIGMA_DIGITS),
    )


def with_printed_figures(
    target: Target, observations: Sequence[Observation], rules: Rules, usual_places: int
) -> tuple[Target, int]:
    """At the fewest decimal places at which the printed figures give every printed score."""
    if not target.scorable or target.assigned is None:
        return _printed(target, usual_places + 2), usual_places + 2
    exact = Yardstick(target)
    scores = [
        (each.value, *whose, exact.judge(rules, each.value, *whose))
        for each in observations
        if each.kind == Kind.NUMBER and each.value is not None
        for whose in [(each.result, each.counted is not None)]
    ]
    scale = target.limit or target.sigma or target.u or target.expanded_u
    if (target.weighting or rules.is_dated) and not rules.uses_sigma:
        scale = target.limit or target.u  # the scatter of others says nothing of these digits
    fewest = max(0, _SIGMA_DIGITS - 1 - scale.adjusted()) if scale else usual_places
    for places in range(fewest, fewest + _MOST_EXTRA_PLACES + 1):
        printed = _printed(target, places)
        by_hand = Yardstick.by_hand(printed)
        if all(
            by_hand.judge(rules, shorten(value, places), result, counted) == judged
            for value, result, counted, judged in scores
        ):
            break
    return printed, places


def usual_places(measurand: Measurand, rules: Rules, observations: Sequence[Observation]) -> int:
    if rules.is_logarithmic:
        return 2
    if measurand.decimals is not None:
        return measurand.decimals
    readings = (reading for each in observations for reading in each.result.readings)
    typed = [decimal_places(reading.value) for reading in readings if reading.value is not None]
    return statistics.median_high(typed) if typed else 0


def printed_summary(summary: Summary, places: int, target: Target | None) -> Summary:
    """A figure that is also x_pt or σ_pt is printed as that is."""
    target = target or Target()
    if summary.median is not None and not summary.sd:
        places = decimal_places(shorten(summary.median, places))
    elif scatter := summary.made or summary.sd:
        places = max(places, 1 - scatter.adjusted())

    def location(figure: Decimal | None) -> Decimal | None:
        if figure is None:
            return None
        # Trace results must not print as 0.00 because few decimals were asked for.
        needed = 1 - figure.adjusted() if figure and figure.adjusted() < -places else 0
        return round_half_away(figure, max(places, needed))

    def centre(figure: Decimal | None) -> Decimal | None:
        return target.printed_assigned if figure == target.assigned else location(figure)

    def spread(figure: Decimal | None) -> Decimal | None:
        if figure == target.sigma:
            return target.printed_sigma
        return None if figure is None else round_significant(figure, 3)

    return Summary(
        n=summary.n,
        median=centre(summary.median),
        mean=centre(summary.mean),
        sd=spread(summary.sd),
        made=spread(summary.made),
        minimum=summary.minimum and shorten(summary.minimum, places),
        maximum=summary.maximum and shorten(summary.maximum, places),
        range=summary.range and shorten(summary.range, places),
    )
