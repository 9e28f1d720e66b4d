"""A rules file: defaults, with overrides for a measurand or for one item's measurand."""

import re
import tomllib
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ptcore.evaluation.groups import KINDS
from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.assigned import ASSIGNED_RULES
from ptcore.model.definitions.compound import parse_units
from ptcore.model.definitions.keys import DEPENDENT_KEYS, ReportedAs, Transform, parse_setting
from ptcore.model.definitions.parameters import parse_categories
from ptcore.model.definitions.scores import NEED_OWN_UNCERTAINTY
from ptcore.model.outcomes import Measurand
from ptcore.model.overall import Overall
from ptcore.model.results import Result
from ptcore.model.rules import Rules, settings_that_apply
from ptcore.quantities.numbers import spelling_key, tidy_text
from ptcore.quantities.text import clean_data, clean_text
from ptcore.tables.results import Wanted

Settings = Mapping[str, object]
# tomllib's time and memory grow with the square of the number of a key's parts.
_ENDLESS_KEY = re.compile(r"""(?:\.[ \t]*(?:[\w-]+|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')[ \t]*){30}""")


@dataclass
class Rulebook:
    default: Settings = field(default_factory=dict)
    # Keyed by (item, measurand); the item is None where the table applies to every item.
    overrides: dict[tuple[str | None, str], Settings] = field(default_factory=dict)
    # The name that a spelling is merged into, by its kind and its spelling key.
    merges: dict[tuple[str, str], str] = field(default_factory=dict)
    overall: Overall = field(default_factory=Overall)

    def _layers(self, measurand: Measurand) -> list[Settings]:
        keys = dict.fromkeys([(None, measurand.name), (measurand.item, measurand.name)])
        return [self.default, *(self.overrides[key] for key in keys if key in self.overrides)]

    def _settings(self, measurand: Measurand) -> Settings:
        layers = self._layers(measurand)
        return {key: value for layer in layers for key, value in layer.items() if key != "unit"}

    def unit_for(self, measurand: Measurand) -> str:
        """The round's unit, where the rules state it."""
        units = [tidy_text(str(each["unit"])) for each in self._layers(measurand) if "unit" in each]
        return units[-1] if units else ""

    def wanted(self, measurand: Measurand) -> Wanted:
        """What a reader of results must know of the rules."""
        settings = self._settings(measurand)
        is_count = str(settings.get("transform")).lower() == Transform.LOG10
        is_log = is_count and str(settings.get("reported_as")).lower() == ReportedAs.LOG10
        categories = parse_categories(settings.get("categories", ()))
        needs_u = str(settings.get("score")).lower() in NEED_OWN_UNCERTAINTY
        assigned = ASSIGNED_RULES.by_key.get(str(settings.get("assigned")).lower())
        needs_u = needs_u or bool(assigned and assigned.between)
        units = [name for name, _factor in parse_units(settings.get("units", {}))]
        if unit := self.unit_for(measurand):
            measurand = replace(measurand, unit=unit)
        is_owed = bool(self.overall.pass_percent)
        return Wanted(measurand, categories, is_count, is_log, needs_u, units, is_owed)

    @property
    def names(self) -> list[str]:
        return [name for _item, name in self.overrides]

    def rules_for(self, measurand: Measurand) -> Rules:
        try:
            rules = Rules.from_settings(self._settings(measurand))
            rules.check_unit(self.unit_for(measurand))
            if rules.is_dated and len(rules.references) < 2:
                raise InputError(_("Enter at least two of the pilot’s dated measurements."))
            return rules
        except InputError as error:
            name, cause = measurand.label, error.message
            raise InputError("%(name)s: %(cause)s", name=name, cause=cause) from None

    def merged(self, result: Result) -> Result:
        method, instrument = (
            self.merges.get((kind, spelling_key(getattr(result, kind))), "") for kind in KINDS
        )
        return replace(result, merged_method=method, merged_instrument=instrument)

    def check_against(self, measurands: Collection[Measurand]) -> None:
        """Refuse a table or a key that has no effect: a slip would silently get the default."""
        labels = {(measurand.item, measurand.name): measurand.label for measurand in measurands}
        known = set(labels) | {(None, name) for _item, name in labels}
        for item, name in self.overrides:
            if (item, name) not in known:
                raise InputError(
                    _("Unknown measurand “%(name)s”. The results have: %(known)s."),
                    name=Measurand(name, item).label,
                    known=", ".join(labels.values()),
                )
        idle: dict[tuple[int, str], list[str]] = {}
        used = set()
        for measurand in measurands:
            self.rules_for(measurand)
            effective = settings_that_apply(self._settings(measurand))
            for layer in self._layers(measurand):
                for key in (key for key in layer if key in DEPENDENT_KEYS):
                    idle.setdefault((id(layer), key), []).append(measurand.label)
                    if key in effective or layer[key] == "":
                        used.add((id(layer), key))
        for (table, key), names in idle.items():
            if (table, key) not in used:
                template = _("%(name)s: %(key)s applies only where %(condition)s.")
                condition = DEPENDENT_KEYS[key][1]
                raise InputError(template, name=names[0], key=key, condition=condition)
        try:
            self.overall.check_against(map(self.rules_for, measurands))
        except InputError as error:
            raise InputError("[overall] %(cause)s", cause=error.message) from None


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
            if key != "unit":
                parse_setting(key, setting)
            elif not isinstance(setting, str):
                raise InputError(_('unit: It must be a text, such as "mg/dL".'))
    except InputError as error:
        raise InputError("[%(where)s] %(cause)s", where=where, cause=error.message) from None
    return settings


