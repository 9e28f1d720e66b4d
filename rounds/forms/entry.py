"""Forms for typing results: one measurand, a laboratory's whole sheet, and the review."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import msgspec
from django import forms
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from participants.models import User
from ptcore.model.outcomes import Measurand
from ptcore.model.results import MAX_REPLICATES, Kind, parse_reading
from ptcore.quantities.numbers import format_number, reader_mark
from records.merging import Changed
from records.translation import translate
from rounds import lifecycle
from rounds.models import Enrolment, ItemMeasurand
from rounds.results import corrections, drafts
from rounds.results.entries import NUMBER_PARSERS, Entry, find_slips, other_units
from rounds.results.laboratory_results import LaboratoryResults
from rounds.results.offers import Offer, offers_for
from rounds.results.sets import ResultSet
from web.dates import DateField
from web.fields import LineField, parsed, reason_field
from web.merging import MergingForm, Opened


def _number_box(label: Any, parse: Any, **attrs: str) -> forms.Field:
    return LineField(
        label=label,
        required=False,
        validators=[partial(parsed, parse)],
        widget=forms.TextInput({"class": "number", "autocomplete": "off", **attrs}),
    )


def _reading_box(label: str, row: ItemMeasurand) -> forms.Field:
    if not row.categories:
        return _number_box(label, parse_reading)
    choices = [("", ""), *zip(row.categories, row.categories, strict=True)]
    return forms.ChoiceField(
        label=label, required=False, choices=[*choices, ("not tested", gettext("Not tested"))]
    )


def _technique_box(label: Any, suggestions: str) -> forms.Field:
    widget = forms.TextInput({"list": suggestions, "autocomplete": "off"})
    return LineField(label=label, max_length=200, required=False, widget=widget)


class EntryForm(MergingForm):
    """One measurand. Its values stay as typed; they are parsed only to be checked."""

    sd = _number_box(_("Standard deviation"), NUMBER_PARSERS["sd"])
    uncertainty = _number_box(_("Uncertainty U"), NUMBER_PARSERS["uncertainty"])
    coverage_factor = _number_box(_("Coverage factor k"), NUMBER_PARSERS["coverage_factor"])
    method = _technique_box(_("Method"), "methods")
    instrument = _technique_box(_("Instrument"), "instruments")
    analysed_on = DateField(label=_("Date of analysis"), required=False)
    remarks = LineField(label=_("Remarks"), max_length=1000, required=False)

    def __init__(
        self,
        data: QueryDict | None,
        row: ItemMeasurand,
        measurand: Measurand,
        stored: Entry,
        *,
        complete: bool = True,
        prefix: str | None = None,
    ) -> None:
        super().__init__(data, initial=stored.boxes() | dict(stored.unread), prefix=prefix)
        self.row, self.measurand, self.stored, self.complete = row, measurand, stored, complete
        self.changed_here: list[str] = []
        self.offers: Sequence[Offer] = ()
        self.entered_by = ""  # the coordinator, where one entered the result that stands
        # Replicates already given keep their boxes, even if the round now asks for fewer.
        numbers = range(1, MAX_REPLICATES + 1)
        sent = [n for n in numbers if self.add_prefix(f"reading_{n}") in self.data]
        sent += [n for n in numbers if f"reading_{n}" in self.initial]
        boxes = max(row.replicates, 1, *sent)
        self.reading_names = [f"reading_{n}" for n in range(1, boxes + 1)]
        if others := other_units(row):
            choices = [("", row.unit), *zip(others, others, strict=True)]
            self.fields["unit"] = forms.ChoiceField(
                label=_("Unit"), choices=choices, required=False
            )
        unit = "" if others else row.unit_reported
        for n, name in enumerate(self.reading_names, start=1):
            label = gettext("Replicate %(n)s") % {"n": n} if boxes > 1 else gettext("Result")
            self.fields[name] = _reading_box(f"{label} ({unit})" if unit else label, row)
        # "U (%)" would be read as a relative uncertainty.
        unit = "log10" if row.is_count else gettext("absolute") if "%" in row.unit else row.unit
        for name in ("sd", "uncertainty") if unit and not others else ():
            self.fields[name].label = f"{self.fields[name].label} ({unit})"
        self.order_fields(self.reading_names)
        if others and self.is_bound and self.add_prefix("unit") not in self.data:
            del self.fields["unit"]  # the page was opened before there was a choice
        self.unmarked = set(self.fields)  # the page says once that they are optional
        if self.opened:
            # A replicate that the page had no box for was empty when it opened.
            self.opened.fields = dict.fromkeys(self.reading_names, "") | self.opened.fields

    @property
    def heading(self) -> str:
        return self.measurand.label

    def reading_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.reading_names]

    def _merge_box(self, box: forms.BoundField, opened: Opened) -> Changed:
        changed = super()._merge_box(box, opened)
        if changed in {Changed.MINE, Changed.ALIKE}:
            self.changed_here.append(box.name)
        return changed

    def as_typed(self) -> Entry:
        """With each replicate in its own box. A box with a conflict keeps what is stored.

        One that cannot be read loses its earlier value, which would pass for a new replicate.
        """
        values, empty = self.stored.boxes() | self.cleaned_data, Entry().boxes()
        unread = {name: text for name, text in self.stored.unread if name in self.conflicts}
        for name in (name for name in self.errors if name not in self.conflicts):
            if name in self.fields:
                values[name] = empty.get(name, "")
                unread[name] = (self[name].data or "").strip()
        readings = [values.get(name, "") for name in self.reading_names]
        while readings and not readings[-1]:
            readings.pop()
        texts = tuple((name, unread[name]) for name in self.fields if unread.get(name))
        return Entry(tuple(readings), unread=texts, **{name: values[name] for name in empty})

    def once_saved(self) -> "EntryForm":
        return EntryForm(None, self.row, self.measurand, self.as_typed())

    def entry(self) -> Entry:
        return self.as_typed().without_gaps()

    def clean_analysed_on(self) -> Any:
        day = self.cleaned_data["analysed_on"]
        # A day's grace, for laboratories east of the provider.
        if day and (day - timezone.localdate()).days > 1:
            raise forms.ValidationError(gettext("This date is in the future."))
        return day

    def clean(self) -> None:
        if self.errors or self.conflicts:
            return
        entry = self.entry()
        kinds = {parse_reading(text, self.row.categories).kind for text in entry.readings}
        if Kind.NOT_TESTED in kinds and len(kinds) > 1:
            message = gettext("“Not tested” is for the whole measurand. Leave spare boxes empty.")
            self.add_error("reading_1", message)
        elif self.complete and entry.lacks_result:
            self.add_error("reading_1", gettext("Enter the result, or write “not tested”."))
        for offer in (offer for offer in self.offers if offer.key == self.data.get("offer")):
            if expanded := offer.expanded_for(entry.readings):
                self.cleaned_data["uncertainty"] = format_number(expanded)
                self.cleaned_data["coverage_factor"] = format_number(offer.uncertainty.k)
            else:
                self.add_error("reading_1", gettext("Enter the result first, as a number."))


def unread_boxes(own: LaboratoryResults) -> list[tuple[EntryForm, forms.BoundField]]:
    """Those of the draft, each with the form of its measurand."""
    entries = {key: entry for key, entry in own.typed.items() if entry.unread}
    sheet = [
        EntryForm(None, row, own.described[row], entries[row.pk], prefix=row.form_prefix)
        for row in (own.described if entries else ())
        if row.pk in entries
    ]
    return [(form, form[name]) for form in sheet for name, _text in form.stored.unread]


def by_prefix(data: QueryDict) -> dict[str, QueryDict]:
    """Each form copies its data, so among hundreds it must get only its own."""
    parts: dict[str, QueryDict] = defaultdict(partial(QueryDict, mutable=True))
    for name, values in data.lists():
        parts[name.partition("-")[0]].setlist(name, values)
    for part in parts.values():
        part["offer"] = data.get("offer", "")
    return dict(parts)


class ResultSheet:
    """An entry form for every measurand of a laboratory's round."""

    template = "rounds/entry.html"

    def __init__(
        self,
        data: QueryDict | None,
        own: LaboratoryResults,
        user: User,
        *,
        complete: bool = False,
        settles: bool = True,
    ) -> None:
        self.forms, self.stored = [], drafts.as_typed(own)
        # They come from private studies, which an account that waits may not open.
        offers = {} if user.is_waiting else offers_for(own.enrolment, [*own.described])
        # A measurand added after the page was opened has not been posted.
        parts = by_prefix(data) if data else {}
        for row, measurand in own.described.items():
            prefix = row.form_prefix
            form = self.form_for(
                parts.get(prefix), row, measurand, complete=complete, prefix=prefix
            )
            form.offers, form.settles = offers.get(row.pk, ()), settles
            if row.pk in own.results:
                form.entered_by = own.results[row.pk].entered_by
            self.forms.append(form)
        self._opened = {form: form.opened for form in self.forms if form.opened}

    def form_for(
        self, sent: QueryDict | None, row: ItemMeasurand, measurand: Measurand, **options: Any
    ) -> EntryForm:
        return EntryForm(sent, row, measurand, self.stored[row.pk], **options)

    def __iter__(self) -> Iterator[EntryForm]:
        return iter(self.forms)

    @property
    def bound(self) -> list[EntryForm]:
        return [form for form in self.forms if form.is_bound]

    def is_valid(self) -> bool:
        return not [form for form in self.bound if form.errors]  # checks and merges every one

    @property
    def changes(self) -> set[Changed]:
        return {change for form in self.bound for change in form.changes}

    def entries(self) -> dict[int, Entry]:
        return {form.row.pk: form.as_typed() for form in self.bound}

    def save(self, actor: User, result_set: ResultSet) -> None:
        drafts.save_draft(
            actor=actor,
            enrolment=result_set.enrolment,
            entries=self.entries(),
            seen=self.stored,
            number=result_set.number,
        )

    def reopen_as_saved(self) -> None:
        """For a page that is shown again with its errors, after the rest was saved."""
        for form in self._opened:
            shown = msgspec.json.decode(form["as_opened"].data, type=Opened)
            shown.fields = form.once_saved().stored_marks().fields
            form.put("as_opened", msgspec.json.encode(shown).decode())

    def marks_once_saved(self) -> dict[str, str]:
        """For a page that stays open. It has seen what it saved, and nothing of anyone else's."""
        marks = {}
        for form, opened in self._opened.items():
            if (own := form.changed_here) or opened.changed_by_both:
                saved = form.once_saved().stored_marks()
                fields = opened.fields | {name: saved.fields.get(name, "") for name in own}
                unsettled = [name for name in opened.changed_by_both if name in form.conflicts]
                seen = Opened(fields, changed_by_both=unsettled)
                marks[form.add_prefix("as_opened")] = msgspec.json.encode(seen).decode()
        return marks

    def unmended(self) -> list[str]:
        """The ids of the boxes that “Save and review” would stop at."""
        found = []
        for form in self.bound:
            names = [*form.errors] or (["reading_1"] if form.entry().lacks_result else [])
            found += [form[name].auto_id for name in names if name in form.fields]
        return found


