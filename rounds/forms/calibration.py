"""A laboratory's sheet in a calibration round: one date, then a result and U for each measurand."""

from dataclasses import replace
from typing import Any

from django.http import QueryDict
from django.utils.translation import gettext as _

from participants.models import User
from rounds.circulation.measured import days_of, is_measured, lacking
from rounds.forms.entry import EntryForm, ResultSheet
from rounds.results.entries import Entry
from rounds.results.laboratory_results import LaboratoryResults

_DAY = "analysed_on"


def _was_sent(form: EntryForm, name: str) -> bool:
    return form.add_prefix(name) in form.data


class CalibrationSheet(ResultSheet):
    """One measurand's box for the date serves all, unless an upload gave them several dates."""

    template = "rounds/circulation/entry.html"

    def __init__(
        self, data: QueryDict | None, own: LaboratoryResults, user: User, **options: Any
    ) -> None:
        super().__init__(data, own, user, **options)
        self._submitted, self._is_checked = own.submitted, False
        days = days_of(self.stored.values())
        # A page that is sent keeps the boxes that it had, whatever has been stored since.
        dated = [form for form in self.bound if _was_sent(form, _DAY)]
        if not dated:
            dated = self.forms if len(days) > 1 else self.forms[:1]
        self.dating = dated[0] if len(dated) == 1 else None
        if self.dating and len(days) == 1 and not self.dating.initial[_DAY]:
            self.dating.initial[_DAY] = days.pop()
        for form in self.forms:
            form.fields[_DAY].label = _("Date of measurement")
            form.fields["coverage_factor"].widget.attrs["placeholder"] = "2"
            if self.dating not in (None, form):
                del form.fields[_DAY]
            if not (_was_sent(form, "sd") if form.is_bound else form.initial["sd"]):
                del form.fields["sd"]

    def entries(self) -> dict[int, Entry]:
        entries, dating = super().entries(), self.dating
        if dating is None or dating.row.pk not in entries:
            return entries
        day, is_new = entries[dating.row.pk].analysed_on, _DAY in dating.changed_here
        if not is_new:  # its box may only have shown the date of the others
            own = dating.stored.analysed_on
            entries[dating.row.pk] = replace(entries[dating.row.pk], analysed_on=own)
        for form in self.bound:
            entry = entries[form.row.pk]
            needs_it = is_new if entry.analysed_on else is_measured(form.row, entry)
            if needs_it:
                entries[form.row.pk] = replace(entry, analysed_on=day)
        return entries

    def is_valid(self) -> bool:
        if super().is_valid() and not self._is_checked:
            self._is_checked, entries = True, self.entries()
            for form in (form for form in self.bound if form.complete):
                entry = entries[form.row.pk].without_gaps()
                if entry != self._submitted.get(form.row.pk):
                    self._point_out(form, lacking(form.row, entry))
        return super().is_valid()

    def _point_out(self, form: EntryForm, problems: dict[str, str]) -> None:
        for name, message in problems.items():
            with_the_box = self.dating or form if name == _DAY else form
            if name not in with_the_box.errors:
                with_the_box.add_error(name, message)
