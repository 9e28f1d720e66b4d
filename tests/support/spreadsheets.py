"""Write workbooks with libraries that the product does not write with.

A sheet is a list of rows. A cell is a value, or a value with its number format.
"""

import io
from datetime import date

import openpyxl
import xlwt
from odf import opendocument, table, text


def _parts(cell):
    if isinstance(cell, tuple):
        return cell
    return cell, "yyyy-mm-dd" if isinstance(cell, date) else "General"


def _saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def xlsx(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, start=1):
        sheet = book.create_sheet(f"Sheet{number}")
        for y, row in enumerate(rows, start=1):
            for x, (value, shown) in enumerate(map(_parts, row), start=1):
                sheet.cell(y, x, value).number_format = shown
    return _saved(book)


def xls(*sheets):
    book = xlwt.Workbook()
    for number, rows in enumerate(sheets, start=1):
        sheet = book.add_sheet(f"Sheet{number}")
        for y, row in enumerate(rows):
            for x, (value, shown) in enumerate(map(_parts, row)):
                if value == "#DIV/0!":
                    sheet.row(y).set_cell_error(x, value)
                else:
                    sheet.write(y, x, value, xlwt.easyxf(num_format_str=shown))
    return _saved(book)


def _ods_cell(value, shown):
    if value is None:
        return table.TableCell()
    if isinstance(value, date):
        kind = {"valuetype": "date", "datevalue": value.isoformat()}
    elif isinstance(value, str):
        kind = {"valuetype": "string"}
    else:
        kind = {"valuetype": "percentage" if "%" in shown else "float", "value": value}
    cell = table.TableCell(**kind)
    for line in str(value).zfill(len(shown) * shown.isdigit()).splitlines():
        cell.addElement(text.P(text=line))
    return cell


def ods(*sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for number, rows in enumerate(sheets, start=1):
        sheet = table.Table(name=f"Sheet{number}")
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for cell in row:
                line.addElement(_ods_cell(*_parts(cell)))
            line.addElement(table.TableCell(numbercolumnsrepeated=16_000))  # as LibreOffice ends
        sheet.addElement(rest := table.TableRow(numberrowsrepeated=1_000_000))
        rest.addElement(table.TableCell())
        book.spreadsheet.addElement(sheet)
    return _saved(book)


WORKBOOKS = [xlsx, xls, ods]


def cells_of(content):
    return [
        [cell.value for cell in row] for row in openpyxl.load_workbook(io.BytesIO(content)).active
    ]
