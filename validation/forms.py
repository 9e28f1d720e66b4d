"""Forms for a study's details, its approval and an authorisation."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from participants.models import Laboratory
from ptcore.studies.checklist import PURPOSES
from rounds.models import Measurand
from validation.models import Study
from validation.study_data import measurands_of
from web.dates import DateField
from web.fields import ModelForm, ReasonForm, SuggestingInput, name_for, text_field
from web.merging import MergingForm

_MASS_UNITS = ("%", "g/kg", "mg/kg", "µg/kg", "ng/kg")
_AT_FIRST = ("method", "measurand", "unit", "purpose", "nature", "analysts", "tested_as")


class _Measurands(forms.ModelMultipleChoiceField[Measurand]):
    """Its boxes hold no ids, whose order could tell what is present in a residue round."""

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, Measurand):
            return name_for(str(value.scheme_id), value.name)
        return [self.prepare_value(each) for each in value] if isinstance(value, list) else value

    def clean(self, value: Any) -> Any:
        ids = {self.prepare_value(each): each.pk for each in self.queryset or ()}
        if unknown := set(value or ()) - ids.keys():
            message = self.error_messages["invalid_choice"]
            raise forms.ValidationError(message, params={"value": min(unknown)})
        return super().clean([ids[each] for each in value or ()])

    def label_from_instance(self, obj: Measurand) -> str:
        return f"{obj.scheme} · {obj.name}"


class StudyForm(ModelForm[Study]):
    """A new study asks only for what its checklist depends on."""

    tested_as = _Measurands(
        Measurand.objects.none(),
        label=_("The same measurand in proficiency testing"),
        help_text=_(
            "Its published rounds feed this study, and later ones offer you its uncertainty."
        ),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    unit_was_wrong = forms.BooleanField(
        label=_("If the unit is changed: the data that I entered are already in the new unit"),
        required=False,
    )
    field_order = [*_AT_FIRST[:3], "unit_was_wrong", "mass_unit", *_AT_FIRST[3:]]

    class Meta:
        model = Study
        fields = [
            *("method", "measurand", "unit", "mass_unit", "purpose", "nature", "analysts"),
            *("standard", "scope", "samples", "instrument", "started_on", "ended_on", "summary"),
            "change",
        ]
        widgets = {
            "method": SuggestingInput,
            "instrument": SuggestingInput,
            "nature": forms.RadioSelect,
            "mass_unit": forms.Select(choices=[("", "–"), *((u, u) for u in _MASS_UNITS)]),
        }
        field_classes = {"started_on": DateField, "ended_on": DateField}
        help_texts = {
            "unit": _("Of the results, such as mg/kg. The default criteria depend on it."),
            "mass_unit": _(
                "For a unit that is no mass fraction, such as mg/L: the one to take it for in the "
                "AOAC tables and Horwitz’s curve."
            ),
            "analysts": _("One name on each line."),
        }

    def __init__(self, data: Any, laboratory: Laboratory, study: Study | None) -> None:
        initial = {"tested_as": [*study.tested_as.all()]} if study else {}
        super().__init__(data, editing=study, initial=initial)
        for kind in ("method", "instrument"):
            own = laboratory.techniques.filter(kind=kind, retired=False)
            self.fields[kind].widget.suggestions = own.values_list("name", flat=True)
        self.fields["change"].required = True
        self.fields["purpose"].widget.choices = [
            ("", ""),
            *((key, gettext(words)) for key, words in PURPOSES.items()),
        ]
        choices = self.fields["tested_as"]
        assert isinstance(choices, _Measurands)
        choices.queryset = measurands_of(laboratory)
        unasked = set() if study else self.fields.keys() - {*_AT_FIRST, "as_opened"}
        unasked |= set() if choices.queryset else {"tested_as"}
        unasked |= set() if study and study.replaces_id else {"change"}
        if not (study and study.data_sets.exists() and data and data.get("unit") != study.unit):
            unasked.add("unit_was_wrong")
        for name in unasked:
            del self.fields[name]

    def clean(self) -> dict[str, Any]:
        details = super().clean()
        start, end = details.get("started_on"), details.get("ended_on")
        if start and end and end < start:
            self.add_error("ended_on", gettext("This is before the work began."))
        return details


class NotApplicableForm(MergingForm, ReasonForm):
    """The reason can be changed or emptied later."""


class ApprovalForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    effective_on = DateField(label=_("Effective date"), initial=timezone.localdate)
    assessment = text_field(
        _("Assessment"),
        _("Is the method fit for its purpose? The report prints this."),
        required=False,
    )

    def __init__(self, data: Any, *, has_failed: bool) -> None:
        super().__init__(data)
        field = self.fields["assessment"]
        field.required = has_failed
        field.error_messages["required"] = _("A criterion is not met. Say what follows from that.")


class AuthorisationForm(forms.Form):
    def __init__(self, data: Any, study: Study) -> None:
        super().__init__(data)
        names = [(name, name) for name in study.analyst_names]
        self.fields["analyst"] = forms.ChoiceField(label=_("Analyst"), choices=names)
        self.fields["valid_from"] = DateField(label=_("Valid from"), initial=timezone.localdate)
