"""Bring the rows into the form that every reader takes: picked, joined, signed and turned."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from ptcore.messages import InputError, listed
from ptcore.messages import gettext_noop as _
from ptcore.model.results import Kind, Reading, parse_reading
from ptcore.quantities.numbers import ARITHMETIC, parse_number, plain, spelling_key
from ptcore.tables.evidence import BLANKS, NOT_FOUND, number_in, sign_of
from ptcore.tables.headings import Column, owner_of
from ptcore.tables.naming import Finder
from ptcore.tables.problems import TooManyProblems
from ptcore.tables.schema import WIDE
from ptcore.tables.sheets import MAX_CELLS, Number, Row, too_large
from ptcore.tables.table import Table

_DILUTION = re.compile(r"(?:1 ?[:/] ?|[x×] ?)?([\d.,]+)(?: ?[x×])?", re.IGNORECASE)


def _compared(text: str) -> str | float:
    """So that 5 finds 5.0, and qc finds QC. The code 01 is not 1."""
    number = None if re.match(r"0\d", text) else number_in(text)
    return spelling_key(text) if number is None else number


def keep_rows(table: Table, finder: Finder) -> None:
    """A row must have one of the values that are given for each heading."""
    values: dict[tuple[int, bool], list[str]] = defaultdict(list)
    for each in table.options.where:
        for position in finder.needed(each.heading, table.options)[:1]:
            values[position, each.is_negated].append(each.value)
    before = len(table.rows)
    for (position, is_negated), texts in values.items():
        column, wanted = table.columns[position], set(map(_compared, texts))
        found = {cell: _compared(cell) for cell in table.cells(column)}
        there = set(found.values())
        for text in (each for each in texts if _compared(each) not in there and not is_negated):
            template = _("No row has “%(text)s” here. The rows have: %(values)s.")
            table.findings.problem(None, column.label, template, text=text, values=listed([*found]))
        table.rows = [
            row for row in table.rows if (found[row[1][position]] in wanted) != is_negated
        ]
    if values and not table.findings.problems:
        template = _("%(n)s of %(all)s rows are kept: %(conditions)s.")
        conditions = listed([*map(str, table.options.where)])
        table.findings.notice(template, n=len(table.rows), all=before, conditions=conditions)


def _results_for(table: Table, column: Column) -> Sequence[Column]:
    """The only such column of a long table holds for all its results."""
    results = [c for c in table.columns if c.gives in table.schema.measured]
    is_alone = sum(c.role == column.role for c in table.columns) == 1
    if is_alone and (column.role == "dilution" or all(c.role != WIDE for c in results)):
        return results
    owner = owner_of(column, column.role, table.columns)
    if owner and owner.role == WIDE:
        signs = [c for c in table.columns if c.role == column.role]
        owners = {o.position for c in signs if (o := owner_of(c, c.role, table.columns))}
        siblings = [c for c in results if c.measurand == owner.measurand]
        return siblings if sum(c.position in owners for c in siblings) == 1 else [owner]
    return [owner] if owner else []


def _signed(text: str, sign: str) -> str:
    if number_in(text) is None:  # it says so itself, or there is no limit to go with the sign
        return text if text.lower() not in BLANKS else "ND" if sign == NOT_FOUND else sign
    signed = ("<" if sign == NOT_FOUND else sign) + text
    if sign == NOT_FOUND and not number_in(text):
        return "ND"
    return Number(signed) if isinstance(text, Number) else signed


def _add_signs(table: Table, column: Column) -> None:
    results = _results_for(table, column)
    for number, cells in table.rows:
        if (sign := sign_of(cells[column.position])) is None:
            template = _("“%(text)s” is not a sign. Write <, >, = or ND, or leave the cell empty.")
            table.findings.problem(number, column.label, template, text=cells[column.position][:40])
        filled = [each for each in results if cells[each.position]] or results[:1]
        for each in filled if sign else ():
            cells[each.position] = _signed(cells[each.position], sign or "")


def _factor(text: str) -> Decimal:
    match = _DILUTION.fullmatch(text)
    if match and (factor := parse_number(match[1])) >= 1:
        return factor
    template = _("“%(text)s” is not a dilution. Write a factor of 1 or more, such as 10 or 1:10.")
    raise InputError(template, text=text[:40])


def _multiplied(reading: Reading, factor: Decimal) -> str:
    if reading.value is None:
        return reading.text
    sign = {Kind.LESS_THAN: "<", Kind.GREATER_THAN: ">"}.get(reading.kind, "")
    return Number(sign + plain(ARITHMETIC.multiply(reading.value, factor)))


def _undilute(table: Table, column: Column) -> None:
    results = _results_for(table, column)
    for each in (c for c in table.columns if c.gives in {"sd", "U", "standard-uncertainty"}):
        template = _("It cannot be told whether this includes the dilution. Leave one of them out.")
        table.findings.problem(None, each.label, template)
    for row in (row for row in table.rows if row[1][column.position].lower() not in BLANKS):
        factor = table.parse(row, column, _factor)
        for each in (c for c in results if factor and row[1][c.position].lower() not in BLANKS):
            reading = table.parse(row, each, parse_reading)
            row[1][each.position] = _multiplied(reading, factor) if reading and factor else ""


def _turn(table: Table, role: str) -> None:
    """A row for each heading of each row, with the heading in a column of its own."""
    groups: dict[str, dict[tuple[str, int], Column]] = defaultdict(dict)
    counts: dict[tuple[str, str], int] = defaultdict(int)
    for column in (c for c in table.columns if c.role == WIDE):
        counts[column.measurand, column.part] += 1
        groups[column.measurand][column.part, counts[column.measurand, column.part]] = column
    parts = list(dict.fromkeys(part for group in groups.values() for part in group))
    kept = [column for column in table.columns if column.role not in {"", WIDE}]
    if len(table.rows) * len(groups) * (len(kept) + len(parts)) > MAX_CELLS:
        raise too_large()
    units = {name: next(iter(group.values())).unit for name, group in groups.items()}
    has_units = any(units.values()) and "unit" in table.schema.fields and not table.column("unit")
    headed = [(role, role), *((part, part) for part, _n in parts), *[("unit", "unit")] * has_units]
    table.columns = [replace(column, position=n) for n, column in enumerate(kept)]
    table.columns += [
        Column(n, table.schema.heading_of(name), its_role, is_chosen=True)
        for n, (name, its_role) in enumerate(headed, start=len(kept))
    ]
    for n, (part, _count) in enumerate(parts, start=len(kept) + 1):
        first = next(group[part, 1] for group in groups.values() if (part, 1) in group)
        unit = "%" if part != "result" and first.unit == "%" else ""
        table.columns[n] = replace(table.columns[n], coverage=first.coverage, unit=unit)
    table.turned, unit_column = table.columns[len(kept)], table.column("unit")
    rows: list[Row] = []
    for number, cells in table.rows:
        shared = [cells[column.position] for column in kept]
        for name, group in groups.items():
            own = [cells[group[part].position] if part in group else "" for part in parts]
            if any(cell not in {"", "-", "–", "—"} for cell in own):
                rows.append((number, [*shared, name, *own, *[""] * has_units]))
                if unit_column and units[name]:
                    rows[-1][1][unit_column.position] = units[name]
    table.rows = rows


def _join(table: Table, columns: Sequence[Column]) -> None:
    """Into the last of them. An empty cell stays so, since the reader may have to refuse it."""
    last, positions = columns[-1], [column.position for column in columns]
    for _number, cells in table.rows:
        cells[last.position] = " ".join(filter(None, (cells[n] for n in positions)))
    table.columns = [replace(c, role="") if c in columns[:-1] else c for c in table.columns]


def can_be_joined(role: str, table: Table) -> bool:
    return not table.schema.fields[role].is_number and role not in {"unit", "date", "qualifier"}


def reshape(table: Table) -> None:
    across = table.options.across and table.schema.key_named(table.options.across)
    roles = [column.role for column in table.columns if column.role not in {"", WIDE}]
    if len(set(roles)) < len(roles) or {"qualifier", "dilution"} & {*roles}:
        table.rows = [(number, list(cells)) for number, cells in table.rows]  # the grid stays
    with suppress(TooManyProblems):
        for column in table.columns:
            if column.role == "qualifier":
                _add_signs(table, column)
        for column in table.columns:
            if column.role == "dilution":
                _undilute(table, column)
    if across:
        _turn(table, across)
    for role in dict.fromkeys(roles):
        same = [column for column in table.columns if column.role == role]
        if len(same) > 1 and can_be_joined(role, table):
            _join(table, same)
    table.is_complete = not table.findings.is_full
