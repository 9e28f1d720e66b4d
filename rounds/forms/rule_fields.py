"""A form field for each key of the rules, from its definition."""

from collections.abc import Sequence
from decimal import Decimal
from enum import StrEnum
from typing import Any, assert_never

from django import forms
from django.utils.translation import gettext as _

from ptcore.model.definitions.assigned import GIVEN, REFERENCE
from ptcore.model.definitions.base import Definition, Family
from ptcore.model.definitions.compound import Units, parse_cutoff, parse_units
from ptcore.model.definitions.keys import FAMILIES, Grouping
from ptcore.model.definitions.parameters import (
    Answers,
    Choice,
    Cutoff,
    Factors,
    Measurements,
    Number,
    Parameter,
    Percent,
    Switch,
    Text,
    Whole,
    parse_percentage,
)
from ptcore.quantities.numbers import format_number, plain
from rounds.rules import layers
from web.fields import ExactNumberField, LineField, parsed, refuse_ambiguous


class _UnitsField(LineField):
    """Such as ``mmol/L = 18.016; g/L = 100``."""

    def clean(self, value: Any) -> Units:
        text = super().clean(value)
        for part in text.split(";"):
            refuse_ambiguous(part.rpartition("=")[2].strip())
        return parsed(parse_units, text)


class _CutoffField(LineField):
    def clean(self, value: Any) -> str:
        return parsed(parse_cutoff, super().clean(value))


def choice_field(family: Family[Definition], among: Sequence[Definition]) -> forms.Field:
    """Where the definitions have advice, all the choices are in view beside it."""
    advice = " ".join(_(text) for text in (*(each.help for each in among), family.help) if text)
    return forms.TypedChoiceField(
        label=_(family.label),
        choices=[(str(each.key), _(each.label)) for each in among],
        coerce=lambda key: family.by_key[key].key,
        widget=forms.RadioSelect if advice else forms.Select,
        help_text=advice,
    )


def parameter_field(parameter: Parameter, *, is_conditional: bool = False) -> forms.Field:
    """One that only some choices use is not required here: its form checks that."""
    options: dict[str, Any] = {
        "label": _(parameter.label),
        "help_text": _(parameter.help) if parameter.help else "",
        "required": not (parameter.is_optional or is_conditional),
    }
    match parameter.kind:
        case Number(parse):
            return ExactNumberField(parse, **options)
        case Percent():
            return ExactNumberField(parse_percentage, **options)
        case Whole(lowest, highest):
            return forms.IntegerField(min_value=lowest, max_value=highest, **options)
        case Switch():
            options["required"] = False
            return forms.BooleanField(**options)
        case Choice(among, words):
            choices = [(str(key or ""), _(text)) for key, text in words.items()]
            return forms.TypedChoiceField(
                choices=choices, coerce=among, empty_value=None, **options
            )
        case Text(longest):
            return LineField(max_length=longest, **options)
        case Cutoff():
            return _CutoffField(max_length=30, **options)
        case Factors():
            options["help_text"] = _(
                "Each with its factor to the measurand’s unit, and semicolons between several. For "
                "glucose in mg/dL: mmol/L = 18.016"
            )
            return _UnitsField(max_length=1500, **options)
        case Answers() | Measurements():
            return forms.CharField(widget=forms.Textarea, max_length=5000, **options)
        case _:
            assert_never(parameter.kind)


def show_only_with(field: forms.Field, name: str, choices: list[str]) -> None:
    field.widget.attrs["data-only-with"] = f"{name}={' '.join(choices)}"


def written(key: str, value: Any) -> Any:
    """What a field has cleaned, as a setting. None for an empty one."""
    if value is None or value is False or value in ("", ()):
        return None
    if key == "units":
        return {unit: plain(factor) for unit, factor in value}
    if isinstance(value, Grouping) and len(value.kinds) > 1:
        return value.kinds
    if isinstance(value, StrEnum):
        return value.value
    return plain(value) if isinstance(value, Decimal) else value


def shown_values(settings: layers.Settings) -> dict[str, Any]:
    """What the fields open with, by their names. The settings need not be complete."""
    values: dict[str, Any] = {}
    for key in layers.KEYS:
        values |= layers.meaning(key, settings.get(key))
    if values["assigned"] == GIVEN.key and values["traceability"]:
        values["assigned"] = REFERENCE.key
    values["units"] = "; ".join(f"{unit} = {format_number(f)}" for unit, f in values["units"])
    shown = {}
    for key, defined in layers.KEYS.items():
        if isinstance(defined, Family):
            shown[key] = values[key]
            chosen = defined.by_key[values[key]]
            shown |= {each.form_name: values[each.key] for each in chosen.all_parameters}
        elif not any(defined in family.parameters for family in FAMILIES):
            shown[defined.form_name] = values[key]
    return shown
