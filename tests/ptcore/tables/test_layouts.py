"""People's own layouts, and the flags that say what they mean."""

import pytest

from ptcore.tables.layout_file import layout_text, parse_layout
from ptcore.tables.options import Area, Options
from tests.support.spreadsheets import WORKBOOKS, xlsx
from tools import layout_pictures

BOTH = {"Lead": {"A": 2.1, "B": 2.2}, "Zinc": {"A": 30, "B": 31}}


def medians(run, data, flags=""):
    found = run.figures("score", data, flags)["measurands"]
    return {(each["name"], each["unit"]): each["summary"]["median"] for each in found}


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        (
            "own-headings",
            "--column Teilnehmer=lab --column Messwert=result",
            {("Blei", None): 2.11},
        ),
        ("one-measurand", "", {("one-measurand", None): 2.11}),
        ("one-measurand", "--measurand Lead", {("Lead", None): 2.11}),
        (
            "laboratories-across",
            "--across lab",
            {("Lead", "mg/kg"): 2.11, ("Cadmium", "mg/kg"): 0.5},
        ),
        ("unnumbered-replicates", "--repeats replicates", {("Lead", None): 2.12}),
        ("units-row", "", {("Lead", "mg/kg"): 2.11, ("pH", None): 7.1}),
        ("extra-columns", "--ignore-others", {("Lead", None): 2.11}),
    ],
)
def test_ordinary_files_are_read(run, name, flags, expected):
    assert medians(run, f"{name}.csv", flags) == expected


def test_numbers_are_read_as_people_spell_them(run):
    found = run.figures("score", "spellings.csv")["measurands"][0]["results"]
    assert [each["value"] for each in found] == [12000, 13000, None, 11000, 11000, 12500]
    assert (found[2]["kind"], found[2]["limit"]) == ("less-than", 100)


@pytest.mark.parametrize(
    ("text", "value", "limit"),
    [
        ("2,5 × 10³", 2500, None),
        ("3.1*10^3", 3100, None),
        ("3.1 X 10^(-2)", 0.031, None),
        ("−4·10⁻²", -0.04, None),
        ("10^4", 10000, None),
        ("2,5.10^3", 2500, None),
        ("\u202a1\u00ad2\u202c", 12, None),
        ("<1x10^2", None, 100),
        ("ND (<0,5)", None, 0.5),
        ("<0.5 (LOQ)", None, 0.5),
        ("< LOD 0.5", None, 0.5),
    ],
)
def test_powers_of_ten_and_named_limits(run, text, value, limit):
    found = run.figures("score", f"lab;result | A;{text}")["measurands"][0]["results"][0]
    assert (found["value"], found["limit"]) == (value, limit)


@pytest.mark.parametrize(
    "text", ["1,2x104", "2.10^3", "2^3", "1x10^", "<LOQ (1,000)", "<LOQ (low)"]
)
def test_what_could_be_read_in_two_ways_is_refused(run, text):
    assert "row 2" in run.refusal("score", f"lab;result | A;{text}")


@pytest.mark.parametrize(
    "data",
    [
        "one-column-decimal-comma.csv",
        "Result, mg/kg | 12,4 | 12,6 | 12,5",
        "Teneur, % | 12,4 | 12,6",
        "Day 1 | x | 12 | 13,0",
    ],
)
def test_one_column_with_decimal_commas(run, data):
    assert run.figures("study repeatability", data)["samples"][0]["mean"] == 12.5


