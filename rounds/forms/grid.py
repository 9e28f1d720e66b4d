"""The entry form of a clinical round: a box for each sample, and the rest once for an analyte."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from participants.models import User
from ptcore.model.definitions.scores import NEED_OWN_UNCERTAINTY
from ptcore.model.outcomes import Measurand
from ptcore.quantities.numbers import tidy_text
from records.merging import Changed
from rounds.forms.entry import EntryForm, ResultSheet
from rounds.models import ItemMeasurand
from rounds.results.entries import Entry
from rounds.results.grid import Analyte, grid_of
from rounds.results.laboratory_results import LaboratoryResults
from web.merging import Opened

_SHARED = ("unit", "method", "instrument", "analysed_on", "remarks")


def _is_measured(entry: Entry) -> bool:
    """A “not tested” from the provider or a program comes with no unit or method of its own."""
    return entry.readings not in {(), ("not tested",)}


def _shared_by(entries: Sequence[Entry]) -> dict[str, Any]:
    """What an analyte's boxes show. A file can have given its samples different values."""
    filled = [*filter(_is_measured, entries)] or [e for e in entries if e.readings] or entries
    remarks = next((entry.remarks for entry in filled if entry.remarks), "")
    return {name: getattr(filled[0], name) for name in _SHARED} | {"remarks": remarks}


class CellForm(EntryForm):
    """One sample of an analyte. The first also has the boxes that all its samples share."""

    own_unit = ""  # where it is not the one that its analyte shows
    every_instrument, replaces_instrument = "", False
    fills_blank = False  # with "not tested"

    def keep_boxes(self, *, is_first: bool) -> None:
        kept = {"as_opened", *self.reading_names, *(_SHARED if is_first else ())}
        self.fields = {name: field for name, field in self.fields.items() if name in kept}
        for n, name in enumerate(self.reading_names, start=1):
            is_one = len(self.reading_names) == 1
            self.fields[name].label = _("Result") if is_one else _("Replicate %(n)s") % {"n": n}
        for name in kept.intersection(self.fields) - {"as_opened"}:
            subject = self.row.name if name in _SHARED else self.heading
            self.fields[name].widget.attrs["aria-label"] = f"{subject}, {self.fields[name].label}"

    def detail_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in _SHARED if name != "unit"]

    @property
    def is_filled(self) -> bool:
        return any(box.value() for box in self.reading_fields())

    def _merge_box(self, box: forms.BoundField, opened: Opened) -> Changed:
        changed = super()._merge_box(box, opened)
        if box.name == "unit" and changed is Changed.THEIRS:  # it changes what every figure means
            self.conflicts["unit"] = _(
                "Someone changed this to “%(theirs)s” while you were typing. Check that "
                "your own changes still fit, and save again."
            ) % {"theirs": box.initial or self.row.unit}
        return changed

    def clean(self) -> None:
        typed = self.cleaned_data
        if self.fills_blank and not self.is_filled:
            typed["reading_1"] = "not tested"
        is_wanted = self.replaces_instrument or not typed.get("instrument")
        if self.every_instrument and "instrument" in typed and is_wanted:
            typed["instrument"] = self.every_instrument
        super().clean()


class GridSheet(ResultSheet):
    template = "rounds/entry_grid.html"

    def __init__(
        self, data: QueryDict | None, own: LaboratoryResults, user: User, **options: Any
    ) -> None:
        self._lines = grid_of(own.described, lambda row: row).analytes
        self._first = {line.first.pk: line for line in self._lines}
        super().__init__(data, own, user, **options)
        cells = [form for form in self.forms if isinstance(form, CellForm)]
        self.grid = grid_of(cells, lambda form: form.row)
        sent = data or QueryDict()
        self.every_instrument = tidy_text(sent.get("every_instrument", ""))[:200]
        # Half a name must not spread to every analyte while it is being typed.
        is_pressed = options.get("settles", True)
        for analyte in self.grid.analytes:
            first = analyte.first
            first.every_instrument = self.every_instrument if is_pressed else ""
            first.replaces_instrument = sent.get("save") == "instrument"
            is_filled = any(cell.is_filled for cell in analyte.cells)
            for cell in analyte.cells:
                cell.fills_blank = sent.get("save") == f"untested/{first.row.pk}"
                cell.complete &= cell is first and not is_filled  # a remark needs some result
                stored = self.stored[cell.row.pk]
                if _is_measured(stored) and stored.unit != first.stored.unit:
                    cell.own_unit = stored.unit or cell.row.unit

    def form_for(
        self, sent: QueryDict | None, row: ItemMeasurand, measurand: Measurand, **options: Any
    ) -> EntryForm:
        entry = self.stored[row.pk]
        if line := self._first.get(row.pk):
            entry = replace(entry, **_shared_by([self.stored[each.pk] for each in line.cells]))
        form = CellForm(sent, row, measurand, entry, **options)
        form.keep_boxes(is_first=line is not None)
        return form

    def _entries_of(self, analyte: Analyte[CellForm]) -> dict[int, Entry]:
        typed = {
            cell.row.pk: cell.as_typed() if cell.is_bound else cell.stored for cell in analyte.cells
        }
        first = analyte.first.row.pk
        shared = {name: getattr(typed[first], name) for name in _SHARED}
        changed = {k: v for k, v in shared.items() if v != getattr(analyte.first.stored, k)}
        is_blank = not any(entry.readings for entry in typed.values())
        remarks = {self.stored[key].remarks for key in typed if self.stored[key].readings}
        # A remark that a file made on one sample does not pass to another.
        for_new = shared | ({"remarks": ""} if len(remarks) > 1 else {}) | changed
        entries = {}
        for key, entry in typed.items():
            stored = self.stored[key]
            if entry.readings:
                is_new = entry.readings != stored.readings and not _is_measured(stored)
                details = for_new if is_new else changed
            else:
                # Until there is a result, the empty cells are all that can hold the details.
                details = dict(shared) if is_blank else {}
                details["remarks"] = shared["remarks"] if is_blank and key == first else ""
                if not entry.unread:
                    details |= dict.fromkeys(("sd", "uncertainty", "coverage_factor"), "")
            entries[key] = replace(stored, readings=entry.readings, unread=entry.unread, **details)
        return entries

    def entries(self) -> dict[int, Entry]:
        sent = [each for each in self.grid.analytes if any(cell.is_bound for cell in each.cells)]
        return {key: entry for each in sent for key, entry in self._entries_of(each).items()}


def fits_a_grid(own: LaboratoryResults) -> bool:
    """The grid has no room for uncertainties, nor for how to report a count."""

    def fits(row: ItemMeasurand) -> bool:
        needs_uncertainty = row.rule_settings.get("score") in NEED_OWN_UNCERTAINTY
        return not (needs_uncertainty or row.is_count)

    return own.enrolment.round.has_analysers and all(map(fits, own.described))
