"""What the heading of an uncertainty in a study's file says: relative or not, expanded or not."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import ARITHMETIC, parse_positive, plain, spelling_key, stored_figure
from ptcore.quantities.units import shift_between
from ptcore.tables.headings import Column
from ptcore.tables.problems import Remark
from ptcore.tables.schema import heading_key
from ptcore.tables.sheets import Percentage
from ptcore.tables.table import Table

# The column of each uncertainty that belongs to a value, and the column of that value.
OF_A_VALUE = {"u_reference": "reference", "u_assigned": "assigned_value"}
UNCERTAINTIES = {"u", "relative_u", *OF_A_VALUE}
_UNCERTAINTY = re.compile(
    r"(?P<plain>(standard|standart|std)?(uncertainty|belirsizlik|u))"
    r"|urel|relu|ur|rsd|cv|(rel|relative|bagil)(standard|standart|std)?(uncertainty|belirsizlik)"
)
_SAYS_ABSOLUTE = ("abs", "mutlak")


def percent_roles(table: Table) -> dict[int, str]:
    """For a budget whose headings the common reader leaves unused, or finds twice, by position."""
    absolute = [column for column in table.columns if column.role == "u"]
    if table.column("relative_u") or len(absolute) == 1:
        return {}
    for column in (each for each in absolute or table.columns if "%" in each.heading):
        name = _UNCERTAINTY.fullmatch(heading_key(column.heading))
        if not column.is_chosen and (absolute or name):
            is_plain = name and name["plain"] and not absolute
            return {column.position: "u" if is_plain else "relative_u"}
    return {}


def _is_percent(unit: str) -> bool:
    return "%" in unit or (bool(unit) and shift_between(unit, "%") == 0)


def _is_relative(table: Table, column: Column, given: str, unit: str, row: int) -> bool:
    """For a budget's figure that is marked ``given``, in a study whose unit is ``unit``."""
    is_absolute = column.is_chosen or heading_key(column.heading).startswith(_SAYS_ABSOLUTE)
    if (
        "%" not in given
        or is_absolute
        or (given != "%" and spelling_key(given) == spelling_key(unit))
    ):
        return False
    if "rel" in given.lower() or (given == "%" and not _is_percent(unit)):
        return True
    template = _(
        "This could be a percentage of the result, or a figure in the unit “%(unit)s”. Head the "
        "column “relative u (%%)” or “absolute u”."
    )
    if not any(problem.message.template == template for problem in table.findings.problems):
        table.findings.problem(row, column.label, template, unit=unit or given)
    return False


def _moved_to_relative(table: Table, column: Column, unit: str) -> Table:
    """Figures that are percentages of the result go to the column of relative uncertainties."""
    relative, rows, is_moved = table.column("relative_u"), [], False
    added = [] if relative else [replace(column, position=len(table.columns), role="relative_u")]
    target = (relative or added[0]).position
    for row in table.rows:
        number, cells = row[0], [*row[1], *[""] * len(added)]
        cell, of_row = cells[column.position], table.text(row, table.column("unit"))
        is_marked = type(cell) is Percentage or "%" in cell
        given = "%" if is_marked else column.unit or of_row
        where = number if is_marked or not column.unit else table.header_row
        if cell and not cells[target] and _is_relative(table, column, given, unit, where):
            cells[column.position], cells[target], is_moved = "", cell, True
        rows.append((number, cells))
    if not is_moved:
        return table
    template = _("The percentages under “%(column)s” are taken as relative uncertainties.")
    table.findings.notice(template, column=column.label)
    columns = [replace(each, unit="%") if each in added else each for each in table.columns + added]
    if relative and relative.unit != "%":  # its own figures are fractions
        for (_number, cells), (_same, before) in zip(rows, table.rows, strict=True):
            if cells[target] and not before[target] and "%" not in cells[target]:
                cells[target] += "%"
    return replace(table, columns=columns, rows=rows)


def _says_percent(column: Column) -> bool:
    """And nothing more, as “% m/m” would."""
    heading, unit = (unicodedata.normalize("NFKC", each) for each in (column.heading, column.unit))
    return "%" in heading and ("%" not in unit or unit.strip("()[] ") == "%")


def settle_percentages(table: Table, unit: str) -> Table:
    """Gives a table with the same findings, in which no % is taken for what it is not."""
    columns = [
        replace(column, unit="%")
        if column.role in UNCERTAINTIES and _says_percent(column)
        else column
        for column in table.columns
    ]
    table = replace(table, columns=columns)
    for column in (c for c in columns if c.role in OF_A_VALUE and "%" in c.unit):
        value = table.column(OF_A_VALUE[column.role])
        if not _is_percent((value and value.unit) or unit):
            template = _(
                "Give it in the unit of the value that it belongs to, not as a percentage."
            )
            table.findings.problem(table.header_row, column.label, template)
    absolute = table.column("u")
    return _moved_to_relative(table, absolute, unit) if absolute else table


def _looks_expanded(column: Column) -> bool:
    is_capital = re.match(r"U(?![a-z]|NC)|Uref", column.heading.strip())
    return bool(is_capital) and not (column.coverage or column.is_chosen)


def as_standard_uncertainties(table: Table, rows: Sequence[dict[str, str]]) -> None:
    """Certificates give U, which is about twice what the calculations need."""
    for column in (c for c in table.columns if c.role in UNCERTAINTIES):
        own = [cells for cells in rows if cells[column.role]]
        if column.role not in OF_A_VALUE:  # a budget's, which has a column for k
            is_bare = not all(cells.get("k") or cells.get("form") for cells in own)
            if is_bare and _looks_expanded(column):
                template = _(
                    "“%(column)s” is taken as a standard uncertainty where a row has no k. For an "
                    "expanded one, give its k."
                )
                table.findings.notice(template, column=column.label)
        elif column.coverage:
            _divide_by_k(table, column, own)
        elif _looks_expanded(column) and own:
            template = _(
                "A capital U stands for an expanded uncertainty. Head the column “%(name)s” if it "
                "is a standard one, or else add its coverage factor: “%(heading)s (k=2)”."
            )
            names = {"name": column.role, "heading": column.heading}
            if all(each.heading == each.heading.upper() for each in table.columns):
                table.findings.notice(template, **names)  # among capitals, it is weak evidence
            else:
                table.findings.problem(table.header_row, column.label, template, **names)


def _divide_by_k(table: Table, column: Column, rows: Sequence[dict[str, str]]) -> None:
    try:
        k = parse_positive(column.coverage)
    except InputError as error:
        table.findings.add(Remark.of(error, table.header_row, column.label))
        return
    template = _("The figures under “%(column)s” were divided by that k.")
    table.findings.notice(template, column=column.label)
    for cells in rows:
        cells[column.role] = plain(stored_figure(ARITHMETIC.divide(Decimal(cells[column.role]), k)))
