from collections.abc import Callable, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from ptcore.messages import InputError
from ptcore.quantities.dates import check_date
from ptcore.quantities.numbers import ambiguous_mark, parse_number, plain, stored_figure, tidy_text
from records.translation import translate


def checked(parse: Callable[[Any], Any], value: Any, field: str = "") -> Any:
    try:
        return parse(value)
    except InputError as error:
        message = translate(error.message)
        raise serializers.ValidationError({field: message} if field else message) from None


class Strict(serializers.Serializer[Any]):
    """Refuses a key that it does not know, since a misspelt one would be silently lost."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := data.keys() - self.fields.keys()):
            raise serializers.ValidationError(dict.fromkeys(sorted(unknown), _("Unknown key.")))
        return super().to_internal_value(data)


class Line(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        text = tidy_text(super().to_internal_value(data))
        if not text and not self.allow_blank:
            self.fail("blank")
        return text


def optional(most: int, **options: Any) -> Line:
    return Line(max_length=most, required=False, allow_blank=True, **options)


class Typed(Line):
    """A result or a figure as text. A JSON number keeps the digits that it was sent with."""

    def __init__(self, parse: Callable[[str], Any] | None = parse_number, **options: Any) -> None:
        super().__init__(max_length=200, **options)
        self.parse = parse

    def to_internal_value(self, data: Any) -> str:
        text = super().to_internal_value(data)
        if ambiguous_mark(text) == ",":
            message = _("“%(text)s” can be read two ways. Use a decimal point and no separator.")
            raise serializers.ValidationError(message % {"text": text})
        if self.parse and text:
            checked(self.parse, text)
        return text


class Figure(serializers.CharField):
    """A decimal as text, which no JSON library turns into a float. Computed ones have 15 digits."""

    def __init__(self, *, exact: bool = False, **options: Any) -> None:
        super().__init__(allow_null=True, **options)
        self.exact = exact

    def to_representation(self, value: Decimal) -> str:  # type: ignore[override]
        return plain(value if self.exact else stored_figure(value))


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day: date = checked(check_date, super().to_internal_value(value))
        return day


class Deadline(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        checked(check_date, value.date())  # first, since the year 1 overflows in another zone
        instant = super().enforce_timezone(value)
        checked(check_date, instant.date())
        return instant.replace(microsecond=0)

    def to_representation(self, value: datetime) -> Any:
        """A stored one is shown whatever its year."""
        return serializers.DateTimeField().to_representation(value)
