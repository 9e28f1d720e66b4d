"""Forms that set up the analytes of every sample at once."""

import re
from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ptcore.messages import InputError
from ptcore.model.definitions.keys import PARAMETERS
from ptcore.quantities.numbers import spelling_key, tidy_text
from records.translation import translate
from rounds.forms.planning import change_reason
from rounds.forms.rule_fields import parameter_field, shown_values, written
from rounds.lists import clia
from rounds.lists.adding import Wanted
from rounds.lists.samples import Revision, analytes_of
from rounds.models import Item, ItemMeasurand, Round
from rounds.rules import layers
from web.fields import LineField
from web.merging import MergingForm

_RULES = ("limit_percent", "limit_absolute", "limit_switch", "limit_sigma", "units")
_EMPTY_LINES = 10


class SamplesForm(forms.Form):
    labels = LineField(
        label=_("Labels of the new samples"),
        help_text=_("With commas between them, such as “B, C, D, E”."),
        max_length=1200,
    )

    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data)
        self.round = round

    def clean_labels(self) -> list[str]:
        labels = [*filter(None, map(tidy_text, re.split("[,;]", self.cleaned_data["labels"])))]
        taken = {spelling_key(item.label) for item in self.round.items.all()}
        for label in labels or [""]:
            Item._meta.get_field("label").clean(label, None)
            if spelling_key(label) in taken:
                message = gettext("There is already a sample %(label)s.")
                raise forms.ValidationError(message % {"label": label})
            taken.add(spelling_key(label))
        return labels


class CliaForm(forms.Form):
    """An absolute limit brings its unit, so only the others have a box for one."""

    usual_units = ("U/L", "mg/dL", "g/dL", "mmol/L", "ng/mL", "%")

    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data)
        self.have = {spelling_key(row.name) for row in round.item_measurands()}
        for n, limit in self._offered():
            self.fields[f"pick-{n}"] = forms.BooleanField(label=limit.analyte, required=False)
            if limit.is_numeric and not limit.unit:
                label = gettext("Unit of %(name)s") % {"name": limit.analyte}
                box = LineField(label=label, max_length=30, required=False)
                box.widget.attrs |= {"aria-label": label, "list": "units", "placeholder": _("Unit")}
                self.fields[f"unit-{n}"] = box

    def _offered(self) -> Iterator[tuple[int, clia.Limit]]:
        for n, limit in enumerate(clia.limits()):
            if limit.can_be_picked and spelling_key(limit.analyte) not in self.have:
                yield n, limit

    @property
    def lines(self) -> list[dict[str, Any]]:
        return [
            {"limit": limit, "section": limit.section}
            | {
                part: self[f"{part}-{n}"]
                for part in ("pick", "unit")
                if f"{part}-{n}" in self.fields
            }
            for n, limit in enumerate(clia.limits())
        ]

    def clean(self) -> dict[str, Any]:
        typed, wanted = dict(self.cleaned_data), []
        for n, limit in self._offered():
            unit = typed.get(f"unit-{n}", limit.unit)
            if typed[f"pick-{n}"]:
                wanted.append(Wanted({"name": limit.analyte, "unit": unit}, limit.settings()))
                if typed.get(f"unit-{n}") == "":
                    self.add_error(f"unit-{n}", gettext("Give the unit in which it is scored."))
            elif typed.get(f"unit-{n}"):
                self.add_error(f"pick-{n}", gettext("It has a unit. Tick it, or clear the unit."))
        if not wanted and not self.errors:
            self.add_error(None, gettext("Tick at least one analyte."))
        return {"new": wanted}


