"""Forms for a list of targets: pasting it, and marking what is present."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from rounds.forms.planning import change_reason
from rounds.lists.pasted import read_substances
from rounds.models import Round
from web.fields import LineField, SuggestingInput
from web.merging import MergingForm

_MOST_PROBLEMS = 10


class SubstanceListForm(forms.Form):
    substances = forms.CharField(
        label=_("Substances and their required limits"),
        help_text=_(
            "Paste two columns from a spreadsheet, or type one a line, such as “Acephate; 0.01”. "
            "A substance without a limit takes the round’s."
        ),
        widget=forms.Textarea({"class": "tall", "spellcheck": "false"}),
        max_length=100_000,
        strip=False,
    )
    unit = LineField(label=_("Unit"), max_length=30, widget=SuggestingInput)

    unmarked = {"reason"}

    def __init__(self, data: Any, round: Round) -> None:
        rows = round.item_measurands()
        super().__init__(data, initial={"unit": rows[0].unit if rows else "mg/kg"})
        self.fields["unit"].widget.suggestions = ["mg/kg", "µg/kg", "mg/L", "µg/L", "ng/mL"]
        if not round.is_draft:
            self.fields["reason"] = change_reason()

    def clean(self) -> dict[str, Any]:
        details = self.cleaned_data
        if self.errors:
            return details
        details["substances"], problems = read_substances(details["substances"], details["unit"])
        if len(problems) > _MOST_PROBLEMS:
            more = gettext("Further lines with a problem: %(n)s.")
            problems[_MOST_PROBLEMS:] = [more % {"n": len(problems) - _MOST_PROBLEMS}]
        elif not problems and not details["substances"]:
            problems = [gettext("There is no substance in this list.")]
        for problem in problems:
            self.add_error("substances", problem)
        return details


class PresenceForm(MergingForm):
    unmarked = {"reason"}

    def __init__(self, data: Any, round: Round) -> None:
        self.rows = [row for row in round.item_measurands() if not row.categories]
        super().__init__(data, initial={f"present-{r.pk}": not r.is_absent for r in self.rows})
        for row in self.rows:
            self.fields[f"present-{row.pk}"] = forms.BooleanField(label=row.name, required=False)
        if not round.is_draft:
            self.fields["reason"] = change_reason()

    @property
    def ticks(self) -> list[dict[str, Any]]:
        return [
            {"row": row, "item": row.item, "box": self[f"present-{row.pk}"]} for row in self.rows
        ]

    def changed_marks(self) -> dict[int, bool]:
        marks = {row: self.cleaned_data[f"present-{row.pk}"] for row in self.rows}
        return {row.pk: mark for row, mark in marks.items() if mark == row.is_absent}


class BlankItemForm(forms.Form):
    """Asked before opening a round in which nothing is marked present."""

    is_blank = forms.BooleanField(
        label=_("Open it with no substance marked present"),
        error_messages={"required": _("Mark the substances that are present, or tick this.")},
    )
