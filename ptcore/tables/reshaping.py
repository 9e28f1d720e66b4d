"""Bring the rows into the form that every reader takes: picked, joined, signed and turned."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ptcore.messages import gettext_noop as _
from ptcore.messages import listed
from ptcore.quantities.numbers import spelling_key
from ptcore.tables.adjusting import adjust
from ptcore.tables.evidence import number_in
from ptcore.tables.headings import Column
from ptcore.tables.naming import Finder
from ptcore.tables.problems import TooManyProblems
from ptcore.tables.schema import OF_THE_RESULT, WIDE
from ptcore.tables.sheets import MAX_CELLS, Row, too_large
from ptcore.tables.table import Table


def _compared(text: str) -> str | float:
    """So that 5 finds 5.0, and qc finds QC. The code 01 is not 1."""
    number = None if re.match(r"0\d", text) else number_in(text)
    return spelling_key(text) if number is None else number


def fill_down(table: Table) -> None:
    """As merged cells need, which have their text in the first row only."""
    picking = {each.heading for each in table.options.where}
    keys = {*table.schema.keys, "unit", "analyser"}
    positions = [c.position for c in table.columns if c.role in keys or c.name in picking]
    above, rows = dict.fromkeys(positions, ""), []
    for number, cells in table.rows:
        above = {n: cells[n] or above[n] for n in positions}
        rows.append((number, [above.get(n, cell) for n, cell in enumerate(cells)]))
    table.rows = rows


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
    return not table.schema.fields[role].is_number and role not in {"unit", "date", *OF_THE_RESULT}


def reshape(table: Table) -> None:
    across = table.options.across and table.schema.key_named(table.options.across)
    roles = [column.role for column in table.columns if column.role not in {"", WIDE}]
    if len(set(roles)) < len(roles) or OF_THE_RESULT.keys() & {*roles}:
        table.rows = [(number, list(cells)) for number, cells in table.rows]  # the grid stays
    with suppress(TooManyProblems):
        adjust(table)
    if across:
        _turn(table, across)
    for role in dict.fromkeys(roles):
        same = [column for column in table.columns if column.role == role]
        if len(same) > 1 and can_be_joined(role, table):
            _join(table, same)
    table.is_complete = not table.findings.is_full
