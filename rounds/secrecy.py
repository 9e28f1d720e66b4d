"""What a laboratory may know of a round in which a substance can be absent.

Only a substance that is present needs rules of its own, so any such rule would give it away.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

import msgspec

from ptcore.messages import InputError
from ptcore.model.definitions.assigned import ASSIGNED_RULES, AssignedRule
from ptcore.model.definitions.keys import parse_setting
from ptcore.model.definitions.scores import NEED_OWN_UNCERTAINTY
from ptcore.model.outcomes import Measurand
from ptcore.model.rules import Rules
from records.merging import mark
from rounds.models import ItemMeasurand, Round
from rounds.rules import layers

_T = TypeVar("_T", bound=Hashable)
_LIMIT = "required_limit"
_WHAT_IS_TYPED = ("categories", "transform", "reported_as")


def _commonest(values: Iterable[_T]) -> _T | None:
    return next((value for value, _n in Counter(values).most_common(1)), None)


def _absent(rows: Sequence[ItemMeasurand]) -> list[ItemMeasurand]:
    return [row for row in rows if row.rule_settings.get("assigned") == layers.ABSENT]


def keeps_secret(round: Round, rows: Sequence[ItemMeasurand]) -> bool:
    """It goes by the required limits, so as not to tell whether anything is in fact absent."""
    return round.is_target_list or any(_LIMIT in row.rule_settings for row in rows)


def required_limit(row: ItemMeasurand) -> Decimal | None:
    return Decimal(row.rule_settings[_LIMIT]) if _LIMIT in row.rule_settings else None


def common_rules(round: Round, rows: Sequence[ItemMeasurand]) -> Rules | None:
    """Those of a substance that has none of its own. None where they are incomplete."""
    blank = {"assigned": layers.ABSENT, _LIMIT: "1"}
    absent = _absent(rows) if round.is_target_list else []
    usual = _commonest(msgspec.json.encode(row.rule_settings | blank) for row in absent)
    try:
        if usual:
            return Rules.from_settings(msgspec.json.decode(usual))
        return layers.resolve(round.settings, blank)
    except InputError:
        return None


def if_present(round: Round) -> AssignedRule:
    """How the round finds the assigned value of a substance that has no rule of its own."""
    settings = {"assigned": layers.ABSENT} | round.settings
    written = layers.rule_settings(settings, {"assigned": layers.PRESENT})["assigned"]
    return ASSIGNED_RULES.by_key[parse_setting("assigned", written)["assigned"]]


def _public_limits(rows: Sequence[ItemMeasurand]) -> dict[int, dict[str, Any]]:
    """For all or for none, since a substance that lacks one cannot be absent."""
    limits = {row.pk: row.rule_settings.get(_LIMIT) for row in rows}
    is_whole = all(limits[row.pk] for row in rows if not row.categories)
    return {key: {_LIMIT: limit} if is_whole and limit else {} for key, limit in limits.items()}


def as_asked(round: Round) -> dict[ItemMeasurand, Measurand]:
    """``Round.described_measurands`` for a laboratory. Its rows are never to be saved."""
    described = round.described_measurands()
    if not (rows := [*described]) or not keeps_secret(round, rows):
        return described
    limits, common = _public_limits(rows), common_rules(round, rows)
    needs_u = round.is_target_list and common and common.score in NEED_OWN_UNCERTAINTY
    score = {"score": common.score.value} if common and needs_u else {}
    usual = _absent(rows) or rows
    decimals = _commonest(row.decimals for row in usual)
    replicates = _commonest(row.replicates for row in usual) or 1
    for row in rows:
        kept = _WHAT_IS_TYPED if round.is_target_list else (*_WHAT_IS_TYPED, "units")
        typed = {key: value for key, value in row.rule_settings.items() if key in kept}
        row.rule_settings, row.own_settings = typed | limits[row.pk] | score, {}
        if round.is_target_list:
            row.decimals, row.replicates = decimals, replicates
            row.form_prefix = f"i{row.item_id}n{mark(row.name)}"  # ids follow the order of entry
            described[row] = replace(described[row], decimals=decimals, replicates=replicates)
    return described
