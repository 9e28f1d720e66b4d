"""From a file to a table whose columns have their roles.

Every file that ptscheme reads comes through ``open_table``.
"""

from collections.abc import Sequence
from dataclasses import replace

from ptcore.bulk import in_bulk
from ptcore.messages import InputError, Message, joined, listed
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import certain_mark
from ptcore.tables import doubts, reshaping, unclear_roles
from ptcore.tables.grids import Grid, Source, read_grid
from ptcore.tables.headings import Column, understand
from ptcore.tables.naming import Finder, chosen_roles
from ptcore.tables.options import Options
from ptcore.tables.problems import Findings, Remark
from ptcore.tables.schema import WIDE, Schema
from ptcore.tables.table import Table

# In the tables that ptscheme itself writes.
_FOR_THE_READER = {"laboratory name", "entered by", "late", "replicates wanted", "instruction"}


def _columns(grid: Grid, finder: Finder, schema: Schema, options: Options) -> list[Column]:
    roles = chosen_roles(finder, schema, options)
    for n, each in enumerate(grid.added, start=grid.own_width):
        roles |= {n: schema.role_named(each.role)} if each.role else {}
    across = options.across and schema.key_named(options.across)
    columns = understand(grid.headings, schema, roles, across)
    # A column that only picks the rows is no measurand.
    picking = {n for each in options.where for n in finder.needed(each.heading, options)}
    if unused := [c for c in columns if c.position in picking and c.role in {"", WIDE}]:
        roles = {column.position: "" for column in unused} | roles
        columns = understand(grid.headings, schema, roles, across)
    return [replace(c, name=name) for c, name in zip(columns, finder.names(), strict=True)]


def _decimal_mark(table: Table) -> str | None:
    fields, delimiters = table.schema.fields, table.grid.delimiters
    positions = [c.position for c in table.columns if c.role and fields[c.gives].is_number]
    texts = {cells[n] for _row, cells in table.rows for n in positions if type(cells[n]) is str}
    may_differ = delimiters != {","} or any("," in text for text in texts)
    seen = {certain_mark(text) for text in texts if may_differ} - {None}
    if delimiters == {","} and seen != {","}:
        return "."  # programs that separate cells with commas write decimal points
    return seen.pop() if len(seen) == 1 else None


def _check_stray_cells(table: Table, columns: Sequence[Column]) -> None:
    """Under commas, a cell with no heading is most likely the tail of a decimal comma."""
    for column in columns:
        if numbers := [n for n, cells in table.rows if cells[column.position]]:
            template = _("This column has no heading. Give it one, or remove it.")
            if "," in table.grid.delimiters and column.position:
                template = _(
                    "The row has more cells than the header. If a number has a decimal comma, put "
                    "it in quotation marks or separate the cells with semicolons."
                )
            elif not any(c.role == WIDE for c in table.columns):
                template = _("Column %(letter)s has no heading, and is not used.")
                table.findings.notice(template, letter=column.letter)
                continue
            if column.position == 0:  # row numbers, as pandas and R write them
                continue
            are_decimals = "," in table.grid.delimiters and "".join(table.cells(column)).isdigit()
            answers = [] if are_decimals else [unclear_roles.leave_out(column)]
            table.findings.problems.append(
                Remark(Message(template), numbers[0], column.letter, answers=answers)
            )


def _note_unused(table: Table) -> None:
    unused = [c.heading for c in table.columns[: table.grid.own_width] if c.heading and not c.role]
    if unused := [heading for heading in unused if heading not in _FOR_THE_READER]:
        table.findings.notice(_("Columns not used: %(names)s."), names=listed(unused))


@in_bulk()
def open_table(source: Source, schema: Schema, options: Options | None = None) -> Table:
    """Raises ``InputError`` only where there is no table to show; the rest is in its findings."""
    options, findings = options or Options(), Findings()
    grid = read_grid(source, schema, options, findings)
    finder = Finder(grid.headings)
    try:
        columns = _columns(grid, finder, schema, options)
    except InputError as error:
        findings.problems.append(Remark.of(error))
        columns = _columns(grid, finder, schema, replace(options, columns=(), where=(), across=""))
        return Table(schema, options, grid, columns, grid.rows, findings, None, False, columns)
    table = Table(schema, options, grid, columns, grid.rows, findings)
    if options.fills_down:
        reshaping.fill_down(table)
    reshaping.keep_rows(table, finder)
    doubts.settle_by_cells(table)
    unclear_roles.check(table)
    if not findings.problems:
        doubts.ask(table)
    table.is_complete, table.reading = not findings.problems, table.columns
    _note_unused(table)
    table.decimal_mark = options.decimal_mark or _decimal_mark(table)
    if table.is_complete:
        _check_stray_cells(table, [c for c in table.columns if c.is_open and not c.heading])
        reshaping.reshape(table)
    return table


def meaning(column: Column, table: Table) -> Message:
    """How a column of the file was taken, in plain words."""
    schema = table.schema
    if not column.role:
        return Message(_("Not used"))
    parts = [schema.label_of(column.gives)]
    if column.role == WIDE:
        is_series = schema.wide_role == "series" and not table.options.across
        values = {"what": parts[0], "name": column.label if is_series else column.measurand}
        parts = [Message(_("%(what)s of %(name)s"), values)]
    if column.unit and column.unit not in str(parts[0]):
        parts.append(Message("(%(unit)s)", {"unit": column.unit}))
    return joined(parts, " ")


def notices_of(table: Table) -> list[Remark]:
    """For the command line: with how the columns were taken, unless each is headed by its role."""
    notices, used = table.findings.notices_in_order(), [c for c in table.reading if c.role]
    if all(c.heading == table.schema.heading_of(c.role) for c in used):
        return notices
    taken = [f"“{column.label}” as {meaning(column, table)}" for column in used[:40]]
    taken += [f"and {len(used) - 40} more"] * (len(used) > 40)
    return [*notices, Remark(Message("Columns taken: %(all)s.", {"all": "; ".join(taken)}))]
