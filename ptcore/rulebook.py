"""A rules file: defaults, with overrides for a measurand or for one item's measurand."""

import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ptcore.evaluation import Measurand
from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.rules import Assigned, Rules, parse_setting

Settings = Mapping[str, object]


@dataclass
class Rulebook:
    default: Settings = field(default_factory=dict)
    # Keyed by (item, measurand); the item is None where the table applies to every item.
    overrides: dict[tuple[str | None, str], Settings] = field(default_factory=dict)

    def rules_for(self, measurand: Measurand) -> Rules:
        layers = [
            self.default,
            self.overrides.get((None, measurand.name), {}),
            self.overrides.get((measurand.item, measurand.name), {}),
        ]
        settings: dict[str, object] = {}
        for layer in layers:
            settings.update(layer)
        rules = Rules.from_settings(settings)
        deciding = [layer for layer in layers if {"assigned", "u_assigned"} & layer.keys()]
        if deciding and "u_assigned" in deciding[-1] and rules.assigned != Assigned.GIVEN:
            raise InputError(
                _("%(name)s: u_assigned applies only where assigned is a number."),
                name=measurand.label,
            )
        return rules

    def check_names(self, measurands: Iterable[Measurand]) -> None:
        """Refuse a table that matches nothing: a misspelt name would silently get the default."""
        labels = {(measurand.item, measurand.name): measurand.label for measurand in measurands}
        known = set(labels) | {(None, name) for _item, name in labels}
        for item, name in self.overrides:
            if (item, name) not in known:
                raise InputError(
                    _("Unknown measurand “%(name)s”. The results have: %(known)s."),
                    name=Measurand(name, item).label,
                    known=", ".join(labels.values()),
                )


def _table(value: object, where: str, allowed: tuple[str, ...] = ()) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(_("%(where)s must be a table."), where=where)
    for key in value:
        if allowed and key not in allowed:
            raise InputError(
                _("Unknown key “%(key)s”. Expected a table named: %(keys)s."),
                key=key,
                keys=", ".join(allowed),
            )
    return value


def _settings(value: object, where: str) -> Settings:
    settings = _table(value, f"[{where}]")
    try:
        for key, setting in settings.items():
            parse_setting(key, setting)
    except InputError as error:
        raise InputError("[%(where)s] %(cause)s", where=where, cause=error.message) from None
    return settings


def parse_rulebook(text: str) -> Rulebook:
    text = "\n".join(unicodedata.normalize("NFC", text).replace("\u00a0", " ").splitlines())
    try:
        # Floats stay text, so 10.10 keeps its digits.
        document = tomllib.loads(text, parse_float=lambda digits: digits.replace("_", ""))
    except ValueError as error:
        raise InputError(_("This is not valid TOML: %(cause)s"), cause=error) from None
    _table(document, "", allowed=("default", "measurand", "item"))
    rulebook = Rulebook(_settings(document.get("default", {}), "default"))
    sections: dict[str | None, dict[str, Any]] = {None: document}
    for label, section in _table(document.get("item", {}), "item").items():
        sections[label] = _table(section, f'item."{label}"', allowed=("measurand",))
    for item, section in sections.items():
        where = "measurand" if item is None else f'item."{item}".measurand'
        for name, settings in _table(section.get("measurand", {}), where).items():
            rulebook.overrides[item, name] = _settings(settings, f'{where}."{name}"')
    return rulebook
