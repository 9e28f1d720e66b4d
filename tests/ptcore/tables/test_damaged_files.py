"""Files that once took a reader's time or memory, or ended in a traceback."""

import io
import struct
import zipfile
from unittest.mock import Mock

import pytest

from ptcore.messages import InputError
from ptcore.tables import workbooks
from ptcore.tables.headings import understand
from ptcore.tables.items import read_items
from ptcore.tables.options import Options
from ptcore.tables.results import read_results
from ptcore.tables.rules_file import parse_rulebook
from ptcore.tables.xlsx_survey import survey
from tools.fuzzing.mutations import packed, unpacked
from tools.fuzzing.samples import workbook

TABLE = b"lab,measurand,result\nA1,Lead,1.5\nA2,Lead,2.5\n"


def altered(kind, old, new):
    parts = unpacked(workbook(kind, TABLE))
    assert any(old in xml for xml in parts.values())
    return packed({name: xml.replace(old, new) for name, xml in parts.items()})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a = " + "[" * 2000, "nested too deeply"),
        ("a = " + "{a=" * 2000, "nested too deeply"),
        ("a." * 30_000 + "a = 1", "nested too deeply"),
        ("[" + '"a" . ' * 2000 + "a]", "nested too deeply"),
        ("[default]\nsigma = 0x" + "f" * 5000, "not valid TOML"),
    ],
    ids=["lists", "tables", "key", "heading", "number"],
)
def test_rules_without_end_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_rulebook(text)


@pytest.mark.parametrize("run", ["-", "_", "a ", "(%)"])
def test_a_paragraph_in_the_header_names_no_column(run):
    found = read_results(f"lab,Lead,{run * 30_000}\n01,1.5,2\n".encode())
    assert [each.name for each in found.results] == ["Lead"]
    assert "Columns not used: " + (run * 60)[:60] + "…." in map(str, found.notices)


def test_rows_of_nothing_but_numbers_are_not_weighed_as_the_header(monkeypatch):
    weighed = Mock(wraps=understand)
    monkeypatch.setattr("ptcore.tables.locating.understand", weighed)
    read_results(b"lab,Lead\n1,2\n3,4\n")
    assert {tuple(each.text for each in call.args[0]) for call in weighed.call_args_list} == {
        ("lab", "Lead")
    }


def test_thousands_of_measurands_are_each_matched():
    rows = "".join(f"1,M{n},1.5\n" for n in range(3000))
    assert len(read_items(f"item,measurand,result\n{rows}".encode()).containers) == 3000


def test_an_ordinary_workbook_goes_to_the_fast_reader():
    assert survey(zipfile.ZipFile(io.BytesIO(workbook("xlsx", TABLE)))).is_plain


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'r="C3"', b'r="Z499999"'),
        (b'r="C3"', b'r="zz499999"'),
        (b'r="C3"', b"r='ZZ499999'"),
        (b'r="C3"', b's="0"\nr="ZZ499999"'),
        (b'r="C3"', b'r="C3" r="ZZ499999"'),
        (b'<c r="C3"', b"<c"),
        (b'<c r="C3"', b'<c r="ZZ3"><v>1</v></c><c r="A99999"'),
        (b'uniqueCount="6"', b'uniqueCount="4000000000"'),
    ],
)
def test_a_workbook_that_could_take_all_memory_is_kept_from_the_fast_reader(old, new):
    assert not survey(zipfile.ZipFile(io.BytesIO(altered("xlsx", old, new)))).is_plain


def test_a_wrong_count_of_texts_does_not_stop_the_reading():
    found = read_results(altered("xlsx", b'uniqueCount="6"', b'uniqueCount="4000000000"'))
    assert [each.reported for each in next(iter(found.results.values()))] == ["1.5", "2.5"]


def test_empty_rows_past_the_end_of_any_sheet_are_not_counted_out(monkeypatch):
    monkeypatch.setattr("ptcore.tables.sheets._LAST_ROW", 100)
    with pytest.raises(InputError, match="can have up to"):
        read_results(altered("formatted-xlsx", b"</sheetData>", b'<row r="999"/></sheetData>'))


@pytest.mark.parametrize("what", [b"columns", b"rows"])
def test_an_ods_cell_repeated_less_than_once_is_not_silently_lost(what):
    with pytest.raises(InputError, match="damaged"):
        read_results(altered("ods", b'%s-repeated="1"' % what, b'%s-repeated="-1"' % what))


def test_the_sheets_of_an_ods_file_are_limited_together(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_CELLS", 1000)
    cell = b"<table:table-cell><text:p>1</text:p></table:table-cell>"
    row = b'<table:table-row table:number-rows-repeated="900">%s</table:table-row>' % cell
    sheets = b"</table:table>" + b"<table:table>%s</table:table>" % row * 4
    with pytest.raises(InputError, match="can have up to"):
        read_results(altered("ods", b"</table:table>", sheets))


def test_a_small_xls_file_whose_sectors_run_in_a_circle_is_refused():
    def sector(*numbers):
        return struct.pack("<128i", *numbers, *[-1] * (128 - len(numbers)))

    def entry(name, kind, child, first, size):
        title = name.encode("utf-16-le")
        facts = len(title) + 2, kind, 1, -1, -1, child, first, size
        return struct.pack("<64sHBBiii36xii4x", title, *facts)

    sizes = struct.pack("<HHHHH10xii4xiiiii", 62, 3, 0xFFFE, 9, 6, 1, 1, 4096, 2, 1, -2, 0)
    header = (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16) + sizes + sector(0))[:512]
    folder = entry("Root Entry", 5, 1, 3, 512) + entry("Workbook", 2, -1, 0, 128) + bytes(256)
    content = header + sector(-3, -2, -2, -2) + folder + sector(1, 0) + bytes(512)
    with pytest.raises(InputError, match="damaged"):
        workbooks._refuse_endless_stream(content)


def test_a_part_that_is_longer_than_it_says_is_refused():
    file = io.BytesIO(workbook("xlsx", TABLE))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("more.xml", b" " * 1000)
        archive.getinfo("more.xml").file_size = archive.getinfo("more.xml").CRC = 0
    with pytest.raises(InputError, match="damaged"):
        read_results(file.getvalue())


def test_a_part_that_would_be_unpacked_with_no_limit_is_refused():
    file = io.BytesIO(workbook("ods", TABLE))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("more.xml", b" ")
    with pytest.raises(InputError, match="damaged"):
        read_results(file.getvalue())


def test_a_panic_of_the_fast_reader_is_a_refusal(monkeypatch):
    def panic(content):
        raise BaseException("index out of bounds")

    monkeypatch.setattr(workbooks, "_plain_xlsx", panic)
    with pytest.raises(InputError, match="damaged"):
        read_results(workbook("xlsx", TABLE))


def test_an_xlsb_workbook_is_named():
    with pytest.raises(InputError, match="Save it as xlsx"):
        read_results(packed({"xl/workbook.bin": b""}))


@pytest.mark.parametrize("encoding", ["undefined", "rot13", "a\0"])
def test_a_codec_that_is_not_for_files_is_refused(encoding):
    with pytest.raises(InputError, match="not a known encoding"):
        read_results(TABLE + b"A3,K\xfcl,1\n", Options(encoding=encoding))
