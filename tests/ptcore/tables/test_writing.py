import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ptcore.tables.results import read_results
from ptcore.tables.writing import FORMATS, Export


@pytest.mark.parametrize("extension", FORMATS)
@given(
    st.decimals(-(10**9), 10**9, places=12),
    st.from_regex(r"'?[=+@-]?[a-z\"'(,;]{1,5}", fullmatch=True),
)
@settings(max_examples=40)
def test_what_is_written_reads_back(extension, number, text):
    export = Export(
        "results", ["lab", "measurand", "result", "method"], [["01", "Fat", number, f"{text}x"]]
    )
    [[result]] = read_results(FORMATS[extension][0](export)).results.values()
    assert (result.lab, result.readings[0].value, result.method) == ("01", number, f"{text}x")


@pytest.mark.parametrize("text", ["<r>A & B</r>", "A <b> & C", "_x0041_"])
def test_text_that_looks_like_a_workbook_s_own_markup_stays_text(text):
    export = Export("results", ["lab", "measurand", "result", "method"], [["1", "Fat", 2, text]])
    [[result]] = read_results(FORMATS["xlsx"][0](export)).results.values()
    assert result.method == text
