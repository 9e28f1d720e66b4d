"""Add to an xlsx file that ptscheme wrote.

Its parts are edited as text: a library would load every cell of a round's results to do this.
"""

import io
import re
import zipfile
from collections.abc import Sequence
from xml.sax.saxutils import escape, quoteattr

_SHEETS = "xl/worksheets/"
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_HEADER = 240  # characters; Excel takes 255 with its codes

Parts = dict[str, bytes]


def _unpacked(xlsx: bytes) -> Parts:
    with zipfile.ZipFile(io.BytesIO(xlsx)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _packed(parts: Parts) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _insert(parts: Parts, name: str, before: str, xml: str) -> None:
    start, found, end = parts[name].partition(before.encode())
    assert found, name
    parts[name] = start + xml.encode() + found + end


def _cell(place: str, value: str | int) -> str:
    if isinstance(value, int):
        return f'<c r="{place}"><v>{value}</v></c>'
    return f'<c r="{place}" t="inlineStr"><is><t>{escape(_NOT_XML.sub("", value))}</t></is></c>'


def _sheet(rows: Sequence[Sequence[str | int]]) -> bytes:
    lines = (
        f'<row r="{n}">{"".join(_cell(f"{chr(65 + x)}{n}", v) for x, v in enumerate(row))}</row>'
        for n, row in enumerate(rows, start=1)
    )
    widths = f'<cols><col min="1" max="{len(rows[0])}" width="32" customWidth="1"/></cols>'
    data = f"<sheetData>{''.join(lines)}</sheetData>"
    return f'<worksheet xmlns="{_MAIN}">{widths}{data}</worksheet>'.encode()


def with_sheet(
    xlsx: bytes, title: str, rows: Sequence[Sequence[str | int]], *, first: bool = False
) -> bytes:
    """Of a few columns. The first sheet is the one that opens."""
    parts = _unpacked(xlsx)
    sheets = [name for name in parts if name.startswith(_SHEETS)]
    for name in sheets if first else []:
        parts[name] = parts[name].replace(b' tabSelected="1"', b"", 1)
    n = len(sheets) + 1
    parts[f"{_SHEETS}sheet{n}.xml"] = _sheet(rows)
    entry = f'<sheet name={quoteattr(title[:31])} sheetId="{n}" r:id="added{n}"/>'
    _insert(parts, "xl/workbook.xml", "<sheet " if first else "</sheets>", entry)
    link = f'<Relationship Id="added{n}" Type="{_RELATION}" Target="worksheets/sheet{n}.xml"/>'
    _insert(parts, "xl/_rels/workbook.xml.rels", "</Relationships>", link)
    kind = f'<Override PartName="/{_SHEETS}sheet{n}.xml" ContentType="{_TYPE}"/>'
    _insert(parts, "[Content_Types].xml", "</Types>", kind)
    return _packed(parts)


def with_page_header(xlsx: bytes, text: str) -> bytes:
    """Printed at the top of each page of each sheet."""
    parts = _unpacked(xlsx)
    header = escape("&C&B" + text[:_LONGEST_HEADER].replace("&", "&&"))
    for name in [name for name in parts if name.startswith(_SHEETS)]:
        xml = f"<headerFooter><oddHeader>{header}</oddHeader></headerFooter>"
        _insert(parts, name, "</worksheet>", xml)
    return _packed(parts)
