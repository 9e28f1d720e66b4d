"""The sheet as the mapping page shows it, with the product's reading marked on it."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from imports.forms import NOT_USED
from ptcore.tables.opening import meaning
from ptcore.tables.options import MOST_HEADING_ROWS, Flag, Options, letter_of
from ptcore.tables.problems import ROWS_OF_A_PART, Remark
from ptcore.tables.schema import WIDE
from ptcore.tables.sheets import Row
from ptcore.tables.table import Table
from records.translation import translate

_MOST_CELLS, _MOST_ROWS, _FEWEST_ROWS, _LAST_ROWS = 3000, 45, 8, 6


def as_value(flags: Sequence[Flag]) -> str:
    """For the button that applies them."""
    return json.dumps(flags, ensure_ascii=False)


@dataclass(frozen=True)
class ShownRow:
    number: int
    kind: str  # headings, units, data, faulty or unread
    word: str
    cells: list[tuple[str, bool]]  # with whether it is read
    actions: list[tuple[str, str]]
    follows_a_gap: bool


def _rows(table: Table) -> list[Row]:
    """The rows around the headings, and the last ones, where statistics tend to stand."""
    grid, location = table.grid, table.grid.location
    count = max(_FEWEST_ROWS, min(_MOST_ROWS, _MOST_CELLS // max(1, len(grid.headings))))
    start = max(0, (location.first_row or table.options.area.first_row) - count // 2)
    rows = list(enumerate(location.top, start=1))[start : start + count]
    while rows and not any(rows[-1][1]):
        rows.pop()
    shown = rows[-1][0] if rows else 0
    last = [row for row in grid.rows[-_LAST_ROWS:] if shown < row[0] < ROWS_OF_A_PART]
    return rows + [(number, cells[: grid.own_width]) for number, cells in last]


def _actions(table: Table, options: Options, number: int) -> Iterator[tuple[str, str]]:
    first, area = table.header_row, options.area
    yield _("The headings are here"), as_value([("header-row", str(number))])
    if first and first < number < first + MOST_HEADING_ROWS:
        yield _("The headings end here"), as_value([("header-row", f"{first}-{number}")])
        yield _("The units are here"), as_value([("units-row", str(number))])
    if number > table.grid.location.last_row:
        end = area.last_row if number <= (area.last_row or 0) else None
        starting = area._replace(first_row=number, last_row=end)
        ending = area._replace(first_row=min(area.first_row, number), last_row=number)
        yield _("The data start here"), as_value([("range", str(starting))])
        yield _("The data end here"), as_value([("range", str(ending))])


def sheet_view(table: Table, options: Options, problems: Sequence[Remark]) -> dict[str, Any]:
    schema, location, rows = table.schema, table.grid.location, _rows(table)
    columns = table.reading[: table.grid.own_width]
    width = max([len(columns), *(len(cells) for _number, cells in rows)])
    used = {column.position for column in columns if column.role}
    read, asked = {number for number, _cells in table.rows}, {each.column for each in problems}
    faulty = {each.row for each in table.findings.problems}
    words = {"headings": _("Headings"), "units": _("Units"), "faulty": _("Problem")}
    shown, before = [], 0
    for number, cells in rows:
        kind = "unread" if number not in read else "faulty" if number in faulty else "data"
        if number == location.units_row or location.first_row <= number <= location.last_row:
            kind = "units" if number == location.units_row else "headings"
        padded = [*cells, *[""] * (width - len(cells))]
        marked = [(cell[:200], kind != "unread" and n in used) for n, cell in enumerate(padded)]
        word = words.get(kind, _("Left out") if kind == "unread" and any(cells) else "")
        actions = list(_actions(table, options, number))
        shown.append(ShownRow(number, kind, word, marked, actions, number > before + 1))
        before = number
    roles = [*schema.fields, *[WIDE] * schema.can_be_wide]
    chosen = {n: role or NOT_USED for n, role in options.roles.items()}
    return {
        "rows": shown,
        "width": width + 1,
        "columns": [
            {
                "column": column,
                "meaning": translate(meaning(column, table)),
                "chosen": chosen.get(column.position, ""),
                "is_asked": column.label in asked,
                "is_outside": not options.area.has_column(column.position),
            }
            for column in columns
        ],
        "unseen": [(n, role) for n, role in chosen.items() if n >= len(columns)],
        "further_letters": [letter_of(n) for n in range(len(columns), width)],
        "roles": [*((k, translate(schema.label_of(k))) for k in roles), (NOT_USED, _("Not used"))],
    }
