"""Which of a round's substances a laboratory analyses, and down to what level."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import msgspec
from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from ptcore.quantities.numbers import ARITHMETIC, plain, spelling_key
from ptcore.quantities.units import shift_between
from records import locks
from records.merging import mark
from records.refusal import Refusal
from rounds import enrolling, lifecycle, secrecy
from rounds.models import Enrolment, ItemMeasurand, Scope


class Statement(msgspec.Struct):
    measurand: int
    unit: str
    limit: Decimal | None  # None where it is not analysed


class Key(NamedTuple):
    """A substance is one across the items, unless they ask for it in different units."""

    measurand: int
    unit: str

    @classmethod
    def of(cls, row: ItemMeasurand) -> "Key":
        return cls(row.measurand_id, row.unit_reported)


@dataclass(frozen=True)
class Substance:
    key: Key
    name: str
    instruction: str
    required_limit: Decimal | None
    is_stated: bool = False
    limit: Decimal | None = None  # the laboratory's reporting limit, where it analyses it
    other_unit: str = ""  # that of an earlier limit which cannot be converted

    @property
    def unit(self) -> str:
        return self.key.unit

    @property
    def is_above_required(self) -> bool:
        return bool(self.limit and self.required_limit and self.limit > self.required_limit)


def _substance(row: ItemMeasurand, statements: list[Statement]) -> Substance:
    key = Key.of(row)
    facts = key, row.name, row.instruction, secrecy.required_limit(row)
    for each in sorted(statements, key=lambda each: each.unit != key.unit):
        if each.limit is None:
            return Substance(*facts, is_stated=True)
        if (shift := shift_between(each.unit, key.unit)) is not None:
            limit = each.limit.scaleb(shift, ARITHMETIC)
            return Substance(*facts, is_stated=True, limit=Decimal(plain(limit)))
    return Substance(*facts, other_unit=statements[0].unit if statements else "")


def _identity(enrolment: Enrolment) -> dict[str, object]:
    return {"laboratory_id": enrolment.laboratory_id, "scheme_id": enrolment.round.scheme_id}


class RoundScope:
    """A laboratory's scope, as it bears on one round's list."""

    def __init__(self, enrolment: Enrolment, rows: Iterable[ItemMeasurand] | None = None) -> None:
        identity = _identity(enrolment)
        self.stored = Scope.objects.filter(**identity).first() or Scope(**identity)
        self.statements = msgspec.convert(self.stored.statements, list[Statement])
        stated: dict[int, list[Statement]] = {}
        for each in self.statements:
            stated.setdefault(each.measurand, []).append(each)
        self._by_key: dict[Key, Substance] = {}
        for row in secrecy.as_asked(enrolment.round) if rows is None else rows:
            if Key.of(row) not in self._by_key:
                self._by_key[Key.of(row)] = _substance(row, stated.get(row.measurand_id, []))
        self.substances = sorted(self._by_key.values(), key=lambda each: each.name.casefold())

    @classmethod
    def held(
        cls, enrolment: Enrolment, rows: Iterable[ItemMeasurand] | None = None
    ) -> "RoundScope":
        """Until the transaction ends."""
        lifecycle.hold(enrolment.round_id, shared=True)
        locks.hold(f"scope {enrolment.laboratory_id} {enrolment.round.scheme_id}")
        return cls(enrolment, rows)

    def of(self, row: ItemMeasurand) -> Substance:
        return self._by_key[Key.of(row)]

    def by_spelling(self) -> dict[str, list[Substance]]:
        known: dict[str, list[Substance]] = {}
        for each in self.substances:
            known.setdefault(spelling_key(each.name), []).append(each)
        return known

    @property
    def analysed(self) -> list[Substance]:
        return [each for each in self.substances if each.limit is not None]

    @property
    def unstated(self) -> list[Substance]:
        return [each for each in self.substances if not each.is_stated]

    @property
    def is_new(self) -> bool:
        return not any(each.is_stated for each in self.substances)

    @property
    def above_required(self) -> list[Substance]:
        return [each for each in self.substances if each.is_above_required]

    @property
    def fingerprint(self) -> str:
        """Lets a page say which scope its user saw."""
        return mark(repr([(s.name, s.unit, s.is_stated, s.limit) for s in self.substances]))


def refuse_unless_target_list(enrolment: Enrolment) -> None:
    if not enrolment.round.is_target_list:
        raise Refusal(_("Only a residue round has a scope. Give a result for each measurand."))


def _in_words(substance: Substance, limit: Decimal | None) -> str:
    return "not tested" if limit is None else f"<{plain(limit)} {substance.unit}".strip()


@transaction.atomic
def save_scope(*, actor: User, enrolment: Enrolment, limits: Mapping[Key, Decimal | None]) -> None:
    """A reporting limit for each substance that is analysed, and None for one that is not.

    Substances left out stay as they are. So do all results, whether submitted or in a draft.
    """
    refuse_unless_target_list(enrolment)
    scope = RoundScope.held(enrolment)
    changed = [
        each
        for each in scope.substances
        if each.key in limits and (not each.is_stated or limits[each.key] != each.limit)
    ]
    if not changed:
        return
    # A limit in an earlier unit goes, or it would come back with that unit.
    ids = {each.key.measurand for each in changed}
    stated = {each.key: each.limit for each in scope.substances if each.is_stated}
    stated |= {each.key: limits[each.key] for each in changed}
    statements = [each for each in scope.statements if each.measurand not in ids]
    statements += [Statement(*key, limit) for key, limit in stated.items() if key.measurand in ids]
    scope.stored.statements = msgspec.to_builtins(statements)
    scope.stored.save()
    before = {each.name: _in_words(each, each.limit) for each in changed if each.is_stated}
    after = {each.name: _in_words(each, limits[each.key]) for each in changed}
    enrolling.record(actor, "scope.saved", enrolment, before=before, after=after, is_private=True)


def keep_usual(enrolment: Enrolment, techniques: Mapping[str, str]) -> None:
    """The method and the instrument that are given once. Call inside a transaction."""
    stored = RoundScope.held(enrolment, ()).stored
    stored.method, stored.instrument = techniques["method"], techniques["instrument"]
    stored.save()
