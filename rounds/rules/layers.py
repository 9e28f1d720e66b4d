"""The settings of a scheme, a round or a measurand, and the rules that they come to together.

A layer has the keys of a rules file, and those of its ``[overall]`` table. It holds only what it
sets itself, and None where it switches off what it would inherit.
"""

from collections.abc import Mapping
from typing import Any

from ptcore.messages import InputError
from ptcore.model.definitions.keys import RULE_KEYS, parse_setting
from ptcore.model.rules import Rules

Settings = Mapping[str, Any]

# In a list of targets, a substance in the test item has ``assigned = "present"``. It then takes
# the assigned value that its round has under IF_PRESENT, so that one change reaches all of them.
ABSENT, PRESENT, IF_PRESENT = "absent", "present", "assigned_if_present"
USUAL_IF_PRESENT = "algorithm-a"


def merged(*layers: Settings) -> dict[str, Any]:
    """Each layer over those before it."""
    found = {key: value for layer in layers for key, value in layer.items()}
    return {key: value for key, value in found.items() if value is not None}


def rule_settings(inherited: Settings, own: Settings) -> dict[str, Any]:
    """As a rules file would have them for one measurand. They need not be complete."""
    found = merged(inherited, own)
    if found.get("assigned") == PRESENT:
        usual = inherited.get("assigned", ABSENT)
        found["assigned"] = found.get(IF_PRESENT, USUAL_IF_PRESENT) if usual == ABSENT else usual
    return {key: value for key, value in found.items() if key in RULE_KEYS}


def resolve(inherited: Settings, own: Settings) -> Rules:
    return Rules.from_settings(rule_settings(inherited, own))


def _gives(inherited: Settings, own: Settings, rules: Rules) -> bool:
    try:
        return resolve(inherited, own) == rules
    except InputError:
        return False


def is_same(key: str, one: object, other: object) -> bool:
    if one == other or one is None or other is None or PRESENT in (one, other):
        return one == other
    return parse_setting(key, one) == parse_setting(key, other)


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
    return own