class ReviewForm(forms.Form):
    reviewed = forms.CharField(widget=forms.HiddenInput)
    checked = forms.BooleanField(
        label=_("I have checked these points, and the entries are as I mean them"),
        required=False,
    )


class LateOfferForm(ReviewForm):
    note = LineField(
        label=_("Note to the provider"),
        help_text=_("Say why the results are late."),
        max_length=500,
        required=False,
    )


class AcceptanceForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)


class CorrectionForm(EntryForm):
    """A coordinator's entry for a laboratory. It meets the same questions as the laboratory's."""

    late = forms.BooleanField(
        label=_("Received after the deadline: flag it as late"), required=False
    )
    reason = reason_field(_("The laboratory sees this in its confidential report."))
    checked = forms.BooleanField(label=_("The entry is as I mean it"), required=False)

    questions: Iterable[str] = ()

    def __init__(
        self,
        data: QueryDict | None,
        row: ItemMeasurand,
        measurand: Measurand,
        enrolment: Enrolment,
        number: int | None = None,
    ) -> None:
        result = LaboratoryResults(enrolment, number).results.get(row.pk)
        super().__init__(data, row, measurand, Entry.of(result) if result else Entry())
        self.enrolment, self.number = enrolment, number
        self.initial["late"] = result.late if result else timezone.now() > enrolment.deadline

    def is_current(self) -> bool:
        lifecycle.hold(self.enrolment.round_id)
        return self.stored == corrections.current_entry(self.enrolment, self.row, self.number)

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> Any:
        """In the coordinator's decimal mark, or numbers that nobody retyped would be questioned."""
        typed = super().get_initial_for_field(field, field_name)
        is_number = field.widget.attrs.get("class") == "number"
        return re.sub(r"[.,](?=\d)", reader_mark(), typed) if typed and is_number else typed

    def clean(self) -> None:
        super().clean()
        if self.errors or self.conflicts or not self.entry().readings:
            return
        slips = find_slips([(self.row, self.measurand, self.entry())])
        self.questions = [translate(slip.question) for slip in slips]
        if self.questions and not self.cleaned_data["checked"]:
            self.add_error("checked", " ".join(self.questions))
