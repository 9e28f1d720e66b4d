import json

import pytest

LONG = "item,result\n1,7\n1,7\n2,10\n2,10\n3,13\n3,13\n"  # s_s = 3


@pytest.fixture
def check(ptscheme, tmp_path):
    def run(table, *flags):
        (tmp_path / "h.csv").write_text(table, encoding="utf-8")
        return ptscheme("homogeneity", tmp_path / "h.csv", *flags)

    return run


@pytest.mark.parametrize(
    "table",
    [
        LONG,
        "Container;Result 1;Result 2\nA;7,0;7\nB;10;10\nC;13;13\n",
        "item,measurand,replicate,result\n1,Pb,1,7\n2,Pb,1,10\n3,Pb,1,13\n1,Pb,2,7\n2,Pb,2,10\n3,Pb,2,13",
    ],
)
def test_each_layout_gives_the_same_check(check, table):
    (found,) = json.loads(check(table, "--sigma", "40%", "--format", "json")[1])["measurands"]
    expected = {"g": 3, "m": 2, "s_s": 3, "sigma_pt": 4, "limit": 1.2, "sigma_widened": 5}
    assert found.items() >= (expected | {"passed": False, "passed_expanded": False}).items()


def test_the_table_states_the_outcome(check):
    assert "Outcome: Passed" in check(LONG, "--sigma", "10")[1]


def test_horwitz_in_millilitres_is_explained_and_the_figures_are_still_given(check):
    status, output, _errors = check(LONG, "--sigma", "horwitz", "--unit", "mL")
    assert status == 0
    assert "needs a mass fraction" in output
    assert "s_s: 3" in output


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        ("item,result\n1,7\n2,8\n", [], "Every container has just one result"),
        ("item,result\n1,7\n1,8\n", [], "at least two containers"),
        (LONG + "4,<1\n", [], "row 8: Container 4 needs numbers, and has “<1”"),
        (LONG + "Mean,10\n4,9\n", [], "summary row"),
        ("item,result 1,result 2\n1,7,7\n1,8,8\n", [], "repeats the result for 1 in row 2"),
        (LONG.replace("7", "0"), ["--transform", "log10"], "Container 1 has the count 0"),
        (LONG, ["--sigma", "0"], "--sigma: It must be greater than zero"),
        (LONG, ["--sigma", "made"], "a number, a percentage or horwitz"),
    ],
)
def test_bad_input_exits_2_with_the_cause(check, table, flags, message):
    status, output, errors = check(table, "--sigma", "1", *flags)
    assert status == 2, errors
    assert output == "", errors
    assert message in errors, errors
