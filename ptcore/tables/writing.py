"""Write tables as CSV and xlsx. Numbers stay numbers, and text is never run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ptcore.quantities.numbers import decimal_places, plain

Value = str | int | Decimal | date | None
_EXCEL_DIGITS = 15
_EXCEL_FIRST_YEAR = 1900


@dataclass(frozen=True)
class Export:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    text_columns: Sequence[int] = ()  # to be typed into, where Excel must not convert 1-2 to a date


def _csv_cell(value: Value) -> str:
    if isinstance(value, Decimal):
        return plain(value)
    if not isinstance(value, str):
        return "" if value is None else str(value)
    if not value.startswith(("'", "=", "+", "@", "-")):  # as nearly all do not
        return value
    is_signed_number = re.fullmatch(r"[+-](\d+[.,]?\d*([eE][+-]?\d+)?)?", value)
    return f"'{value}" if re.match(r"'*[=+@-]", value) and not is_signed_number else value


def csv_text(rows: Iterable[Sequence[Value]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def as_csv_file(export: Export) -> bytes:
    """With a byte-order mark, without which Excel does not take it for UTF-8."""
    return csv_text([export.header, *export.rows]).encode("utf-8-sig")


def as_xlsx_file(export: Export) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        sheet = book.add_worksheet(re.sub(r"[^\w ]", " ", export.name)[:31])
        text, day = (
            book.add_format({"num_format": "@"}),
            book.add_format({"num_format": "yyyy-mm-dd"}),
        )
        fixed = [book.add_format({"num_format": f"{0:.{n}f}"}) for n in range(_EXCEL_DIGITS + 1)]
        heading = book.add_format({"bold": True, "bg_color": "#eef2f5", "bottom": 1})
        for column, title in enumerate(export.header):
            longest = max([len(title), *(len(str(row[column] or "")) for row in export.rows[:200])])
            style = text if column in export.text_columns else None
            sheet.set_column(column, column, min(45, max(10, longest + 2)), style)
            sheet.write_string(0, column, title, heading)
        for line, row in enumerate(export.rows, start=1):
            for column, value in enumerate(row):
                if isinstance(value, date) and value.year < _EXCEL_FIRST_YEAR:
                    value = value.isoformat()
                if isinstance(value, Decimal) and len(value.as_tuple().digits) > _EXCEL_DIGITS:
                    value = plain(value)  # a number would lose its last digits
                if isinstance(value, Decimal | int):
                    places = decimal_places(Decimal(value))
                    style = fixed[places] if places <= _EXCEL_DIGITS else None
                    sheet.write_number(line, column, float(value), style)
                elif isinstance(value, date):
                    sheet.write_datetime(line, column, value, day)
                elif value:
                    # XlsxWriter would take <r>…</r> for markup of its own.
                    is_like_markup = value.startswith("<r>") and value.endswith("</r>")
                    sheet.write_string(line, column, value + " " * is_like_markup, text)
        sheet.freeze_panes(1, 0)
    return file.getvalue()


XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FORMATS = {
    "csv": (as_csv_file, "text/csv; charset=utf-8"),
    "xlsx": (as_xlsx_file, XLSX),
}
