"""Absent substances, false negatives and false positives, by a required limit of 0.01."""

from decimal import Decimal as D

import pytest

from ptcore.screening.checks import checks_before_publishing
from ptcore.wording.explanations import verdict_text
from tests.support.data import codes, evaluated, results, scores

LIMIT = {"required_limit": "0.01", "sigma": "25%"}


def judged(text, **rules):
    return evaluated(results(text), **LIMIT | rules).results[0]


@pytest.mark.parametrize(
    ("text", "is_false"),
    [
        *(("0.01", True), ("0.0099", False), ("0.009;0.011", True), ("0", False)),
        *((">0.01", True), (">0.005", False), ("<5", False), ("ND", False), ("NT", False)),
    ],
)
def test_only_a_false_positive_gets_a_verdict_for_an_absent_substance(text, is_false):
    scored = judged(text, assigned="absent")
    expected = ("false-positive", "unsatisfactory") if is_false else (None, "not-scored")
    assert (scored.finding, scored.verdict) == expected
    assert scored.score is None


@pytest.mark.parametrize("text", ["ND", "<LOQ", "<0.01", "<5"])
def test_finding_nothing_of_a_present_substance_is_a_false_negative_whatever_the_limit(text):
    flagged = judged(text, assigned="0.03")
    assert (flagged.finding, flagged.score, flagged.verdict) == (
        "false-negative",
        None,
        "not-scored",
    )
    assert flagged.is_signal
    scored = judged(text, assigned="0.03", false_negative_score=-4)
    assert (str(scored.score), scored.verdict) == ("-4.0", "unsatisfactory")
    assert str(verdict_text(scored)) == "False negative"


def test_the_score_of_a_false_negative_decides_its_verdict():
    assert judged("ND", assigned=1, false_negative_score="-2.5").verdict == "questionable"


@pytest.mark.parametrize(
    ("assigned", "more", "finding"),
    [("0.0299", {}, None), ("0.0299", {"false_negative_from": 2}, "false-negative")],
)
def test_there_is_no_false_negative_near_the_required_limit(assigned, more, finding):
    scored = judged("ND", assigned=assigned, false_negative_score=-4, **more)
    assert scored.finding == finding
    assert scored.is_signal == bool(finding)


@pytest.mark.parametrize("text", ["not tested", ">5"])
def test_the_older_rules_on_false_results_give_way(text):
    assert not judged(text, assigned="0.1").is_signal


def test_a_required_limit_for_counts_is_in_the_unit_that_is_reported():
    rules = {"required_limit": 10, "transform": "log10", "sigma": "0.3"}
    assert [judged(n, assigned="absent", **rules).finding for n in (9, 10)] == [
        None,
        "false-positive",
    ]
    assert judged(0, assigned="1.48", **rules).finding == "false-negative"  # log10 30 is 1.477
    assert judged(0, assigned="1.47", **rules).finding is None


def test_most_found_nothing_counts_every_limit_and_comes_first():
    numbers = ["0.1"] * 5
    found = evaluated(results(*numbers, *["<5"] * 6), false_negative_score=-4, **LIMIT)
    assert codes(found.outcome) == ["most-found-nothing"]
    assert not any(each.is_signal or each.score is not None for each in found.results)
    half = evaluated(results(*numbers, *["<5"] * 5), false_negative_score=-4, **LIMIT)
    assert scores(half) == [0] * 5 + [-4] * 5
    few = evaluated(results("0.1", "ND", "ND"), **LIMIT)
    assert codes(few.outcome) == ["most-found-nothing"]


def test_against_a_given_value_everyone_can_miss_a_substance():
    found = evaluated(results("ND", "ND"), assigned=1, false_negative_score=-4, **LIMIT)
    assert scores(found) == [D(-4)] * 2
    assert "no-results" not in codes(found.outcome)


@pytest.mark.parametrize(("others", "asked"), [(["ND"], True), (["ND", "ND"], False)])
def test_a_check_asks_about_an_absent_substance_that_most_report(others, asked):
    found = evaluated(results("0.1", "0.005", "NT", "NT", *others), assigned="absent", **LIMIT)
    checks = [each.code for each in checks_before_publishing(found.outcome)]
    assert checks == ["absent-but-found"] * asked


@pytest.mark.parametrize("sigma", ["made", "horwitz"])
def test_a_false_negative_needs_no_sigma(sigma):
    found = evaluated(results("0.05", "ND"), assigned="0.05", **LIMIT | {"sigma": sigma})
    assert not found.outcome.target.scorable
    assert [each.finding for each in found.results] == [None, "false-negative"]


@pytest.mark.parametrize(
    ("text", "assigned", "finding"),
    [
        ("0.5;>0.4", "absent", "false-positive"),
        ("0.5;>0.005", "absent", None),
        ("0.5;ND", "absent", None),
        ("<0.01;ND", 1, "false-negative"),
        ("0.5;ND", 1, None),
    ],
)
def test_mixed_replicates_are_a_false_result_where_each_alone_would_be(text, assigned, finding):
    assert judged(text, assigned=assigned).finding == finding


def test_a_false_positive_is_judged_as_reported_and_not_as_rounded():
    assert judged("0.005", assigned="absent", result_decimals=2).finding is None
