"""What the definitions of assigned values, σ_pt and scores have in common."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.parameters import Parameter, one_of
from ptcore.quantities.numbers import format_number, plain, plain_signs

Values = Mapping[str, Any]  # of a definition's parameters, by key


class RuleError(InputError):
    """Rules that do not fit together. ``key`` is the one to change."""

    def __init__(self, key: str, template: str, **values: object) -> None:
        super().__init__(template, **values)
        self.key = key


@dataclass(frozen=True)
class Explanation:
    """For the reports' account of the method."""

    sentence: str
    formula: str = ""  # Typst's mathematics, where ``listed`` stands between arguments


@dataclass(frozen=True, kw_only=True, eq=False)
class Definition:
    key: str  # in a rules file, the API and stored rules, so it never changes
    label: str
    help: str = ""  # when to choose it
    sentence: str = ""  # the rule with its figures, as %(key)s; by default its label
    explanations: Sequence[Explanation] = ()
    parameters: Sequence[Parameter] = ()
    # A rules file gives this parameter, and then the suffix, in place of the key: sigma = "5%".
    written_as: Parameter | None = None
    suffix: str = ""
    plus: Parameter | None = None  # a figure that is written after those: sigma = "5% + 0.1"
    if_incomplete: str = ""  # in place of the usual error for a missing parameter
    check: Callable[[Values], None] = lambda _values: None  # raises RuleError
    can_be_tried: bool = True  # in the comparison's own form

    @property
    def all_parameters(self) -> list[Parameter]:
        return [*filter(None, [self.written_as, self.plus]), *self.parameters]

    def written(self, values: Values) -> str:
        """As a rules file chooses it."""
        if not self.written_as:
            return str(self.key)
        text = plain(values[self.written_as.key]) + self.suffix
        if not self.plus:
            return text
        added = values[self.plus.key]
        return f"{text} {'-' if added < 0 else '+'} {plain(added.copy_abs())}"

    def validate(self, values: Values) -> None:
        for each in self.all_parameters:
            if values[each.key] is None and not each.is_optional:
                if self.if_incomplete:
                    raise RuleError(each.key, self.if_incomplete)
                template = _("The chosen rule needs a value for %(name)s.")
                raise RuleError(each.key, template, name=each.key)
        self.check(values)

    def in_words(self, values: Values) -> Message:
        used = (key for key in values if f"%({key})s" in self.sentence)
        figures = {key: format_number(values[key]) for key in used}
        return Message(self.sentence or self.label, figures)


def _terms(text: str, suffix: str) -> tuple[str, str] | None:
    """
    >>> _terms("2.4% + 0.1", "%"), _terms("1e-3 + 2 %", "%"), _terms("2% − 1", "%")
    (('2.4', '+0.1'), ('2', '1e-3'), ('2', '-1'))
    """
    text = plain_signs(text[:200])
    if match := re.fullmatch(rf"([^+]+?) ?{suffix} ?([+-]) ?(.+)", text):
        return match[1], match[2] + match[3]
    match = re.fullmatch(rf"(.*[^eE]) ?\+ ?(.+?) ?{suffix}", text)
    return match and (match[2], match[1].strip())


_D = TypeVar("_D", bound=Definition, covariant=True)


@dataclass(frozen=True, eq=False)
class Family(Generic[_D]):
    """The definitions among which one key of the rules chooses. The first is the default."""

    key: str
    label: str
    definitions: Sequence[_D]
    help: str = ""  # after that of the definitions

    def __iter__(self) -> Iterator[_D]:
        return iter(self.definitions)

    @cached_property
    def by_key(self) -> Mapping[str, _D]:
        return {each.key: each for each in self}

    @cached_property
    def names(self) -> list[str]:
        """The keys that a rules file can give as words."""
        return [each.key for each in self if not each.written_as]

    @cached_property
    def parameters(self) -> list[Parameter]:
        """Those with keys of their own."""
        return list(dict.fromkeys(p for each in self for p in each.parameters))

    @cached_property
    def all_parameters(self) -> list[Parameter]:
        return list(dict.fromkeys(p for each in self for p in each.all_parameters))

    def users_of(self, parameter: Parameter) -> list[_D]:
        return [each for each in self if parameter in each.all_parameters]

    def parse(self, value: object) -> dict[str, object]:
        """The key that is chosen, and any figure that was written in its place."""
        text = str(value).strip()
        for each in self:
            if each.written_as and each.plus and (terms := _terms(text, each.suffix)):
                figures = zip((each.written_as, each.plus), terms, strict=True)
                return {self.key: each.key} | {p.key: p.parse(term) for p, term in figures}
        single = (each for each in self if each.written_as and not each.plus)
        numbers = [each for each in single if text.endswith(each.suffix)]
        if not numbers:
            return {self.key: self.by_key[one_of(self.names, text)].key}
        if not text[:1].isalpha():
            chosen = max(numbers, key=lambda each: len(each.suffix))
            assert chosen.written_as is not None
            figure = chosen.written_as.parse(text.removesuffix(chosen.suffix))
            return {self.key: chosen.key, chosen.written_as.key: figure}
        if text.lower() not in self.names:
            template = _("“%(text)s” is neither a finite number nor one of: %(choices)s.")
            raise InputError(template, text=text, choices=", ".join(self.names))
        return {self.key: text.lower()}
