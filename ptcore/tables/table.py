"""A table whose columns have their roles, and the reading of its cells."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TypeVar

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import ambiguous_mark
from ptcore.tables.grids import Grid
from ptcore.tables.headings import Column
from ptcore.tables.options import Options
from ptcore.tables.problems import (
    ROWS_OF_A_PART,
    Answer,
    Findings,
    Remark,
    Undecided,
    raise_problems,
)
from ptcore.tables.schema import Schema
from ptcore.tables.sheets import Date, Number, Percentage, Row

_T = TypeVar("_T")


@dataclass
class Table:
    schema: Schema
    options: Options
    grid: Grid  # as it stands in the file
    columns: list[Column]
    rows: list[Row]
    findings: Findings
    decimal_mark: str | None = None
    is_complete: bool = True  # whether it has the columns that its reader needs, past doubt
    # The grid's columns, where the table's own have since been joined or turned.
    reading: list[Column] = field(default_factory=list)
    turned: Column | None = None  # the one that holds what were headings

    @property
    def header_row(self) -> int:
        return self.grid.location.first_row

    @property
    def sheet(self) -> str:
        return self.grid.location.sheet.name

    def column(self, role: str) -> Column | None:
        return next((column for column in self.columns if column.role == role), None)

    def cells(self, column: Column) -> list[str]:
        return [cells[column.position] for _number, cells in self.rows]

    def label(self, row: Row, column: Column) -> str:
        """The heading that a cell has in the file."""
        is_turned = self.turned and column.position >= self.turned.position
        return row[1][self.turned.position] if self.turned and is_turned else column.label

    def _unambiguous(self, text: str) -> str:
        """Without thousands separators. A doubtful number is refused, not guessed."""
        mark = self.decimal_mark
        if isinstance(text, Number):
            return text
        if ("," if mark == "." else ".") not in text and mark:
            return text
        if mark and self.options.decimal_mark:
            group = re.escape("," if mark == "." else ".")
            pattern = rf"[^\d.,]*[1-9]\d{{0,2}}({group}\d{{3}})+({re.escape(mark)}\d+)?[^\d.,]*"
            return re.sub(group, "", text) if re.fullmatch(pattern, text) else text
        if ambiguous_mark(text) not in {None, mark}:
            template = _("“%(text)s” may have a decimal mark or a thousands separator.")
            raise Undecided("decimal_mark", template, text=text)
        return text

    def text(self, row: Row, column: Column | None) -> str:
        """A cell that is a name or a code; empty where the table has no such column."""
        if column is None:
            return ""
        cell = row[1][column.position]
        if type(cell) is str or column.is_chosen:
            return str(cell)
        return self.parse(row, column, str) or ""

    def parse(
        self, row: Row, column: Column, parse: Callable[[str], _T], accept: type | None = None
    ) -> _T | None:
        """None where the cell is faulty, which is then among the problems."""
        cell = row[1][column.position]
        try:
            if type(cell) in (Date, Percentage) and type(cell) is not accept:
                templates = {
                    Date: _("The spreadsheet made this the date %(text)s. Retype it as text."),
                    Percentage: _(
                        "The spreadsheet made this the percentage %(text)s. Retype it without %%."
                    ),
                }
                raise InputError(templates[type(cell)], text=cell)
            return parse(cell if parse is str else self._unambiguous(cell))
        except InputError as error:
            self.findings.add(Remark.of(error, row[0], self.label(row, column)))
            return None

    def _offer_range(self) -> None:
        """Where the faults lie beyond an empty row, as statistics under a table do."""
        numbers = [number for number, _cells in self.grid.rows if number < ROWS_OF_A_PART]
        end = next((a for a, b in pairwise(numbers) if b > a + 1), None)
        faulty = {problem.row % ROWS_OF_A_PART for problem in self.findings.problems if problem.row}
        positions = [c.position for c in self.reading if c.gives in self.schema.measured]
        filled = [n for n, cells in self.grid.rows if any(cells[k] for k in positions)]
        beyond = [number for number in filled if end and end < number < ROWS_OF_A_PART]
        is_foreign = len(faulty.intersection(beyond)) >= len(beyond) / 2
        if end and filled and filled[0] <= end < max(faulty, default=0) and is_foreign:
            area = self.options.area._replace(first_row=filled[0], last_row=end)
            words = _("Read only rows %(first)s to %(last)s")
            answer = Answer(
                Message(words, {"first": filled[0], "last": end}), [("range", str(area))]
            )
            question = Message(_("Does the table end at the empty row %(row)s?"), {"row": end + 1})
            self.findings.ask("", question, [answer])

    def problems(self) -> list[Remark]:
        """Once it has been read."""
        if self.is_complete and self.findings.problems:
            self._offer_range()
        return self.findings.in_order()

    def raise_problems(self) -> None:
        raise_problems(self.problems())
