"""The settings of a scheme, a round or a measurand, and the rules that they come to together.

A layer has the keys of a rules file, and those of its ``[overall]`` table. It holds only what it
sets itself, and None where it switches off what it would inherit.
"""

from collections.abc import Mapping
from typing import Any

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.assigned import ALGORITHM_A, HAMPEL, MEAN, MEDIAN, MODE
from ptcore.model.definitions.base import Definition, Family
from ptcore.model.definitions.keys import RULE_KEYS
from ptcore.model.definitions.parameters import Parameter
from ptcore.model.overall import OVERALL_KEYS, Overall
from ptcore.model.rules import Rules

Settings = Mapping[str, Any]

# In a list of targets, a substance in the test item has ``assigned = "present"``. It then takes
# the assigned value that its round has under IF_PRESENT, so that one change reaches all of them.
ABSENT, PRESENT, IF_PRESENT = "absent", "present", "assigned_if_present"
_IF_PRESENT: Family[Definition] = Family(
    IF_PRESENT,
    _("Assigned value of a substance that is present"),
    [ALGORITHM_A, MEDIAN, HAMPEL, MODE, MEAN],
)
KEYS: dict[str, Family[Definition] | Parameter] = {
    **RULE_KEYS,
    IF_PRESENT: _IF_PRESENT,
    **OVERALL_KEYS,
}
# What the provider states about one material, and so is never passed on to another.
STATED = ("assigned", "u_assigned", "expanded_u_assigned", "traceability", "answer")
# Only a measurand has these, since they go with its material, its answers or its unit.
NOT_INHERITED = (*STATED[1:], "references", "categories", "units", "limit_absolute", "limit_switch")
_DEFAULTS = Rules().values() | {IF_PRESENT: ALGORITHM_A.key}


def merged(*layers: Settings) -> dict[str, Any]:
    """Each layer over those before it."""
    found = {key: value for layer in layers for key, value in layer.items()}
    return {key: value for key, value in found.items() if value is not None}


def rule_settings(inherited: Settings, own: Settings) -> dict[str, Any]:
    """As a rules file would have them for one measurand. They need not be complete."""
    found = merged(inherited, own)
    if found.get("assigned") == PRESENT:
        usual = inherited.get("assigned", ABSENT)
        found["assigned"] = found.get(IF_PRESENT, ALGORITHM_A.key) if usual == ABSENT else usual
    return {key: value for key, value in found.items() if key in RULE_KEYS}


def resolve(inherited: Settings, own: Settings) -> Rules:
    return Rules.from_settings(rule_settings(inherited, own))


def _gives(inherited: Settings, own: Settings, rules: Rules) -> bool:
    try:
        return resolve(inherited, own) == rules
    except InputError:
        return False


def overall_part(settings: Settings) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if key in OVERALL_KEYS}


def overall_of(settings: Settings) -> Overall | None:
    return Overall.from_settings(overall_part(settings)) or None


def meaning(key: str, setting: object) -> dict[str, Any]:
    """The values that one setting decides. None stands for the default."""
    if setting is None:
        return {key: _DEFAULTS.get(key)}
    defined = KEYS[key]
    return defined.parse(setting) if isinstance(defined, Family) else {key: defined.parse(setting)}


def is_same(key: str, one: object, other: object) -> bool:
    if one == other or (key == "assigned" and PRESENT in (one, other)):
        return one == other
    return meaning(key, one) == meaning(key, other)


def has_given_value(rules: Rules) -> bool:
    return bool(rules.answer) or rules.assigned_value is not None


def own_part(rules: Rules, inherited: Settings, kept: Settings) -> dict[str, Any]:
    """What a measurand must set itself to have these rules.

    What it has in ``kept`` stays its own while the value stays, though its round has the same.
    """
    if _gives(inherited, kept, rules):
        return dict(kept)
    own = dict.fromkeys(rule_settings(inherited, {})) | rules.settings()
    for key in list(own):
        if key in kept and is_same(key, kept[key], own[key]):
            continue
        without = {name: value for name, value in own.items() if name != key}
        if _gives(inherited, without, rules):
            own = without
        elif key == "assigned" and inherited.get(key) == ABSENT:
            present = own | {key: PRESENT}
            own = present if _gives(inherited, present, rules) else own
    if kept.get("references") and not rules.is_dated:
        own["references"] = kept["references"]  # another rule is tried, and this one may return
    return own


def unstated(own: Settings) -> dict[str, Any]:
    return {key: value for key, value in own.items() if key not in STATED}


def absent(inherited: Settings, own: Settings) -> dict[str, Any]:
    """A measurand's own settings, once it is marked as not in the test item."""
    return unstated(own) | ({} if inherited.get("assigned") == ABSENT else {"assigned": ABSENT})
