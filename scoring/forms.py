"""Forms for item data, for merging spellings, and for trying and adopting rules."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ptcore.comparing import alternatives
from ptcore.model.item_data import Container, Containers
from ptcore.model.results import MAX_REPLICATES
from ptcore.model.rules import CONSENSUS_SPREADS, CONSENSUS_VALUES, Assigned, Rules, Sigma
from ptcore.model.scores import ScoreType
from ptcore.quantities.numbers import parse_number, parse_positive, plain
from ptcore.wording import rule_words
from scoring.item_checks import MAX_CONTAINERS
from scoring.merging import Spelling
from web.fields import ExactNumberField, LineField, name_for, reason_field


class SeriesForm(forms.Form):
    """A grid: a row for each container, and a column for each replicate."""

    replacing = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Mapping[str, Any] | None, rows: int, columns: int, **options: Any):
        super().__init__(data, **options)
        self.rows = range(1, min(rows, MAX_CONTAINERS) + 1)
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

    @classmethod
    def showing(cls, containers: Containers, rows: int, replacing: int) -> "SeriesForm":
        cells: dict[str, object] = {"replacing": replacing}
        for row, container in enumerate(containers, start=1):
            cells[f"c{row}"] = container.label
            cells |= {f"c{row}_{n}": plain(v) for n, v in enumerate(container.values, start=1)}
        columns = max((len(container.values) for container in containers), default=2)
        return cls(None, max(rows, len(containers)), columns, initial=cells)

    @classmethod
    def sent(cls, data: QueryDict) -> "SeriesForm":
        """As large as the grid that was posted; larger, and not yet checked, if that was asked."""
        rows = max(n for n in range(MAX_CONTAINERS + 1) if not n or f"c{n}" in data)
        columns = max(n for n in range(MAX_REPLICATES + 1) if not n or f"c1_{n}" in data)
        if more := data.get("more"):
            rows, columns = (rows + 5, columns) if more == "rows" else (rows, columns + 1)
            return cls(None, rows, columns, initial=data.dict())
        return cls(data, rows, columns)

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
        return {"containers": tuple(containers.values()), "replacing": details.get("replacing")}


class TrialSigmaForm(forms.Form):
    sigma = ExactNumberField(parse_positive, label=_("Try an expected σ_pt"))


class MergeForm(forms.Form):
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


def _choices(words: Mapping[Any, str], offered: Iterable[Any]) -> list[tuple[str, Any]]:
    return [("", _("As now")), *((choice.value, _(words[choice])) for choice in offered)]


class TrialRulesForm(forms.Form):
    """The present rules with any of three parts exchanged."""

    assigned = forms.ChoiceField(
        label=_("Assigned value"),
        required=False,
        choices=_choices(rule_words.ASSIGNED_WORDS, [*CONSENSUS_VALUES, Assigned.GIVEN]),
    )
    assigned_value = ExactNumberField(parse_number, label=_("Given assigned value"), required=False)
    sigma = forms.ChoiceField(
        label=_("σ_pt"),
        required=False,
        choices=_choices(
            rule_words.SIGMA_WORDS, [*CONSENSUS_SPREADS, Sigma.PERCENT, Sigma.GIVEN, Sigma.HORWITZ]
        ),
    )
    sigma_value = ExactNumberField(
        lambda text: parse_positive(text.strip("% ")),
        label=_("Percentage or value"),
        required=False,
    )
    score = forms.ChoiceField(
        label=_("Score"),
        required=False,
        choices=_choices(
            rule_words.SCORE_WORDS, [s for s in ScoreType if s != ScoreType.D_PERCENT]
        ),
    )
    unmarked = {"assigned", "assigned_value", "sigma", "sigma_value", "score"}

    def __init__(self, data: Any, rules: Rules) -> None:
        super().__init__(data)
        self.rules = rules
        self.fields["assigned_value"].widget.attrs["data-only-with"] = "assigned=given"
        self.fields["sigma_value"].widget.attrs["data-only-with"] = "sigma=percent given"

    def _needed(self, name: str, is_needed: bool) -> Any:
        if is_needed and self.cleaned_data[name] is None:
            raise forms.ValidationError({name: gettext("The choice above needs this.")})
        return self.cleaned_data[name] if is_needed else None

    def clean(self) -> None:
        if self.errors:
            return
        rules, chosen = self.rules, self.cleaned_data
        if method := chosen["assigned"]:
            value = self._needed("assigned_value", method == Assigned.GIVEN)
            rules = replace(
                alternatives.with_assigned(rules, Assigned(method)), assigned_value=value
            )
        if method := chosen["sigma"]:
            value = self._needed("sigma_value", method in {Sigma.PERCENT, Sigma.GIVEN})
            rules = replace(alternatives.with_sigma(rules, Sigma(method)), sigma_value=value)
        if chosen["score"]:
            rules = replace(rules, score=ScoreType(chosen["score"]), max_deviation=None)
        self.rules = rules


class AdoptForm(forms.Form):
    replacing = forms.JSONField(widget=forms.HiddenInput)
    reason = reason_field(_("The general report prints it, so name no laboratory."))

    def clean_replacing(self) -> Rules:
        try:
            return Rules.from_settings(dict(self.cleaned_data["replacing"]))
        except (TypeError, ValueError):
            raise forms.ValidationError(gettext("Open this page afresh.")) from None
