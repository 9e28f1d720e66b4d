"""Saving a mapping, and finding it again for a file with the same headings."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from django.db import transaction
from django.utils.translation import gettext as _

from imports.access import own_mappings
from imports.models import SavedMapping
from participants.models import User
from ptcore.messages import InputError
from ptcore.quantities.numbers import spelling_key
from ptcore.tables.grids import File, sheets_of
from ptcore.tables.layout_file import reused
from ptcore.tables.locating import top_rows
from ptcore.tables.options import Flag, Options
from ptcore.tables.problems import Findings
from ptcore.tables.table import Table
from records import audit
from records.refusal import Refusal


def _digest(row: Sequence[str]) -> str:
    """Letter case counts only where it tells u from U."""
    keys = [cell if len(cell) < 3 else spelling_key(cell[:300]) for cell in row]
    return hashlib.sha256(repr(keys).encode()).hexdigest()


def _record(actor: User, action: str, mapping: SavedMapping) -> None:
    laboratory = actor.laboratory_id
    audit.record(actor, action, mapping, laboratory_id=laboratory, is_private=bool(laboratory))


@transaction.atomic
def save_mapping(
    *,
    actor: User,
    kind: str,
    name: str,
    table: Table,
    flags: Sequence[Flag],
    matches: Mapping[str, str],
) -> None:
    """It replaces one of the same name for the same headings."""
    location = table.grid.location
    if not name:
        raise Refusal(_("Give the mapping a name."), "mapping_name")
    if not 0 < location.first_row <= location.last_row <= len(location.top):
        raise Refusal(_("A mapping is found again by its headings, and this file has none."))
    rows = range(location.first_row, location.last_row + 1)
    fullest = max(rows, key=lambda n: sum(map(bool, location.top[n - 1])))
    identity = {"kind": kind, "name": name, "headings": _digest(location.top[fullest - 1])}
    own_mappings(actor).filter(**identity).delete()
    mapping = SavedMapping.objects.create(
        laboratory=actor.laboratory, headings_row=fullest, flags=flags, matches=matches, **identity
    )
    _record(actor, "mapping.saved", mapping)


@transaction.atomic
def remove_mapping(*, actor: User, mapping: SavedMapping) -> None:
    _record(actor, "mapping.removed", mapping)
    mapping.delete()


def _moved(options: Options, rows: int) -> Options:
    """For a table that starts so many rows further down."""

    def move(row: int | None) -> int | None:
        return row and max(1, row + rows)

    area = options.area
    first_row = move(area.first_row) if area.first_row > 1 else None
    return replace(
        options,
        header_row=move(options.header_row),
        last_header_row=move(options.last_header_row),
        units_row=move(options.units_row),
        area=area._replace(first_row=first_row or 1, last_row=move(area.last_row)),
    )


def _rows_of(file: File, encoding: str | None) -> dict[str, dict[str, int]]:
    """By the digest of each of the first rows: its number on each sheet that has it."""
    found: dict[str, dict[str, int]] = {}
    with suppress(InputError):
        for sheet in sheets_of(file.content, Options(encoding), Findings()):
            for number, row in enumerate(top_rows(sheet), start=1):
                found.setdefault(_digest(row), {}).setdefault(sheet.name, number)
    return found


def offered(user: User, kind: str, file: File) -> Iterator[tuple[SavedMapping, Options]]:
    by_encoding: dict[str | None, dict[str, dict[str, int]]] = {}
    for mapping in own_mappings(user).filter(kind=kind):
        options = reused([(name, value) for name, value in mapping.flags])
        if options.encoding not in by_encoding:
            by_encoding[options.encoding] = _rows_of(file, options.encoding)
        if sheets := by_encoding[options.encoding].get(mapping.headings):
            sheet = options.sheet if options.sheet in sheets else next(iter(sheets))
            options = replace(options, sheet=sheet or None if options.sheet else None)
            yield mapping, _moved(options, sheets[sheet or ""] - mapping.headings_row)
