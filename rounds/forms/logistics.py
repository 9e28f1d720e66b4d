"""Forms for applications, parcels and extensions."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from rounds.forms.planning import DeadlineFields
from rounds.models import Enrolment, Parcel
from web.dates import DateField
from web.fields import LineField, reason_field, text_field
from web.merging import MergingForm


class AnnounceForm(forms.Form):
    by_mail = forms.BooleanField(
        label=_("Send an e-mail to every registered laboratory that is not enrolled"),
        required=False,
        initial=True,
    )


class ApplicationForm(forms.Form):
    note = text_field(
        _("Note to the provider"),
        _("Such as an order number or a delivery address."),
        required=False,
    )


class OwnExtensionForm(DeadlineFields):
    reason = reason_field(_("Kept in the records of the round."))
    late = forms.BooleanField(
        label=_("Flag what it submits after the round has closed as late"), required=False
    )


def _near_today(day: date) -> None:
    if not -366 < (day - timezone.localdate()).days < 31:
        raise forms.ValidationError(gettext("It must be within the last year or the next 30 days."))


class _Sending(forms.Form):
    dispatched_on = DateField(
        label=_("Dispatch date"),
        initial=timezone.localdate,
        validators=[_near_today],
    )
    carrier = LineField(label=_("Carrier"), max_length=100, required=False)


class ParcelForm(MergingForm, _Sending):
    tracking_number = LineField(label=_("Tracking number"), max_length=100, required=False)


class DispatchForm(_Sending):
    """With a tick and a tracking number for each laboratory that has no parcel yet."""

    def __init__(self, data: Any, waiting: Sequence[Enrolment]) -> None:
        super().__init__(data)
        self.waiting = waiting
        for each in waiting:
            name = each.laboratory.name
            label = gettext("Tracking number for %(name)s") % {"name": name}
            self.fields[f"send-{each.pk}"] = forms.BooleanField(
                label=name, required=False, initial=True
            )
            self.fields[f"tracking-{each.pk}"] = LineField(
                label=label,
                max_length=100,
                required=False,
                widget=forms.TextInput({"aria-label": label}),
            )

    def rows(self) -> list[tuple[Enrolment, forms.BoundField, forms.BoundField]]:
        return [(e, self[f"send-{e.pk}"], self[f"tracking-{e.pk}"]) for e in self.waiting]

    def clean(self) -> dict[str, Any]:
        details, numbers = self.cleaned_data, {}
        for each in self.waiting:
            number = details.pop(f"tracking-{each.pk}", "")
            if details.pop(f"send-{each.pk}", False):
                numbers[each] = number
        if not numbers:
            raise forms.ValidationError(gettext("Tick at least one laboratory."))
        return details | {"tracking_numbers": numbers}


class ArrivalForm(MergingForm):
    state = forms.ChoiceField(
        label=_("The parcel"), choices=Parcel.State.choices[1:], widget=forms.RadioSelect
    )
    received_on = DateField(label=_("Arrived on"), initial=timezone.localdate, required=False)
    remarks = text_field(_("Remarks"), _("If anything is damaged, say what."), required=False)
    unmarked = {"received_on"}
