"""Forms for planning a circulation, and for the artefact's way back."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from rounds import lifecycle
from rounds.circulation.schedule import Dates, Key, box_name, evenly, turns_of
from rounds.models import Enrolment, Round, Turn
from web.dates import DateField
from web.fields import LineField, reason_field
from web.merging import MergingForm, texts_of

_LABELS = {
    "arrives_on": _("Arrives"),
    "return_by": _("Send back by"),
    "results_due": _("Results due"),
}


class RowsForm(MergingForm):
    """Its rows are what is stored, so someone else may have added one since its page opened."""

    def keep_unseen(self, names: list[str]) -> None:
        """An empty row means "remove it", and a row that was not on the page must not say so."""
        if self.is_bound and not any(name in self.data for name in names):
            self.data = self.data.copy()  # type: ignore[attr-defined]
            for name in names:
                self.put(name, *texts_of(self[name], self[name].initial))

    def whole_row(self, names: list[str], message: str) -> list[Any] | None:
        """Its values, or None if it is empty or has an error."""
        values = [self.cleaned_data.get(name) for name in names]
        if any(name in self.errors for name in names) or values == [None] * len(names):
            return None
        if None in values:
            self.add_error(names[values.index(None)], message)
            return None
        return values


class FillForm(forms.Form):
    """Part of the plan's page. It fills in the plan's boxes, and stores nothing."""

    start = DateField(label=_("First arrival"))
    days_each = forms.IntegerField(label=_("Days at each"), min_value=1, max_value=365, initial=7)
    days_between = forms.IntegerField(
        label=_("Days between"), min_value=0, max_value=365, initial=7
    )
    days_to_report = forms.IntegerField(
        label=_("Days for results"), min_value=0, max_value=365, initial=7
    )
    replace = forms.BooleanField(
        label=_("Also move the turns that have dates, unless the artefact has been sent"),
        required=False,
    )


@dataclass(frozen=True)
class Row:
    enrolment: Enrolment
    number: int
    turn: Turn | None

    @property
    def key(self) -> Key:
        return self.enrolment.pk, self.number

    @property
    def names(self) -> list[str]:
        return [box_name(self.key, name) for name in Dates._fields]

    @property
    def is_sent(self) -> bool:
        return bool(self.turn and self.turn.parcel_id)


class PlanForm(RowsForm):
    """A row for each turn, and an empty one for each laboratory that has none."""

    another = forms.ChoiceField(label=_("Give another turn to"), required=False)
    reason = reason_field(_("Kept in the records of the round."), required=False)
    unmarked = {"another"}

    def __init__(self, data: QueryDict | None, round: Round) -> None:
        super().__init__(data)
        self.round, self.turns = round, turns_of(round)
        taking_part = round.enrolments.filter(withdrawn_at=None).select_related("laboratory")
        enrolments = list(taking_part.order_by("laboratory__name"))
        choices = [(each.pk.hex, each.laboratory.name) for each in enrolments]
        self.fields["another"] = forms.ChoiceField(
            label=self.fields["another"].label, required=False, choices=[("", ""), *choices]
        )
        if round.is_draft:
            del self.fields["reason"]
        self.rows = [
            Row(t.enrolment, t.number, t) for t in self.turns if not t.enrolment.withdrawn_at
        ]
        for enrolment in enrolments:
            self.rows += self._new_rows(enrolment)
        for place, row in enumerate(self.rows, start=1):
            self._add_boxes(row, place)
        if self.is_bound:
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.put("another", "")

    def _new_rows(self, enrolment: Enrolment) -> list[Row]:
        stored = {turn.number for turn in self.turns if turn.enrolment_id == enrolment.pk}
        on_page = {n for n in range(1, 100) if Row(enrolment, n, None).names[0] in self.data}
        numbers = (stored | on_page) or {1}
        if self.data.get("another") == enrolment.pk.hex:
            numbers = numbers | {max(numbers) + 1}
        return [Row(enrolment, number, None) for number in sorted(numbers - stored)]

    def _add_boxes(self, row: Row, place: int) -> None:
        laboratory, order = row.enrolment.laboratory.name, box_name(row.key, "order")
        for name, (field, label) in zip(row.names, _LABELS.items(), strict=True):
            initial = getattr(row.turn, field, None)
            self.fields[name] = DateField(
                label=f"{label}, {laboratory}", required=False, initial=initial
            )
        self.fields[order] = LineField(
            label=f"{gettext('Order')}, {laboratory}", required=False, initial=str(place)
        )
        self.fields[order].widget.attrs |= {"inputmode": "numeric", "class": "place"}
        for name in (*row.names, order):
            self.fields[name].widget.attrs["aria-label"] = self.fields[name].label
        self.keep_unseen([*row.names, order])

    def merged_boxes(self) -> Iterator[forms.BoundField]:
        return (box for box in super().merged_boxes() if box.name.endswith(Dates._fields))

    def _place(self, row: Row) -> float:
        with suppress(ValueError):
            return int(self[box_name(row.key, "order")].value())
        return float("inf")

    def table(self) -> list[tuple[Row, bool, forms.BoundField, list[forms.BoundField]]]:
        """Each row, whether its laboratory has several, its place and its dates."""
        turns = Counter(row.enrolment.pk for row in self.rows)
        return [
            (
                *(row, turns[row.enrolment.pk] > 1, self[box_name(row.key, "order")]),
                [self[name] for name in row.names],
            )
            for row in sorted(self.rows, key=self._place)
        ]

    def first_free_day(self) -> date:
        ends = [row.turn.return_by for row in self.rows if row.turn]
        return max([timezone.localdate(), *ends]) + timedelta(days=8)

    def fill(self, *, replace: bool, **steps: Any) -> None:
        """As if the dates had been typed."""
        dates = evenly(**steps)
        for row in sorted(self.rows, key=self._place):
            if not row.is_sent and (replace or not any(map(self.data.get, row.names))):
                for name, day in zip(row.names, next(dates), strict=True):
                    self.put(name, day.isoformat())

    def is_current(self) -> bool:
        lifecycle.hold(self.round.pk)
        now, then = ({t.pk: Dates.of(t) for t in ts} for ts in (turns_of(self.round), self.turns))
        return now == then

    def clean(self) -> dict[str, Any]:
        message = gettext("Give all three dates, or empty all three for no turn.")
        typed = {row.key: self.whole_row(row.names, message) for row in self.rows}
        dates = {key: Dates(*days) if days else None for key, days in typed.items()}
        return {"dates": dates, "reason": self.cleaned_data.get("reason", "")}


class SendBackForm(MergingForm):
    sent_back_on = DateField(label=_("Sent back on"), initial=timezone.localdate)
    carrier = LineField(label=_("Carrier"), max_length=100, required=False)
    tracking_number = LineField(label=_("Tracking number"), max_length=100, required=False)


class ReturnForm(forms.Form):
    returned_on = DateField(label=_("Back with the provider on"), initial=timezone.localdate)
    remarks = LineField(
        label=_("Remarks"),
        help_text=_("Such as its condition. They are kept in the audit trail."),
        max_length=500,
        required=False,
    )
