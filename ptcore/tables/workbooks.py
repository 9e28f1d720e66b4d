"""Read xlsx, xls and ods workbooks as their cells are shown.

Calamine is fast, but gives 12.5 % as 0.125, the code 01 as 1, and an error as an empty cell. So it
reads only the xlsx files that have none of those.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache, lru_cache, partial
from typing import Any
from xml.etree import ElementTree

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import plain
from ptcore.quantities.text import clean_text
from ptcore.tables.archives import open_archive
from ptcore.tables.sheets import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    Date,
    Number,
    Percentage,
    Rows,
    Sheet,
    cell_text,
    limited,
    too_large,
)
from ptcore.tables.xlsx_survey import survey

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNCALCULATED = "=?"  # a formula that no program has worked out yet
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^]]*]')
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_LONGEST_FORMAT = 255  # that a spreadsheet takes


def _with_wording(text: str, number_format: str) -> str:
    """A format can make 0.5 read “<0.5” or “0.5 µg/kg”, and that is what its author meant."""
    if re.search(r"\[[<>=]", number_format):
        return cell_text(f"{text} {number_format}")  # shown by a condition, so no number
    parts = re.findall(
        r'"[^"]*"|\\.|[_*].|\[[^]]*]|[Ee][+-]|General|.', number_format.split(";")[0]
    )
    first = next((n for n, part in enumerate(parts) if part in {"0", "#", "General"}), 0)

    def wording(each: list[str]) -> str:
        said = "".join(p.strip('"\\') for p in each if p[0] in '"\\<>≤≥')
        return said if re.search(r"[<>≤≥]|[^\W\d_]", said) else ""

    return Number(cell_text(wording(parts[:first]) + text + wording(parts[first:])))


def _cell(value: object, number_format: str = "") -> str:
    if isinstance(value, str):
        return value and cell_text(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, (int, float)):
        text = f"{value:.15g}"  # the digits that a spreadsheet keeps
        if not number_format:
            return Number(text)
        number_format = number_format[:_LONGEST_FORMAT]
        pattern = _LITERALS.sub("", number_format).split(";")[0]
        if "%" in pattern:
            return Percentage(f"{plain(Decimal(text).scaleb(2))}%")
        if re.fullmatch("00+", pattern) and text.isdigit():
            text = text.zfill(len(pattern))
        return _with_wording(text, number_format)
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return Date(value) if isinstance(value, date | time | timedelta) else ""


def _unreadable() -> InputError:
    return InputError(_("The workbook is damaged, or protected by a password."))


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """Each library has its own ways of failing, and a panic in calamine is no ``Exception``."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        raise _unreadable() from None


def _guarded(read: Callable[[], Iterator[list[str]]]) -> Callable[[], Rows]:
    """A sheet is read once, and only if it is looked at."""

    @cache
    def whole() -> list[list[str]]:
        with _refusing_damage():
            return list(limited(read()))

    return lambda: iter(whole())


def _unescaped(value: Any) -> Any:
    """An xlsx file writes a character as _x000D_, and such a text itself as _x005F_x000D_."""
    if not isinstance(value, str) or "_x" not in value:
        return value
    halves = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), value)
    return halves.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")


def _sheet_name(name: str) -> str:
    return clean_text(_unescaped(name))


