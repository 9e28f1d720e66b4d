"""Read the data of a validation study's parameter."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from ptcore.messages import gettext_noop as _
from ptcore.numbers import spelling_key
from ptcore.studies.definition import Approach
from ptcore.studies.inputs import LONGEST_TEXT, MOST_ROWS, Input, Row
from ptcore.tables import table as tables
from ptcore.tables.cells import BLANKS, data_rows, in_unit
from ptcore.tables.headings import COMMON, WIDE, Column, Field, Schema, heading_key
from ptcore.tables.sheets import Percentage
from ptcore.tables.table import Options, Table, open_table

_NO_SUMMARY = ("referen", "referan", "target", "hedef")  # usual names for a series
_TOTAL = re.compile(r"(relative|bagil)?(combined|expanded|total|birlesik|genisletilmis|toplam).*")


def schema_of(approach: Approach) -> Schema:
    names = {column.name for column in approach.columns}
    fields = {c.name: Field(c.label, c.synonyms, bool(c.parse)) for c in approach.columns}
    if "result" in names:
        fields |= {"replicate": COMMON["replicate"]}
    if any(column.in_unit for column in approach.columns):
        fields |= {"unit": COMMON["unit"]}
    is_wide = {"series", "result"} <= names
    required = [c.name for c in approach.columns if c.required and c.name != "series"]
    wide_label = _("Results of the series in its heading")
    return Schema(fields, required, can_be_wide=is_wide, wide_label=wide_label)


def open_data(content: bytes, approach: Approach, options: Options) -> Table:
    schema = schema_of(approach)
    table = open_table(content, schema, options)
    if schema.can_be_wide and options.header_row is None and not table.header_row:
        # Columns headed only by the names of their series have no word to be found by.
        header = next((row for row in table.rows if sum(map(bool, row[1])) > 1), (0, []))
        if all(cell[:1].isalpha() for cell in header[1] if cell):
            table = open_table(content, schema, replace(options, header_row=header[0]))
    table.columns = [
        replace(column, measurand=column.label) if column.role == WIDE else column
        for column in table.columns
    ]
    return table


def unit_of(table: Table, approach: Approach) -> str:
    """The first that the file gives, for a caller that has none."""
    roles = {WIDE, *(column.name for column in approach.columns if column.in_unit)}
    units = [column.unit for column in table.columns if column.role in roles]
    units += [table.text(row, table.column("unit")) for row in table.rows]
    return next(filter(None, units), "")


def _without_summaries(table: Table) -> list[tables.Row]:
    if names := table.column("component"):  # any name can be a component's
        totals = [r for r in table.rows if _TOTAL.fullmatch(heading_key(r[1][names.position]))]
        for number, cells in totals:
            template = _("“%(text)s” looks like a summary row. Remove it.")
            table.findings.problem(number, names.label, template, text=cells[names.position])
        return table.rows
    texts = {"", "replicate", "sample", "series", "round"}
    for column in (column for column in table.columns[:3] if column.role in texts):
        labels = {cells[column.position] for _number, cells in table.rows}
        known = {"", *(label for label in labels if spelling_key(label).startswith(_NO_SUMMARY))}
        table = replace(table, rows=data_rows(table, column, known))
    return table.rows


def _check_labels(table: Table, rows: Sequence[tables.Row], column: Column) -> None:
    """A label written once stands for the rows below. Among repeated labels, a gap is a fault."""
    labels = [cells[column.position] for _number, cells in rows]
    if all(labels) or not any(labels):
        return
    if any(above and above == below for above, below in pairwise(labels)):
        for number, _cells in (row for row in rows if not row[1][column.position]):
            table.findings.problem(number, column.label, _("The cell is empty."))
    else:
        template = _("An empty cell under “%(column)s” repeats the one above it.")
        table.findings.notice(template, column=column.label)


def _convert(wanted: Input, given: str, unit: str, text: str) -> str:
    if wanted.name == "relative_u":
        return wanted.read(f"{text}%" if given == "%" and "%" not in text else text)
    return in_unit(wanted.read(text), given, unit) if wanted.in_unit else wanted.read(text)


def _cell(table: Table, row: tables.Row, column: Column, wanted: Input, unit: str) -> str:
    if not wanted.parse:
        return (
            (table.parse(row, column, wanted.read) or "")
            if wanted.choices
            else table.text(row, column)[:LONGEST_TEXT]
        )
    if row[1][column.position].lower() in BLANKS:
        return ""
    given = column.unit or table.text(row, table.column("unit"))
    if (quantity := table.column("quantity")) and row[1][quantity.position] and wanted.in_unit:
        given = ""  # it is in the unit of that quantity
    if given and wanted.in_unit and spelling_key(given) != spelling_key(unit):
        template = _("Figures in %(unit)s were converted to %(target)s.")
        if not any(n.message.values.get("unit") == given for n in table.findings.notices):
            table.findings.notice(template, unit=given, target=unit or "–")
    accept = Percentage if wanted.name == "relative_u" else None
    return table.parse(row, column, partial(_convert, wanted, given, unit), accept) or ""


def read_rows(table: Table, approach: Approach, unit: str) -> list[Row]:
    """A row for each result, in the unit given. Problems go into the table's findings."""
    inputs, rows = {c.name: c for c in approach.columns}, _without_summaries(table)
    results = [column for column in table.columns if column.role in {"result", WIDE}]
    if len(rows) * max(1, len(results)) > MOST_ROWS:
        table.findings.problem(None, "", _("A parameter can have up to %(n)s rows."), n=MOST_ROWS)
        return []
    others = [c for c in table.columns if c.role in inputs and c not in results]
    for column in (column for column in others if inputs[column.role].groups_rows):
        _check_labels(table, rows, column)
    shared = [
        {column.role: _cell(table, row, column, inputs[column.role], unit) for column in others}
        for row in rows
    ]
    for column in (column for column in others if column.coverage and "k" in inputs):
        for cells in (cells for cells in shared if cells[column.role] and not cells.get("k")):
            cells["k"] = column.coverage.replace(",", ".")
    lines = approach.filled([Row(cells, row[0]) for cells, row in zip(shared, rows, strict=True)])
    found = [] if results else lines
    for column in results:
        series = {"series": column.label} if column.role == WIDE else {}
        for line, row in zip(lines, rows, strict=True):
            result = _cell(table, row, column, inputs["result"], unit)
            if result or len(results) == 1:
                found.append(replace(line, cells={**line.cells, **series, "result": result}))
    if not any(column.role == WIDE for column in results):
        found.sort(key=lambda line: line.position)
    return [replace(row, cells={k: v for k, v in row.cells.items() if v}) for row in found]
