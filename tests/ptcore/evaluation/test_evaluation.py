import re
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ptcore.wording.explanations import worked_sum
from tests.support.data import codes, evaluated, result, results, scores

measurements = st.lists(st.decimals(-1000, 1000, places=3), min_size=5, max_size=25, unique=True)


@pytest.mark.parametrize(
    ("text", "score", "verdict"),
    [
        ("10.4", "2.0", "satisfactory"),
        ("9.6", "-2.0", "satisfactory"),
        ("10.409", "2.0", "satisfactory"),
        ("10.41", "2.1", "questionable"),
        ("9.59", "-2.1", "questionable"),
        ("10.589", "2.9", "questionable"),
        ("10.59", "3.0", "unsatisfactory"),
        ("10.6", "3.0", "unsatisfactory"),
        ("9.4", "-3.0", "unsatisfactory"),
        ("9.999", "0.0", "satisfactory"),
    ],
)
def test_the_verdict_follows_the_printed_score_at_each_limit(text, score, verdict):
    (scored,) = evaluated(results(text), assigned=10, sigma="0.2").results
    assert (str(scored.score), scored.verdict) == (score, verdict)


def test_an_exact_half_reached_through_thirds_rounds_up():
    # (31.23/3 − 10)/0.2 = 2.05, and (4/3 − 1/3)/4 = 0.25 against a mean of 1/3.
    assert scores(evaluated(results("10.4;10.41;10.42"), assigned=10, sigma="0.2")) == [
        Decimal("2.1")
    ]
    reported = results("1;1;2", "0;0;-1", "0")
    assert scores(evaluated(reported, assigned="mean", sigma=4, min_results=3))[0] == Decimal("0.3")


def test_with_mean_and_sd_of_five_no_result_can_fail_and_a_note_says_so():
    reported = results("9.9", "10.0", "10.1", "10.2", "20")
    classical = evaluated(reported, assigned="mean", sigma="sd")
    assert {each.verdict for each in classical.results} == {"satisfactory"}
    assert "no result can fail" in str(classical.outcome.notes[0])
    assert evaluated(reported).results[-1].verdict == "unsatisfactory"


@pytest.mark.parametrize("sigma", ["made", "sd"])
def test_identical_results_get_no_scores_but_a_reason_and_a_remedy(sigma):
    evaluation = evaluated(results(*["3.5"] * 20), sigma=sigma)
    assert {(each.score, each.verdict) for each in evaluation.results} == {(None, "not-scored")}
    (note,) = evaluation.outcome.notes
    assert "identical" in str(note.finding)
    assert "Set σ_pt as a number" in str(note.remedy)


@pytest.mark.parametrize(
    ("texts", "settings", "code"),
    [
        ([], {}, "no-results"),
        (["not tested"], {"assigned": 1, "sigma": 1}, "no-results"),
        ([1, 2, 3, 4], {}, "too-few"),
        ([1, 2, 3, 4], {"assigned": 2}, "too-few"),
        ([-2, -1, 0, 1, 2], {"sigma": "5%"}, "zero-assigned"),
    ],
)
def test_what_cannot_be_scored_says_why(texts, settings, code):
    outcome = evaluated(results(*texts), **settings).outcome
    assert (codes(outcome), outcome.n_scored) == ([code], 0)


def test_a_percentage_is_of_the_magnitude_of_a_negative_assigned_value():
    assert scores(evaluated(results("-19"), assigned=-20, sigma="5%")) == [1]


def test_an_excluded_result_leaves_the_consensus_and_is_still_scored():
    reported = [*results(1, 2, 3, 4, 5), result("06", 103, exclusion_reason="Wrong unit")]
    evaluation = evaluated(reported, assigned="mean", sigma=10)
    assert (evaluation.outcome.summary.n, evaluation.outcome.target.assigned) == (5, 3)
    assert scores(evaluation)[-1] == 10


@pytest.mark.parametrize(
    ("text", "limit_score", "code"),
    [
        ("<9.6", "-2.0", "limit"),
        ("<9.5", "-2.5", "false-negative"),
        (">10.4", "2.0", "limit"),
        (">10.5", "2.5", "false-positive"),
        ("ND", None, "possible-false-negative"),
        ("10;<5", None, "mixed"),
    ],
)
def test_a_result_that_is_no_number_gets_no_score(text, limit_score, code):
    (scored,) = evaluated(results(text), assigned=10, sigma="0.2").results
    assert (scored.score, scored.verdict) == (None, "not-scored")
    assert (scored.limit_score, codes(scored)) == (limit_score and Decimal(limit_score), [code])


def test_not_detected_is_no_signal_where_zero_is_acceptable():
    assert not evaluated(results("ND"), assigned=1, sigma="0.5").results[0].is_signal


@pytest.mark.parametrize(("censored", "mean"), [("omit", "3"), ("limit", "4.5"), ("half", "3.5")])
def test_less_than_results_enter_the_consensus_as_the_rule_says(censored, mean):
    evaluation = evaluated(results(1, 2, 3, 4, 5, "<12", "ND"), assigned="mean", censored=censored)
    assert evaluation.outcome.target.assigned == Decimal(mean)


@given(measurements, st.randoms())
def test_the_order_of_results_does_not_matter(values, chance):
    reported = results(*values)
    assert evaluated(chance.sample(reported, len(reported))) == evaluated(reported)


@given(measurements, st.decimals(-1000, 1000, places=2), st.decimals("0.01", 100, places=2))
def test_scores_survive_a_shift_and_a_change_of_unit(values, shift, factor):
    moved = results(*(value * factor + shift for value in values))
    assert scores(evaluated(moved)) == scores(evaluated(results(*values)))


@given(measurements, st.sampled_from(["made", "sd", "7.5%"]), st.sampled_from(["median", "mean"]))
def test_every_worked_sum_can_be_redone_by_hand(values, sigma, assigned):
    evaluation = evaluated(results(*values), assigned=assigned, sigma=sigma)
    for scored in (each for each in evaluation.results if each.score is not None):
        figures = re.findall(r"−?[\d.]+", worked_sum(evaluation.outcome, scored))
        x, x_pt, sigma_pt, z = (Fraction(figure.replace("−", "-")) for figure in figures)
        assert abs((x - x_pt) / sigma_pt - z) <= Fraction(1, 20)
