"""The project's own tables and rules, and the same tables as workbooks."""

import csv
import io
from contextlib import suppress
from datetime import date
from functools import cache
from xml.sax.saxutils import escape

import xlsxwriter
import xlwt

from tools.fuzzing.mutations import packed, unpacked
from tools.installations import ROOT

Cells = list[list[str | float]]
_FOLDERS = (ROOT / "ptscheme/demo", ROOT / "tests/known_faults")
_DETAILS = (
    b"lab,item,measurand,unit,replicate,result,sd,U (k=2),n,method,date,remarks\n"
    b"01,A,Lead,mg/kg,1,10.1,0.1,0.4,2,ICP-MS,2027-03-01,Dried\n"
    b"02,A,Lead,ug/kg,1,<500,,,,AAS,02.03.2027,\n"
)


@cache
def files(pattern: str) -> list[bytes]:
    return [path.read_bytes() for folder in _FOLDERS for path in sorted(folder.rglob(pattern))]


def texts() -> list[bytes]:
    return [*files("*.csv"), *[_DETAILS] * 4]


def _cells(content: bytes) -> Cells:
    def cell(text: str) -> str | float:
        with suppress(ValueError):
            return float(text)
        return text

    lines = content.decode("utf-8-sig", "replace").splitlines()[:25]
    delimiter = ";" if ";" in lines[0] else ","
    return [[*map(cell, row)] for row in csv.reader(lines, delimiter=delimiter)]


def _xlsx(rows: Cells, *, is_formatted: bool) -> bytes:
    """A formatted one goes to the slower reader, with its texts inline."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": is_formatted}) as book:
        book.set_properties({"created": date(2027, 1, 1)})
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        if is_formatted:
            book.add_worksheet().write(0, 0, 0.5, book.add_format({"num_format": "0%"}))
    return packed(unpacked(file.getvalue()))


def _xls(rows: Cells) -> bytes:
    file, book = io.BytesIO(), xlwt.Workbook()
    sheet = book.add_sheet("Results")
    for y, row in enumerate(rows):
        for x, value in enumerate(row):
            sheet.write(y, x, value)
    book.save(file)
    return file.getvalue()


def _ods(rows: Cells) -> bytes:
    def cell(value: str | float) -> str:
        kind = 'string"' if isinstance(value, str) else f'float" office:value="{value}"'
        start = f'<table:table-cell table:number-columns-repeated="1" office:value-type="{kind}>'
        return f"{start}<text:p>{escape(str(value))}</text:p></table:table-cell>"

    start, end = '<table:table-row table:number-rows-repeated="1">', "</table:table-row>"
    body = "".join(start + "".join(map(cell, row)) + end for row in rows)
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    table = f'<table:table table:name="Results">{body}</table:table>'
    xml = f"<office:document-content {names}>{table}</office:document-content>"
    return packed({"content.xml": xml.encode()})


@cache
def workbook(kind: str, content: bytes) -> bytes:
    if kind.endswith("xlsx"):
        return _xlsx(_cells(content), is_formatted=kind != "xlsx")
    return {"xls": _xls, "ods": _ods}[kind](_cells(content))