def _overall(value: object) -> Overall:
    settings = _table(value, "[overall]")
    try:
        return Overall.from_settings(settings)
    except InputError as error:
        raise InputError("[overall] %(cause)s", cause=error.message) from None


def _merges(document: dict[str, Any]) -> dict[tuple[str, str], str]:
    merges: dict[tuple[str, str], str] = {}
    for kind in KINDS:
        for name, spellings in _table(document.get(f"{kind}s", {}), f"{kind}s").items():
            if not isinstance(spellings, list):
                raise InputError(_("“%(name)s” needs a list of its spellings."), name=name)
            for spelling in (name, *map(str, spellings)):
                if merges.setdefault((kind, spelling_key(spelling)), tidy_text(name)) != tidy_text(
                    name
                ):
                    raise InputError(_("“%(name)s” is listed under two names."), name=spelling)
    return merges


def parse_toml(text: str) -> dict[str, Any]:
    lines = unicodedata.normalize("NFC", text).replace("\u00a0", " ").splitlines()
    text = clean_text("\n".join(lines))
    too_deep = InputError(_("Its tables or lists are nested too deeply."))
    if _ENDLESS_KEY.search(text):
        raise too_deep
    try:
        # Floats stay text, so 10.10 keeps its digits.
        document = tomllib.loads(text, parse_float=lambda digits: digits.replace("_", ""))
        str(document)  # every value is read from its text, which a huge 0x… number does not have
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(_("This is not valid TOML: %(cause)s"), cause=error) from None
    return dict(clean_data(document))  # of what was written as \u0000


def parse_rulebook(text: str) -> Rulebook:
    document = parse_toml(text)
    _table(
        document, "", allowed=("default", "measurand", "item", "methods", "instruments", "overall")
    )
    rulebook = Rulebook(_settings(document.get("default", {}), "default"), merges=_merges(document))
    rulebook.overall = _overall(document.get("overall", {}))
    sections: dict[str | None, dict[str, Any]] = {None: document}
    for label, section in _table(document.get("item", {}), "item").items():
        sections[label] = _table(section, f'item."{label}"', allowed=("measurand",))
    for item, section in sections.items():
        where = "measurand" if item is None else f'item."{item}".measurand'
        for name, settings in _table(section.get("measurand", {}), where).items():
            rulebook.overrides[item, name] = _settings(settings, f'{where}."{name}"')
    return rulebook
