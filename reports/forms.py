from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.text import Truncator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from reports.models import Appeal, CorrectiveAction, Report, ReportText
from reports.publication.anonymity import TypedText
from web.dates import DateField
from web.fields import LineField, ModelForm, ReasonForm, name_for, text_field

_READ_BY_ALL = _("Every laboratory reads this. Refer to laboratories by code only.")
_MOST_BYTES = 10_000_000


class TextForm(ModelForm[ReportText]):
    class Meta:
        model = ReportText
        fields = ["amendment", "comments", "introduction", "aim", "references"]
        widgets = {"comments": forms.Textarea({"class": "tall"})}
        help_texts = {
            "amendment": _READ_BY_ALL,
            "comments": _READ_BY_ALL,
            "introduction": _("Leave it empty for a standard text."),
            "aim": _("Leave it empty for a standard text."),
            "references": _("One a line. ISO 13528 and ISO/IEC 17043 are listed already."),
        }


class WordingForm(ModelForm[ReportText]):
    """Which tables are printed, and a box for each typed text."""

    class Meta:
        model = ReportText
        fields = ["show_methods", "show_instruments", "show_codes"]
        help_texts = {
            "show_codes": _(
                "Laboratories keep their methods from round to round, so readers could follow "
                "their codes."
            )
        }

    def __init__(
        self, data: Any, editing: ReportText, texts: Iterable[TypedText], tells_scope: bool = False
    ) -> None:
        super().__init__(data, editing=editing)
        if tells_scope:
            self.fields["show_codes"].label = _("Print results and methods by laboratory code")
            self.fields["show_codes"].help_text = _(
                "Readers would then see each code’s scope, reporting limits, analysers and peer "
                "groups, and could follow it from round to round. Otherwise the report has no code."
            )
        elif editing.round.is_circulated:
            self.fields["show_codes"].label = _("Print deviations and methods by laboratory code")
            self.fields["show_codes"].help_text = _(
                "From a deviation and the pilot’s measurements, readers could work out when a "
                "code had the artefact. Otherwise a code has only its score and verdict."
            )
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


class _AppealsField(forms.ModelMultipleChoiceField[Appeal]):
    def label_from_instance(self, appeal: Appeal) -> str:
        return f"{appeal.enrolment.laboratory}: {Truncator(appeal.text).chars(80)}"


class PublishForm(forms.Form):
    evaluation_number = forms.IntegerField(widget=forms.HiddenInput)
    appeals = _AppealsField(
        Appeal.objects.none(),
        label=_("Appeals and complaints that this amendment answers"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    names_are_meant = forms.BooleanField(
        label=_("Publish it all the same: this does not give a laboratory away"),
        error_messages={"required": _("Remove the name from the report, or tick this.")},
    )
    approved = forms.BooleanField(
        label=_("I have checked the evaluation and the reports, and I approve them"),
        error_messages={"required": _("Tick this to approve the reports.")},
    )

    def offer(self, appeals: QuerySet[Appeal]) -> None:
        field = self.fields["appeals"]
        assert isinstance(field, _AppealsField)
        field.queryset, field.initial = appeals, appeals.filter(decision__in=["upheld", "partly"])
        if not appeals:
            del self.fields["appeals"]


class AmendForm(forms.Form):
    reason = text_field(_("What changed, and why"), _READ_BY_ALL)


class PublicReasonForm(forms.Form):
    reason = text_field(_("Reason"), _READ_BY_ALL)


class WithdrawForm(PublicReasonForm):
    number = forms.CharField(widget=forms.HiddenInput)


class TakeBackForm(ReasonForm):
    report_id = forms.IntegerField(widget=forms.HiddenInput)


class AppealForm(forms.Form):
    kind = forms.ChoiceField(
        label=_("Kind"),
        widget=forms.RadioSelect,
        choices=[
            (Appeal.Kind.APPEAL, _("Appeal: I disagree with how our results were evaluated")),
            (Appeal.Kind.COMPLAINT, _("Complaint: something else went wrong")),
        ],
    )
    text = text_field(_("What is wrong"), _("Say what you would like the provider to do."))


class DecisionForm(forms.Form):
    decision = forms.ChoiceField(
        label=_("Decision"), choices=Appeal.Decision.choices, widget=forms.RadioSelect
    )
    reasons = text_field(
        _("Reasons"),
        _("The laboratory reads these at once. Name no other laboratory or unpublished value."),
    )


class CorrectiveActionForm(ModelForm[CorrectiveAction]):
    file = forms.FileField(
        label=_("Attach a file"), required=False, max_length=150, help_text=_("Up to 10 MB.")
    )
    unmarked = {"cause", "action", "evidence"}

    class Meta:
        model = CorrectiveAction
        fields = ["cause", "action", "evidence"]
        help_texts = {
            "cause": _("What you checked, and what you found."),
            "action": _("Include whether customers’ results were affected."),
            "evidence": _("Such as a reference material, a repeated analysis or the next round."),
        }

    def clean_file(self) -> tuple[str, bytes] | None:
        upload = self.cleaned_data["file"]
        if upload and upload.size > _MOST_BYTES:
            raise forms.ValidationError(gettext("The file is larger than 10 MB."))
        return (upload.name, upload.read()) if upload else None


class PeriodForm(forms.Form):
    start = DateField(label=_("Rounds due from"), required=False)
    end = DateField(label=_("Until"), required=False)

    def clean(self) -> dict[str, Any]:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and start > end:
            self.add_error("end", gettext("The period must end after it starts."))
        return self.cleaned_data

    def narrow(self, reports: QuerySet[Report]) -> QuerySet[Report]:
        period = self.cleaned_data if self.is_valid() else {}
        bounds = {"gte": period.get("start"), "lte": period.get("end")}
        return reports.filter(**{f"round__deadline__date__{k}": v for k, v in bounds.items() if v})
