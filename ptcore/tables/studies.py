"""Read the data of a validation study's parameter."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_DOWN, Context, Decimal
from functools import partial
from itertools import pairwise

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import ARITHMETIC, plain, spelling_key
from ptcore.studies.comparison import SERIES
from ptcore.studies.definition import Approach
from ptcore.studies.inputs import LONGEST_TEXT, MOST_ROWS, Input, Row
from ptcore.studies.paired import PAIRED
from ptcore.tables import pairs, sheets
from ptcore.tables.cells import data_rows, in_unit
from ptcore.tables.designs import ask_about_design
from ptcore.tables.evidence import BLANKS
from ptcore.tables.grids import Grid, Source
from ptcore.tables.headings import Column
from ptcore.tables.locating import Location
from ptcore.tables.opening import open_table
from ptcore.tables.options import Options
from ptcore.tables.problems import ROWS_OF_A_PART, Findings, Remark
from ptcore.tables.schema import COMMON, OF_THE_RESULT, WIDE, Field, Schema, heading_key
from ptcore.tables.sheets import Percentage
from ptcore.tables.table import Table
from ptcore.tables.uncertainties import (
    UNCERTAINTIES,
    as_standard_uncertainties,
    percent_roles,
    settle_percentages,
)

_NO_SUMMARY = ("referen", "referan", "target", "hedef")  # usual names for a series
_TOTAL = re.compile(r"(relative|bagil)?(combined|expanded|total|birlesik|genisletilmis|toplam).*")
_LABELS = {"sample", "series", "round", "peak"}
_SECONDS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds", "sn", "saniye"], 1),
    **dict.fromkeys(["min", "mins", "minute", "minutes", "dk", "dak", "dakika"], 60),
}
_TIMED = re.compile(rf"(.+?)[\s_,/(\[]+({'|'.join(_SECONDS)})\.?[)\]]?", re.IGNORECASE)
# Down, so that a resolution exactly on its limit is not rounded to just under it.
_WIDTHS = Context(prec=10, rounding=ROUND_DOWN)


def _role_of(column: Input) -> str:
    """A response is read as a result, which can have a column for each replicate."""
    return "result" if column.name == "y" else column.name


def schema_of(approach: Approach) -> Schema:
    fields = {_role_of(c): Field(c.label, c.synonyms, bool(c.parse)) for c in approach.columns}
    if "result" in fields:
        fields |= {"replicate": COMMON["replicate"]}
    measured = [role for role in ("result", "a", "b", "spiked", "unspiked") if role in fields]
    if measured and "x" not in fields:
        fields |= OF_THE_RESULT
    if any(column.in_unit for column in approach.columns):
        fields |= {"unit": COMMON["unit"]}
    if "u_reference" in fields:
        label = _("Expanded uncertainty of the reference value, with k = 2")
        fields["U_reference"] = Field(label, is_number=True, goes_by_heading=False)
    is_wide = {"series", "result"} <= fields.keys()
    required = [_role_of(c) for c in approach.columns if c.required]
    wide_label = _("Results of the series in its heading")
    shown_as = {_role_of(c): c.name for c in approach.columns}
    return Schema(
        fields,
        required,
        is_wide,
        shown_as=shown_as,
        wide_label=wide_label,
        uses_labels=True,
        measured=measured,
        only_names=["sample"] * (approach is PAIRED),
        compares_series=approach is SERIES,
    )


def _without_unit(column: Column) -> str:
    unit = re.escape(column.unit)
    bare = re.sub(rf"\s*[(\[]\s*{unit}\s*[)\]]|,? {unit}$", "", column.label)
    return (column.unit and bare.strip()) or column.label


def _timed_roles(table: Table, schema: Schema) -> dict[int, str]:
    """For headings such as “Width (sec)”, whose unit the common reader does not know."""
    matches = {c.position: _TIMED.fullmatch(c.heading) for c in table.columns if not c.role}
    roles = {n: schema.field_named(match[1]) for n, match in matches.items() if match}
    return {n: role for n, role in roles.items() if role in {"time", "width"}}


def open_data(source: Source, approach: Approach, options: Options) -> Table:
    schema = schema_of(approach)
    table = open_table(source, schema, options)
    found = percent_roles(table) if "relative_u" in schema.fields else _timed_roles(table, schema)
    if approach is PAIRED:
        found = pairs.two_methods(table)
    if found:
        chosen = {column.position for column in table.reading if column.is_chosen}
        table = open_table(source, schema, replace(options, roles={**found, **options.roles}))
        table.options = options
        table.columns = [replace(c, is_chosen=c.position in chosen) for c in table.columns]
        table.reading = [replace(c, is_chosen=c.position in chosen) for c in table.reading]
    if approach is PAIRED and not table.is_complete:
        with suppress(InputError):  # the flags may name roles that only pairs have
            return pairs.side_by_side(open_table(source, schema_of(SERIES), options)) or table
    if approach.guide and table.is_complete:
        ask_about_design(table, approach.guide)
    if approach is SERIES and table.is_complete and not options.is_unpaired:
        pairs.ask_if_paired(table)
    table.columns = [
        replace(column, measurand=_without_unit(column)) if column.role == WIDE else column
        for column in table.columns
    ]
    table.columns = [
        replace(c, role="u_reference", coverage=c.coverage or "2") if c.role == "U_reference" else c
        for c in table.columns
    ]
    return table


def unit_of(table: Table, approach: Approach) -> str:
    """The first that the file gives, for a caller that has none."""
    roles = {WIDE, *(column.name for column in approach.columns if column.in_unit)}
    units = [(column.role, column.unit) for column in table.columns if column.role in roles]
    of_rows = "u" if table.column("u") else ""
    units += [(of_rows, table.text(row, table.column("unit"))) for row in table.rows]
    # Beside an uncertainty, % need not be the unit of the results.
    known = (unit for role, unit in units if not (role in UNCERTAINTIES and unit == "%"))
    return next(filter(None, known), "")


def _without_summaries(table: Table) -> list[sheets.Row]:
    if names := table.column("component"):  # any name can be a component's
        totals = [r for r in table.rows if _TOTAL.fullmatch(heading_key(r[1][names.position]))]
        for number, cells in totals:
            template = _("“%(text)s” looks like a summary row. Remove it.")
            table.findings.problem(number, names.label, template, text=cells[names.position])
        return table.rows
    texts = {"", "replicate", *_LABELS}
    for column in (column for column in table.columns[:3] if column.role in texts):
        labels = {cells[column.position] for _number, cells in table.rows}
        known = {"", *(label for label in labels if spelling_key(label).startswith(_NO_SUMMARY))}
        table = replace(table, rows=data_rows(table, column, known))
    return table.rows


def summaries_among(name: str, labels: Sequence[str]) -> set[str]:
    """Those of a column's typed labels that would mark a summary row in a file."""
    if name not in {*_LABELS, "component"}:
        return set()
    rows = [(n, [label]) for n, label in enumerate(labels, start=1)]
    grid = Grid(Location.of_nothing(), [], rows)
    table = Table(Schema({}, ()), Options(), grid, [Column(0, name, name)], rows, Findings())
    kept = {n for n, _cells in _without_summaries(table)}
    kept -= {problem.row for problem in table.findings.problems}
    return {cells[0] for n, cells in rows if n not in kept}


