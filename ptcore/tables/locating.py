"""Find the table in a file: its sheet, its separator and the rows of its headings."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ptcore.messages import InputError
from ptcore.tables import heading_rows
from ptcore.tables.heading_rows import IS_NUMBER
from ptcore.tables.headings import Column, Heading, missing, understand
from ptcore.tables.naming import Finder
from ptcore.tables.options import Options
from ptcore.tables.schema import WIDE, Schema
from ptcore.tables.sheets import Sheet

SEARCH_ROWS = 50
Rows = Sequence[list[str]]


class Fit(NamedTuple):
    """How much a row looks like the headings; larger is better."""

    named: int = 0  # of the headings that the user gave
    is_complete: bool = False
    is_long: bool = False
    used: int = 0


@dataclass(frozen=True)
class Location:
    sheet: Sheet
    fit: Fit
    first_row: int  # of the headings; 0 where there are none
    last_row: int
    units_row: int
    top: Rows  # the rows up to a little below the headings

    @classmethod
    def of_nothing(cls) -> "Location":
        """For rows that came from no file."""
        return cls(Sheet("", [].__iter__), Fit(), 0, 0, 0, [])


def top_rows(sheet: Sheet, count: int = SEARCH_ROWS + 5) -> list[list[str]]:
    if not sheet.delimiter:
        return list(islice(sheet.rows(), count))
    rows: list[list[str]] = []
    with suppress(InputError):  # quoted cells do not parse under the wrong delimiter
        rows.extend(islice(sheet.rows(), count))
    return rows


def _within(row: list[str], options: Options) -> list[str]:
    area = options.area
    if not area.first_column and area.last_column is None:
        return row
    return [cell * area.has_column(n) for n, cell in enumerate(row)]


def _fit(rows: Rows, index: int, schema: Schema, options: Options) -> Fit:
    row = rows[index]
    has_numbers = any(map(IS_NUMBER.fullmatch, row))
    if all(map(IS_NUMBER.fullmatch, row)):  # spares weighing thousands as headings
        return Fit()
    headings = [Heading(text) for text in row]
    # A lone capital is more likely a column's letter than the cell that happens to hold it.
    named_roles = [each for each in options.columns if not re.fullmatch("[A-Z]{1,2}", each[0])]
    finder = Finder(headings)
    roles = {n: schema.role_named(r) for name, r in named_roles for n in finder.by_heading(name)}
    given = len(roles) + sum(bool(finder.by_heading(each.heading)) for each in options.where)
    if has_numbers and not (given or any(map(schema.field_named, row))):
        return Fit()
    across = options.across and schema.key_named(options.across)
    columns = understand(headings, schema, roles, across)
    below = [each for each in rows[index + 1 : index + 6] if each]

    def is_named(column: Column) -> bool:
        return column.role != WIDE or schema.knows(column.measurand)

    def has_digits(column: Column) -> bool:
        cells = "".join("".join(row[column.position : column.position + 1]) for row in below)
        return bool(re.search(r"\d", cells))

    used = [c for c in columns if c.role and (is_named(c) or has_digits(c))]
    named = any(map(is_named, used))
    is_complete = named and not missing(used, schema, across)
    is_long = is_complete and all(column.role != WIDE for column in used)
    if has_numbers and not (is_long or across or given):
        return Fit()
    # “Laboratory | L01” over the real headings is a label, and no wide table.
    heads = ([schema.field_named(cell[:60]) for cell in each[:20]] for each in below)
    if not is_long and any(fields[0] and "result" in fields[1:] for fields in heads):
        return Fit()
    return Fit(given, is_complete, is_long, named and len(used))


def _above_the_numbers(rows: Rows, indexes: Sequence[int], options: Options) -> int | None:
    """For headings in no known word: the row over the first that is full and has numbers."""
    filled = {n: sum(map(bool, rows[n])) for n in indexes}
    full = [n for n in indexes if 2 * filled[n] >= max(filled.values())]
    first = next((n for n in full if not heading_rows.could_be_headings(rows[n])), None)
    above = [n for n in indexes if first is not None and n < first]
    while above and above[-1] not in full and not heading_rows.could_be_headings(rows[above[-1]]):
        above.pop()  # a row that has few results
    if above and heading_rows.holds_units(rows[above[-1]]):
        above.pop()
    if above and first is not None and 3 * filled[above[-1]] >= min(filled[first], 6):
        # With nothing over it, “A, 1, 2” is as likely the first row of results.
        is_doubtful = len(above) == 1 and any(map(IS_NUMBER.fullmatch, rows[above[0]]))
        if heading_rows.could_be_headings(rows[above[-1]]) and (options.across or not is_doubtful):
            return above[-1]
    return first if options.across else None  # codes may be numbers


def _search(rows: Rows, schema: Schema, options: Options) -> tuple[Fit, int, int]:
    """The first and the last row of the headings."""
    area = options.area
    start, end = max(0, area.first_row - 1 - SEARCH_ROWS), area.first_row - 1 + SEARCH_ROWS
    indexes = [n for n in range(start, min(end, len(rows), area.last_row or end)) if any(rows[n])]
    fits = {n: _fit(rows, n, schema, options) for n in indexes}
    if area.first_row > 1:  # the nearest table's, where a sheet has several
        near = [n for n in indexes if n < area.first_row and fits[n].is_complete][-1:]
        fits = {n: fits[n] for n in near} or fits
    best = max(fits, key=lambda n: (fits[n], -abs(n + 1 - area.first_row)), default=None)
    fit = Fit() if best is None else fits[best]
    first_column = None
    if not (fit.is_complete or fit.named) and schema.measured:
        # The rows of a range are its data, or its headings and its data.
        skipped = [n for n in indexes if n + 1 >= area.first_row]
        plain = _above_the_numbers(rows, skipped, options)
        plain = _above_the_numbers(rows, indexes, options) if plain is None else plain
        if plain is not None and (plain == best or fit.used < 2):
            below = next((row for row in rows[plain + 1 :] if any(row)), [])
            best, first_column = plain, next((n for n, cell in enumerate(below) if cell), None)
        elif not fit.used:
            best = None
    elif not (fit.used or fit.named):
        best = None
    if best is None:
        return fit, 0, 0
    return fit, best + 1 - heading_rows.rows_above(rows, best, first_column), best + 1


def locate(sheet: Sheet, schema: Schema, options: Options) -> Location:
    deepest = max(options.area.first_row, options.last_header_row or options.header_row or 0)
    top = top_rows(sheet, max(deepest, options.units_row or 0) + SEARCH_ROWS + 5)
    rows = [_within(row, options) for row in top]
    if options.header_row is None:
        fit, first, last = _search(rows, schema, options)
    else:
        first, last = options.header_row, options.last_header_row or options.header_row
        fit = _fit(rows, last - 1, schema, options) if 0 < last <= len(rows) else Fit()
    units = options.units_row or 0
    following = (n for n in range(last, len(rows)) if last and any(rows[n]))
    for n in following if not (units or options.last_header_row) else ():
        header, is_second = rows[first - 1], first == last
        if schema.measured and heading_rows.holds_units(rows[n]):
            units = n + 1
            break
        is_heading = is_second and heading_rows.continues(header, rows[n], schema)
        is_heading |= bool(schema.measured) and n == last and heading_rows.divides(header, rows[n])
        if not is_heading or n - first > 1 + is_second * SEARCH_ROWS:
            break
        last = n + 1
    return Location(sheet, fit, first, last, units, top)


def headings_at(location: Location, options: Options) -> list[Heading]:
    rows = location.top[location.first_row - 1 : location.last_row] if location.first_row else []
    units = location.top[location.units_row - 1 : location.units_row] if location.units_row else []
    rows = [_within(row, options) for row in rows if any(row)]
    return heading_rows.merged(rows, *units) if rows else []


def best_of(locations: Sequence[Location]) -> Location:
    """With no heading to go by, the first sheet; and tabs come before commas."""

    def merit(each: Location) -> tuple[object, ...]:
        if each.sheet.name:
            is_found = each.fit.is_complete or each.fit.named
            return each.fit if is_found else (0, False, bool(each.first_row), each.fit.used > 1)
        width = len(each.top[each.last_row - 1]) if 0 < each.last_row <= len(each.top) else 0
        return each.fit, -each.last_row if each.fit.used else width > 1

    return max(locations, key=merit)
