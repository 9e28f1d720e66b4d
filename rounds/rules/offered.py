"""Which rules the pages show for each preset. One that is in force is shown whatever the preset."""

from collections.abc import Iterable

from ptcore.model.definitions.assigned import ASSIGNED_RULES
from ptcore.model.definitions.base import Definition, Family
from rounds.models import Preset

CONVENTIONS = (
    *("outliers", "quartiles", "median_spread"),
    *("result_decimals", "target_decimals", "verdict_from"),
)
MORE_RULES = ("sigma_min", "sigma_max", "widen_sigma", "group_by", "censored", "decimals")
# A preset's own keys: those on a measurand's form, and those only on the pages of rules.
EVERYDAY: dict[str, tuple[str, ...]] = {
    Preset.RESIDUES: ("required_limit",),
    Preset.CLINICAL: ("units",),
    Preset.CALIBRATION: ("u_drift", "expanded_u_assigned"),
}
FURTHER: dict[str, tuple[str, ...]] = {
    Preset.RESIDUES: ("false_negative_score", "false_negative_from"),
    Preset.CLINICAL: ("group_by", "min_group", "min_agreement", "analysers"),
}
_AZ2 = ("cap", "az2_good", "az2_unsatisfactory")
_OVERALL: dict[str, tuple[str, ...]] = {
    Preset.RESIDUES: (*_AZ2, "scope_percent", "pass_percent"),
    Preset.CLINICAL: ("pass_percent",),
    Preset.CALIBRATION: ("pass_percent",),
}
# Choices of an assigned value or a score that belong to one preset.
_ONLY_FOR = {
    "absent": Preset.RESIDUES,
    "limit": Preset.CLINICAL,
    "references": Preset.CALIBRATION,
    **{each.key: Preset.CALIBRATION for each in ASSIGNED_RULES if each.between},
}


def overall_keys(preset: str) -> tuple[str, ...]:
    return _OVERALL.get(preset, (*_AZ2, "pass_percent"))


def choices(
    family: Family[Definition], preset: str, in_force: Iterable[str], *, with_conventions: bool
) -> list[Definition]:
    chosen = set(in_force)
    return [
        each
        for each in family
        if each.key in chosen
        or (_ONLY_FOR.get(each.key, preset) == preset and (with_conventions or not each.plus))
    ]
