"""Find the table in a file: its sheet, its header, its columns and its decimal mark.

Every file that ptscheme reads comes through ``open_table``.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import TypeVar

from ptcore.bulk import in_bulk
from ptcore.messages import InputError, Message, listed
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import ambiguous_mark, certain_mark
from ptcore.quantities.units import looks_like_unit
from ptcore.tables.headings import WIDE, Column, Schema, missing, understand
from ptcore.tables.problems import Findings, Remark, Undecided
from ptcore.tables.sheets import MAX_BYTES, MAX_CELLS, Date, Number, Percentage, Sheet, too_large
from ptcore.tables.text_files import text_sheets
from ptcore.tables.workbooks import OLE, ZIP, workbook_sheets

_HEADER_SEARCH_ROWS = 50
_IS_NUMBER = re.compile(r"[<>≤≥]? ?[-−]?\d+([.,]\d+)?")
# In the tables that ptscheme itself writes.
_FOR_THE_READER = {"laboratory name", "entered by", "late", "replicates wanted", "instruction"}
_T = TypeVar("_T")
Row = tuple[int, list[str]]  # its number, and a cell for every column


@dataclass(frozen=True)
class Options:
    """The user's choices. What is left open is worked out from the file."""

    encoding: str | None = None
    decimal_mark: str | None = None
    sheet: str | None = None
    header_row: int | None = None  # 0 where there is none
    roles: Mapping[int, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()  # headings


@dataclass
class Table:
    sheet: str
    sheets: list[str]
    header_row: int
    columns: list[Column]
    rows: list[Row]
    decimal_mark: str | None
    is_mark_stated: bool
    findings: Findings
    is_complete: bool  # whether it has the columns that its reader needs

    def column(self, role: str) -> Column | None:
        return next((column for column in self.columns if column.role == role), None)

    def _unambiguous(self, text: str) -> str:
        """Without thousands separators. A doubtful number is refused, not guessed."""
        mark = self.decimal_mark
        if isinstance(text, Number):
            return text
        if ("," if mark == "." else ".") not in text and mark:
            return text
        if mark and self.is_mark_stated:
            group = re.escape("," if mark == "." else ".")
            pattern = rf"[^\d.,]*[1-9]\d{{0,2}}({group}\d{{3}})+({re.escape(mark)}\d+)?"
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
        return cell if type(cell) is str else self.parse(row, column, str) or ""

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
            self.findings.add(Remark.of(error, row[0], column.label))
            return None


def _sheets(content: bytes, options: Options, findings: Findings) -> list[Sheet]:
    if len(content) > MAX_BYTES:
        raise InputError(_("The file is larger than %(size)s MB."), size=MAX_BYTES // 1_000_000)
    if content.startswith((ZIP, OLE)):
        return workbook_sheets(content)
    return text_sheets(content, options.encoding, findings)


def _top(sheet: Sheet) -> list[list[str]]:
    if not sheet.delimiter:
        return list(islice(sheet.rows(), _HEADER_SEARCH_ROWS + 5))
    rows: list[list[str]] = []
    with suppress(InputError):  # quoted cells do not parse under the wrong delimiter
        rows.extend(islice(sheet.rows(), _HEADER_SEARCH_ROWS + 5))
    return rows


def _fit(rows: list[list[str]], index: int, schema: Schema) -> tuple[bool, bool, int, int]:
    """How much a row looks like the header; larger is better."""
    if all(map(_IS_NUMBER.fullmatch, rows[index])):  # spares weighing thousands as headings
        return False, False, 0, 0
    columns = understand(rows[index], schema, {})
    below = [row for row in rows[index + 1 : index + 6] if row]

    def is_used(column: Column) -> bool:
        cells = "".join("".join(row[column.position : column.position + 1]) for row in below)
        return (
            column.role != WIDE or schema.knows(column.measurand) or bool(re.search(r"\d", cells))
        )

    used = [column for column in columns if column.role and is_used(column)]
    named = sum(column.role != WIDE or schema.knows(column.measurand) for column in used)
    is_complete = bool(named) and not missing(used, schema)
    is_long = is_complete and all(column.role != WIDE for column in used)
    if not is_long and any(map(_IS_NUMBER.fullmatch, rows[index])):
        return False, False, 0, 0
    return is_complete, is_long, named and len(used), -index if named else len(rows[index])


def _locate(
    sheets: Sequence[Sheet], schema: Schema, options: Options, findings: Findings
) -> tuple[Sheet, int]:
    """The sheet, and the number of its header row."""
    if options.header_row == 0:
        return sheets[0], 0
    best: dict[Sheet, tuple[tuple[bool, bool, int, int], int]] = {}
    for sheet in sheets:
        rows = _top(sheet)
        indexes = [n for n, row in enumerate(rows[:_HEADER_SEARCH_ROWS]) if row]
        if options.header_row:
            indexes = [n for n in indexes if n + 1 == options.header_row]
        fits = {n + 1: _fit(rows, n, schema) for n in indexes}
        number = max(fits, key=fits.__getitem__, default=0)
        best[sheet] = fits.get(number, (False, False, 0, 0)), number
    sheet = max(best, key=lambda each: best[each][0][:3] if each.name else best[each][0])
    if not best[sheet][0][2]:
        sheet = sheets[0]  # with no header to go by, tabs come before commas
    if others := [s.name for s in best if s.name and s is not sheet and best[s][0][0]]:
        template = _("The sheet “%(name)s” was read. Not read: %(others)s.")
        findings.notice(template, name=sheet.name, others=listed(others))
    if options.header_row is not None:
        return sheet, options.header_row
    return sheet, best[sheet][1] if best[sheet][0][2] else 0


def _with_second_line(header: list[str], second: list[str], schema: Schema) -> list[str] | None:
    """Units or replicate numbers under the headings, which may span several columns."""
    pairs = list(zip_longest(header, second, fillvalue=""))
    keys = [below for above, below in pairs if schema.field_named(above) in {"lab", "measurand"}]
    labels = [below for _above, below in pairs if below]
    if not keys or any(keys) or not labels:
        return None
    is_counting = "1" in labels and "2" in labels
    merged, spanning = [], ""
    for above, below in pairs:
        spanning = above or spanning
        if looks_like_unit(unit := below.strip("()[]")):
            below = f"({unit})"
        elif below and not (is_counting and below.isdigit()) and not below[0].isalpha():
            return None
        merged.append(f"{spanning} {below}" if below else above)
    return merged


def _decimal_mark(table: Table, schema: Schema, delimiter: str) -> str | None:
    def holds_numbers(column: Column) -> bool:
        role = column.part if column.role == WIDE else column.role
        return bool(role) and schema.fields[role].is_number

    positions = [column.position for column in table.columns if holds_numbers(column)]
    texts = {cells[n] for _row, cells in table.rows for n in positions if type(cells[n]) is str}
    may_differ = delimiter != "," or any("," in text for text in texts)
    seen = {certain_mark(text) for text in texts if may_differ} - {None}
    if delimiter == "," and seen != {","}:
        return "."  # programs that separate cells with commas write decimal points
    return seen.pop() if len(seen) == 1 else None


def _check_columns(table: Table, schema: Schema) -> None:
    findings, row = table.findings, table.header_row or None
    counts = Counter(
        column.role for column in table.columns if column.role not in {"", WIDE, "result"}
    )
    for role in (role for role, count in counts.items() if count > 1):
        same = listed([column.label for column in table.columns if column.role == role])
        findings.problem(row, "", _("These columns mean the same; use one: %(names)s."), names=same)
    if counts.keys() & {"measurand"} and any(column.role == WIDE for column in table.columns):
        findings.problem(
            row, "", _("Measurands are named in a column or in the headings, not both.")
        )
    if lacking := missing(table.columns, schema):
        template = _("The table needs the columns %(required)s. Missing: %(missing)s.")
        required, lacks = schema.names_of(schema.required), schema.names_of(lacking)
        findings.problem(row, "", template, required=required, missing=lacks)
    elif not table.rows:
        findings.problem(row, "", _("There are no rows under the header."))
    table.is_complete = not findings.problems
    unused = [c.heading for c in table.columns if c.heading and not c.role]
    if unused := [heading for heading in unused if heading not in _FOR_THE_READER]:
        findings.notice(_("Columns not used: %(names)s."), names=listed(unused))


@in_bulk()
def open_table(content: bytes, schema: Schema, options: Options | None = None) -> Table:
    """Raises ``InputError`` only where there is no table to show; the rest is in its findings."""
    options, findings = options or Options(), Findings()
    sheets = _sheets(content, options, findings)
    names = [sheet.name for sheet in sheets if sheet.name]
    if options.sheet and names:
        sheets = [sheet for sheet in sheets if sheet.name == options.sheet]
    if not sheets:
        raise InputError(
            _("There is no such sheet. The sheets are: %(names)s."), names=listed(names)
        )
    sheet, header_row = _locate(sheets, schema, options, findings)
    rows = [
        (n, cells)
        for n, cells in enumerate(sheet.rows(), start=1)
        if n >= header_row and any(cells)
    ]
    header = rows.pop(0)[1] if header_row and rows and rows[0][0] == header_row else []
    if header and rows and (merged := _with_second_line(header, rows[0][1], schema)):
        header, rows = merged, rows[1:]
    headed, width = len(header), max((len(cells) for _n, cells in [(0, header), *rows]), default=0)
    if width * len(rows) > MAX_CELLS:
        raise too_large()
    header = header + [""] * (width - headed)
    ignored = {n: "" for n, heading in enumerate(header) if heading in options.ignore}
    columns = understand(header, schema, {**options.roles, **ignored})
    padded = [
        (n, cells if len(cells) == width else cells + [""] * (width - len(cells)))
        for n, cells in rows
    ]
    mark = options.decimal_mark
    table = Table(sheet.name, names, header_row, columns, padded, mark, bool(mark), findings, True)
    _check_columns(table, schema)
    table.decimal_mark = mark or _decimal_mark(table, schema, sheet.delimiter)
    stray = [c for c in columns if not c.heading and not c.role and c.position not in options.roles]
    _check_stray_cells(table, stray if table.is_complete else [], sheet.delimiter)
    return table


def _check_stray_cells(table: Table, columns: Sequence[Column], delimiter: str) -> None:
    """Under commas, a cell with no heading is most likely the tail of a decimal comma."""
    for column in columns:
        if numbers := [n for n, cells in table.rows if cells[column.position]]:
            template = _("This column has no heading. Give it one, or remove it.")
            if delimiter == "," and column.position:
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
            table.findings.problems.append(Remark(Message(template), numbers[0], column.letter))
