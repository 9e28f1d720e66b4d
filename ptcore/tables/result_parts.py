"""Doubts about a column that may be a part of the result: its sign, its unit, a factor."""

import re
import statistics

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.tables import evidence, hints
from ptcore.tables.evidence import BLANKS, MINUS
from ptcore.tables.headed_columns import Doubt
from ptcore.tables.headings import Column
from ptcore.tables.hints import Hint, hint_of
from ptcore.tables.pooling import Results
from ptcore.tables.problems import Answer
from ptcore.tables.schema import heading_key
from ptcore.tables.table import Table
from ptcore.tables.unclear_roles import add_to, leave_out, take_as


def _answers(table: Table, column: Column, *roles: str) -> list[Answer]:
    other = take_as(table, column.role, column) if column.role else leave_out(column)
    return [*(take_as(table, role, column) for role in roles), other]


def _of_signs(table: Table, column: Column, text: str, *roles: str) -> Doubt | None:
    if "qualifier" not in table.schema.fields:
        return None
    template = _("This has signs such as “%(text)s”. Do they belong to the results?")
    return column, Message(template, {"text": text}), _answers(table, column, *roles)


def may_have_minus(column: Column, cells: set[str]) -> bool:
    """A dash is more often a gap, so it takes a plus beside it, or the heading's word."""
    is_named = re.fullmatch("sign|signe|vorzeichen|isaret|", heading_key(column.heading))
    are_signs = all(cell == "+" or evidence.sign_of(cell) is not None for cell in cells)
    return bool(cells & MINUS and are_signs and ("+" in cells or (is_named and column.heading)))


def _as_minus(table: Table, column: Column, _results: Results) -> Doubt | None:
    cells = set(table.cells(column))
    if "run" in table.schema.fields or not may_have_minus(column, cells):  # a design has them
        return None
    roles = ["sign", *["qualifier"] * any(map(evidence.sign_of, cells))]
    return _of_signs(table, column, "−", *roles)


def _as_qualifier(table: Table, column: Column, results: Results) -> Doubt | None:
    cells, texts = table.cells(column), table.cells(results.columns[0])
    signs = {cell for cell in set(cells) if evidence.sign_of(cell)}
    if column.role == "remarks" and any(evidence.sign_of(c) is None for c in set(cells)):
        return None
    is_lost = signs and any(
        cell in signs and (number is not None or not text)
        for cell, number, text in zip(cells, results.numbers, texts, strict=True)
    )
    return _of_signs(table, column, min(signs), "qualifier") if is_lost else None


def _mark_the_lowest(marks: set[str], cells: list[str], results: Results) -> bool:
    for rows in results.populations:
        pairs = [(cells[n] in marks, x) for n in rows if (x := results.numbers[n]) is not None]
        others = [x for is_marked, x in pairs if not is_marked]
        highest = max((x for is_marked, x in pairs if is_marked), default=None)
        if highest is not None and (len(others) < 3 or highest > statistics.median(others) / 3):
            return False
    return True


def _as_mark(table: Table, column: Column, results: Results) -> Doubt | None:
    """A yes or no that turns some results into limits."""
    cells = table.cells(column)
    values = {cell for cell in set(cells) if cell.lower() not in BLANKS}
    if len(values) > 4 or any(evidence.is_yes(c) is None and len(c) > 2 for c in values):
        return None
    says_found = re.fullmatch("(detect|tespit|nachgewiesen).*", heading_key(column.heading))
    marks = {c for c in values if c == "U" or evidence.is_yes(c) is (not says_found)}
    marks = {c for c, x in zip(cells, results.numbers, strict=True) if c in marks and x is not None}
    hint = hint_of(column.measurand)
    is_named = hint == Hint.SIGN or hints.is_about_a_limit(column.heading)
    is_named |= values <= {"U", "J"} and not all(cells)
    is_figure = all(map(str.isdigit, values)) and not values <= {"0", "1"}
    if not marks or is_figure or (values == {"1"} and all(cells)):
        return None
    if not (is_named or (not hint and _mark_the_lowest(marks, cells, results))):
        return None
    return _of_signs(table, column, min(marks), "detected" if says_found else "less-than")


def _as_unit(table: Table, column: Column, results: Results) -> Doubt | None:
    cells = table.cells(column)
    stated = table.column("U")
    if stated and hint_of(column.measurand) == Hint.UNCERTAINTY and "%" in cells:
        unit = table.column("unit")
        if "%" not in results.columns[0].unit + "".join(table.cells(unit) if unit else ""):
            question = _("Give it in the unit of the result, not as a percentage.")
            return stated, Message(question), [leave_out(stated, column)]
    is_free = (
        not hint_of(column.measurand) and "unit" in table.schema.fields and not table.column("unit")
    )
    if not (is_free and evidence.are_units(cells) and results.is_split_by(cells)):
        return None
    return (
        column,
        Message(_("Are these the units of the results?")),
        _answers(table, column, "unit"),
    )


def _as_factor(table: Table, column: Column, results: Results) -> Doubt | None:
    cells, fields = table.cells(column), table.schema.fields
    if "dilution" not in fields:
        return None
    if hints.is_an_exponent(column.heading) and any(evidence.present(cells)):
        question = Message(_("This looks like a power of ten. Do the results already include it?"))
        return column, question, _answers(table, column, "exponent")
    hint = hint_of(column.measurand)
    is_named = hint == Hint.DILUTION or heading_key(column.heading) in {"df", "factor", "faktor"}
    is_used = any(c.lower() not in BLANKS and evidence.number_in(c) != 1 for c in set(cells))
    are_factors = hint != Hint.LEVEL and evidence.are_dilutions(cells)
    is_written = are_factors and not "".join(cells).isdigit()
    if not (is_used and (is_named or is_written or (are_factors and results.gap(cells)))):
        return None
    question = Message(_("This looks like a dilution. Do the results already include it?"))
    levels = [
        role for role in ("item", "sample") if role in fields and not (is_named or is_written)
    ]
    answers = [leave_out(column), take_as(table, "dilution", column)]
    return column, question, [*(add_to(table, role, column) for role in levels), *answers]


def _as_decimals(table: Table, column: Column, results: Results) -> Doubt | None:
    """An unquoted 9,8 among commas, whose tail falls into an otherwise empty column."""
    before = [each for each in results.columns if each.position == column.position - 1]
    if "," not in table.grid.delimiters or not before or not column.heading:
        return None
    pairs = list(zip(table.cells(before[0]), table.cells(column), strict=True))
    split = [f"{a},{b}" for a, b in pairs if a.lstrip("-").isdigit() and b.isdigit()]
    has_points = sum("." in a for a, _b in pairs) > len(pairs) / 2
    if not (split and has_points) or len(split) < sum(b.isdigit() for _a, b in pairs):
        return None
    template = _(
        "“%(text)s” may be one number with a decimal comma. If so, put it in quotation marks."
    )
    keep = _answers(table, column)[0]._replace(words=Message(_("They are two cells")))
    return column, Message(template, {"text": split[0]}), [keep]


TESTS = (_as_decimals, _as_minus, _as_qualifier, _as_mark, _as_unit, _as_factor)
TESTS_OF_REMARKS = (_as_decimals, _as_qualifier)
