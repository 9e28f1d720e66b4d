"""The form for one measurand of an item, with the rules that score it."""

from collections.abc import Callable
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from participants.fields import ExactNumberField, ModelForm, SuggestingInput, reason_field
from ptcore.explanations import ASSIGNED_WORDS, CENSORED_WORDS, SIGMA_WORDS
from ptcore.numbers import parse_non_negative, parse_positive, plain
from ptcore.rules import MAX_SCORE_DECIMALS, MIN_RESULTS_RANGE, Assigned, Censored, Rules, Sigma
from rounds.models import ItemMeasurand, Round

_COMMON_UNITS = ["%", "g/100 g", "g/kg", "mg/kg", "µg/kg", "mg/L", "µg/L", "mL", "CFU/g"]

# Each number belongs to one choice of one rule, and is shown only beside it.
_BELONGS_TO = {
    "assigned_value": ("assigned", Assigned.GIVEN),
    "u_assigned": ("assigned", Assigned.GIVEN),
    "sigma_percent": ("sigma", Sigma.PERCENT),
    "sigma_value": ("sigma", Sigma.GIVEN),
}


def _choice(
    label: Any, kind: Callable[[Any], Any], words: dict[Any, str], **options: Any
) -> forms.Field:
    choices = [(choice.value, _(text)) for choice, text in words.items()]
    return forms.TypedChoiceField(label=label, choices=choices, coerce=kind, **options)


def _percentage(text: str) -> Decimal:
    return parse_positive(text.strip("% "))


def _initial(rules: Rules) -> dict[str, Any]:
    initial = {
        name: plain(value) if isinstance(value, Decimal) else value
        for name, value in asdict(rules).items()
    }
    initial["score_decimals"] = initial.pop("decimals")
    if rules.sigma == Sigma.PERCENT:
        initial["sigma_percent"] = initial.pop("sigma_value")
    return initial


class MeasurandForm(ModelForm[ItemMeasurand]):
    assigned = _choice(_("Assigned value"), Assigned, ASSIGNED_WORDS, widget=forms.RadioSelect)
    assigned_value = ExactNumberField(
        label=_("Given assigned value"),
        required=False,
        help_text=_("In the measurand’s unit. Laboratories do not see it before publication."),
    )
    u_assigned = ExactNumberField(
        parse_non_negative, label=_("Its standard uncertainty"), required=False
    )
    sigma = _choice(
        _("Standard deviation for proficiency assessment, σ_pt"),
        Sigma,
        SIGMA_WORDS,
        widget=forms.RadioSelect,
        help_text=_("MADe is a robust standard deviation: outliers hardly move it."),
    )
    sigma_percent = ExactNumberField(_percentage, label=_("σ_pt in percent"), required=False)
    sigma_value = ExactNumberField(
        parse_positive, label=_("Given σ_pt"), required=False, help_text=_("In the same unit.")
    )
    score_decimals = forms.IntegerField(
        label=_("Decimals of the score"), min_value=0, max_value=MAX_SCORE_DECIMALS
    )
    min_results = forms.IntegerField(
        label=_("Fewest results for a consensus"),
        min_value=MIN_RESULTS_RANGE[0],
        max_value=MIN_RESULTS_RANGE[1],
        help_text=_("With fewer, no value is taken from the results and no scores are given."),
    )
    censored = _choice(_("Less-than results"), Censored, CENSORED_WORDS)
    reason = reason_field(
        _("Needed if you change the rules. The general report prints it, so name no laboratory."),
        required=False,
    )

    unmarked = {"assigned_value", "sigma_percent", "sigma_value", "reason", "unit", "decimals"}

    class Meta:
        model = ItemMeasurand
        fields = ["name", "unit", "decimals", "replicates", "instruction"]
        widgets = {"name": SuggestingInput, "unit": SuggestingInput}
        help_texts = {
            "name": _("Use the same name in every round, so that its history follows it."),
            "instruction": _("Shown beside the result box, such as “Use the factor 5.70”."),
        }

    def __init__(self, data: Any, round: Round, editing: ItemMeasurand | None) -> None:
        super().__init__(
            data, editing=editing, initial=_initial(editing.rules if editing else Rules())
        )
        names = round.scheme.measurands.values_list("name", flat=True)
        self.fields["name"].widget.suggestions = names
        self.fields["unit"].widget.suggestions = _COMMON_UNITS
        for name, (rule, choice) in _BELONGS_TO.items():
            self.fields[name].widget.attrs["data-only-with"] = f"{rule}={choice}"
        if round.is_draft or not editing:
            del self.fields["reason"]

    def clean(self) -> dict[str, Any]:
        details = super().clean()
        for name, (rule, choice) in _BELONGS_TO.items():
            if rule not in details or name not in details:
                continue
            if details[rule] != choice and details[name] is not None:
                self.add_error(name, gettext("The rule chosen above does not use this. Clear it."))
            elif details[rule] == choice and details[name] is None and name != "u_assigned":
                self.add_error(name, gettext("The rule chosen above needs this number."))
        return details

    def details(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.Meta.fields}

    def rules(self) -> Rules:
        data = self.cleaned_data
        return Rules(
            assigned=data["assigned"],
            assigned_value=data["assigned_value"],
            u_assigned=data["u_assigned"],
            sigma=data["sigma"],
            sigma_value=data["sigma_percent"] or data["sigma_value"],
            decimals=data["score_decimals"],
            min_results=data["min_results"],
            censored=data["censored"],
        )