@pytest.mark.parametrize(
    ("data", "flags"),
    [
        ("Kim,Ne,Kaç | A,Lead,2.1 | B,Lead,2.2 | A,Zinc,30 | B,Zinc,31", "--column kim=lab "
         "--column NE=measurand --column C=result"),
        ("A,Lead,2.1 | B,Lead,2.2 | A,Zinc,30 | B,Zinc,31", "--header-row 0 --column A=lab "
         "--column B=measurand --column C=result"),
        ("code,who,Lead,Zinc | 7,A,2.1,30 | 9,B,2.2,31", "--column who=lab"),
        ("lab,kind,Lead,Zinc | A,S,2.1,30 | B,s,2.2,31 | B,Q,9,9", "--where kind=S"),
        ("lab,Lead,Zinc | A,2.1,30 | X,9,9 | B,2.2,31", "--where lab!=X"),
        ("lab,run,Lead,Zinc | A,1.0,2.1,30 | B,2,2.2,31 | C,3,9,9", "--where run=1 --where run=2"),
        ("Stoff,A,B | Lead,2.1,2.2 | Zinc,30,31", "--across lab"),
        ("Stoff,Einheit,A,B | Lead,mg/kg,2.1,2.2 | Zinc,mg/kg,30,31", "--across lab"),
        ("lab,date,Lead,Zinc | A,1.2.2025,2,30 | A,2.2.2025,2.2, | B,,2.2,31",
         "--repeats replicates"),
        ("Lab,A,B | Lead,2.1,2.2 | Zinc,30,31", "--across lab"),
        (",A,,B, | analyte,1,2,1,2 | Lead,2,2.2,2.2, | Zinc,30,30,30,32", "--across lab"),
        ("analyte,A,,B | ,Result,U,Result,U | Lead,2.1,1,2.2,1 | Zinc,30,1,31,1", "--across lab"),
        (",Lead,,Zinc, | Lab,Rep 1,Rep 2,Rep 1,Rep 2 | A,2,2.2,30,30 | B,2.2,2.2,30,32", ""),
        (",Lead,,Zinc, | Lab,1,2,1,2 | A,2,2.2,30,30 | B,2.2,2.2,30,32", ""),
        ("Lab,Lead,,Zinc, | ,Result,U,Result,U | A,2.1,0.2,30,3 | B,2.2,0.2,31,3", ""),
        ("Lab,Lead,Zinc | Unit,mg/kg,mg/kg | A,2.1,30 | B,2.2,31", ""),
        ("Lab,Lead,Zinc,note | ,mg/kg,-,text | A,2.1,30, | B,2.2,31,", "--ignore-column D:D"),
        ("Lab,Lead,Zinc | x,ppm,ppm | A,2.1,30 | B,2.2,31", "--units-row 2"),
        ("x,lab,Lead,Zinc,x | 1,A,2.1,30,7 | 1,B,2.2,31,7 | 1,C,9,9,7", "--range B1:D3"),
        ("lab,Tin | Q,5 |  | lab,Lead,Zinc | A,2.1,30 | B,2.2,31", "--range A4:C6"),
        ("lab,Tin | Q,5 |  | lab,Lead,Zinc | A,2.1,30 | B,2.2,31", "--range 5:6"),
    ],
)  # fmt: skip
def test_every_layout_gives_the_same_results(run, data, flags):
    assert run.values(data, flags) == BOTH


@pytest.mark.parametrize("first", ["A,1,2", "A,ND,ND"])
def test_the_first_row_of_a_file_with_no_headings_is_never_taken_for_them(run, first):
    found = run.values(f"{first} | B,3.5,4.5", "--column A=lab --column B:C=result")
    assert list(found["data"]) == ["A", "B"]


def test_codes_that_head_columns_may_be_numbers(run):
    found = run.values("Analyte,101,102 | Lead,2.1,2.2 | Zinc,30,-", "--across lab")
    assert found == {"Lead": {"101": 2.1, "102": 2.2}, "Zinc": {"101": 30}}


def test_a_mean_among_the_laboratories_is_asked_about_and_a_fault_names_its_heading(run):
    data = "Analyte,L1,L2,L3,Ziel | Lead,2.1,x,2.3,2.2 | Zinc,30,31,32,31"
    assert "--ignore-column Ziel" in run.answers("score", data, "--across lab")
    assert "row 2, column “L2”" in run.refusal("score", data, "--across lab --ignore-others")


def test_columns_with_one_labelling_role_are_joined(run):
    data = "lab,gas,level,result | A,CO,low,1 | A,CO,high,9"
    found = run.values(data, "--column gas=measurand --column level=measurand")
    assert found == {"CO low": {"A": 1}, "CO high": {"A": 9}}


def form(code, lead, zinc):
    return [["Laboratory", code], [], ["Analyte", "Result"], ["Lead", lead], ["Zinc", zinc]]


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_sheet_for_each_laboratory(run, save):
    other = [["Laboratory", "B"], ["Result", "Analyte"], [31, "Zinc"], [2.2, "Lead"]]
    book = save([["Fill in your own sheet"]], form("A", 2.1, 30), other)
    assert "--sheets lab --cell B1=lab" in run.answers("score", book)
    assert run.values(book, "--sheets lab --cell B1=lab") == BOTH
    assert "were not read: Sheet1" in run.notices
    assert run.values(book, "--sheets lab")["Lead"] == {"Sheet2": 2.1, "Sheet3": 2.2}


def test_a_sheet_with_figures_is_never_left_out_unasked(run):
    book = xlsx(form("A", 2.1, 30), form("B", 2.2, 31), [["g", "critical"], [7, 0.727]])
    flags = "--sheets all --cell B1=lab"
    assert run.answers("score", book, flags) == ["--ignore-sheet Sheet3"]
    assert run.values(book, f"{flags} --ignore-sheet Sheet3") == BOTH


def test_a_total_among_the_measurands_is_pointed_out(run):
    run.values("Analyte,A,B | Lead,2.1,2.2 | Total,2.1,2.2", "--across lab")
    assert "row 3: “Total” was read as a measurand" in run.notices


def test_a_footnote_is_no_measurand(run):
    assert (
        run.values("Analyte,A,B | Lead,2.1,2.2 | Zinc,30,31 |  | *) by ICP", "--across lab") == BOTH
    )
    assert "row 5: “*) by ICP” is a note" in run.notices


def test_a_fault_names_its_sheet(run):
    book = xlsx(form("A", 2.1, 30), form("B", "two", 31))
    assert "“Sheet2”, row 4, column “Result”" in run.refusal("score", book, "--sheets lab")
    book = xlsx(form("A", 2.1, 30), form(None, 2, 31))
    assert "B1 of “data.csv Sheet2” is empty" in run.refusal(
        "score", book, "--sheets all --cell B1=lab"
    )