def _plain_xlsx(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows(name: str) -> Rows:
        cell = lru_cache(maxsize=10_000, typed=True)(_cell)  # codes and units repeat
        for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False):
            yield list(map(cell, row))

    return [
        Sheet(_sheet_name(each.name), _guarded(partial(rows, each.name)))
        for each in book.sheets_metadata
        if (each.typ, each.visible) == (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
    ]


def _formatted_xlsx(content: bytes, *, has_gaps: bool) -> list[Sheet]:
    from openpyxl.cell.text import Text
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

    class Reader(ExcelReader):
        def read_strings(self) -> None:
            """As they are written. openpyxl's own undoes _x005F_ alone, wherever it stands."""
            if part := self.package.find(SHARED_STRINGS):  # type: ignore[no-untyped-call]
                with self.archive.open(part.PartName[1:]) as xml:
                    for _event, element in ElementTree.iterparse(xml):
                        if element.tag == f"{{{SHEET_MAIN_NS}}}si":
                            text: Any = Text.from_tree(element)  # type: ignore[arg-type]
                            self.shared_strings.append(text.content)
                            element.clear()

    @cache
    def opened(*, values: bool) -> Any:
        reader = Reader(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)
        reader.shared_strings = []
        reader.read()
        return reader.wb

    def cells(sheet: Any) -> Any:
        sheet.reset_dimensions()  # what a file says of its size is often wrong
        return sheet.iter_rows()

    @lru_cache(maxsize=10_000, typed=True)  # codes and units repeat
    def shown(value: object, number_format: str) -> str:
        return _cell(_unescaped(value), number_format)

    def text(cell: Any) -> str:
        return shown(cell.value, cell.number_format if cell.data_type == "n" else "")

    def rows(sheet: Any) -> Rows:
        formulas = cells(opened(values=False)[sheet.title]) if has_gaps else None
        for row in cells(sheet):
            texts = ["" if c.value is None else text(c) for c in row]
            for n, formula in enumerate(next(formulas) if formulas else ()):
                if formula.data_type == "f" and row[n].data_type == "n" and not texts[n]:
                    texts[n] = _UNCALCULATED
            yield texts

    visible = (sheet for sheet in opened(values=True).worksheets if sheet.sheet_state == "visible")
    return [Sheet(_sheet_name(sheet.title), _guarded(partial(rows, sheet))) for sheet in visible]


def _xlsx(content: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    if "xl/workbook.bin" in map(str.lower, archive.namelist()):
        raise InputError(_("This is an xlsb workbook. Save it as xlsx."))
    found = survey(archive)
    if found.is_plain:
        return _plain_xlsx(content)
    return _formatted_xlsx(content, has_gaps=found.has_gaps)


def _refuse_endless_stream(content: bytes) -> None:
    """xlrd would follow a small workbook's sectors round in a circle, until memory ran out."""
    from xlrd.compdoc import CompDoc

    file = CompDoc(content, logfile=io.StringIO())
    for entry in file.dirlist:
        if entry.name.lower() in {"workbook", "book"} and entry.tot_size < file.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise _unreadable()
                seen.add(sector)
                sector = file.SSAT[sector]


def _xls(content: bytes) -> list[Sheet]:
    import xlrd

    _refuse_endless_stream(content)
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _cell(cell.value, shown.format_str if shown else "")
        return _cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    def rows(sheet: Any) -> Rows:
        return ([text(cell) for cell in row] for row in sheet.get_rows())

    return [
        Sheet(clean_text(s.name), _guarded(partial(rows, s)))
        for s in book.sheets()
        if not s.visibility
    ]


_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)


def _ods_cell(cell: ElementTree.Element) -> str:
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    shown = cell_text(" ".join("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p")))
    kind = cell.get(f"{_OFFICE}value-type")
    is_worded = kind == "float" and re.search(r"[<>≤≥#]|[^\W\deE]", shown)
    if kind in {"float", "currency", "percentage"} and not (is_worded or shown.startswith("#")):
        number_format = "%" if kind == "percentage" else "0" * len(shown) * shown.isdigit()
        return _cell(float(cell.attrib[f"{_OFFICE}value"]), number_format)
    if kind in {"date", "time"}:
        return Date(cell_text(cell.get(f"{_OFFICE}date-value", shown)).removesuffix("T00:00:00"))
    return _UNCALCULATED if kind is None and cell.get(f"{_TABLE}formula") and not shown else shown


def _repeated(into: list[Any], gap: int, item: Any, blank: Any, times: int, most: int) -> int:
    """Append an item so many times. Blanks wait as a gap, since a sheet ends in a million."""
    if times < 1:
        raise _unreadable()
    if not item:
        return gap + times
    if len(into) + gap + times > most:
        raise too_large()
    into += [blank] * gap + [item] * times
    return 0


def _ods(archive: zipfile.ZipFile) -> list[Sheet]:
    sheets: list[Sheet] = []
    rows: list[list[str]] = []
    empty_rows = held = 0
    with archive.open("content.xml") as xml:
        for _event, element in ElementTree.iterparse(xml):
            if element.tag == f"{_TABLE}table-row":
                row: list[str] = []
                gap = 0
                for cell in element:
                    times = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                    gap = _repeated(row, gap, _ods_cell(cell), "", times, MAX_COLUMNS)
                times = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                empty_rows = _repeated(rows, empty_rows, row, [], times, MAX_ROWS)
                element.clear()
                # Of all the sheets together, since a few bytes can repeat a cell or a row.
                if (held := held + len(row)) + len(rows) > 3 * MAX_CELLS:
                    raise too_large()
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                sheets.append(Sheet(clean_text(name), _guarded(rows.__iter__)))
                rows, empty_rows, held = [], 0, held + len(rows)
    return sheets


def workbook_sheets(content: bytes) -> list[Sheet]:
    with _refusing_damage():
        if content.startswith(OLE):
            return _xls(content)
        archive = open_archive(io.BytesIO(content))
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            template = _("The workbook unpacks to more than %(size)s MB.")
            raise InputError(template, size=MAX_UNPACKED_BYTES // 1_000_000)
        return _ods(archive) if "content.xml" in archive.namelist() else _xlsx(content, archive)
