"""However an ordinary table was saved, it gives the clean file's result or a message."""

import csv
import io
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ptcore.messages import InputError
from ptcore.model.results import combine
from ptcore.tables import workbooks
from ptcore.tables.cells import parse_date
from ptcore.tables.options import Options
from ptcore.tables.results import read_results
from tests.support.data import WHEAT_FLOUR
from tests.support.spreadsheets import WORKBOOKS, xls, xlsx

HEADER = "lab,measurand,result"
CLEAN = """lab,measurand,unit,result,method
01,Yağ,%,1.25,Çözücü İle
NA,Yağ,%,<0.5,Işık
01,Kül,µg/kg,-0.0012,Two lines
NA,Kül,µg/kg,not detected,
"""
EXPECTED = [
    ("Yağ", "%", "01", "number", Decimal("1.25"), "Çözücü İle"),
    ("Yağ", "%", "NA", "less-than", Decimal("0.5"), "Işık"),
    ("Kül", "µg/kg", "01", "number", Decimal("-0.0012"), "Two lines"),
    ("Kül", "µg/kg", "NA", "not-detected", None, ""),
]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
CELLS = list(csv.reader(CLEAN.splitlines()))


def read(content, **options):
    return read_results(
        content if isinstance(content, bytes) else content.encode(), Options(**options)
    )


def meaning(content, **options):
    return [
        (m.label, m.unit, result.lab, *combine(result.readings), result.method)
        for m, results in read(content, **options).results.items()
        for result in results
    ]


def values(content, **options):
    return [
        (name, lab, value) for name, _unit, lab, _kind, value, _m in meaning(content, **options)
    ]


def notices(content, **options):
    return " ".join(map(str, read(content, **options).notices))


def with_header(header):
    return header + CLEAN[CLEAN.index("\n") :]


TEXT_FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "Windows-1254": CLEAN.encode("cp1254"),
    "decomposed accents": CLEAN.replace("ğ", "g\u0306", 1),
    "semicolons and decimal commas": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=;\r\n" + SEMICOLONS,
    "CR": CLEAN.replace("\n", "\r"),
    "CRLF, no last ending": CLEAN.strip().replace("\n", "\r\n"),
    "title rows": "Round 1; results, final\nLab,2015\n\n" + CLEAN,
    "empty rows and columns": "".join(f",{line},,\n,,,\n" for line in CLEAN.splitlines()),
    "another order": "\n".join(",".join(reversed(row)) for row in CELLS),
    "letter case and spaces": with_header(" LAB ,Measurand\u00a0,UNIT,  Result,METHOD"),
    "Turkish": with_header("Lab. Kodu,Ölçülen,Birim,Sonuç,Yöntem"),
    "Turkish capitals": with_header("KATILIMCI KODU,ANALİT,BİRİM,SONUÇ,ANALİZ METODU"),
    "Unicode minus": CLEAN.replace("-0", "−0"),
    "exponent": SEMICOLONS.replace("-0,0012", "-1,2E-03"),
    "spaced limit": SEMICOLONS.replace("<0", "< 0"),
    "quoted decimal comma": CLEAN.replace("1.25", '"1,25"'),
    "line break in a cell": CLEAN.replace("Two lines", '"Two\r\nlines"'),
    **{word: CLEAN.replace("not detected", word) for word in ("<LOQ", "ND", "n.d.")},
    "another unit": CLEAN.replace("NA,Yağ,%,<0.5", "NA,Yağ,g/kg,<5"),
}


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_a_text_file_gives_the_clean_result(form):
    assert meaning(TEXT_FORMS[form]) == EXPECTED


def stored(cell):
    return float(cell) if cell in {"1.25", "-0.0012"} else cell.replace("Two ", "Two\n") or None


@pytest.mark.parametrize("workbook", WORKBOOKS)
@pytest.mark.parametrize("form", ["numbers", "numbers as text", "padded code", "later sheet"])
def test_a_workbook_gives_the_clean_result(workbook, form):
    rows = [[stored(cell) for cell in row] for row in CELLS]
    sheets = {
        "numbers": [rows],
        "numbers as text": [[[cell.replace(".", ",") for cell in row] for row in CELLS]],
        "padded code": [[[(1, "00") if cell == "01" else cell for cell in row] for row in rows]],
        "later sheet": [
            [["Notes"]],
            [["lab", "name"], ["01", "Mill"]],
            [["Title"], [], *([None, *r] for r in rows)],
        ],
    }
    assert meaning(workbook(*sheets[form])) == EXPECTED


