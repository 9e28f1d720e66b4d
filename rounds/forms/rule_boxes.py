"""The boxes for some keys of one layer of the rules. Keys that have no box stay as they are."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from ptcore.model.definitions.base import Definition, Family
from ptcore.model.definitions.keys import FAMILIES, Grouping
from ptcore.model.definitions.parameters import Parameter
from rounds.forms.rule_fields import (
    choice_field,
    parameter_field,
    show_only_with,
    shown_values,
    written,
)
from rounds.models import Preset
from rounds.rules import layers, offered
from rounds.rules.sources import Layer


def _is_filled(value: object) -> bool:
    return value not in (None, "", ()) and value is not False


class RuleBoxes:
    """Each opens with the value in force, which stays inherited until it is changed."""

    def __init__(self, layer: Layer, keys: Sequence[str], *, is_whole: bool) -> None:
        """The whole page of rules also has conventions, and a tick to inherit each value again."""
        self.layer, self.is_whole, self.before = layer, is_whole, layer.in_force()
        self.initial = shown_values(self.before)
        self.fields: dict[str, forms.Field] = {}
        self.names: dict[str, list[str]] = {}  # of the fields that go with each key, in order
        self._users: dict[Parameter, tuple[str, list[str]]] = {}
        self._asked = set(keys)
        for key in keys:
            defined = layers.KEYS[key]
            if isinstance(defined, Family):
                self._add_family(defined)
            elif not any(defined in family.parameters for family in FAMILIES):
                self.names[key] = [*self._add_parameter(defined)]

    def _choices(self, family: Family[Definition]) -> list[Definition]:
        in_force = [self.initial[family.key], shown_values(self.layer.inherited)[family.key]]
        found = offered.choices(family, self.layer.preset, in_force, with_conventions=self.is_whole)
        if self.layer.is_measurand or family.key != "assigned":
            return found
        return [each for each in found if not each.written_as]

    def _is_shown(self, parameter: Parameter) -> bool:
        if parameter.key == "expanded_u_assigned" and not self.is_whole:
            return parameter.key in self._asked or parameter.key in self.before
        if self.layer.is_measurand:
            return parameter.key != "references"  # they have a page of their own
        return parameter.key not in layers.NOT_INHERITED

    def _add_family(self, family: Family[Definition]) -> None:
        choices = self._choices(family)
        self.fields[family.key] = choice_field(family, choices)
        self._say_source(family.key, self.fields[family.key])
        names = self.names[family.key] = [family.key]
        for each in filter(self._is_shown, family.all_parameters):
            if users := [str(user.key) for user in choices if each in user.all_parameters]:
                self._users[each] = family.key, users
                for name in self._add_parameter(each):
                    show_only_with(self.fields[name], family.key, users)
                    names.append(name)
        names += self._add_tick(family.key)

    def _add_parameter(self, parameter: Parameter) -> Iterator[str]:
        field = parameter_field(parameter, is_conditional=parameter in self._users)
        if parameter.key == "group_by" and self.layer.preset != Preset.CLINICAL:
            assert isinstance(field, forms.ChoiceField)
            kept = {each for each in Grouping if len(each.kinds) < 2} | {self.initial["group_by"]}
            field.choices = [each for each in field.widget.choices if each[0] in kept]
        if parameter.key == "min_agreement" and self.is_whole and "categories" not in self.before:
            field.required = False
            field.help_text = _("A group in which fewer results are satisfactory is not scored.")
        if parameter.in_unit and not self.layer.is_measurand:
            field.help_text = _("In the unit of each measurand.")
        self.fields[parameter.form_name] = field
        self._say_source(parameter.key, field)
        yield parameter.form_name
        yield from self._add_tick(parameter.key)

    def _say_source(self, key: str, field: forms.Field) -> None:
        if self.is_whole or self.layer.inherited:  # a round with no rules has nothing to tell apart
            vars(field)["source"] = self.layer.source_of(key)

    def _add_tick(self, key: str) -> Iterator[str]:
        own, is_top = self.layer.own, self.layer.of_scheme is None
        is_tied = key in layers.NOT_INHERITED or (
            key == "assigned" and own.get(key) == layers.PRESENT
        )
        if self.is_whole and key in own and not is_top and not is_tied:
            label = _("Inherit it again: %(value)s") % {"value": self.layer.inherited_words(key)}
            self.fields[f"inherit_{key}"] = forms.BooleanField(label=label, required=False)
            yield f"inherit_{key}"

    @property
    def conditional(self) -> set[str]:
        return {each.form_name for each in self._users}

    def check_dependents(self, form: forms.BaseForm) -> None:
        """A scheme or a round may leave to each measurand what is not part of the choice itself."""
        typed = form.cleaned_data
        for parameter, (rule, users) in self._users.items():
            if rule not in typed or (name := parameter.form_name) not in typed:
                continue
            may_wait = parameter.key in layers.KEYS and not self.layer.is_measurand
            is_used, is_filled = typed[rule] in users, _is_filled(typed[name])
            if is_filled and not is_used:
                form.add_error(name, _("The choice above does not use this. Clear it."))
            elif is_used and not (is_filled or parameter.is_optional or may_wait):
                form.add_error(name, _("The choice above needs this."))

    def _typed(self, typed: dict[str, Any]) -> Iterator[tuple[str, object]]:
        """The setting that each box in use spells."""
        for key in self.names:
            defined = layers.KEYS[key]
            if not isinstance(defined, Family):
                if defined.form_name in typed:
                    yield key, written(key, typed[defined.form_name])
            elif key in typed:
                chosen = defined.by_key[typed[key]]
                values = {each.key: typed.get(each.form_name) for each in chosen.all_parameters}
                yield key, chosen.written(values)
                for each in (each for each in chosen.parameters if each in self._users):
                    yield each.key, written(each.key, values[each.key])

    def changed(self, typed: dict[str, Any]) -> dict[str, object]:
        return {
            key: setting
            for key, setting in self._typed(typed)
            if not layers.is_same(key, setting, self.before.get(key))
        }

    def _unused(self, typed: dict[str, Any]) -> Collection[str]:
        """What went with a choice that has just been given up."""
        left = (
            family
            for family in FAMILIES
            if typed.get(family.key, "") not in ("", self.initial[family.key])
        )
        return [
            each.key
            for family in left
            for each in family.parameters
            if each not in family.by_key[typed[family.key]].parameters and each.key != "references"
        ]

    def own_settings(self, form: forms.BaseForm) -> dict[str, Any]:
        """The layer as a valid form leaves it."""
        typed, inherited = form.cleaned_data, self.layer.inherited
        own, changed = dict(self.layer.own), self.changed(typed)
        for key, setting in self._typed(typed):
            if key in changed:
                own[key] = setting
                if layers.is_same(key, setting, inherited.get(key)):
                    del own[key]
            elif setting is not None and own.get(key) not in (None, layers.PRESENT):
                own[key] = setting  # the same value, perhaps with other digits
        if self.layer.is_measurand and "assigned" in changed:
            present = own | {"assigned": layers.PRESENT}
            is_usual = self.layer.in_force(present)["assigned"] == changed["assigned"]
            own = present if is_usual and inherited.get("assigned") == layers.ABSENT else own
        again = [key for key in self.layer.own if typed.get(f"inherit_{key}")]
        for key in (key for key in again if key in changed and key in own):
            form.add_error(f"inherit_{key}", _("You changed this value too. Do one or the other."))
        gone = {*again, *self._unused(typed)}
        return {key: setting for key, setting in own.items() if key not in gone}

    def field_for(self, key: str) -> str | None:
        """Where an error about this key belongs."""
        defined = layers.KEYS.get(key)
        name = defined.form_name if isinstance(defined, Parameter) else key
        return name if name in self.fields else None