def _time_unit(column: Column) -> str:
    match = _TIMED.fullmatch(column.heading) or re.fullmatch(r"(.*)[(\[](.+)[)\]]", column.heading)
    return column.unit or (match[2] if match else "")


def _widths_in_unit_of_times(table: Table, rows: Sequence[dict[str, str]]) -> None:
    time, width = table.column("time"), table.column("width")
    if not (time and width):
        return
    unit, target = _time_unit(width), _time_unit(time)
    given, wanted = (_SECONDS.get(spelling_key(each)) for each in (unit, target))
    if spelling_key(unit) == spelling_key(target) or (given and given == wanted):
        return
    if not (unit and target):
        template = _("Retention times and widths are both taken to be in %(unit)s.")
        table.findings.notice(template, unit=unit or target)
    elif given and wanted:
        template = _("Widths in %(unit)s were converted to %(target)s, like the retention times.")
        table.findings.notice(template, unit=unit, target=target)
        for cells in (cells for cells in rows if cells["width"]):
            seconds = ARITHMETIC.multiply(Decimal(cells["width"]), given)
            cells["width"] = plain(_WIDTHS.divide(seconds, wanted))
    else:
        template = _(
            "The widths are in %(unit)s and the retention times in %(target)s. Give both in the "
            "same unit."
        )
        table.findings.problem(table.header_row, width.label, template, unit=unit, target=target)


def _check_labels(table: Table, rows: Sequence[sheets.Row], column: Column) -> None:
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


def _reason(table: Table, row: sheets.Row, column: Column, wanted: Input) -> str:
    text = table.text(row, column)[:LONGEST_TEXT]
    try:
        return "" if text.lower() in BLANKS else wanted.read(text)
    except InputError as error:
        table.findings.add(Remark.of(error, row[0], column.label))
        return ""


def _cell(table: Table, row: sheets.Row, column: Column, wanted: Input, unit: str) -> str:
    if wanted.is_reason:
        return _reason(table, row, column, wanted)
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
    table = settle_percentages(table, unit)
    inputs, rows = {_role_of(c): c for c in approach.columns}, _without_summaries(table)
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
    as_standard_uncertainties(table, shared)
    _widths_in_unit_of_times(table, shared)
    lines = approach.filled([Row(cells, row[0]) for cells, row in zip(shared, rows, strict=True)])
    found = [] if results else lines
    for column in results:
        series = {"series": column.measurand} if column.role == WIDE else {}
        for line, row in zip(lines, rows, strict=True):
            result = _cell(table, row, column, inputs["result"], unit)
            if result or len(results) == 1:
                cells = {**line.cells, **series, inputs["result"].name: result}
                found.append(replace(line, cells=cells))
    if not any(column.role == WIDE for column in results):
        found.sort(key=lambda line: line.position)
    return [
        Row({k: v for k, v in row.cells.items() if v}, row.position % ROWS_OF_A_PART)
        for row in found
    ]
