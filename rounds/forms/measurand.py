"""The form for one measurand of an item, with the rules that score it."""

from collections.abc import Callable
from dataclasses import asdict, fields
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ptcore.model.rules import (
    MAX_SCORE_DECIMALS,
    MIN_RESULTS_RANGE,
    Assigned,
    Censored,
    Grouping,
    ReportedAs,
    RuleError,
    Rules,
    Sigma,
    Transform,
    parse_categories,
    parse_percentage,
)
from ptcore.model.scores import ScoreType
from ptcore.quantities.logarithms import LARGEST_LOGARITHM
from ptcore.quantities.numbers import parse_non_negative, parse_number, parse_positive, plain
from ptcore.quantities.units import mass_fraction_of
from ptcore.wording import rule_words
from records.translation import translate
from rounds.models import ItemMeasurand, Round
from web.fields import ExactNumberField, LineField, ModelForm, SuggestingInput, parsed, reason_field

_COMMON_UNITS = ["%", "g/100 g", "g/kg", "mg/kg", "µg/kg", "mg/L", "µg/L", "mL", "CFU/g"]
DETECTION = ("Detected", "Not detected")

# Each of these belongs to some choices of one rule, and is shown only beside them.
_BELONGS_TO: dict[str, tuple[str, list[str]]] = {
    "categories": ("kind", ["list"]),
    "assigned_value": ("assigned", [Assigned.GIVEN, Assigned.REFERENCE]),
    "u_assigned": ("assigned", [Assigned.GIVEN, Assigned.REFERENCE]),
    "traceability": ("assigned", [Assigned.REFERENCE]),
    "sigma_percent": ("sigma", [Sigma.PERCENT]),
    "sigma_value": ("sigma", [Sigma.GIVEN]),
    "repeatability_limit": ("sigma", [Sigma.PRECISION]),
    "reproducibility_limit": ("sigma", [Sigma.PRECISION]),
    "max_deviation": ("score", [ScoreType.D_PERCENT]),
}
_MORE_RULES = ("sigma_min", "sigma_max", "widen_sigma", "group_by", "censored", "score_decimals")
_FOR_ANSWERS = {"categories", "answer", "min_agreement"}
_FOR_EVERY_KIND = {"as_opened", "name", "kind", "instruction", "min_results", "reason"}


def _choice(
    label: Any, kind: Callable[[Any], Any], words: dict[Any, str], **options: Any
) -> forms.Field:
    choices = [(choice.value, _(text)) for choice, text in words.items()]
    return forms.TypedChoiceField(label=label, choices=choices, coerce=kind, **options)


def _number(label: Any, parse: Callable[[str], Decimal], help_text: Any = "") -> forms.Field:
    return ExactNumberField(parse, label=label, required=False, help_text=help_text)


