"""A result with its target, as its own laboratory reads them: in the unit that it chose."""

from dataclasses import dataclass

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.outcomes import Outcome, ScoredResult
from ptcore.quantities.numbers import format_number
from ptcore.wording.explanations import acceptable_range, assigned_text, result_text
from ptcore.wording.ranges import acceptable_limits, beside_range, in_own_unit


@dataclass(frozen=True)
class OwnFigures:
    unit: str
    result: Message
    assigned: str
    acceptable: Message
    is_converted: bool = False  # from the round's unit


def own_figures(outcome: Outcome, scored: ScoredResult | None) -> OwnFigures:
    if scored and (own := in_own_unit(outcome, scored)):
        acceptable = Message(_("not evaluated"))
        if own.acceptable:
            low, high = map(format_number, own.acceptable)
            acceptable = Message(_("%(low)s to %(high)s"), {"low": low, "high": high})
        return OwnFigures(own.unit, own.result, format_number(own.assigned), acceptable, True)
    is_unknown = scored is None and (outcome.is_grouped or outcome.rules.is_dated)
    target, assigned = outcome.target_of(scored), assigned_text(outcome, scored)
    if target.limit:
        limits = acceptable_limits(outcome.rules, target, scored)
        assigned = format_number(beside_range(target, limits))
    return OwnFigures(
        outcome.unit,
        result_text(scored) if scored else Message(_("no result")),
        "–" if is_unknown else assigned,
        acceptable_range(outcome, scored),
    )


def own_peer_group(outcome: Outcome, scored: ScoredResult) -> str:
    """As its laboratory typed it, since the group's name may be another's spelling."""
    group = outcome.group_of(scored)
    return str(getattr(scored.result, group.kind)) if group else ""
