"""A setting in words, and the layer that it comes from."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from ptcore.model.definitions.base import Family
from ptcore.model.definitions.parameters import Choice, Factors, Measurements
from ptcore.quantities.numbers import format_number, reader_mark
from rounds.models import ItemMeasurand, Round, Scheme
from rounds.rules import layers
from rounds.rules.layers import Settings


def label_of(key: str) -> str:
    return _(layers.KEYS[key].label)


def in_words(key: str, setting: object) -> str:
    defined, values = layers.KEYS[key], layers.meaning(key, setting)
    value = values[key]
    if isinstance(defined, Family):
        chosen = defined.by_key[value]
        if not chosen.written_as:
            return _(chosen.label)
        return chosen.written(values).replace("%", " %").replace(".", reader_mark())
    if isinstance(defined.kind, Choice):
        return _(defined.kind.words[value])
    if value in (None, "", ()):
        return _("not set")
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(defined.kind, Factors):
        return "; ".join(f"{unit} = {format_number(factor)}" for unit, factor in value)
    if isinstance(defined.kind, Measurements):
        return str(len(value))
    if isinstance(value, tuple):
        return ", ".join(value)
    return format_number(value) if isinstance(value, Decimal) else str(value)


@dataclass(frozen=True)
class Layer:
    """A scheme's, a round's or a measurand's own settings, with those above it."""

    preset: str
    own: Settings
    of_scheme: Settings | None = None  # None where this is the scheme's
    of_round: Settings | None = None  # None unless this is a measurand's

    @classmethod
    def of(cls, subject: Scheme | Round) -> "Layer":
        if isinstance(subject, Scheme):
            return cls(subject.preset, subject.settings)
        return cls(subject.preset, subject.own_settings, subject.scheme_settings)

    @classmethod
    def of_measurand(cls, round: Round, row: ItemMeasurand | None) -> "Layer":
        own = layers.own_part(row.rules, round.settings, row.own_settings) if row else {}
        return cls(round.preset, own, round.scheme_settings, round.own_settings)

    @property
    def is_measurand(self) -> bool:
        return self.of_round is not None

    @cached_property
    def inherited(self) -> dict[str, Any]:
        return layers.merged(self.of_scheme or {}, self.of_round or {})

    def in_force(self, own: Settings | None = None) -> dict[str, Any]:
        own = self.own if own is None else own
        return layers.merged(self.inherited, own) | layers.rule_settings(self.inherited, own)

    def inherited_words(self, key: str) -> str:
        return in_words(key, self.inherited.get(key))

    def source_of(self, key: str) -> str:
        """Empty for a default, and for a scheme's own."""
        if self.of_scheme is None:
            return ""
        if key in self.own and self.own[key] == layers.PRESENT and key == "assigned":
            return _("As for every substance that is present.")
        if key in self.own:
            own = _("Set for this measurand.") if self.is_measurand else _("Set for this round.")
            if layers.is_same(key, self.own[key], self.inherited.get(key)):
                return "" if self.own[key] is None else own
            if key not in self.inherited:
                return own
            above = (
                _("The round has: %(value)s.")
                if self.is_measurand
                else _("The scheme has: %(value)s.")
            )
            return f"{own} {above % {'value': self.inherited_words(key)}}"
        if key in (self.of_round or {}):
            return _("From the round.")
        return _("From the scheme.") if key in self.of_scheme else ""


def overriding(row: ItemMeasurand, inherited: Settings) -> str:
    """The names of the rules in which a measurand departs from what its round has."""
    own = row.own_settings
    # A required limit has a column of its own, and the present have a table of their own.
    keys = (
        key for key in layers.KEYS if key in own and key in inherited and key != "required_limit"
    )
    return "; ".join(
        label_of(key)
        for key in keys
        if own[key] != layers.PRESENT and not layers.is_same(key, own[key], inherited[key])
    )
