"""Read xlsx, xls and ods workbooks as their cells are shown.

Calamine is fast, but gives 12.5 % as 0.125, the code 01 as 1, and an error as an empty cell. So it
reads only the xlsx files that have none of those.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache, lru_cache, partial
from typing import Any
from xml.etree import ElementTree

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import plain, tidy_text
from ptcore.tables.sheets import (
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    Date,
    Number,
    Percentage,
    Rows,
    Sheet,
    limited,
    too_large,
)

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNCALCULATED = "=?"  # a formula that no program has worked out yet
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^]]*]')
_SHOWN_OTHERWISE = re.compile(
    rb'<(?:\w+:)?xf [^>]*numFmtId="(?:9|10)"|formatCode="(?:00|[^"]*(?:[%&>\xe2]|\\[^-./ ]))'
)
_LOST_BY_CALAMINE = re.compile(rb't="e"|f>(?:<v ?/>|<v></v>)?</c>')
# Calamine would make room for every cell up to one so far out.
_FAR_CELL = re.compile(rb' r="(?:[A-Z]{3}\d+|[A-Z]{2}\d{5,}|[A-Z][5-9]\d{5}|[A-Z]\d{7})"[^>/]*>')


def _with_wording(text: str, number_format: str) -> str:
    """A format can make 0.5 read “<0.5” or “0.5 µg/kg”, and that is what its author meant."""
    if re.search(r"\[[<>=]", number_format):
        return f"{text} {number_format}"  # shown by a condition, so no number
    parts = re.findall(
        r'"[^"]*"|\\.|[_*].|\[[^]]*]|[Ee][+-]|General|.', number_format.split(";")[0]
    )
    first = next((n for n, part in enumerate(parts) if part in {"0", "#", "General"}), 0)

    def wording(each: list[str]) -> str:
        said = "".join(p.strip('"\\') for p in each if p[0] in '"\\<>≤≥')
        return said if re.search(r"[<>≤≥]|[^\W\d_]", said) else ""

    return Number(tidy_text(wording(parts[:first]) + text + wording(parts[first:])))


def _cell(value: object, number_format: str = "") -> str:
    if isinstance(value, str):
        return value and tidy_text(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, (int, float)):
        text = f"{value:.15g}"  # the digits that a spreadsheet keeps
        if not number_format:
            return Number(text)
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


def _guarded(read: Callable[[], Iterator[list[str]]]) -> Callable[[], Rows]:
    """A sheet is read once, and only if it is looked at."""

    @cache
    def whole() -> list[list[str]]:
        try:
            with warnings.catch_warnings(action="ignore"):
                return list(limited(read()))
        except InputError:
            raise
        except Exception:  # each library has its own ways of failing on a damaged file
            raise _unreadable() from None

    return lambda: iter(whole())


def _plain_xlsx(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows(name: str) -> Rows:
        cell = lru_cache(maxsize=10_000, typed=True)(_cell)  # codes and units repeat
        for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False):
            yield list(map(cell, row))

    return [
        Sheet(each.name, _guarded(partial(rows, each.name)))
        for each in book.sheets_metadata
        if (each.typ, each.visible) == (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
    ]


def _formatted_xlsx(content: bytes, *, has_gaps: bool) -> list[Sheet]:
    from openpyxl import load_workbook

    def opened(*, values: bool) -> Any:
        return load_workbook(io.BytesIO(content), read_only=True, data_only=values)

    def cells(sheet: Any) -> Any:
        sheet.reset_dimensions()  # what a file says of its size is often wrong
        return sheet.iter_rows()

    def rows(sheet: Any) -> Rows:
        formulas = cells(opened(values=False)[sheet.title]) if has_gaps else None
        for row in cells(sheet):
            texts = [_cell(c.value, c.number_format if c.data_type == "n" else "") for c in row]
            for n, formula in enumerate(next(formulas) if formulas else ()):
                if formula.data_type == "f" and row[n].data_type == "n" and not texts[n]:
                    texts[n] = _UNCALCULATED
            yield texts

    visible = (sheet for sheet in opened(values=True).worksheets if sheet.sheet_state == "visible")
    return [Sheet(sheet.title, _guarded(partial(rows, sheet))) for sheet in visible]


def _xlsx(content: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    has_gaps = is_special = False
    for name in archive.namelist():
        if name.endswith("styles.xml"):
            is_special |= bool(_SHOWN_OTHERWISE.search(archive.read(name)))
        elif "worksheets/" in name and name.endswith(".xml"):
            xml = archive.read(name)
            has_gaps |= bool(_LOST_BY_CALAMINE.search(xml))
            is_special |= bool(_FAR_CELL.search(xml))
    if has_gaps or is_special:
        return _formatted_xlsx(content, has_gaps=has_gaps)
    return _plain_xlsx(content)


def _xls(content: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())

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

    return [Sheet(s.name, _guarded(partial(rows, s))) for s in book.sheets() if not s.visibility]


_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)


def _ods_cell(cell: ElementTree.Element) -> str:
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    shown = tidy_text(" ".join("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p")))
    kind = cell.get(f"{_OFFICE}value-type")
    is_worded = kind == "float" and re.search(r"[<>≤≥#]|[^\W\deE]", shown)
    if kind in {"float", "currency", "percentage"} and not (is_worded or shown.startswith("#")):
        number_format = "%" if kind == "percentage" else "0" * len(shown) * shown.isdigit()
        return _cell(float(cell.attrib[f"{_OFFICE}value"]), number_format)
    if kind in {"date", "time"}:
        return Date(cell.get(f"{_OFFICE}date-value", shown).removesuffix("T00:00:00"))
    return _UNCALCULATED if kind is None and cell.get(f"{_TABLE}formula") and not shown else shown


def _repeated(into: list[Any], gap: int, item: Any, blank: Any, times: int, most: int) -> int:
    """Append an item so many times. Blanks wait as a gap, since a sheet ends in a million."""
    if not item:
        return gap + times
    if len(into) + gap + times > most:
        raise too_large()
    into += [blank] * gap + [item] * times
    return 0


def _ods(archive: zipfile.ZipFile) -> list[Sheet]:
    sheets: list[Sheet] = []
    rows: list[list[str]] = []
    empty_rows = 0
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
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                sheets.append(Sheet(name, _guarded(rows.__iter__)))
                rows, empty_rows = [], 0
    return sheets


def workbook_sheets(content: bytes) -> list[Sheet]:
    try:
        with warnings.catch_warnings(action="ignore"):
            if content.startswith(OLE):
                return _xls(content)
            archive = zipfile.ZipFile(io.BytesIO(content))
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                template = _("The workbook unpacks to more than %(size)s MB.")
                raise InputError(template, size=MAX_UNPACKED_BYTES // 1_000_000)
            return _ods(archive) if "content.xml" in archive.namelist() else _xlsx(content, archive)
    except InputError:
        raise
    except Exception:  # as above
        raise _unreadable() from None
