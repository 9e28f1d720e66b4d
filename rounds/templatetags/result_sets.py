"""Template tags for a laboratory's analysers, and for its results as a grid."""

from collections.abc import Iterable, Sequence
from typing import Any

from django import template

from records.translation import format_date
from rounds import analysers
from rounds.access import with_own_progress
from rounds.models import Enrolment, Round, Submission
from rounds.progress import with_progress
from rounds.results.grid import Analyte, grid_of
from rounds.results.lines import Line
from rounds.results.sets import ResultSet, sets_of
from rounds.subscriptions import measurands_of

register = template.Library()


@register.inclusion_tag("rounds/analysers.html", takes_context=True)
def analysers_table(
    context: template.RequestContext, enrolment: Enrolment, *, is_brief: bool = False
) -> dict[str, Any]:
    """How far each has come. ``is_brief`` leaves out the links that change them."""
    user, sets = context["user"], sets_of(enrolment)
    named = [with_own_progress(each) for each in sets if each.analyser]
    return {
        "user": user,
        "enrolment": enrolment,
        "shown": None if is_brief else context.get("result_set"),
        "analysers": named if len(named) > 1 or not is_brief else [],
        "may_change": not is_brief and analysers.may_change(user, enrolment),
    }


@register.filter
def has_several_analysers(enrolment: Enrolment) -> bool:
    return len(sets_of(enrolment)) > 1


@register.filter
def count_incomplete(round: Round) -> int:
    """Laboratories that have submitted for some of their analysers only."""
    if not round.has_analysers:
        return 0
    enrolments = with_progress(round.enrolments.filter(withdrawn_at=None))
    return enrolments.filter(**{"is_incomplete": True}).count()


@register.filter
def versions_of(enrolment: Enrolment, result_set: ResultSet) -> Iterable[Submission]:
    return enrolment.submissions.filter(set_number=result_set.number)


@register.filter
def chosen_measurands(enrolment: Enrolment) -> str:
    return ", ".join(measurands_of(enrolment.round, enrolment.only_measurands).values())


def _distinct(texts: Iterable[str]) -> list[str]:
    return [text for text in dict.fromkeys(texts) if text]


def _summary(analyte: Analyte[Line], result_set: ResultSet) -> dict[str, Any]:
    row = analyte.first.row
    results = [line.result for line in analyte.cells if line.result]
    units = _distinct(result.unit or row.unit for result in results if result.has_value)
    units = units or [row.unit]
    return {
        "row": row,
        "cells": [
            (item, line, line and result_set.owes(line.row)) for item, line in analyte.by_sample
        ],
        "unit": units[0] if len(units) == 1 else None,  # otherwise each cell gives its own
        "techniques": _distinct(" · ".join(_distinct([r.method, r.instrument])) for r in results),
        "days": _distinct(format_date(r.analysed_on) for r in results if r.analysed_on),
        "remarks": _distinct(result.remarks for result in results),
        "entered": list({(r.entered_by, r.entry_reason): 1 for r in results if r.entered_by}),
    }


@register.filter
def as_grid(lines: Sequence[Line], result_set: ResultSet) -> dict[str, Any]:
    grid = grid_of(lines, lambda line: line.row)
    return {"samples": grid.samples, "analytes": [_summary(a, result_set) for a in grid.analytes]}


@register.filter
def still_owed(lines: Sequence[Line], result_set: ResultSet) -> list[Analyte[Line]]:
    """The analytes with empty cells, each with only those."""
    empty = [line for line in lines if line.result is None and result_set.owes(line.row)]
    return grid_of(empty, lambda line: line.row).analytes