class AnalytesForm(MergingForm):
    """A line for each analyte, and empty ones for more. What is changed goes to every sample."""

    unmarked = {"reason"}

    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data)
        self.inherited, self.analytes = round.settings, analytes_of(round)
        self.edited = {
            str(key): rows for key, rows in self.analytes.items() if not rows[0].categories
        }
        self.added = [f"new{n}" for n in range(1, _EMPTY_LINES + 1)]
        for line, (row, *_others) in self.edited.items():
            self._add_line(line, row.name, {"unit": row.unit} | shown_values(row.rule_settings))
        for n, line in enumerate(self.added, start=1):
            self._add_line(line, gettext("New analyte %(n)s") % {"n": n}, {})
        self.linked = [
            {f"{line}-{key}" for key in ("unit", "limit_absolute", "limit_switch", "units")}
            for line in self.edited
        ]
        if not round.is_draft:
            self.fields["reason"] = change_reason()

    def _add_line(self, line: str, name: str, initial: dict[str, Any]) -> None:
        boxes: dict[str, forms.Field] = {
            "name": LineField(label=_("Name"), max_length=100, required=False),
            "unit": LineField(label=_("Unit"), max_length=30, required=False),
            **{key: parameter_field(PARAMETERS[key], is_conditional=True) for key in _RULES},
        }
        if line in self.edited:
            del boxes["name"]
        for key, box in boxes.items():
            box.label, box.help_text = f"{name}: {box.label}", ""
            box.widget.attrs["aria-label"] = box.label
            self.fields[f"{line}-{key}"] = box
            self.initial = {**self.initial, f"{line}-{key}": initial.get(key)}

    @property
    def lines(self) -> list[dict[str, Any]]:
        return [
            {
                "row": (rows := self.edited.get(line, [None]))[0],
                "differs": len({str(_figures(row)) for row in rows if row}) > 1,
                "name": None if line in self.edited else self[f"{line}-name"],
                "boxes": [self[f"{line}-{key}"] for key in ("unit", *_RULES)],
            }
            for line in (*self.edited, *self.added)
        ]

    def _typed(self, line: str) -> dict[str, Any]:
        return {key: written(key, self.cleaned_data[f"{line}-{key}"]) for key in _RULES}

    def _check(self, line: str, own: layers.Settings) -> None:
        try:
            rules = layers.resolve(self.inherited, own)
        except InputError as error:
            key = getattr(error, "key", "")
            self.add_error(
                f"{line}-{key if key in _RULES else _RULES[0]}", translate(error.message)
            )
            return
        for key in _RULES:
            if self.cleaned_data.get(f"{line}-{key}") and key not in rules.settings():
                self.add_error(f"{line}-{key}", gettext("The other rules do not use this."))

    def _revisions(self) -> Iterator[tuple[int, Revision]]:
        for line, (row, *_others) in self.edited.items():
            unit = self.cleaned_data[f"{line}-unit"]
            settings = {
                key: value
                for key, value in self._typed(line).items()
                if not layers.is_same(key, value, row.rule_settings.get(key))
            }
            if settings or unit != row.unit:
                self._check(line, row.own_settings | settings)
                yield (
                    row.measurand_id,
                    Revision({"unit": unit} if unit != row.unit else {}, settings),
                )

    def _additions(self) -> Iterator[Wanted]:
        taken = {spelling_key(rows[0].name) for rows in self.analytes.values()}
        for line in self.added:
            details = {key: self.cleaned_data[f"{line}-{key}"] for key in ("name", "unit")}
            own = {key: value for key, value in self._typed(line).items() if value}
            if spelling_key(details["name"]) in taken:
                self.add_error(f"{line}-name", gettext("The round already has this analyte."))
            elif details["name"]:
                taken.add(spelling_key(details["name"]))
                self._check(line, own)
                yield Wanted(details, own)
            elif own or details["unit"]:
                self.add_error(f"{line}-name", gettext("Give it a name, or clear the line."))

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        reason = self.cleaned_data.get("reason", "")
        return {"revised": dict(self._revisions()), "new": [*self._additions()], "reason": reason}


def _figures(row: ItemMeasurand) -> list[object]:
    return [row.unit, *map(row.rule_settings.get, _RULES)]