def test_windows_1252_is_read_and_said_to_be():
    text = f"{HEADER}\n01,Matière sèche µ,1\n"
    assert meaning(text.encode("cp1252")) == meaning(text)
    assert "read as windows-1252" in notices(text.encode("cp1252"))


@pytest.mark.parametrize(("name", "encoding"), [("Свинец", "cp1251"), ("Þurrefni í", "cp1252")])
def test_a_code_page_that_cannot_be_told_is_asked_for(name, encoding):
    content = f"{HEADER}\n01,{name},1\n".encode(encoding)
    with pytest.raises(InputError, match="encoding cannot be told"):
        read(content)
    assert values(content, encoding=encoding) == [(name, "01", 1)]


@pytest.mark.parametrize("word", ["-", "NA", ""])
def test_a_row_with_no_result_is_not_tested(word):
    assert meaning(f"{HEADER}\nNA,Fat,{word}\n")[0][2:4] == ("NA", "not-tested")


def test_the_turkish_wide_wheat_flour_is_the_long_one():
    wide, long = (
        (WHEAT_FLOUR / name).read_bytes() for name in ("results-wide-tr.csv", "results.csv")
    )
    assert [row[1:] for row in values(wide)] == [row[1:] for row in values(long)]
    assert len(values(wide)) == 66


@pytest.mark.parametrize(
    "content",
    [
        "lab,measurand,unit,replicate,result\n1,Fat,%,1,1\n1,Fat,%,2,2\n1,Ash,%,1,5\n",
        "lab,measurand,result 1 (%),result 2 (%)\n1,Fat,1,2\n1,Ash,5,\n",
        "lab;measurand;unit;1. tekrar;2. tekrar\n1;Fat;%;1;2\n1;Ash;%;5\n",
        "lab,Fat (%) 1,Fat (%) 2,Ash [%]\n1,1,2,5\n",
        "No,lab,Fat_rep1 (%),Fat_rep2 (%),Ash %\n7,1,1,2,5\n",
        "lab,Fat (%),Fat (%),Ash (%)\n1,1,2,5\n",
        "lab,replicate,Fat (%),Ash (%)\n1,1,1,5\n1,2,2,-\n",
        "lab,Fat (%),,Ash (%)\n,1,2,\n1,1,2,5\n",
        "lab,Fat,,Ash\n,%,%,%\n1,1,2,5\n",
    ],
)
def test_replicates_in_rows_or_across_columns_with_units_anywhere(content):
    assert [row[:2] + row[4:5] for row in meaning(content)] == [("Fat", "%", 1.5), ("Ash", "%", 5)]


@pytest.mark.parametrize(
    "names",
    [
        ["PCB 28", "PCB 52"],
        ["Aflatoxin B1", "Aflatoxin B2"],
        ["Na", "K"],
        ["Pb", "Cd", "U"],
        ["Protein", "Protein N"],
        ["Nitrogen (total)"],
    ],
)
def test_measurands_are_not_taken_for_replicates_details_or_units(names):
    content = f"lab;{';'.join(names)}\n1{';2' * len(names)}\n"
    assert [name for name, _lab, _value in values(content)] == names


@pytest.mark.parametrize("header", ["Fat,U (k=2),Ash,U (k=2)", "Fat,Fat U (k=2),Ash,U (Ash)"])
def test_a_wide_table_can_give_uncertainties(header):
    fat, ash = read(f"lab,{header}\n1,10,0.5,3,0.1\n").results.values()
    assert (fat[0].uncertainty, fat[0].coverage_factor, ash[0].uncertainty) == (
        0.5,
        2,
        Decimal("0.1"),
    )


def test_a_conversion_is_exact_takes_the_uncertainty_along_and_is_said():
    content = f"{HEADER},unit,U\n1,Pb,0.5,mg/kg,\n2,Pb,410.0,ug/kg,30\n"
    ((_first, second),) = read(content).results.values()
    assert (second.reported, str(second.uncertainty)) == ("0.4100", "0.030")
    assert "410.0 ug/kg to 0.4100" in notices(content)


def test_items_are_never_pooled():
    content = f"{HEADER},item\n1,Fat,1,A\n1,Fat,9,B\n"
    assert values(content) == [("Fat (A)", "1", 1), ("Fat (B)", "1", 9)]


