"""Forms for typing results: one measurand, a laboratory's whole sheet, and the review."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ptcore.model.outcomes import Measurand
from ptcore.model.results import MAX_REPLICATES, Kind, parse_reading
from ptcore.quantities.numbers import format_number, reader_mark
from records.translation import translate
from rounds.models import Enrolment, ItemMeasurand
from rounds.results.entries import NUMBER_PARSERS, Entry, find_slips, fingerprint
from rounds.results.offers import Offer, offers_for
from web.fields import DateInput, LineField, parsed, reason_field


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


def _field_values(entry: Entry) -> dict[str, Any]:
    values = asdict(entry)
    return {f"reading_{n}": text for n, text in enumerate(values.pop("readings"), start=1)} | values


class EntryForm(forms.Form):
    """One measurand. Its values stay as typed; they are parsed only to be checked."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    sd = _number_box(_("Standard deviation"), NUMBER_PARSERS["sd"])
    uncertainty = _number_box(_("Uncertainty U"), NUMBER_PARSERS["uncertainty"])
    coverage_factor = _number_box(_("Coverage factor k"), NUMBER_PARSERS["coverage_factor"])
    method = _technique_box(_("Method"), "methods")
    instrument = _technique_box(_("Instrument"), "instruments")
    analysed_on = forms.DateField(label=_("Date of analysis"), required=False, widget=DateInput)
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
        initial = _field_values(stored) | {"seen": fingerprint(stored)}
        super().__init__(data, initial=initial, prefix=prefix)
        self.row, self.measurand, self.complete = row, measurand, complete
        self.theirs: Entry | None = None
        self.offers: Sequence[Offer] = ()
        self.entered_by = ""  # the coordinator, where one entered the result that stands
        # Replicates already given keep their boxes, even if the round now asks for fewer.
        numbers = range(1, MAX_REPLICATES + 1)
        sent = [n for n in numbers if self.add_prefix(f"reading_{n}") in self.data]
        boxes = max(row.replicates, len(stored.readings), *sent)
        self.reading_names = [f"reading_{n}" for n in range(1, boxes + 1)]
        unit = row.unit_reported
        for n, name in enumerate(self.reading_names, start=1):
            label = gettext("Replicate %(n)s") % {"n": n} if boxes > 1 else gettext("Result")
            self.fields[name] = _reading_box(f"{label} ({unit})" if unit else label, row)
        # "U (%)" would be read as a relative uncertainty.
        unit = "log10" if row.is_count else gettext("absolute") if "%" in row.unit else row.unit
        for name in ("sd", "uncertainty") if unit else ():
            self.fields[name].label = f"{self.fields[name].label} ({unit})"
        self.order_fields(self.reading_names)
        self.unmarked = set(self.fields)  # the page says once that they are optional

    @property
    def heading(self) -> str:
        return self.measurand.label

    def reading_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.reading_names]

    def entry(self) -> Entry:
        data = self.cleaned_data
        return Entry(
            readings=tuple(data[name] for name in self.reading_names if data[name]),
            **{name: data[name] for name in EntryForm.base_fields if name != "seen"},
        )

    def accept_as_seen(self, entry: Entry) -> None:
        """After a conflict has been shown, saving again is a choice and no longer an accident."""
        assert isinstance(self.data, QueryDict)
        self.data = self.data.copy()
        self.data[self.add_prefix("seen")] = fingerprint(entry)
        self.theirs = entry

    def their_values(self) -> list[tuple[str, object]]:
        """The entry that clashed with this one, as labels and values."""
        values = _field_values(self.theirs or Entry())
        labels = {name: str(field.label) for name, field in self.fields.items()}
        return [(labels.get(name, name), value) for name, value in values.items() if value]

    def clean_analysed_on(self) -> Any:
        day = self.cleaned_data["analysed_on"]
        # A day's grace, for laboratories east of the provider.
        if day and (day - timezone.localdate()).days > 1:
            raise forms.ValidationError(gettext("This date is in the future."))
        return day

    def clean(self) -> None:
        if self.errors:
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


class ResultSheet:
    """An entry form for every measurand of a laboratory's round."""

    def __init__(
        self,
        data: QueryDict | None,
        enrolment: Enrolment,
        stored: dict[int, Entry],
        *,
        complete: bool,
    ) -> None:
        self.forms = []
        current = enrolment.current_results()
        described = enrolment.round.described_measurands()
        offers = offers_for(enrolment, [*described])
        for row, measurand in described.items():
            prefix = f"m{row.pk}"
            # A measurand added after the page was opened has not been posted.
            bound = data if data and f"{prefix}-seen" in data else None
            entry = stored.get(row.pk, Entry())
            form = EntryForm(bound, row, measurand, entry, complete=complete, prefix=prefix)
            form.offers = offers.get(row.pk, ())
            if row.pk in current:
                form.entered_by = current[row.pk].entered_by
            self.forms.append(form)

    def __iter__(self) -> Iterator[EntryForm]:
        return iter(self.forms)

    @property
    def bound(self) -> list[EntryForm]:
        return [form for form in self.forms if form.is_bound]

    def is_valid(self) -> bool:
        return not any(form.errors for form in self.bound)


class ReviewForm(forms.Form):
    reviewed = forms.CharField(widget=forms.HiddenInput)
    checked = forms.BooleanField(
        label=_("I have checked these points, and the entries are as I mean them"),
        required=False,
    )


class CorrectionForm(EntryForm):
    """A coordinator's entry for a laboratory. It meets the same questions as the laboratory's."""

    late = forms.BooleanField(
        label=_("Received after the deadline: flag it as late"), required=False
    )
    reason = reason_field(_("The laboratory sees this in its confidential report."))
    checked = forms.BooleanField(label=_("The entry is as I mean it"), required=False)

    questions: Iterable[str] = ()

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> Any:
        """In the coordinator's decimal mark, or numbers that nobody retyped would be questioned."""
        typed = super().get_initial_for_field(field, field_name)
        is_number = field.widget.attrs.get("class") == "number"
        return re.sub(r"[.,](?=\d)", reader_mark(), typed) if typed and is_number else typed

    def clean(self) -> None:
        super().clean()
        if self.errors or not self.entry().readings:
            return
        slips = find_slips([(self.row, self.measurand, self.entry())])
        self.questions = [translate(slip.question) for slip in slips]
        if self.questions and not self.cleaned_data["checked"]:
            self.add_error("checked", " ".join(self.questions))
