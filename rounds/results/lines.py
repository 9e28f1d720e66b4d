"""A laboratory's results as its pages list them: what will be scored, and what has changed."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from ptcore.evaluation.consensus import observe
from ptcore.model.outcomes import Measurand
from ptcore.model.results import Kind, describe
from ptcore.quantities.numbers import decimal_places, format_number, round_half_away
from records.translation import format_date, translate
from rounds.models import ItemMeasurand, Result
from rounds.results.entries import other_units

Described = Mapping[ItemMeasurand, Measurand]
_EXTRA_PLACES, _LOGARITHM_PLACES = 2, 3
_MOST_CONFIRMED = 10  # more of these changes would bury those that were typed


class Line(NamedTuple):
    row: ItemMeasurand
    measurand: Measurand
    result: Result | None
    scored: str  # what its replicates amount to, where that is not just what was typed


class Change(NamedTuple):
    measurand: Measurand
    what: str
    before: str
    after: str


def _rounded(value: Decimal, places: int) -> str:
    if decimal_places(value) <= places:
        return f"= {format_number(value)}"
    short = round_half_away(value, places)
    return f"{'=' if short == value else '≈'} {format_number(short)}"


def scored_as(row: ItemMeasurand, result: Result | None) -> str:
    """By the evaluation's own first step, which looks at no other result and at no answer."""
    readings = result.parsed_readings if result else ()
    if result is None or (len(readings) < 2 and not row.is_count):
        return ""
    rules = row.rules
    seen = observe(result.for_evaluation(), rules)
    if seen.kind == Kind.MIXED:
        return _("no mean")
    if seen.value is None:
        return ""
    if seen.kind == Kind.NUMBER and rules.takes_logarithms:
        words = _("mean of the log10 %(value)s") if len(readings) > 1 else "log10 %(value)s"
        return words % {"value": _rounded(seen.value, _LOGARITHM_PLACES)}
    if len(readings) < 2 or rules.takes_logarithms:
        return ""
    if seen.kind != Kind.NUMBER:
        return _("counts as %(limit)s") % {"limit": translate(describe(seen.kind, seen.value))}
    places = max(decimal_places(each.value) for each in readings if each.value is not None)
    return _("mean %(value)s") % {"value": _rounded(seen.value, places + _EXTRA_PLACES)}


def lines_of(described: Described, results: Mapping[int, Result]) -> list[Line]:
    return [
        Line(row, measurand, result := results.get(row.pk), scored_as(row, result))
        for row, measurand in described.items()
    ]


def _parts(row: ItemMeasurand, result: Result | None) -> dict[str, str]:
    if result is None:
        return {_("Result"): _("no result")}
    readings = "; ".join(map(translate, result.shown_readings))
    scored = scored_as(row, result)
    figures = {
        _("Standard deviation"): result.sd,
        _("Uncertainty U"): result.uncertainty,
        _("Coverage factor k"): result.coverage_factor,
    }
    return {
        _("Result"): f"{readings} ({scored})" if scored else readings,
        _("Unit"): (result.unit or row.unit) if other_units(row) else "",
        **{what: format_number(figure) for what, figure in figures.items() if figure is not None},
        _("Method"): result.method,
        _("Instrument"): result.instrument,
        _("Date of analysis"): format_date(result.analysed_on) if result.analysed_on else "",
        _("Remarks"): result.remarks,
    }


def changes_between(
    described: Described, before: Mapping[int, Result], after: Mapping[int, Result]
) -> list[Change]:
    changes: list[Change] = []
    confirmed: list[Change] = []
    for row, measurand in described.items():
        if before.get(row.pk) is after.get(row.pk):
            continue
        old, new = _parts(row, before.get(row.pk)), _parts(row, after.get(row.pk))
        sides = before.get(row.pk), after.get(row.pk)
        is_rest = sides[1] and all(each is None or each.from_scope for each in sides)
        found = [
            Change(measurand, what, old.get(what, ""), new.get(what, ""))
            for what in new | old
            if old.get(what, "") != new.get(what, "")
        ]
        (confirmed if is_rest else changes).extend(found)
    if len(confirmed) > _MOST_CONFIRMED:
        words = _("%(n)s results, as confirmed") % {"n": len(confirmed)}
        confirmed = [Change(Measurand(_("The rest of the scope")), _("Result"), "", words)]
    return changes + confirmed
