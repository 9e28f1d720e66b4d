"""The inputs on which 0.1.0 gave a wrong verdict, each with its right outcome. All are invented."""

import json

import pytest
from pytest import approx

from tests.support.data import KNOWN_FAULTS


@pytest.fixture
def run(ptscheme, monkeypatch):
    monkeypatch.chdir(KNOWN_FAULTS)

    def run(line):
        """Gives the JSON, with the table and the standard error beside it."""
        status, table, errors = ptscheme(*line.split())
        assert status == 0, errors
        found = json.loads(ptscheme(*line.split(), "--format=json")[1])
        (found,) = found.get("measurands", [found])
        labs = {each["lab"]: each for each in found.get("results", [])}
        return found | found.get("summary", {}) | {"table": table, "errors": errors, "lab": labs}

    return run


def test_the_uncertainty_of_a_reference_value_enters_the_t_test(run):
    found = run("study trueness certified-material.csv")
    assert found["samples"][0]["t"] == approx(0.598, abs=5e-4)
    assert found["judgement"] == "met"


def test_unsatisfactory_rounds_do_not_cancel(run):
    found = run("study trueness cancelling-rounds.csv")
    assert found["rsz"] == 0
    assert found["sum_z_squared"] == approx(6 * 4.2**2)
    assert found["judgement"] == "not-met"
    assert "close enough" not in found["table"]


def test_an_effect_far_below_the_reproducibility_is_rugged(run):
    line = "study ruggedness rugged-method.csv --set s_reproducibility=0.5"
    assert run(line)["judgement"] == "met"
    by_the_guide = run(f"{line} --set criterion=guide")
    assert by_the_guide["judgement"] == "not-met"
    assert "fails over a third of rugged methods" in by_the_guide["table"]


def test_a_line_that_misreads_its_lowest_standard_is_not_linear(run):
    found = run("study linearity wide-calibration.csv")
    assert found["judgement"] == "not-met"
    assert found["standards"][0]["read_back"] == approx(-2.8, abs=0.05)
    assert "Use a weighted line or a shorter range" in found["table"]


def test_a_percent_heading_gives_relative_uncertainties(run):
    found = run("study budget budget-percent.csv --unit mg/kg")
    assert found["combined"] == approx(0.05)
    assert found["expanded"] == approx(0.10)
    assert found["basis"] == "relative"


def test_a_percent_heading_is_asked_about_where_the_unit_is_percent(ptscheme):
    found = ptscheme("study", "budget", KNOWN_FAULTS / "budget-percent.csv", "--unit", "%")
    assert found[0] == 2
    assert "“relative u (%)” or “absolute u”" in found[2]


def test_an_imprecise_method_cannot_show_homogeneity(run):
    found = run("homogeneity noisy-homogeneity.csv --sigma 0.5")
    assert found["passed"] is True
    assert found["conclusive"] is False
    assert "the method is too imprecise" in found["table"]
    assert "Passed" not in found["table"]


def test_a_container_with_one_result_counts(run):
    found = run("homogeneity homogeneity-one-missing.csv --sigma 0.5")
    assert found["s_w"] == approx(0.0745, abs=5e-5)
    assert found["s_s"] == approx(0.0711, abs=5e-5)
    assert "unequal numbers of results" in found["notes"][0]


def test_nobody_is_blamed_where_most_found_nothing(run):
    found = run("score mostly-less-than.csv --sigma 25%")
    assert found["assigned_value"] is None
    assert {(each["score"], *each["notes"]) for each in found["results"]} == {(None,)}
    assert "most laboratories found nothing (18 of 24)" in found["notes"][0]
    assert "enter it as a given assigned value" in found["notes"][0]


def test_against_a_given_value_those_who_found_nothing_are_flagged(run):
    found = run("score mostly-less-than.csv --sigma 25% --assigned 0.05")
    assert found["table"].count("False negative") == 18


def test_en_has_two_decimals(run):
    found = run("score en-just-over.csv --rules en-just-over.toml")
    verdicts = [(each["score"], each["verdict"]) for each in found["results"]]
    assert verdicts == [(1.04, "unsatisfactory"), (1.0, "satisfactory")]
    assert found["rules"]["decimals"] == 2
    assert {check["code"] for check in found["checks"]} == {"no-homogeneity"}


def test_stated_decimals_hold_and_the_verdict_that_they_change_is_named(run):
    found = run("score en-just-over.csv --rules en-just-over.toml --decimals 1")
    assert found["lab"]["A"]["verdict"] == "satisfactory"
    (text,) = (check["text"] for check in found["checks"] if check["code"] == "rounding")
    assert "laboratory A has En = 1.0 (Satisfactory), from 1.04 (Unsatisfactory)." in text


def test_mandel_s_k_stays_possible_with_unequal_replicates(run):
    found = run("score unequal-replicates.csv --sigma 5%")
    assert found["lab"]["B"]["mandel_k"] == approx(2.129, abs=5e-4)


def test_a_count_of_zero_among_thousands_is_flagged(run):
    notes = run("score counts.csv --rules counts.toml")["lab"]["G"]["notes"]
    assert any(note.startswith("Possible false negative") for note in notes)


def test_counts_that_look_like_logarithms_get_a_warning(run):
    found = run("score counts-as-logs.csv --rules counts.toml")
    assert "reported_as" in found["errors"]
    assert "may be logarithms already" in found["notes"][0]
    assert "maybe-logarithms" in {check["code"] for check in found["checks"]}


@pytest.mark.parametrize(("reported_as", "z"), [("log10", -6.4), ("counts", -1.0)])
def test_reported_as_settles_it(run, tmp_path, reported_as, z):
    rules = (KNOWN_FAULTS / "counts.toml").read_text() + f'\nreported_as = "{reported_as}"'
    (tmp_path / "rules.toml").write_text(rules)
    found = run(f"score counts-as-logs.csv --rules {tmp_path / 'rules.toml'}")
    assert found["lab"]["E"]["score"] == z
    assert found["errors"] == ""