def test_a_file_for_each_laboratory_or_analyte(run):
    second = run.file("analyte;result | Lead;2,2 | Zinc;31", "B.csv")
    first = run.file(xlsx(form("?", 2.1, 30)), "A.xlsx")
    assert "--files lab" in run.answers("score", first, str(second))
    assert run.values(first, f"{second} --files lab") == BOTH
    lead, zinc = run.file("lab,result | A,2.1 | B,2.2", "Lead.csv"), "lab,result | A,30 | B,31"
    assert "--column File=measurand" in run.answers("score", lead, str(run.file(zinc, "Zinc.csv")))
    assert run.values(lead, f"{run.file(zinc, 'Zinc.csv')} --files measurand") == BOTH


def test_what_stands_under_the_table_leads_to_a_range(run):
    data = "lab,Lead,Zinc | A,2.1,30 | B,2.2,31 |  | Checked by,QA, | Passed,yes,yes"
    assert run.answers("score", data) == ["--range 2:3"]
    assert run.values(data, "--range 2:3") == BOTH
    assert "left out: 5, 6" in run.notices


def test_flags_reach_the_item_data_beside_the_results(run):
    items = run.file("Flasche,Stoff,Wert | 1,Pb,2 | 1,Pb,2.2 | 2,Pb,2.1 | 2,Pb,2.3", "items.csv")
    flags = f"--homogeneity {items} --column Stoff=measurand --column Wert=result --sigma 1"
    data = "lab,Stoff,Wert | A,Pb,2.1"
    assert "--column Flasche=container" in run.answers("score", data, flags)
    found = run.figures("score", data, f"{flags} --column Flasche=container")
    assert found["measurands"][0]["homogeneity"]["mean"] == 2.15


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--column Wer=lab", "There is no column “Wer”. The headings are: “lab”, “Lead”"),
        ("--column lab=labour", "“labour” is not a role here. The roles are: lab, item"),
        ("--column lab", "--column: “lab” cannot be read"),
        ("--where lab=Z", "No row has “Z” here. The rows have: A"),
        ("--across unit", "“unit” is not a role here"),
        ("--range 9:2", "“9:2” is not a range"),
        ("--header-row 1-9", "up to 5 rows"),
        ("--cell 2B=lab", "Write it like B2=lab"),
    ],
)
def test_a_faulty_flag_names_its_cause(run, flags, cause):
    assert cause in run.refusal("score", "lab,Lead | A,2.1", flags)


def test_a_flag_may_be_for_the_stability_file_alone_but_not_for_none(run):
    later = run.file("bottle,Week,result | 7,0,2.1 | 7,4,2.0 | 8,4,1.8", "later.csv")
    data, flags = "bottle,result | 1,2 | 1,2.2 | 2,2.1 | 2,2.3", f"--sigma 1 --stability {later}"
    found = run.figures("homogeneity", data, f"{flags} --where Week=4")["measurands"][0]
    assert found["stability"]["mean_after"] == 1.9
    misspelt = f"{flags} --ignore-others --where Weak=4"
    assert "None of the files has a column “Weak”" in run.refusal("homogeneity", data, misspelt)


def test_pairs_cannot_be_turned(run):
    refusal = run.refusal("study duplicates", "a,b | 1,2", "--across series")
    assert "cannot stand for a column" in refusal


def test_a_layout_file_holds_every_flag():
    flags = [
        *[("sheet", 'Say "x"'), ("sheets", "lab"), ("header-row", "5-7"), ("range", "B8:H")],
        *[("repeats", "replicates"), ("cell", "B2=lab"), ("column", "U (k=2)=U")],
        *[("ignore-column", "Ö"), ("where", "U (k=2)!=a=b"), ("ignore-others", "")],
    ]
    options = parse_layout(layout_text(Options().with_flags(flags).flags()))
    assert options.flags() == flags
    assert options.area == Area(8, None, 1, 7)
    assert options.where[0] == ("U (k=2)", "a=b", True)


def test_a_saved_range_never_cuts_a_longer_table_short(run):
    layout = "--layout " + str(run.file('range = "2:2"', "layout.toml"))
    data = "lab,Lead,Zinc | A,2.1,30 | B,2.2,31"
    assert run.answers("score", data, layout) == ["--range 2:", "--range 2:2"]
    assert run.values(data, f"{layout} --range 2:") == BOTH


@pytest.mark.parametrize("text", ["colum = []", "range = 1.5e3", "column = [[1]]", "range = "])
def test_a_faulty_layout_file_is_named(run, text):
    layout = run.file(text, "layout.toml")
    assert "layout.toml: " in run.refusal("score", "lab,Lead | A,2.1", f"--layout {layout}")


@pytest.mark.parametrize("name", layout_pictures.LAYOUTS)
def test_the_manuals_pictures_show_what_is_read(name):
    drawn = (layout_pictures.FOLDER / f"{name}.svg").read_text(encoding="utf-8")
    assert drawn == layout_pictures.picture(*layout_pictures.LAYOUTS[name])
