"""What the preview asks about a past round's measurands. The scheme's rules give the rest."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from imports.importer import Questions
from ptcore.messages import listed
from ptcore.model.definitions.assigned import ASSIGNED_RULES, REFERENCES
from ptcore.model.definitions.keys import PARAMETERS, ReportedAs, Transform
from ptcore.model.definitions.scores import SCORE_RULES, ScoreType
from ptcore.model.outcomes import Measurand
from ptcore.quantities.numbers import ambiguous_mark, plain, reader_mark, spelling_key
from ptcore.quantities.units import shift_between
from ptcore.tables.matching import Name
from ptcore.tables.results import ResultsReader
from reports.past_rounds.columns import has_cells, published_figure, sigma_setting, varies
from rounds.models import ItemMeasurand, Preset, Scheme
from rounds.rules import layers
from web.fields import ExactNumberField, LineField, name_for, parsed

_LIMITS = ("limit_percent", "limit_absolute", "limit_switch", "limit_sigma")
_UNCERTAINTIES = {"u_assigned": "u_pt", "expanded_u_assigned": "U_pt"}
_FIGURES = ("assigned", *_UNCERTAINTIES, "sigma", *_LIMITS)


def _check_sigma(text: str) -> None:
    if ambiguous_mark(text):
        ExactNumberField().clean(text)
    parsed(sigma_setting, text)


def label_of(name: Name) -> str:
    return Measurand(name[1], name[0] or None).label


def _lines(text: str) -> dict[str, str]:
    return {spelling_key(line): line.strip() for line in text.splitlines() if line.strip()}


def _mostly_numbers(reader: ResultsReader, name: Name) -> bool:
    block, labs = reader.groups[name]
    cells = [rows[0][1][block.results[0].position] for rows in labs.values()]
    return 2 * sum(cell[:1].isdigit() and bool(cell.strip("0.,")) for cell in cells) > len(cells)


class Boxes:
    def __init__(self, scheme: Scheme, reader: ResultsReader, typed: Mapping[str, Any]) -> None:
        self.reader, self.typed, self.preset = reader, typed, scheme.preset
        self.is_list = scheme.settings.get("assigned") == layers.ABSENT
        self.is_clinical = scheme.preset == Preset.CLINICAL
        present = {"assigned": layers.PRESENT} if self.is_list else {}
        self.inherited = layers.rule_settings(scheme.settings, present)
        self.score = SCORE_RULES.by_key[self.inherited.get("score", ScoreType.Z)]
        self.is_grouped = self.inherited.get("group_by", "none") != "none"
        self.is_dated = self.inherited.get("assigned") == REFERENCES.key
        rows = ItemMeasurand.objects.filter(item__round__scheme=scheme)
        rows = (
            rows.order_by("item__round__deadline")
            if self.is_clinical or self.is_list
            else rows.none()
        )
        self._latest = {row.name: row for row in rows.only("name", "unit", "rule_settings")}
        self._names: dict[tuple[str, Name], str] = {}  # of the boxes, by a key and a measurand
        self._limits: dict[Name, str | None] = {}
        self._present = set(reader.groups)
        self.other_units: dict[str, list[str]] = {}  # that need a factor, by measurand

    def name_of(self, key: str, name: Name) -> str | None:
        return self._names.get((key, name))

    def _ask(self, key: str, name: Name, *, for_all_items: bool = False) -> str:
        self._names[key, name] = f"{key}-{name_for(*name[for_all_items:])}"
        return self._names[key, name]

    def _earlier(self, name: Name, key: str) -> Any:
        """As in the scheme's latest round with this measurand, if that has the same unit."""
        row = self._latest.get(name[1])
        is_alike = row and row.unit == self.unit_of(name)
        return row.rule_settings.get(key) if row and is_alike else None

    def unit_of(self, name: Name) -> str:
        if not self.is_clinical:
            return self.reader.usual_unit(name)
        first = next(each for each in self.reader.groups if each[1] == name[1])
        usual = row.unit if (row := self._latest.get(name[1])) else self.reader.usual_unit(first)
        return str(self.typed.get(f"unit-{name_for(name[1])}", usual)).strip()

    def _presence(self) -> Questions:
        reader, names = self.reader, {spelling_key(label_of(n)): n for n in self.reader.groups}
        found = [name for name in reader.groups if has_cells(reader, name, "assigned", "score")]
        found = found or [name for name in reader.groups if _mostly_numbers(reader, name)]
        initial = "\n".join(map(label_of, found))
        chosen = _lines(self.typed.get("present", initial))
        self._present = {name for key, name in names.items() if key in chosen}

        def check(text: str) -> None:
            if unknown := [line for key, line in _lines(text).items() if key not in names]:
                message = _("The file has no results for: %(names)s.")
                raise ValidationError(message % {"names": listed(unknown)})

        box = forms.CharField(
            label=_("Substances that were in the test item"),
            help_text=_("One a line. They are suggested from the file, so check them."),
            widget=forms.Textarea({"rows": 8}),
            initial=initial,
            validators=[check],
        )
        lead = _("Every other substance of the file is taken as absent.")
        return Questions(_("What was present"), {"present": box}, lead)

    def _figure(self, name: Name, key: str) -> str | None:
        if (self.is_grouped or self.is_dated) and varies(self.reader, name, key):
            return None
        return published_figure(self.reader, name, key, self.unit_of(name))

    def _targets(self, name: Name) -> Iterator[tuple[str, forms.Field]]:
        label, table = label_of(name), self.reader.table
        unit = f" ({unit})" if (unit := self.unit_of(name)) else ""
        is_open = bool(table.column("score") or table.column("verdict"))
        needs_sigma = self.score.needs_sigma or self.score.choose
        figures = {key: self._figure(name, key) for key in ("assigned", "sigma", *_UNCERTAINTIES)}
        if figures["assigned"] or not (self.is_clinical and self.is_grouped):
            required = not is_open and "assigned" not in self.inherited
            options: dict[str, Any] = {"initial": figures["assigned"], "required": required}
            yield (
                self._ask("assigned", name),
                ExactNumberField(label=f"{label}: x_pt{unit}", **options),
            )
        for key, symbol in _UNCERTAINTIES.items():
            if table.column(key) or self.score.needs_u or self.score.choose:
                options = {"initial": figures[key], "required": False}
                box = ExactNumberField(
                    PARAMETERS[key].parse, label=f"{label}: {symbol}{unit}", **options
                )
                yield self._ask(key, name), box
        if figures["sigma"] or needs_sigma:
            yield (
                self._ask("sigma", name),
                LineField(
                    label=f"{label}: σ_pt{unit}",
                    initial=figures["sigma"] and figures["sigma"].replace(".", reader_mark()),
                    validators=[_check_sigma],
                    required=bool(needs_sigma) and not is_open and "sigma" not in self.inherited,
                ),
            )

    def _lines_box(self, key: str, name: Name, **options: Any) -> forms.Field:
        return forms.CharField(
            label=f"{name[1] if key == 'units' else label_of(name)}: {_(PARAMETERS[key].label)}",
            widget=forms.Textarea({"rows": 3}),
            validators=[partial(parsed, PARAMETERS[key].parse)],
            required=False,
            **options,
        )

    def _own_units(self, name: Name) -> Iterator[tuple[str, forms.Field]]:
        reader, unit = self.reader, self.unit_of(name)
        found = {
            reader.unit_of(row, block.results[0])
            for each, (block, labs) in reader.groups.items()
            if each[1] == name[1]
            for row in chain(*labs.values())
        }
        if others := sorted(each for each in found if each and shift_between(each, unit) is None):
            self.other_units[name[1]] = others
            label = _("%(name)s: the round’s unit") % {"name": name[1]}
            box = LineField(label=label, initial=unit, max_length=30)
            yield self._ask("unit", name, for_all_items=True), box
            factors = (self._earlier(name, "units") or {}).items()
            hint = _("The file also has %(units)s. Write one a line, as “%(unit)s = factor”.")
            yield (
                self._ask("units", name, for_all_items=True),
                self._lines_box(
                    "units",
                    name,
                    initial="\n".join(f"{other} = {factor}" for other, factor in factors),
                    help_text=hint % {"units": listed(others), "unit": others[0]},
                ),
            )

    def _acceptance_limits(self, name: Name) -> Iterator[tuple[str, forms.Field]]:
        for key in _LIMITS:
            yield (
                self._ask(key, name, for_all_items=True),
                ExactNumberField(
                    PARAMETERS[key].parse,
                    label=f"{name[1]}: {_(PARAMETERS[key].label)}",
                    initial=self._earlier(name, key) or self.inherited.get(key),
                    required=False,
                ),
            )

    def _artefact(self, name: Name) -> Iterator[tuple[str, forms.Field]]:
        hint = _("One a line: date, value and u, as in 2026-01-12 100.0002 0.00001.")
        yield self._ask("references", name), self._lines_box("references", name, help_text=hint)
        means = [(each.key, _(each.label)) for each in ASSIGNED_RULES if each.between]
        yield (
            self._ask("mean", name),
            forms.ChoiceField(
                label=_("%(name)s: or a mean of the results") % {"name": label_of(name)},
                choices=[("", "–"), *means],
                required=False,
            ),
        )

    def _of(self, name: Name, first_of_its_kind: bool) -> Iterator[tuple[str, forms.Field]]:
        label = name[1] if self.is_clinical else label_of(name)
        own_name = self._ask("name", name, for_all_items=self.is_clinical)
        yield (
            own_name,
            LineField(
                label=_("%(name)s: name in the scheme") % {"name": label},
                initial=name[1],
                max_length=100,
            ),
        )
        if self.is_clinical and first_of_its_kind:
            yield from self._own_units(name)
        elif self.is_clinical and self.name_of("units", self._firsts[name[1]]):
            self._ask("units", name, for_all_items=True)
        yield from self._targets(name)
        if self.score.key == ScoreType.LIMIT:
            yield from self._acceptance_limits(name)
        if self.preset == Preset.CALIBRATION:
            yield from self._artefact(name)
        if self.preset in (Preset.SIMPLE, Preset.MICROBIOLOGY):
            is_count = self.inherited.get("transform") == Transform.LOG10
            yield (
                self._ask("log", name),
                forms.BooleanField(
                    label=_("%(name)s: scored as log10") % {"name": label},
                    initial=is_count and own_name not in self.typed,  # an unticked box is not sent
                    required=False,
                ),
            )

    def questions(self) -> list[Questions]:
        parts = [self._presence()] if self.is_list else []
        self._firsts = {name[1]: name for name in reversed(self.reader.groups)}
        are_apart = self.preset in (Preset.CLINICAL, Preset.CALIBRATION)  # each has many boxes
        sections: dict[str, dict[str, forms.Field]] = defaultdict(dict)
        for name in self.reader.groups:
            limit = published_figure(self.reader, name, "required_limit", self.unit_of(name))
            self._limits[name] = limit or self._earlier(name, "required_limit")
            if name in self._present:
                title = name[1] if are_apart else _("Assigned values and σ_pt")
                sections[title].update(self._of(name, self._firsts[name[1]] == name))
        return parts + [
            Questions(title, fields, "" if n else self._lead(fields), is_grid=True)
            for n, (title, fields) in enumerate(sections.items())
        ]

    def _lead(self, fields: Mapping[str, forms.Field]) -> str:
        if self.score.key == ScoreType.LIMIT:
            return _("Give each measurand’s acceptance limit. The scheme’s rules give the rest.")
        if self.preset == Preset.CALIBRATION:
            return _("Give each measurand its x_pt, or the pilot’s measurements, or a mean.")
        lead = _(
            "As they were published; they are not recomputed. σ_pt can be a percentage, such as 5%."
        )
        if any(not box.required for key, box in fields.items() if key.startswith("assigned-")):
            lead += " " + _("What you leave empty is calculated from the results.")
        return lead

    def measurand(self, name: Name, answers: Mapping[str, Any]) -> Measurand:
        own_name = answers.get(self.name_of("name", name) or "", name[1])
        return replace(Measurand(own_name, name[0] or None), unit=self.unit_of(name))

    def given(self, name: Name, answers: Mapping[str, Any]) -> dict[str, Any] | None:
        """What the file and the boxes settle of its rules. None while a box is faulty."""
        boxes = {
            key: self.name_of(key, name)
            for key in (*_FIGURES, "units", "references", "mean", "log")
        }
        if any(box and box not in answers for box in boxes.values()):
            return None
        found = {key: answers[box] for key, box in boxes.items() if box}
        given: dict[str, Any] = {"required_limit": limit} if (limit := self._limits[name]) else {}
        if name not in self._present:
            return given | {"assigned": layers.ABSENT}
        if "log" in found:
            given["transform"] = Transform.LOG10 if found.pop("log") else Transform.NONE
            given["reported_as"] = ReportedAs.LOG10 if answers.get("as_log10") else None
            if not given["reported_as"] and self.inherited.get("reported_as") != ReportedAs.LOG10:
                del given["reported_as"]
        if mean := found.pop("mean", ""):
            given["assigned"] = mean
        if found.get("references"):
            given["assigned"] = REFERENCES.key
        for key, value in found.items():
            if value not in (None, ""):
                given[key] = value if isinstance(value, str) else plain(value)
            elif key in _LIMITS:
                given[key] = None
        return given | ({"sigma": sigma_setting(given["sigma"])} if "sigma" in given else {})

    def has_two_targets(self, name: Name, answers: Mapping[str, Any]) -> bool:
        found = (
            answers.get(self.name_of(key, name) or "") for key in ("assigned", "references", "mean")
        )
        return sum(each not in (None, "") for each in found) > 1
