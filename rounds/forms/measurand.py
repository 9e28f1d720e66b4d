"""The form for one measurand of an item, with the rules that score it."""

from functools import cached_property
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ptcore.model.definitions.base import RuleError
from ptcore.model.definitions.keys import (
    FAMILIES,
    PARAMETERS,
    Transform,
)
from ptcore.model.definitions.parameters import parse_categories
from ptcore.model.rules import Rules, settings_that_apply
from records.translation import translate
from rounds import guards
from rounds.forms.planning import change_reason
from rounds.forms.rule_boxes import RuleBoxes
from rounds.forms.rule_fields import parameter_field, show_only_with
from rounds.models import ItemMeasurand, Round
from rounds.rules import layers, offered
from rounds.rules.sources import Layer, in_words, label_of
from web.fields import ModelForm, SuggestingInput, parsed

_COMMON_UNITS = ["%", "g/100 g", "g/kg", "mg/kg", "µg/kg", "mg/L", "µg/L", "mL", "CFU/g"]
DETECTION = ("Detected", "Not detected")

_CHOSEN = ("assigned", "sigma", "score")
_FOR_ANSWERS = ("answer", "min_agreement")
_SET_BY_KIND = ("categories", "transform")
_IN_THE_UNIT = {
    each.form_name
    for each in (*PARAMETERS.values(), *(p for family in FAMILIES for p in family.all_parameters))
    if each.in_unit
}
_FOR_EVERY_KIND = {
    "as_opened",
    "name",
    "kind",
    "instruction",
    "min_results",
    "every_sample",
    "reason",
}


def _kind_of(settings: layers.Settings) -> dict[str, str]:
    categories = tuple(settings.get("categories", ()))
    if categories == DETECTION:
        return {"kind": "detection", "categories": ""}
    is_count = not layers.is_same("transform", settings.get("transform"), None)
    kind = "list" if categories else "count" if is_count else "number"
    return {"kind": kind, "categories": "\n".join(categories)}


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
        self.layer = Layer.of_measurand(round, editing)
        self._everyday = (*_CHOSEN, *offered.EVERYDAY.get(round.preset, ()))
        keys = ("reported_as", *_FOR_ANSWERS, *self._everyday, "min_results", *offered.MORE_RULES)
        self.boxes = RuleBoxes(self.layer, keys, is_whole=False)
        initial = self.boxes.initial | _kind_of(self.boxes.before)
        if initial["min_agreement"] is None:
            initial["min_agreement"] = Rules(categories=DETECTION).min_agreement
        super().__init__(data, editing=editing, initial=initial)
        self.fields["categories"] = parameter_field(PARAMETERS["categories"], is_conditional=True)
        show_only_with(self.fields["categories"], "kind", ["list"])
        self.fields |= self.boxes.fields
        self.unmarked = {"reason", "unit", "decimals", "reported_as", "score_decimals"}
        self.unmarked |= {"categories", *self.boxes.conditional}
        if round.has_analysers and round.items.count() > 1:
            self.fields["every_sample"] = forms.BooleanField(
                label=_("Do the same on every sample"),
                help_text=_("A given value stays with this sample."),
                required=False,
                initial=True,
            )
        if editing and not round.is_draft:
            self.fields["reason"] = change_reason()
        self.fields["answer"].widget = SuggestingInput()
        names = round.scheme.measurands.values_list("name", flat=True)
        self.fields["name"].widget.suggestions = names
        self.fields["unit"].widget.suggestions = _COMMON_UNITS
        self.fields["answer"].widget.suggestions = self.boxes.before.get("categories") or DETECTION

    @property
    def everyday_rules(self) -> list[forms.BoundField]:
        """The assigned value, σ_pt and the score with their parameters, and the preset's own."""
        return [self[name] for key in self._everyday for name in self.boxes.names.get(key, ())]

    @property
    def uses_more_rules(self) -> bool:
        return any(
            self[PARAMETERS[key].form_name].errors
            or not layers.is_same(key, self.boxes.before.get(key), None)
            for key in offered.MORE_RULES
        )

    @cached_property
    def others_in_force(self) -> list[tuple[str, str, str]]:
        """The rules that have no box here, each with its value and its source."""
        settings = layers.rule_settings(self.layer.inherited, self.layer.own)
        shown = {*self.boxes.fields, "decimals", *_SET_BY_KIND}
        if not settings.get("categories"):
            shown.remove("min_agreement")
        used = settings_that_apply(settings)
        return [
            (label_of(key), in_words(key, setting), self.layer.source_of(key))
            for key, setting in settings.items()
            if key in used and key not in shown and not layers.is_same(key, setting, None)
        ]

    def clean_categories(self) -> tuple[str, ...]:
        lines = self.cleaned_data["categories"].splitlines()
        return parsed(lambda _text: parse_categories(lines), "")

    def _check_categories(self, details: dict[str, Any]) -> None:
        if details.get("kind") == "detection" and details.get("categories"):
            self.add_error("categories", gettext("The choice above does not use this. Clear it."))
        elif details.get("kind") == "list" and details.get("categories") == ():
            self.add_error("categories", gettext("The choice above needs this."))

    def _own_settings(self, details: dict[str, Any], *, is_qualitative: bool) -> dict[str, Any]:
        own = self.boxes.own_settings(self)
        if is_qualitative:
            agreement = details["min_agreement"]
            if agreement == self.initial["min_agreement"] and "min_agreement" not in self.layer.own:
                own.pop("min_agreement", None)
            return own | {"categories": list(details["categories"] or DETECTION)}
        if "categories" in own:
            own = {key: own[key] for key in own if key not in ("categories", *_FOR_ANSWERS)}
        transform = Transform.LOG10 if details["kind"] == "count" else Transform.NONE
        if not layers.is_same("transform", transform, self.boxes.before.get("transform")):
            own["transform"] = transform.value
            if layers.is_same("transform", transform, self.layer.inherited.get("transform")):
                del own["transform"]
        return own

    def clean(self) -> dict[str, Any]:
        details = super().clean()
        is_qualitative = details.get("kind") in {"detection", "list"}
        for name in self.fields.keys() - _FOR_EVERY_KIND:
            is_for_answers = name in ("categories", *_FOR_ANSWERS)
            if is_for_answers != is_qualitative:  # in a part of the page that is hidden
                details.pop(name, None)
                self.errors.pop(name, None)
        if is_qualitative:
            details |= {"unit": "", "decimals": None, "replicates": 1}
        self._check_categories(details)
        self.boxes.check_dependents(self)
        if not self.errors:
            self.own = self._own_settings(details, is_qualitative=is_qualitative)
            try:
                self.rules = layers.resolve(self.layer.inherited, self.own)
                guards.check_fit(self.rules, details["unit"])
            except RuleError as error:
                field = error.key if error.key in self.fields else None
                self.add_error(field, translate(error.message))
        return details

    def details(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.Meta.fields}
