"""Form fields and base forms that every package uses."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any, TypeVar

from django import forms
from django.db.models import Model
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ptcore.messages import InputError
from ptcore.quantities.numbers import ambiguous_mark, parse_number, plain, reader_mark, tidy_text
from records import locks
from records.translation import translate
from web.merging import MergingForm

_T = TypeVar("_T")
_M = TypeVar("_M", bound=Model)


def parsed(parse: Callable[[str], _T], text: str) -> _T:
    try:
        return parse(text)
    except InputError as error:
        raise forms.ValidationError(translate(error.message)) from None


def refuse_ambiguous(text: str) -> None:
    """Text such as 1,250, where the mark is not the reader's own decimal mark."""
    if (mark := ambiguous_mark(text)) and mark != reader_mark():
        small, large = text.replace(mark, reader_mark()), text.replace(mark, "")
        raise forms.ValidationError(
            gettext("“%(text)s” can be read two ways. Write %(small)s or %(large)s.")
            % {"text": text, "small": small, "large": large}
        )


class LineField(forms.CharField):
    """One line of text, with its white space made plain."""

    def to_python(self, value: Any) -> str:
        return tidy_text(super().to_python(value) or "")


class _InReadersMark(forms.BoundField):
    @cached_property
    def initial(self) -> Any:
        stored = self.form.get_initial_for_field(self.field, self.name)
        text = plain(stored) if isinstance(stored, Decimal) else stored
        return text.replace(".", reader_mark()) if isinstance(text, str) else text


class ExactNumberField(forms.Field):
    """A decimal with a point or a comma, in a text box: a number box alters on scrolling."""

    bound_field_class = _InReadersMark

    def __init__(self, parse: Callable[[str], Decimal] = parse_number, **options: Any) -> None:
        super().__init__(widget=forms.TextInput({"class": "number"}), **options)
        self.parse = parse

    def to_python(self, value: Any) -> Decimal | None:
        text = tidy_text(value or "")
        refuse_ambiguous(text)
        return parsed(self.parse, text) if text else None


class LongSelect(forms.Select):
    """For thousands of choices, which a template for each would take half a second to write."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        rows = ((k, " selected" * (str(k) == str(value)), label) for k, label in self.choices)
        options = format_html_join("", '<option value="{}"{}>{}</option>', rows)
        attributes = flatatt(self.build_attrs(self.attrs, attrs) | {"name": name})
        return format_html("<select{}>{}</select>", attributes, options)


class SuggestingInput(forms.TextInput):
    """A text box that offers some spellings and takes any."""

    suggestions: Iterable[str] = ()

    def render(
        self, name: str, value: Any, attrs: Mapping[str, Any] | None = None, renderer: Any = None
    ) -> SafeString:
        attrs = {**(attrs or {}), "list": f"{name}-suggestions", "autocomplete": "off"}
        options = format_html_join("", '<option value="{}">', ((s,) for s in self.suggestions))
        box = super().render(name, value, attrs, renderer)
        return format_html('{}<datalist id="{}">{}</datalist>', box, attrs["list"], options)


def name_for(*texts: str) -> str:
    """A field name made from what the box stands for, so that it cannot come to mean another."""
    return "text-" + hashlib.sha256(":".join(texts).encode()).hexdigest()[:16]


def reason_field(help_text: Any = "", *, required: bool = True) -> forms.CharField:
    return LineField(label=_("Reason"), max_length=500, help_text=help_text, required=required)


class ModelForm(MergingForm, forms.ModelForm[_M]):
    """Collects a model's details for an action, which does the saving and checks uniqueness."""

    def __init__(self, data: Any = None, *, editing: _M | None = None, **options: Any) -> None:
        if editing is not None:
            # Not bound as the instance, which validation would alter before the action ran.
            stored = forms.model_to_dict(editing, self._meta.fields)
            options["initial"] = stored | options.get("initial", {})
        super().__init__(data, **options)
        self.edited = editing

    def is_current(self) -> bool:
        if (row := self.edited) is None:
            return True
        locks.hold(f"{row._meta.label} {row.pk}")
        stored = type(row)._default_manager.filter(pk=row.pk).first()
        names = [field.attname for field in row._meta.concrete_fields]
        return stored is None or all(getattr(stored, n) == getattr(row, n) for n in names)

    def clean(self) -> dict[str, Any]:
        details = self.cleaned_data  # not super().clean(), which would turn on Django's check
        for name, value in details.items():
            if isinstance(self.fields[name].widget, forms.TextInput) and isinstance(value, str):
                details[name] = tidy_text(value)
        return details


def text_field(label: Any, help_text: Any = "", *, required: bool = True) -> forms.CharField:
    return forms.CharField(
        label=label, help_text=help_text, required=required, max_length=5000, widget=forms.Textarea
    )


class Confirmation(forms.Form):
    """No fields: the button is the answer."""


class SeenForm(forms.Form):
    """A confirmation. Its page writes ``seen`` afresh, as a mark of what it shows."""

    seen = forms.CharField(widget=forms.HiddenInput)


class ReasonForm(forms.Form):
    reason = reason_field()
