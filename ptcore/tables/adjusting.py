"""Make the columns beside a result a part of it: its sign, its dilution, its power of ten."""

import re
from collections.abc import Sequence
from decimal import Decimal

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.model.results import Kind, Reading, parse_reading
from ptcore.quantities.numbers import ARITHMETIC, parse_number, plain, plain_signs
from ptcore.tables.evidence import BLANKS, MINUS, NOT_FOUND, is_yes, number_in, sign_of
from ptcore.tables.headings import Column, owner_of
from ptcore.tables.problems import Remark
from ptcore.tables.schema import STANDARD_U, WIDE
from ptcore.tables.sheets import Number
from ptcore.tables.table import Table

_FLAGS = {"U": NOT_FOUND, "J": ""}  # undetected and estimated, in environmental work
_DILUTION = re.compile(r"(?:1 ?[:/] ?|[x×] ?)?([\d.,]+)(?: ?[x×])?", re.IGNORECASE)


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
    if sign == "-" and number_in(text) is None:
        return text if text.lower() in BLANKS else sign + text  # which the reader then refuses
    if number_in(text) is None:  # it says so itself, or there is no limit to go with the sign
        return text if text.lower() not in BLANKS else "ND" if sign == NOT_FOUND else sign
    signed = ("<" if sign == NOT_FOUND else sign) + text
    if sign == NOT_FOUND and not number_in(text):
        return "ND"
    return Number(signed) if isinstance(text, Number) else signed


def _sign(cell: str, role: str) -> str:
    if role == "sign" and cell in {*MINUS, "+"}:
        return "" if cell == "+" else "-"
    if role != "detected" and cell in _FLAGS:
        return _FLAGS[cell]
    if role in {"sign", "qualifier"}:
        if (sign := sign_of(cell)) is None:
            template = _("“%(text)s” is not a sign. Write <, >, = or ND, or leave the cell empty.")
            raise InputError(template, text=cell[:40])
        return sign
    if cell.lower() in BLANKS:
        return ""
    if role == "less-than" and sign_of(cell) in {"<", NOT_FOUND}:
        return NOT_FOUND
    if (answer := is_yes(cell)) is None:
        raise InputError(_("“%(text)s” is neither yes nor no."), text=cell[:40])
    return NOT_FOUND if answer == (role == "less-than") else ""


def _add_signs(table: Table, column: Column) -> None:
    results = _results_for(table, column)
    for number, cells in table.rows:
        try:
            sign = _sign(cells[column.position], column.role)
        except InputError as error:
            table.findings.add(Remark.of(error, number, column.label))
            continue
        filled = [each for each in results if cells[each.position]] or results[:1]
        for each in filled if sign else ():
            cells[each.position] = _signed(cells[each.position], sign)
    if column.role == "qualifier" and MINUS.intersection(table.cells(column)):
        template = _("A dash under “%(name)s” was taken for no sign, and not for a minus.")
        table.findings.notice(template, name=column.label)


def _power(text: str) -> Decimal:
    if not re.fullmatch(r"[+-]?[0-9]{1,2}", plain_signs(text)):
        raise InputError(_("“%(text)s” is not a whole number."), text=text[:40])
    return Decimal(1).scaleb(int(plain_signs(text)))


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


def _multiply(table: Table, column: Column) -> None:
    results = _results_for(table, column)
    for each in (c for c in table.columns if c.gives in {"sd", "U", STANDARD_U}):
        template = _("It cannot be told whether “%(name)s” applies to this. Leave one of them out.")
        table.findings.problem(None, each.label, template, name=column.label)
    for row in (row for row in table.rows if row[1][column.position].lower() not in BLANKS):
        factor = table.parse(row, column, _factor if column.role == "dilution" else _power)
        for each in (c for c in results if factor and row[1][c.position].lower() not in BLANKS):
            reading = table.parse(row, each, parse_reading)
            row[1][each.position] = _multiplied(reading, factor) if reading and factor else ""


def adjust(table: Table) -> None:
    """A minus comes first, since “<” stands before it."""
    for role in ("sign", "qualifier", "less-than", "detected", "exponent", "dilution"):
        for column in (each for each in table.columns if each.role == role):
            (_multiply if table.schema.fields[role].is_number else _add_signs)(table, column)
