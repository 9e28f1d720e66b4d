"""A study's verdict that rests on weak evidence says so."""

import pytest

from tests.ptcore.studies.rows import runs, series

SIX = "result | 10.2 | 10.3 | 10.4 | 10.2 | 10.3 | 10.4"
LINE = "x,y | 1,1.01 | 1,0.99 | 2,2.02 | 2,1.98 | 3,3.01 | 3,2.99"
SCATTERED = "result | 5 | 15 | 8 | 12 | 7 | 13"
ONE_Z = "round,assigned_value,result,z | a,10,10.1,0.2 | b,10,5,"
CONTROL = "result | 1 | 2 | 0.5"
ANSWERS = "expected,found,count | positive,positive,3 | negative,negative,3"


@pytest.mark.parametrize(
    ("arguments", "judgement", "words"),
    [
        (("trueness", SIX, "reference=10", "--unit=mg/kg"), "not-met", "reference value as exact"),
        (("trueness", SCATTERED, "reference=10"), "met", "could not have found a bias below"),
        (("comparison", series(a=[9, 11], b=[12, 14])), "met", "too few or too scattered"),
        (("trueness", SCATTERED, "reference=8"), "not-judged", "could not have found a bias"),
        (("trueness", ONE_Z), "met", "no z-score (1 of 2) had no part in the verdict"),
        (("trueness", CONTROL, "--approach=control", "reference=10", "sigma=5"), "met", "of zero"),
        (("ruggedness", runs([13] * 4 + [7] * 4), "s_reproducibility=50"), "met", "by 60.0 %"),
        (("linearity", LINE), "met", "With only 6 points"),
        (("limits", LINE, "max_lod=1"), "met", "at half their true size"),
        (("qualitative", ANSWERS), "met", "too few to show 90"),
        (("selectivity", "peak,time,width | A,10,0.2"), "met", "could not have failed"),
        (("intermediate", series(a=[9, 9.1], b=[9, 9.2]), "max_rsd=5"), "met", "only 2 series"),
    ],
)
def test_a_study_s_verdict_with_its_caution(study, arguments, judgement, words):
    found = study(*arguments)
    assert found["judgement"] == judgement
    assert words in " ".join(found["notes"])


def test_errors_that_cancel_in_a_control_sample_s_mean_fail(study):
    data = "result | 14 | 6 | 14 | 6 | 14 | 6"
    found = study("trueness", data, "--approach=control", "reference=10", "sigma=1")
    assert found["judgement"] == "not-met"


@pytest.mark.parametrize(
    ("effect", "judgement"),
    # In eight runs χ² = 2E²/s_R², against 14.067; an effect is named above √2 s_R.
    [(1.41, "met"), (1.42, "remark"), (2.65, "remark"), (2.66, "not-met")],
)
def test_ruggedness_on_and_beside_its_limits(study, effect, judgement):
    found = study("ruggedness", runs([10 + effect] * 4 + [10] * 4), "s_reproducibility=1")
    assert found["judgement"] == judgement


def test_ruggedness_is_not_judged_without_a_reproducibility(study):
    assert study("ruggedness", runs([11] * 4 + [10] * 4))["judgement"] == "not-judged"


@pytest.mark.parametrize(
    "table",
    [
        "component,u % | A,3 | B,4",
        "component,u （%） | A,3 | B,4",
        "component,u [%] | A,3 | B,4",
        "component;Standard uncertainty (%) | A;3,0 | B;4,0",
        "component,RSD % | A,3 | B,4",
        "component,u | A,3% | B,4 %",
        "bileşen,belirsizlik (%) | A,3 | B,4",
    ],
)
def test_a_budget_s_percentages_are_relative_however_they_are_marked(study, table):
    summary = study("budget", table, "--unit=mg/kg")["summary"]
    assert (summary["basis"], summary["expanded"]) == ("relative", 0.1)


@pytest.mark.parametrize("heading", ["U_reference", "U_ref", "U_REF", "U ref (mg/kg)"])
def test_a_certificate_s_expanded_uncertainty_is_not_taken_for_a_standard_one(
    attempt, study, heading
):
    def table(heading):
        return f"result,reference,{heading} | 2.09,2,0.06 | 2.11,, "

    status, _output, errors = attempt("trueness", table(heading), "--unit=mg/kg")
    assert status == 2
    assert "A capital U stands for an expanded uncertainty" in errors
    found = study("trueness", table(f"{heading} (k=2)"), "--unit=mg/kg")
    assert found["samples"][0]["t"] == pytest.approx(0.1 / (0.01**2 + 0.03**2) ** 0.5)


def test_a_budget_says_how_it_took_a_capital_u(attempt):
    errors = attempt("budget", "component,U (%) | a,6 | b,8", "--unit=mg/kg")[2]
    assert "is taken as a standard uncertainty where a row has no k" in errors


def test_among_capitals_a_capital_u_is_read_as_before_with_a_notice(attempt):
    table = "RESULT,REFERENCE,U_REFERENCE | 2.09,2,0.06 | 2.11,,"
    status, _output, errors = attempt("trueness", table, "--unit=mg/kg")
    assert status == 0
    assert "A capital U stands for an expanded uncertainty" in errors
