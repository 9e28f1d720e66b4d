from decimal import Decimal

import pytest

from ptcore.messages import InputError
from ptcore.results import combine
from ptcore.tables.results import read_results

CLEAN = "lab,measurand,result\n01,Yağ,1.25\nNA,Yağ,<0.5\n"
HEADER = "lab,measurand,result"


def values(content, **options):
    content = content if isinstance(content, bytes) else content.encode()
    return [
        (measurand.label, result.lab, combine(result.readings)[1])
        for measurand, results in read_results(content, **options).results.items()
        for result in results
    ]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("ğ", "g\u0306", 1),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        "Round 1\n\n" + CLEAN + ",,\n",
        'Result , LAB,Measurand\n"1,25",01,Yağ\u00a0\n< 0.5,NA,Yağ\n',
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(content):
    assert values(content) == [("Yağ", "01", Decimal("1.25")), ("Yağ", "NA", Decimal("0.5"))]


def test_a_code_page_is_named_rather_than_guessed():
    with pytest.raises(InputError, match=r"line 2 .* --encoding"):
        values(CLEAN.encode("cp1254"))
    assert values(CLEAN.encode("cp1254"), encoding="windows-1254") == values(CLEAN)


@pytest.mark.parametrize(("mark", "value"), [(",", "1.250"), (".", "1250")])
def test_a_doubtful_separator_is_settled_by_the_user(mark, value):
    content = "lab;measurand;result\n01;Fat;1,250\n"
    with pytest.raises(InputError, match=r"row 2, column “result”.*--decimal-mark"):
        values(content)
    assert values(content, decimal_mark=mark) == [("Fat", "01", Decimal(value))]


def test_items_are_never_pooled_and_replicates_are():
    content = f"{HEADER},item,replicate\n1,Fat,1,A,1\n1,Fat,2,A,2\n1,Fat,9,B,1\n"
    assert values(content) == [("Fat (A)", "1", Decimal("1.5")), ("Fat (B)", "1", 9)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "Missing: lab, measurand, result"),
        ("lab,measurand\n1,Fat\n", "Missing: result"),
        (HEADER, "no results"),
        (f"{HEADER}\n1,Fat,1,25\n", "row 2 has more cells"),
        (f"{HEADER}\n1,Fat,1\n2,Fat,NaN\n", "row 3, column “result”: “NaN” is not a finite"),
        (f"{HEADER},U\n1,Fat,1,-2\n", "row 2, column “U”: It cannot be negative"),
        (f"{HEADER}\n1,Fat,1\n1,Fat,2\n", "already has a result for Fat in row 2"),
        (f"{HEADER}\n1,Fat,1\nMean,Fat,1\n", "summary row"),
        (f"{HEADER}\n1,Fat,1\n2,fat,1\n", "Use one spelling"),
        (f"{HEADER}\n1,Fat,1\n2,Fat.,1\n", "Use one spelling"),
        (f"{HEADER},unit\n1,Fat,1,%\n2,Fat,10,g/kg\n", "row 3, column “unit”"),
        (f"{HEADER}\n,Fat,1\n", "row 2, column “lab”: The cell is empty"),
        (f'{HEADER}\n1,Fat,"1\n', "quotation marks"),
    ],
)
def test_a_faulty_file_is_refused_with_row_column_and_cause(content, message):
    with pytest.raises(InputError, match=message):
        values(content)


def test_a_file_past_the_limit_is_refused():
    with pytest.raises(InputError, match="larger than 20 MB"):
        values(b"x" * 20_000_001)