@pytest.mark.parametrize(("mark", "value"), [(",", "1.250"), (".", "1250")])
def test_a_doubtful_separator_is_settled_by_the_user_or_by_the_rest_of_the_file(mark, value):
    content = "lab;measurand;result\n01;Fat;1,250\n"
    with pytest.raises(InputError, match=r"row 2, column “result”.*--decimal-mark"):
        read(content)
    assert values(content, decimal_mark=mark) == [("Fat", "01", Decimal(value))]
    assert values(content + "01;Ash;0,5\n")[0][2] == Decimal("1.25")


def test_a_stored_number_is_not_touched_by_the_decimal_mark():
    content = xlsx([["lab", "Fat"], ["1", 1.125], ["2", "1.125"]])
    assert [row[2] for row in values(content, decimal_mark=",")] == [Decimal("1.125"), 1125]


@pytest.mark.parametrize("workbook", WORKBOOKS)
@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (date(2015, 5, 1), "the date 2015-05-01"),
        ((0.125, "0.0%"), "percentage 12.5%"),
        ("#DIV/0!", "DIV"),
    ],
)
def test_a_cell_that_the_spreadsheet_changed_is_no_result(workbook, cell, message):
    with pytest.raises(InputError, match=f"row 3, column “Fat”.*{message}"):
        read(workbook([["lab", "Fat"], ["1", 1], ["2", cell]]))


def test_a_formula_that_was_never_calculated_is_not_taken_for_an_empty_cell():
    with pytest.raises(InputError, match="row 3"):
        read(xlsx([["lab", "Fat"], ["1", 1], ["2", "=B2*2"]]))


@pytest.mark.parametrize("label", ["Mean", "ORTALAMA", "Std. dev.", "Assigned value", "Median"])
def test_a_row_of_statistics_under_the_table_is_left_out_aloud(label):
    content = f"lab,Fat\n01,1\n02,3\n\n{label},2\n"
    assert len(values(content)) == 2
    assert f"row 5: “{label}” is a summary row" in notices(content)


def test_of_two_sheets_with_results_the_other_is_named_and_can_be_chosen():
    content = xlsx(*([["lab", "Fat"], ["1", value]] for value in (1, 2)))
    assert "Not read: Sheet2" in notices(content)
    assert values(content, sheet="Sheet2")[0][2] == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "Missing: lab, result"),
        ("lab,measurand\n1,Fat\n", "Missing: result"),
        (HEADER, "no rows"),
        (f"{HEADER}\n1,Fat,1,25\n", "row 2, column “D”: The row has more cells"),
        ("lab,Fat,Ash\n1,1,25,3\n", "more cells"),
        (
            f"{HEADER}\n1,Fat,x\n2,Fat,NaN\n",
            "(?s)row 2, .*row 3, column “result”: “NaN” is not a finite",
        ),
        (f"{HEADER}\n1,Fat,12.5%\n", "not a number"),
        (f"{HEADER}\n1,Fat,01.May\n", "not a number"),
        (f"{HEADER},U\n1,Fat,1,-2\n", "row 2, column “U”: It cannot be negative"),
        (f"{HEADER},unit,U (%)\n1,Pb,1,mg/kg,20\n", "not as a percentage"),
        (f"{HEADER}\n1,Fat,1\n1,Fat,2\n", "row 3, column “lab”: This repeats .* in row 2"),
        ("lab,Fat\n1,1\n1,2\n", "This repeats"),
        (f"{HEADER}\nMean,Fat,1\n1,Fat,1\n", "summary row"),
        ("lab,Fat\n1,1\n2,3\n,2\n", "row 4, column “lab”: The cell is empty"),
        (f"{HEADER}\n1,Fat,1\n2,fat.,1\n", "Use one spelling"),
        (
            f"{HEADER},unit\n1,Pb,1,mg/kg\n2,Pb,1,mg/L\n",
            "row 3, column “unit”: “mg/L” cannot be conv",
        ),
        (f"{HEADER},code\n1,Fat,1,2\n", "mean the same"),
        (f'{HEADER}\n1,Fat,"1\n', "quotation marks"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0 and no more", "damaged"),
    ],
)
def test_a_faulty_file_is_refused_with_row_column_and_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_past_each_limit_a_file_is_refused(monkeypatch):
    with pytest.raises(InputError, match="larger than 20 MB"):
        read(b"x" * 20_000_001)
    with pytest.raises(InputError, match="up to 500,000 rows"):
        read(HEADER + "\n" * 500_000 + "1,Fat,1")
    near, far = xlsx([["lab", "Fat"], ["1", 1], ["x"]]), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(near)) as source, zipfile.ZipFile(far, "w") as target:
        for name in source.namelist():
            moved = source.read(name).replace(b'r="A3"', b'r="XFD999999"')
            target.writestr(name, moved.replace(b'r="3"', b'r="999999"'))
    with pytest.raises(InputError, match="up to 500,000 rows"):
        read(far.getvalue())
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(near)


