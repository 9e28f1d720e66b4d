from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from ptcore.evaluation.trends import Point, Trend, run_signals
from ptcore.model.editions import Edition
from tests.support.data import evaluated, results


def signals(text):
    found = run_signals([Decimal(each) for each in text.split()])
    return {n: "+".join(each) for n, each in enumerate(found, start=1) if each}


@pytest.mark.parametrize(
    ("scores", "expected"),
    [
        ("2.9 0 0 -3.0", {4: "action"}),
        ("2.0 2.0 2.0", {}),
        ("2.1 0 -2.1 0 0 2.1", {3: "two-of-three"}),
        ("2.1 3.1", {2: "action+two-of-three"}),
        ("0.1 1 1 1 1 1 1 -1", {6: "run", 7: "run"}),
        ("2.1 2.1 0", {2: "two-of-three"}),
        ("-1 -1 -1 -1 -1 -1", {6: "run"}),
        ("1 1 1 0.0 1 1 1", {}),
        ("-1 -1 -1 0.0 -1 -1 -1", {}),
    ],
)
def test_each_signal_on_and_beside_its_limit(scores, expected):
    assert signals(scores) == expected


def trend(*texts, **rules):
    rounds = (evaluated(results(text), **rules) for text in texts)
    return Trend([Point(str(n), date.min, e.outcome, e.results[0]) for n, e in enumerate(rounds)])


def test_a_limit_is_listed_but_is_in_no_statistic():
    found = trend("10.6", "<1", "9.2", assigned="10", sigma="0.2")
    assert (len(found.lines), found.n_rounds) == (3, 2)
    assert (found.rsz, found.rms_bias) == (Decimal("-0.7"), Decimal("7.1"))  # −1 / √2 and √50


def test_counts_have_scores_and_no_relative_bias():
    found = trend("1000", assigned="2.5", sigma="0.25", transform="log10")
    assert (found.rsz, found.rms_bias) == (2, None)
    assert not found.is_biased


@pytest.mark.parametrize(
    ("scores", "is_biased"),
    [
        ("2.5", False),
        ("8 0.2 -0.4 0.1", False),  # one blunder, which has a signal of its own
        ("-8 -0.2 0.4 -0.1", False),
        ("3 0.3 0.3", False),
        ("2.9 0.4 0.4", True),  # no signal of its own
        ("8 0.5 0.5 0.5 0.5", True),  # the others' RSZ is exactly 1
        ("8 0.4 0.4 0.4", False),
        ("-8 -0.4 -0.4 -0.4", False),
        ("1.5 1.5", True),
        ("8 1.2 1.4 0.9", True),
        ("-1.1 -1.1 -1.1 -1.1", True),
    ],
)
def test_rsz_gives_no_signal_from_one_score_alone(scores, is_biased):
    found = trend(*scores.split(), assigned="0", sigma="1")
    assert found.is_biased == is_biased
    assert replace(found, edition=Edition.FIRST).is_biased


def test_a_signal_from_items_of_one_round_comes_with_a_caution():
    points = trend(*["1"] * 6, assigned="0", sigma="1").points
    assert not Trend(points).may_be_chance
    assert Trend([replace(each, round=str(n // 3)) for n, each in enumerate(points)]).may_be_chance


def test_a_signal_from_a_z_that_decided_nothing_says_so():
    found = trend("11", assigned="10", sigma="0.2", score="d-percent", max_deviation=20)
    assert "another score decided" in str(found.findings[-1])


def findings(found):
    return [str(each) for each in found.findings]


@pytest.mark.parametrize(
    ("scores", "expected"),
    [
        ("1 1 1 1", []),  # RSZ is exactly 2
        ("0 0", []),
        ("<1", []),
        ("1.1 1.1 1.1 1.1", ["RSZ shows a high bias"]),
        ("-1.1 -1.1 -1.1 -1.1", ["RSZ shows a low bias"]),
        ("3 -1 0", []),  # an old signal needs no attention now
        ("0 -1 3 <1", ["A score of 3 or more in size"]),
    ],
)
def test_what_needs_attention(scores, expected):
    assert findings(trend(*scores.split(), assigned="0", sigma="1")) == expected


@pytest.mark.parametrize(
    ("scores", "is_cautioned"),
    [("0 0", False), ("-1 3", False), ("1.5 1.5", True), ("2.1 -2.1", True)],
)
def test_the_caution_about_one_round_goes_with_a_bias_or_a_run(scores, is_cautioned):
    points = [replace(p, round="1") for p in trend(*scores.split(), assigned="0", sigma="1").points]
    assert any("by chance" in each for each in findings(Trend(points))) == is_cautioned
    assert not Trend(points, Edition.FIRST).may_be_chance


def test_a_z_that_decided_nothing_is_remarked_on_only_beside_a_signal_of_this_edition():
    rules = {"assigned": "10", "sigma": "0.2", "score": "d-percent", "max_deviation": 20}
    assert findings(trend("10.1", **rules)) == []
    first = replace(trend("11", **rules), edition=Edition.FIRST)
    assert not any("another score" in each for each in findings(first))


@pytest.mark.parametrize(
    ("texts", "is_reliable"), [(["10"] * 6, True), (["10"] * 5 + ["<1"], False)]
)
def test_the_rms_bias_is_reliable_from_six_scored_rounds(texts, is_reliable):
    assert trend(*texts, assigned="10", sigma="1").is_reliable == is_reliable
