"""Every reader gives the same clean text."""

import io

import pytest
import xlsxwriter

from ptcore.messages import InputError
from ptcore.tables import workbooks
from ptcore.tables.opening import open_table
from ptcore.tables.options import Options
from ptcore.tables.result_columns import RESULTS
from ptcore.tables.rules_file import parse_rulebook
from tests.support.spreadsheets import ods, xls
from tools.fuzzing.mutations import packed, unpacked

HEADER = ["lab", "measurand", "result"]
STORED_AS = {
    "shared": 't="s"><v>4</v>',
    "inline": 't="inlineStr"><is><t>TEXT</t></is>',
    "formula": 't="str"><f>Z1</f><v>TEXT</v>',
}


def escaped(text, stored_as, reader):
    """An xlsx file with this text as it stands in the XML, for the measurand and the sheet."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet("TEXT")
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["01", "TEXT", 1.5])
        if reader == "slow":
            book.add_worksheet().write(0, 0, 0.5, book.add_format({"num_format": "0%"}))
    parts = {name: xml.decode() for name, xml in unpacked(file.getvalue()).items()}
    parts = {n: xml.replace(STORED_AS["shared"], STORED_AS[stored_as]) for n, xml in parts.items()}
    return packed({name: xml.replace("TEXT", text).encode() for name, xml in parts.items()})


def measurand(content):
    return open_table(content, RESULTS).rows[0][1][1]


@pytest.fixture(params=["fast", "slow"])
def reader(request, monkeypatch):
    other = {"fast": "_formatted_xlsx", "slow": "_plain_xlsx"}[request.param]
    monkeypatch.delattr(workbooks, other)
    return request.param


@pytest.mark.parametrize("stored_as", STORED_AS)
@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("Le_x0000_ad", "Lead"),
        ("Total_x000D_\nfat", "Total fat"),
        ("Total_x000d_fat", "Total fat"),
        ("A_x005F_x000D_B", "A_x000D_B"),
        ("A_x005F_x005F_B", "A_x005F_B"),
        ("Max005F_", "Max005F_"),
        ("_x0130_yot", "İyot"),
        ("Tin_xFFFE__x0007_", "Tin"),
        ("_xD835__xDF0E_", "\U0001d70e"),
        ("Tin_xD800_", "Tin\ufffd"),
    ],
)
def test_both_readers_of_xlsx_undo_its_escapes(reader, stored_as, written, meant):
    assert measurand(escaped(written, stored_as, reader)) == meant


def test_a_sheet_is_chosen_by_its_clean_name(reader):
    content = escaped("Le_x0000_ad", "shared", reader)
    assert open_table(content, RESULTS, Options(sheet="Lead")).sheet == "Lead"


def csv(rows):
    return "\n".join(map(",".join, rows)).encode()


@pytest.mark.parametrize(
    ("save", "text"),
    [(csv, "Le\0a\x07d\uffff"), (xls, "Le\0a\x07d\uffff"), (ods, "Le\ufdd0ad")],
)
def test_other_formats_are_cleaned(save, text):
    assert measurand(save([HEADER, ["01", text, "1"]])) == "Lead"


def test_a_run_of_nuls_in_a_text_file_is_a_lost_part_of_it():
    with pytest.raises(InputError, match="damaged"):
        measurand(csv([HEADER, ["01", "Lead", "1" + "\0" * 2]]))


def test_a_rules_file_is_cleaned_however_a_character_is_written():
    rulebook = parse_rulebook('[measurand."Le\\u0000ad"]\ncategories = ["y\0es", "n\\u0007o"]')
    assert rulebook.overrides == {(None, "Lead"): {"categories": ["yes", "no"]}}
