"""The field for every date on a page."""

from datetime import date

from django import forms

from ptcore.messages import InputError
from ptcore.quantities.dates import FIRST_DAY, LAST_DAY, check_date
from records.translation import translate


class _DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__({"min": FIRST_DAY.isoformat(), "max": LAST_DAY.isoformat()}, "%Y-%m-%d")


class DateField(forms.DateField):
    """A model's form names it in ``field_classes``."""

    widget = _DateInput

    def validate(self, value: date | None) -> None:
        super().validate(value)
        try:
            if value:
                check_date(value)
        except InputError as error:
            raise forms.ValidationError(translate(error.message), "range") from None
