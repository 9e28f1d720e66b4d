"""Forms for item data, for merging spellings, and for trying and adopting rules."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ptcore.model.definitions.base import Definition, Family, RuleError
from ptcore.model.definitions.keys import FAMILIES
from ptcore.model.definitions.parameters import parse_percentage
from ptcore.model.item_data import Container, Containers
from ptcore.model.results import MAX_REPLICATES
from ptcore.model.rules import Rules
from ptcore.quantities.numbers import parse_positive, plain, reader_mark
from records.translation import translate
from rounds.forms.rule_fields import parameter_field, show_only_with
from scoring.item_checks import MAX_CONTAINERS
from scoring.merging import Spelling
from web.fields import ExactNumberField, LineField, name_for, reason_field
from web.merging import MergingForm
from web.merging_grid import MergingGrid

_MOST_ROWS = 2 * MAX_CONTAINERS  # those of two people, before one of them empties some


class SeriesForm(MergingGrid):
    """A grid: a row for each container, and a column for each replicate."""

    def __init__(self, data: QueryDict | None, stored: Containers, fewest_rows: int) -> None:
        shown = [
            [each.label, *(plain(value).replace(".", reader_mark()) for value in each.values)]
            for each in stored
        ]
        cells = ((r, n, text) for r, row in enumerate(shown) for n, text in enumerate(row))
        super().__init__(data, initial={self.cell_name(r, n): text for r, n, text in cells})
        rows = max(n for n in range(_MOST_ROWS + 1) if not n or f"c{n}" in self.data)
        columns = max(n for n in range(MAX_REPLICATES + 1) if not n or f"c1_{n}" in self.data)
        rows = self.merge_rows(shown, rows, columns + 1)
        more = self.data.get("more")
        wanted = max(fewest_rows, len(stored), rows + 5 * (more == "rows"))
        columns = max(columns + (more == "columns"), *(len(row) - 1 for row in shown), 0) or 2
        self.rows = range(1, max(rows, min(wanted, MAX_CONTAINERS)) + 1)
        self.columns = range(1, min(columns, MAX_REPLICATES) + 1)
        for row in self.rows:
            label = gettext("Row %(row)s, container") % {"row": row}
            self._add(f"c{row}", LineField(label=label, max_length=100, required=False))
            for n in self.columns:
                label = gettext("Row %(row)s, result %(n)s") % {"row": row, "n": n}
                self._add(f"c{row}_{n}", ExactNumberField(label=label, required=False))

    def _add(self, name: str, field: forms.Field) -> None:
        field.widget.attrs |= {"aria-label": field.label, "autocomplete": "off"}
        self.fields[name] = field

    def cell_name(self, row: int, column: int) -> str:
        return f"c{row + 1}_{column}" if column else f"c{row + 1}"

    def grid(self) -> list[list[forms.BoundField]]:
        return [
            [self[f"c{row}"], *(self[f"c{row}_{n}"] for n in self.columns)] for row in self.rows
        ]

    def clean(self) -> dict[str, Any]:
        details, containers = self.cleaned_data, {}
        for row in () if self.errors else self.rows:
            values = tuple(v for n in self.columns if (v := details[f"c{row}_{n}"]) is not None)
            label = details[f"c{row}"] or str(row)
            if values and label in containers:
                self.add_error(f"c{row}", gettext("Another row has this label."))
            elif values:
                containers[label] = Container(label, values)
            elif details[f"c{row}"]:
                self.add_error(f"c{row}_1", gettext("Enter its results, or clear its label."))
        return {"containers": tuple(containers.values())}


class TrialSigmaForm(forms.Form):
    sigma = ExactNumberField(parse_positive, label=_("Try an expected σ_pt"))


class MergeForm(MergingForm):
    def __init__(self, data: Any, names: Mapping[Spelling, str]) -> None:
        super().__init__(data)
        self.spellings = {name_for(*spelling): spelling for spelling in names}
        for field, (kind, typed) in self.spellings.items():
            widget = forms.TextInput({"list": f"{kind}s", "autocomplete": "off"})
            self.fields[field] = LineField(
                label=typed,
                initial=names[kind, typed],
                max_length=200,
                required=False,
                widget=widget,
            )

    def names(self) -> dict[Spelling, str]:
        """A spelling that arrived after the page was opened has no box, and stays as it is."""
        return {
            s: self.cleaned_data[field] for field, s in self.spellings.items() if field in self.data
        }


def _figure_box(among: list[Definition]) -> tuple[str, forms.Field] | None:
    """One box serves all that a rules file writes as a number."""
    figures = list(dict.fromkeys(each.written_as for each in among if each.written_as))
    if len(figures) > 1:
        label = gettext("Percentage or value")
        return figures[0].key, ExactNumberField(parse_percentage, label=label, required=False)
    return (figures[0].key, parameter_field(figures[0], is_conditional=True)) if figures else None


class TrialRulesForm(forms.Form):
    """The present rules with any of three parts exchanged."""

    def __init__(self, data: Any, rules: Rules) -> None:
        super().__init__(data)
        self.rules = rules
        self._boxes: dict[str, str] = {}  # by the key of a parameter
        labels = (gettext("Assigned value"), gettext("σ_pt"), gettext("Score"))
        for family, label in zip(FAMILIES, labels, strict=True):
            self._add(family, label)
        for field in self.fields.values():
            field.help_text = ""
        self.unmarked = set(self.fields)

    def _add(self, family: Family[Definition], label: str) -> None:
        offered = [each for each in family if each.can_be_tried]
        choices = [("", gettext("As now")), *((str(e.key), gettext(e.label)) for e in offered)]
        self.fields[family.key] = forms.ChoiceField(label=label, required=False, choices=choices)
        if box := _figure_box(offered):
            name, self.fields[name] = box
            numbers = [each for each in offered if each.written_as]
            show_only_with(self.fields[name], family.key, [each.key for each in numbers])
            self._boxes |= {each.written_as.key: name for each in numbers if each.written_as}
        for parameter in (each for each in family.parameters if not each.is_optional):
            if users := [each.key for each in offered if parameter in each.parameters]:
                self.fields[parameter.key] = parameter_field(parameter, is_conditional=True)
                show_only_with(self.fields[parameter.key], family.key, users)
                self._boxes[parameter.key] = parameter.key

    def _needed(self, key: str) -> Any:
        if (value := self.cleaned_data[self._boxes[key]]) in (None, ""):
            raise forms.ValidationError({self._boxes[key]: gettext("The choice above needs this.")})
        return value

    def clean(self) -> None:
        if self.errors:
            return
        rules = self.rules
        for family in (each for each in FAMILIES if self.cleaned_data[each.key]):
            chosen = family.by_key[self.cleaned_data[family.key]]
            keys = (each.key for each in chosen.all_parameters if not each.is_optional)
            try:
                rules = rules.choosing(family, chosen, **{key: self._needed(key) for key in keys})
            except RuleError as error:
                raise forms.ValidationError(translate(error.message)) from None
        self.rules = rules


class AdoptForm(forms.Form):
    replacing = forms.JSONField(widget=forms.HiddenInput)
    reason = reason_field(_("The general report prints it, so name no laboratory."))

    def clean_replacing(self) -> Rules:
        try:
            return Rules.from_settings(dict(self.cleaned_data["replacing"]))
        except (TypeError, ValueError):
            raise forms.ValidationError(gettext("Open this page afresh.")) from None
