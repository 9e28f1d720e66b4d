"""The form for one measurand of an item, with the rules that score it."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ptcore.model.definitions.base import Definition, Family, RuleError
from ptcore.model.definitions.keys import (
    FAMILIES,
    PARAMETERS,
    Transform,
)
from ptcore.model.definitions.parameters import Parameter, parse_categories
from ptcore.model.definitions.sigma import SIGMA_RULES
from ptcore.model.rules import Rules
from ptcore.quantities.logarithms import LARGEST_LOGARITHM
from ptcore.quantities.numbers import plain
from records.translation import translate
from rounds.forms.rule_fields import choice_field, parameter_field, show_only_with
from rounds.models import ItemMeasurand, Round
from web.fields import ModelForm, SuggestingInput, parsed, reason_field

_COMMON_UNITS = ["%", "g/100 g", "g/kg", "mg/kg", "µg/kg", "mg/L", "µg/L", "mL", "CFU/g"]
DETECTION = ("Detected", "Not detected")

# Each of these belongs to some choices of one rule, and is shown only beside them.
_BELONGS_TO: dict[Parameter, tuple[str, list[str]]] = {
    PARAMETERS["categories"]: ("kind", ["list"]),
    **{
        each: (family.key, [user.key for user in family.users_of(each)])
        for family in FAMILIES
        for each in family.all_parameters
    },
}
_BEFORE_THE_RULES = ("reported_as", "categories", "answer", "min_agreement")
_MORE_RULES = ("sigma_min", "sigma_max", "widen_sigma", "group_by", "censored", "decimals")
_IN_THE_UNIT = {each.form_name for each in (*_BELONGS_TO, *PARAMETERS.values()) if each.in_unit}
_FOR_ANSWERS = {"categories", "answer", "min_agreement"}
_FOR_EVERY_KIND = {"as_opened", "name", "kind", "instruction", "min_results", "reason"}


def _rule_fields() -> dict[str, forms.Field]:
    """In the order of the page."""
    in_order: list[Family[Definition] | Parameter] = [PARAMETERS[k] for k in _BEFORE_THE_RULES]
    for family in FAMILIES:
        in_order += [family, *family.all_parameters]
    in_order += [PARAMETERS[key] for key in ("min_results", *_MORE_RULES)]
    found = {}
    for each in in_order:
        if isinstance(each, Family):
            found[each.key] = choice_field(each)
            continue
        found[each.form_name] = parameter_field(each, is_conditional=each in _BELONGS_TO)
        if each in _BELONGS_TO:
            show_only_with(found[each.form_name], *_BELONGS_TO[each])
    return found


def _initial(rules: Rules) -> dict[str, Any]:
    initial = {k: plain(v) if isinstance(v, Decimal) else v for k, v in rules.values().items()}
    chosen = (each for family in FAMILIES for each in rules.chosen(family).all_parameters)
    for each in (each for each in (*PARAMETERS.values(), *chosen) if each.form_field):
        initial[each.form_field] = initial.pop(each.key, None)
    del initial["references"]
    kind = "list" if rules.categories else "count" if rules.is_logarithmic else "number"
    if rules.categories == DETECTION:
        return initial | {"kind": "detection", "categories": ""}
    return initial | {"kind": kind, "categories": "\n".join(rules.categories)}


class MeasurandForm(ModelForm[ItemMeasurand]):
    kind = forms.ChoiceField(
        label=_("Kind of result"),
        widget=forms.RadioSelect,
        choices=[
            ("number", _("A number")),
            ("count", _("A count, scored as its log10")),
            ("detection", _("Detected or not detected")),
            ("list", _("One of a list of answers")),
        ],
    )
    reason = reason_field(
        _("Needed if you change the rules. The general report prints it, so name no laboratory."),
        required=False,
    )

    unmarked = {"reason", "unit", "decimals", "reported_as", "score_decimals"}
    unmarked |= {each.form_name for each in _BELONGS_TO}
    linked = [{"unit", "kind", "reported_as", *_IN_THE_UNIT}]

    class Meta:
        model = ItemMeasurand
        fields = ["name", "unit", "decimals", "replicates", "instruction"]
        widgets = {"name": SuggestingInput, "unit": SuggestingInput}
        help_texts = {
            "name": _("Use the same name in every round, so that its history follows it."),
            "instruction": _("Shown beside the result box, such as “Use the factor 5.70”."),
        }

    def __init__(self, data: Any, round: Round, editing: ItemMeasurand | None) -> None:
        self.rules = editing.rules if editing else Rules()
        super().__init__(data, editing=editing, initial=_initial(self.rules))
        reason = self.fields.pop("reason")
        self.fields |= _rule_fields()
        if editing and not round.is_draft:
            self.fields["reason"] = reason
        self.fields["answer"].widget = SuggestingInput()
        names = round.scheme.measurands.values_list("name", flat=True)
        self.fields["name"].widget.suggestions = names
        self.fields["unit"].widget.suggestions = _COMMON_UNITS
        self.fields["answer"].widget.suggestions = self.rules.categories or DETECTION

    @property
    def chosen_rules(self) -> list[forms.BoundField]:
        """The assigned value, σ_pt and the score, each with its parameters."""
        names = ([each.key, *(p.form_name for p in each.all_parameters)] for each in FAMILIES)
        return [self[name] for each in names for name in each]

    @property
    def uses_more_rules(self) -> bool:
        usual, names = _initial(Rules()), (PARAMETERS[key].form_name for key in _MORE_RULES)
        return any(self[name].errors or self.initial[name] != usual[name] for name in names)

    def clean_categories(self) -> tuple[str, ...]:
        lines = self.cleaned_data["categories"].splitlines()
        return parsed(lambda _text: parse_categories(lines), "")

    def _check_dependents(self, details: dict[str, Any]) -> None:
        for parameter, (rule, choices) in _BELONGS_TO.items():
            if rule not in details or (name := parameter.form_name) not in details:
                continue
            is_filled = details[name] not in (None, "", ()) and details[name] is not False
            if details[rule] not in choices and is_filled:
                self.add_error(name, gettext("The choice above does not use this. Clear it."))
            elif details[rule] in choices and not is_filled and not parameter.is_optional:
                self.add_error(name, gettext("The choice above needs this."))

    def _rules(self, details: dict[str, Any]) -> Rules:
        if details["kind"] in {"detection", "list"}:
            settings = {name: details[name] for name in (*_FOR_ANSWERS, "min_results")}
            return Rules.from_settings(
                settings | {"categories": details["categories"] or DETECTION}
            )
        is_count = details["kind"] == "count"
        transform = Transform.LOG10 if is_count else Transform.NONE
        unit = Rules(transform=transform).unit_of(details["unit"])
        if objection := SIGMA_RULES.by_key[details["sigma"]].objection_to(unit):
            raise forms.ValidationError({"sigma": gettext(objection)})
        if is_count and (details["assigned_value"] or 0) > LARGEST_LOGARITHM:
            message = gettext("Give it as log10: for a count of 5000, write 3.70.")
            raise forms.ValidationError({"assigned_value": message})
        values = {key: details[PARAMETERS[key].form_name] for key in ("min_results", *_MORE_RULES)}
        for family in FAMILIES:
            chosen = family.by_key[details[family.key]]
            values[family.key] = chosen.key
            values |= {each.key: details[each.form_name] for each in chosen.all_parameters}
        values["reported_as"] = details["reported_as"] if is_count else None
        return Rules.of(values | {"transform": transform})

    def clean(self) -> dict[str, Any]:
        details = super().clean()
        is_qualitative = details.get("kind") in {"detection", "list"}
        for name in self.fields.keys() - _FOR_EVERY_KIND:
            if (name in _FOR_ANSWERS) != is_qualitative:  # in a part of the page that is hidden
                details.pop(name, None)
                self.errors.pop(name, None)
        if is_qualitative:
            details |= {"unit": "", "decimals": None, "replicates": 1}
        self._check_dependents(details)
        if not self.errors:
            try:
                self.rules = self._rules(details)
            except RuleError as error:
                self.add_error(error.key, translate(error.message))
        return details

    def details(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.Meta.fields}
