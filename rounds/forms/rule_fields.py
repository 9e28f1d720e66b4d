"""A form field for each key of the rules, from its definition."""

from typing import Any, assert_never

from django import forms
from django.utils.translation import gettext as _

from ptcore.model.definitions.base import Definition, Family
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
from web.fields import ExactNumberField, LineField


def choice_field(family: Family[Definition]) -> forms.Field:
    """Where the definitions have advice, all the choices are in view beside it."""
    advice = " ".join(_(text) for text in (*(each.help for each in family), family.help) if text)
    return forms.TypedChoiceField(
        label=_(family.label),
        choices=[(str(each.key), _(each.label)) for each in family],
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
            return LineField(max_length=30, **options)
        case Answers() | Factors() | Measurements():
            return forms.CharField(widget=forms.Textarea, max_length=5000, **options)
        case _:
            assert_never(parameter.kind)


def show_only_with(field: forms.Field, name: str, choices: list[str]) -> None:
    field.widget.attrs["data-only-with"] = f"{name}={' '.join(choices)}"