def _initial(rules: Rules) -> dict[str, Any]:
    initial = {
        name: plain(value) if isinstance(value, Decimal) else value
        for name, value in asdict(rules).items()
    }
    initial["score_decimals"] = initial.pop("decimals")
    if rules.sigma == Sigma.PERCENT:
        initial["sigma_percent"] = initial.pop("sigma_value")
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
    reported_as = forms.TypedChoiceField(
        label=_("Laboratories report"),
        choices=[(key or "", _(words)) for key, words in rule_words.REPORTED_AS_WORDS.items()],
        coerce=ReportedAs,
        empty_value=None,
        required=False,
        help_text=_("The entry form tells them which to type. Item data are given the same way."),
    )
    categories = forms.CharField(
        label=_("Possible answers"),
        widget=forms.Textarea,
        required=False,
        max_length=5000,
        help_text=_("One a line."),
    )
    answer = LineField(
        label=_("Known answer"),
        required=False,
        widget=SuggestingInput,
        help_text=_("Leave it empty to judge against the commonest answer."),
    )
    min_agreement = forms.IntegerField(
        label=_("Least agreement, in percent"),
        min_value=0,
        max_value=100,
        help_text=_("The share of laboratories that the commonest answer needs, to be used."),
    )
    assigned = _choice(
        _("Assigned value"),
        Assigned,
        rule_words.ASSIGNED_WORDS,
        widget=forms.RadioSelect,
        help_text=_(
            "The first four resist outliers. The median suits small rounds, Algorithm A is the "
            "usual choice from about 15 results, and Hampel copes with many outliers. After "
            "closing you can compare them."
        ),
    )
    assigned_value = _number(
        _("Given assigned value"),
        parse_number,
        _("In the measurand’s unit. Laboratories do not see it before publication."),
    )
    u_assigned = _number(
        _("Its standard uncertainty"),
        parse_non_negative,
        _("From a certificate, U divided by k. Needed for a reference value, z′, ζ and En."),
    )
    traceability = LineField(
        label=_("Traceability statement"),
        required=False,
        max_length=1000,
        help_text=_("Where the value comes from and what it is traceable to, for the report."),
    )
    sigma = _choice(
        _("Standard deviation for proficiency assessment, σ_pt"),
        Sigma,
        rule_words.SIGMA_WORDS,
        widget=forms.RadioSelect,
        help_text=_(
            "The first five are robust spreads of this round’s results; the Q method also copes "
            "with many equal ones. The last four stay the same from round to round."
        ),
    )
    sigma_percent = _number(_("σ_pt in percent"), parse_percentage)
    sigma_value = _number(_("Given σ_pt"), parse_positive, _("In the same unit."))
    repeatability_limit = _number(
        _("Repeatability limit r"), parse_non_negative, _("The limit, which is 2.8 times the SD.")
    )
    reproducibility_limit = _number(_("Reproducibility limit R"), parse_positive)
    score = _choice(_("Score that decides the verdict"), ScoreType, rule_words.SCORE_WORDS)
    max_deviation = _number(_("Largest satisfactory deviation, in percent"), parse_percentage)
    min_results = forms.IntegerField(
        label=_("Fewest results for a consensus"),
        min_value=MIN_RESULTS_RANGE[0],
        max_value=MIN_RESULTS_RANGE[1],
        help_text=_("With fewer, no value is taken from the results and no scores are given."),
    )
    sigma_min = _number(_("Floor of σ_pt"), parse_positive)
    sigma_max = _number(_("Ceiling of σ_pt"), parse_positive)
    widen_sigma = forms.BooleanField(
        label=_("Widen σ_pt by the SD between containers, from the homogeneity check"),
        required=False,
    )
    group_by = _choice(
        _("Results are scored"),
        Grouping,
        rule_words.GROUPING_WORDS,
        help_text=_("A group with too few results for a consensus is scored among all results."),
    )
    censored = _choice(_("Less-than results"), Censored, rule_words.CENSORED_WORDS)
    score_decimals = forms.IntegerField(
        label=_("Decimals of the score"),
        min_value=0,
        max_value=MAX_SCORE_DECIMALS,
        required=False,
        help_text=_("Leave it empty for the usual: two for En, and one for any other score."),
    )
    reason = reason_field(
        _("Needed if you change the rules. The general report prints it, so name no laboratory."),
        required=False,
    )

    unmarked = {*_BELONGS_TO, "reason", "unit", "decimals", "reported_as", "score_decimals"}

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
        names = round.scheme.measurands.values_list("name", flat=True)
        self.fields["name"].widget.suggestions = names
        self.fields["unit"].widget.suggestions = _COMMON_UNITS
        self.fields["answer"].widget.suggestions = self.rules.categories or DETECTION
        for name, (rule, choices) in _BELONGS_TO.items():
            self.fields[name].widget.attrs["data-only-with"] = f"{rule}={' '.join(choices)}"
        if round.is_draft or not editing:
            del self.fields["reason"]

    @property
    def uses_more_rules(self) -> bool:
        plain_rules = _initial(Rules())
        return any(self[n].errors or self.initial[n] != plain_rules[n] for n in _MORE_RULES)

    def clean_categories(self) -> tuple[str, ...]:
        lines = self.cleaned_data["categories"].splitlines()
        return parsed(lambda _text: parse_categories(lines), "")

    def _check_dependents(self, details: dict[str, Any]) -> None:
        for name, (rule, choices) in _BELONGS_TO.items():
            if rule not in details or name not in details:
                continue
            is_filled = details[name] not in (None, "", ())
            if details[rule] not in choices and is_filled:
                self.add_error(name, gettext("The choice above does not use this. Clear it."))
            elif details[rule] in choices and not is_filled and name != "u_assigned":
                self.add_error(name, gettext("The choice above needs this."))

    def _rules(self, details: dict[str, Any]) -> Rules:
        if details["kind"] in {"detection", "list"}:
            settings = {name: details[name] for name in (*_FOR_ANSWERS, "min_results")}
            return Rules.from_settings(
                settings | {"categories": details["categories"] or DETECTION}
            )
        is_count = details["kind"] == "count"
        if details["sigma"] == Sigma.HORWITZ and (
            is_count or not mass_fraction_of(details["unit"])
        ):
            message = gettext("Horwitz–Thompson needs a mass fraction, such as mg/kg or %.")
            raise forms.ValidationError({"sigma": message})
        if is_count and (details["assigned_value"] or 0) > LARGEST_LOGARITHM:
            message = gettext("Give it as log10: for a count of 5000, write 3.70.")
            raise forms.ValidationError({"assigned_value": message})
        values = {
            field.name: details[field.name] for field in fields(Rules) if field.name in details
        }
        values["sigma_value"] = details["sigma_percent"] or details["sigma_value"]
        values["decimals"] = details["score_decimals"]
        values["reported_as"] = details["reported_as"] if is_count else None
        return Rules(**values, transform=Transform.LOG10 if is_count else Transform.NONE)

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
