"""A key of the rules, and the kinds of value that one can have."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any, assert_never

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.compound import parse_cutoff, parse_references, parse_units
from ptcore.quantities.numbers import parse_positive, parse_whole_number, spelling_key, tidy_text

MAX_CATEGORIES = 100


@dataclass(frozen=True)
class Number:
    parse: Callable[[str], Decimal] = parse_positive
    in_unit: bool = False  # the measurand's, so that it would give its level away


@dataclass(frozen=True)
class Percent:
    """Above zero, with or without its sign."""


@dataclass(frozen=True)
class Whole:
    lowest: int
    highest: int


@dataclass(frozen=True)
class Switch:
    """True or false."""


@dataclass(frozen=True, eq=False)
class Choice:
    among: type[StrEnum]
    words: Mapping[Any, str]  # under None, those for no choice


@dataclass(frozen=True)
class Text:
    longest: int


@dataclass(frozen=True)
class Answers:
    """A list of texts."""


@dataclass(frozen=True)
class Cutoff:
    """How far from the rest an outlier lies: ``50%`` or ``3s``. Empty for none."""


@dataclass(frozen=True)
class Factors:
    """A table of units, each with its factor."""


@dataclass(frozen=True)
class Measurements:
    """A list of dated values with their uncertainties."""


def parse_percentage(text: str) -> Decimal:
    return parse_positive(text.strip("% "))


def parse_categories(names: object) -> tuple[str, ...]:
    """An empty list stands for a measurand that is a number."""
    if not isinstance(names, list | tuple):
        raise InputError(_('It must be a list, such as ["detected", "not detected"].'))
    categories = tuple(filter(None, (tidy_text(str(name)) for name in names)))
    distinct = len({spelling_key(name) for name in categories})
    if names and (distinct < len(categories) or not 2 <= distinct <= MAX_CATEGORIES):
        raise InputError(_("Give from 2 to %(most)s answers, each once."), most=MAX_CATEGORIES)
    return categories


def one_of(choices: list[str], text: str) -> str:
    if text.lower() not in choices:
        template = _("“%(text)s” is not one of: %(choices)s.")
        listing = ("; " if "," in "".join(choices) else ", ").join(choices)
        raise InputError(template, text=text, choices=listing)
    return text.lower()


@dataclass(frozen=True)
class Parameter:
    key: str  # in a rules file, the API and stored rules, so it never changes
    label: str
    kind: (
        Number
        | Percent
        | Whole
        | Switch
        | Choice
        | Text
        | Answers
        | Cutoff
        | Factors
        | Measurements
    )
    help: str = ""
    is_optional: bool = False
    form_field: str = ""  # on the form, where its key is taken

    @property
    def form_name(self) -> str:
        return self.form_field or self.key

    @property
    def in_unit(self) -> bool:
        is_figure = isinstance(self.kind, Number) and self.kind.in_unit
        return is_figure or isinstance(self.kind, Measurements)

    def parse(self, value: object) -> Any:
        text = str(value).strip()
        match self.kind:
            case Number(parse):
                return parse(text)
            case Percent():
                return parse_percentage(text)
            case Whole(lowest, highest):
                return parse_whole_number(lowest, highest, text)
            case Switch():
                return one_of(["true", "false"], text) == "true"
            case Choice(among):
                parts = map(str, value) if isinstance(value, list | tuple) else text.split(",")
                return among(one_of([*among], ", ".join(part.strip() for part in parts)))
            case Text():
                return tidy_text(text)
            case Answers():
                return parse_categories(value)
            case Cutoff():
                return parse_cutoff(text)
            case Factors():
                return parse_units(value)
            case Measurements():
                return parse_references(value)
            case _:
                assert_never(self.kind)
