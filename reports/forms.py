from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from participants.fields import LineField, ModelForm, name_for
from reports.anonymity import TypedText
from reports.models import ReportText


class TextForm(ModelForm[ReportText]):
    class Meta:
        model = ReportText
        fields = ["comments", "introduction", "aim", "references"]
        widgets = {"comments": forms.Textarea({"class": "tall"})}
        help_texts = {
            "comments": _("Every laboratory reads these. Refer to laboratories by code only."),
            "introduction": _("Leave it empty for a standard text."),
            "aim": _("Leave it empty for a standard text."),
            "references": _("One a line. ISO 13528 and ISO/IEC 17043 are listed already."),
        }


class WordingForm(ModelForm[ReportText]):
    """Which tables are printed, and a box for each typed text."""

    class Meta:
        model = ReportText
        fields = ["show_methods", "show_instruments"]

    def __init__(self, data: Any, editing: ReportText, texts: Iterable[TypedText]) -> None:
        super().__init__(data, editing=editing)
        self.texts = {name_for(text.kind, text.typed): text for text in texts}
        for name, text in self.texts.items():
            self.fields[name] = LineField(
                label=text.typed, initial=text.printed, max_length=200, required=False
            )

    def rows(self) -> list[tuple[TypedText, forms.BoundField]]:
        return [(text, self[name]) for name, text in self.texts.items()]

    def printed(self) -> dict[tuple[str, str], str]:
        """A text that arrived after the page was opened has no box, and stays unreviewed."""
        return {
            (text.kind, text.typed): self.cleaned_data[name]
            for name, text in self.texts.items()
            if name in self.data
        }


class PublishForm(forms.Form):
    evaluation_number = forms.IntegerField(widget=forms.HiddenInput)
    names_are_meant = forms.BooleanField(
        label=_("Publish it all the same: this does not give a laboratory away"),
        error_messages={"required": _("Remove the name from the report, or tick this.")},
    )
    approved = forms.BooleanField(
        label=_("I have checked the evaluation and the reports, and I approve them"),
        error_messages={"required": _("Tick this to approve the reports.")},
    )