@pytest.mark.parametrize("text", ["2027-03-31", "31.03.2027", "31/3/2027", "3/31/2027"])
def test_a_date_is_read_where_it_has_one_meaning(text):
    assert parse_date(text) == date(2027, 3, 31)
    with pytest.raises(InputError, match="one way only"):
        parse_date("01/02/2027")


numbers = st.decimals(-(10**6), 10**6, places=4) | st.decimals(0, 999, places=3)
codes = st.lists(
    st.from_regex(r"[0-9]{1,3}|NA|L-[0-9]", fullmatch=True), min_size=1, max_size=6, unique=True
)


@given(
    codes,
    st.data(),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1254"]),
    st.booleans(),
)
def test_any_numbers_in_any_dialect_are_read_exactly_or_asked_about(
    labs, data, delimiter, mark, encoding, wide
):
    expected = [("Yağ", lab, data.draw(numbers)) for lab in labs]
    rows = [[lab, *[name] * (not wide), f"{x:f}".replace(".", mark)] for name, lab, x in expected]
    text = io.StringIO()
    header = ["lab", "Yağ"] if wide else HEADER.split(",")
    csv.writer(text, delimiter=delimiter).writerows([header, *rows])
    content = text.getvalue().encode(encoding)
    assert values(content, decimal_mark=mark) == expected
    try:
        assert values(content) == expected
    except InputError as error:
        assert "--decimal-mark" in str(error)


@given(
    st.binary(max_size=30) | st.text('lab,;\t"\n\r01.-<Fatresu(%)', max_size=40).map(str.encode),
    st.integers(0, 60),
)
@settings(max_examples=300)
def test_a_damaged_line_gives_a_message_or_leaves_the_later_results_as_they_were(noise, position):
    content = CLEAN.encode()
    try:
        found = read(content[:position] + noise + content[position:]).results
    except InputError:
        return
    values = [combine(result.readings)[1] for results in found.values() for result in results]
    assert Decimal("-0.0012") in values


@pytest.mark.parametrize(
    "label", ["Average (n=3)", "Mean of labs", "All labs", "Consensus", "Referans Değer", "%RSD"]
)
def test_a_summary_row_is_known_by_its_first_word(label):
    found = read(f"Lab;Fat\n01;10,1\n02;10,2\n03;9,9\n{label};10,07\n")
    assert [each.lab for each in next(iter(found.results.values()))] == ["01", "02", "03"]
    assert "summary row" in str(found.notices[0])


def test_an_unknown_word_under_the_codes_gets_a_notice_and_letter_codes_are_codes():
    assert "“Genomsnitt” was read as a code" in str(
        read("Lab;Fat\n01;1\n02;2\nGenomsnitt;1,5\n").notices[0]
    )
    found = read("Lab;Fat\nAB;1\nSD;2\nXY;3\nCV;4\n")
    assert len(next(iter(found.results.values()))) == 4
    assert "summary" not in str([*map(str, found.notices)])


@pytest.mark.parametrize("save", [xlsx, xls])
def test_the_wording_of_a_number_format_counts(save):
    def reading(shown):
        found = read(save([HEADER.split(","), ["01", "Lead", (0.5, shown)]]))
        return combine(next(iter(found.results.values()))[0].readings)

    assert reading('"<"0.0') == reading(r"\<\ 0.00") == ("less-than", Decimal("0.5"))
    assert reading("0.00E+00") == reading(r"#,##0.00_ ;\-#,##0.00") == ("number", Decimal("0.5"))
    for shown in ('0.0" µg/kg"', '[<1]"<1";0.0'):
        with pytest.raises(InputError, match="not a number"):
            reading(shown)


def test_means_and_scores_beside_the_results_are_no_measurands():
    found = read("Lab;Fat 1;Fat 2;Fat mean;z skoru\n01;1;2;1,5;0,3\n")
    assert [each.name for each in found.results] == ["Fat"]
    assert "Columns not used: Fat mean, z skoru." in map(str, found.notices)
