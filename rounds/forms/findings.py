"""The sheet of a residue round: a line for each substance that was found.

A line can be given to another substance at any time. So what the page opened with is kept by
substance, and a substance that has lost its line is merged as if its boxes had been emptied.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import msgspec
from django import forms
from django.db import transaction
from django.http import QueryDict
from django.utils.translation import gettext as _

from participants.models import Technique, User
from ptcore.model.outcomes import Measurand
from ptcore.quantities.numbers import spelling_key, tidy_text
from ptcore.tables.suggestions import likely_names
from records.merging import Changed, mark
from rounds.findings.rest import Rest, has_content, needs_a_line, rests
from rounds.findings.scope import RoundScope, keep_usual
from rounds.forms.entry import EntryForm, ResultSheet, by_prefix
from rounds.models import ItemMeasurand
from rounds.results import drafts
from rounds.results.entries import Entry
from rounds.results.laboratory_results import LaboratoryResults
from rounds.results.offers import offers_for
from rounds.results.sets import ResultSet
from web.fields import LineField
from web.merging import Opened

MARKS = "findings-as_opened"
_LINE = re.compile(r"i(\d{1,18})n(\w{1,20})")
_LINES, _SPARE_LINES = 15, 4  # without the script, which adds them as they are needed
_TECHNIQUES = Technique.Kind.values


class FindingForm(EntryForm):
    """One line. Until it names a substance, its row is a stand-in with no id."""

    def __init__(self, data: QueryDict | None, row: ItemMeasurand, *args: Any, **options: Any):
        super().__init__(data, row, *args, **options)
        attrs = {"list": f"substances-{row.item_id}", "autocomplete": "off", "spellcheck": "false"}
        self.fields["substance"] = LineField(
            label=_("Substance"), required=False, initial=row.name, widget=forms.TextInput(attrs)
        )
        self.unmarked.add("substance")
        label = self.fields["uncertainty"].label
        self.fields["uncertainty"].label = str(label).replace(_("Uncertainty U"), "U")
        self.is_new = not has_content(self.stored)
        self.note = ""

    @property
    def heading(self) -> str:
        return self.measurand.label if self.row.pk else self["substance"].value() or _("Findings")

    def merged_boxes(self) -> Iterator[forms.BoundField]:
        return (box for box in super().merged_boxes() if box.name != "substance")

    def further_fields(self) -> list[forms.BoundField]:
        names = ("remarks", *_TECHNIQUES, "coverage_factor", "sd", "analysed_on")
        return [self[name] for name in (*names, "unit") if name in self.fields]

    @property
    def has_further(self) -> bool:
        return any(box.value() or box.errors for box in self.further_fields())

    def clean(self) -> None:
        super().clean()
        is_named = self.complete and self.row.pk and self.cleaned_data.get("substance")
        is_untouched = self.is_new and Changed.THEIRS not in self.changes
        if is_named and is_untouched and not self.errors and not self.entry().readings:
            self.add_error("reading_1", _("Enter the result, or empty the substance’s name."))


@dataclass
class ItemLines:
    rest: Rest
    rows: list[ItemMeasurand] = field(default_factory=list)
    forms: list[FindingForm] = field(default_factory=list)
    notes: dict[ItemMeasurand, str] = field(default_factory=dict)  # in the order of suggestion
    is_ticked: bool = False

    @property
    def unit(self) -> str:
        """Empty where its substances differ in it."""
        units = {row.unit_reported for row in self.rows}
        return units.pop() if len(units) == 1 else ""

    def stand_in(self) -> ItemMeasurand:
        return ItemMeasurand(
            item=self.rest.item, unit=self.unit, replicates=self.rows[0].replicates
        )

    def named(self, name: str) -> ItemMeasurand | None:
        key = spelling_key(name)
        alike = [row for row in self.rows if name and spelling_key(row.name) == key]
        return min(alike, key=lambda row: row.name != name, default=None)


def _read_marks(data: QueryDict | None) -> dict[str, Opened]:
    with suppress(msgspec.MsgspecError):
        return msgspec.json.decode(data.get(MARKS, "") if data else "", type=dict[str, Opened])
    return {}


class FindingsSheet(ResultSheet):
    template = "rounds/findings.html"

    def __init__(
        self,
        data: QueryDict | None,
        own: LaboratoryResults,
        user: User,
        *,
        complete: bool = False,
        settles: bool = True,
    ) -> None:
        self.stored, self.scope = drafts.as_typed(own), RoundScope(own.enrolment, own.described)
        self._own, self._complete, self._settles = own, complete, settles
        self._marks, parts = _read_marks(data), by_prefix(data) if data else {}
        self._usual = Entry(**{kind: getattr(self.scope.stored, kind) for kind in _TECHNIQUES})
        self.usual = EntryForm(
            parts.get("usual"),
            ItemMeasurand(),
            Measurand(_("Findings")),
            self._usual,
            prefix="usual",
        )
        self.usual.settles = settles
        by_id = {rest.item.pk: ItemLines(rest) for rest in rests(own, self.scope, self.stored)}
        for row in own.described:
            by_id[row.item_id].rows.append(row)
        self.items = [*by_id.values()]
        self._numbers = (n for n in count(1) if not any(p.endswith(f"n{n}") for p in parts))
        self._placed: dict[ItemMeasurand, FindingForm] = {}
        self.found: set[str] = set()  # the labels of those that the page showed a result for
        removed = data and data.get("remove")
        for prefix, sent in parts.items():
            if (line := _LINE.fullmatch(prefix)) and self.items and prefix != removed:
                self._add_sent(by_id.get(int(line[1])), prefix, sent)
        for lines in self.items:
            self._add_stored(lines, is_sent=data is not None)
            self._add_spare(lines)
            self._add_notes(lines)
        self.forms = [self.usual, *(form for lines in self.items for form in lines.forms)]
        self._opened = {form: form.opened for form in self.forms if form.opened}
        # They come from private studies, which an account that waits may not open.
        offers = {} if user.is_waiting else offers_for(own.enrolment, [*self._placed])
        for row, form in self._placed.items():
            numbered = enumerate(offers.get(row.pk, ()))
            form.offers = [replace(each, key=f"{form.prefix}/{n}") for n, each in numbered]

    def _prefix(self, lines: ItemLines) -> str:
        return f"i{lines.rest.item.pk}n{next(self._numbers)}"

    def _shown(self, row: ItemMeasurand) -> Entry:
        """The stored entry as its line has it: without the usual method and instrument."""
        entry, opened = self.stored[row.pk], self._marks.get(row.form_prefix)
        if entry.from_scope or not (opened or needs_a_line(row, entry, self.scope.of(row))):
            return Entry()
        usual: dict[str, Any] = {
            kind: ""
            for kind in _TECHNIQUES
            if (name := getattr(entry, kind)) == getattr(self._usual, kind)
            and not (opened and opened.fields.get(kind) == mark(name))
        }
        return replace(entry, **usual)

    def _place(self, row: ItemMeasurand, prefix: str, sent: QueryDict | None) -> FindingForm:
        if sent is not None:
            opened = self._marks.get(row.form_prefix) or Opened(dict.fromkeys(Entry().boxes(), ""))
            sent[f"{prefix}-as_opened"] = msgspec.json.encode(opened).decode()
        measurand, shown = self._own.described[row], self._shown(row)
        form = FindingForm(sent, row, measurand, shown, complete=self._complete, prefix=prefix)
        form.settles = self._settles
        if row.pk in self._own.results and has_content(shown):
            form.entered_by = self._own.results[row.pk].entered_by
        self._placed[row] = form
        return form

    def _add_sent(self, lines: ItemLines | None, prefix: str, sent: QueryDict) -> None:
        name = tidy_text(sent.get(f"{prefix}-substance", ""))
        typed = {
            key.partition("-")[2] for key in sent if key != "offer" and sent.get(key, "").strip()
        }
        row = lines.named(name) if lines else None
        lines = lines or self.items[0]
        if row and row not in self._placed:
            lines.forms.append(self._place(row, prefix, sent))
            if any(box.startswith("reading_") for box in typed):
                self.found.add(self._own.described[row].label)
        # An autosave also comes in the middle of a name.
        elif typed - {"substance"} or (name and self._settles):
            form = FindingForm(sent, lines.stand_in(), Measurand(name), Entry(), prefix=prefix)
            form.conflicts["substance"] = _why_unplaced(name, row, lines)
            form.changes.add(Changed.CONFLICT)  # the draft has no place for it
            lines.forms.append(form)

    def _add_stored(self, lines: ItemLines, *, is_sent: bool) -> None:
        for row in (row for row in lines.rows if row not in self._placed):
            if row.form_prefix in self._marks:
                prefix, emptied = self._prefix(lines), QueryDict(mutable=True)
                emptied[f"{prefix}-substance"] = row.name
                lines.forms.append(form := self._place(row, prefix, emptied))
                form.is_new = False
            elif needs_a_line(row, self.stored[row.pk], self.scope.of(row)):
                prefix = self._prefix(lines) if is_sent else row.form_prefix
                lines.forms.append(self._place(row, prefix, None))

    def _add_spare(self, lines: ItemLines) -> None:
        for _n in range(max(_SPARE_LINES, _LINES // len(self.items) - len(lines.forms))):
            prefix = self._prefix(lines)
            lines.forms.append(
                FindingForm(None, lines.stand_in(), Measurand(""), Entry(), prefix=prefix)
            )

    def _add_notes(self, lines: ItemLines) -> None:
        shows_units = not lines.unit
        for row in sorted(lines.rows, key=lambda row: self.scope.of(row).limit is None):
            outside = _("outside your scope") if self.scope.of(row).limit is None else ""
            parts = (row.unit_reported if shows_units else "", row.instruction, outside)
            lines.notes[row] = " · ".join(filter(None, parts))
        for form in (form for form in lines.forms if form.row.pk):
            form.note = lines.notes[form.row]

    @property
    def changes(self) -> set[Changed]:
        """A finding that a colleague has added is a change too."""
        is_added = self.usual.is_bound and not all(f.is_bound for f in self._placed.values())
        return super().changes | ({Changed.THEIRS} if is_added else set())

    def techniques(self) -> dict[str, str]:
        usual = self.usual.as_typed() if self.usual.is_bound else self._usual
        return {kind: getattr(usual, kind) for kind in _TECHNIQUES}

    def entries(self) -> dict[int, Entry]:
        entries, usual = {}, self.techniques()
        for row, form in self._placed.items():
            entry = form.as_typed() if form.is_bound else form.stored
            if has_content(entry):
                lacking: dict[str, Any] = {k: v for k, v in usual.items() if not getattr(entry, k)}
                entries[row.pk] = replace(entry, **lacking)
            elif entry != form.stored:
                entries[row.pk] = entry
        return entries

    @transaction.atomic
    def save(self, actor: User, result_set: ResultSet) -> None:
        super().save(actor, result_set)
        if self.usual.changed_here:
            keep_usual(result_set.enrolment, self.techniques())

    def _packed(self, by_form: dict[FindingForm, Opened]) -> str:
        kept = {f.row.form_prefix: each for f, each in by_form.items() if any(each.fields.values())}
        return msgspec.json.encode(kept).decode()

    def marks(self) -> str:
        """What the page opens with."""
        texts = {form: form["as_opened"].value() for form in self._placed.values()}
        return self._packed({f: msgspec.json.decode(t, type=Opened) for f, t in texts.items()})

    def marks_once_saved(self) -> dict[str, str]:
        saved, seen = super().marks_once_saved(), {}
        for form in (form for form in self._placed.values() if form in self._opened):
            text = saved.pop(form.add_prefix("as_opened"), "")
            seen[form] = msgspec.json.decode(text, type=Opened) if text else self._opened[form]
        return saved | {MARKS: self._packed(seen)}


def _why_unplaced(name: str, row: ItemMeasurand | None, lines: ItemLines) -> str:
    if row:
        return _("%(name)s has a line already. Keep one of the two.") % {"name": row.name}
    if not name:
        return _("Say which substance this is, or empty the line.")
    begun = [
        row.name for row in lines.rows if spelling_key(row.name).startswith(spelling_key(name))
    ]
    likely = likely_names([name], {row.name: row.name for row in lines.rows}).get(name)
    words = _("“%(name)s” is not on this round’s list.") % {"name": name[:100]}
    if likely := likely or (begun[0] if len(begun) == 1 else ""):
        words += " " + _("Do you mean %(name)s?") % {"name": likely}
    return words
