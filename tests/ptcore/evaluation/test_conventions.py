"""A provider's conventions. Expected values are worked by hand, or are published ones."""

import json
from collections import defaultdict
from decimal import Decimal as D

import pytest
from pytest import approx

from ptcore.messages import InputError
from ptcore.model.rules import Rules
from ptcore.screening.checks import checks_before_publishing
from ptcore.stats import robust
from ptcore.wording.explanations import worked_sum
from tests.support.data import (
    agrees,
    codes,
    evaluated,
    needs_shared,
    reference,
    reference_results,
    result,
    results,
    rows_of,
    scores,
)


def checks(evaluation):
    return [each.code for each in checks_before_publishing(evaluation.outcome)]


def test_half_the_median_removes_what_lies_beyond_it_in_one_pass_and_still_scores_it():
    # The median is 10: 5 and 15 lie on the cutoff, and stay.
    found = evaluated(
        results(1, 5, 9, 10, 11, 15, "15.1"), assigned="mean", sigma=1, outliers="50%"
    )
    assert found.outcome.target.assigned == 10
    assert [each.is_outlier for each in found.results] == [True, *[False] * 5, True]
    assert [each.in_consensus for each in found.results] == [False, *[True] * 5, False]
    assert scores(found)[0] == -9


def test_three_s_makes_only_one_pass():
    # With 100 among them, s is 24.9 and 12 stays. A second pass would remove it.
    found = evaluated(results(*[10] * 11, 12, 100), assigned="mean", sigma=1, outliers="3s")
    assert float(found.outcome.target.assigned) == approx(122 / 12)


def test_outliers_are_found_within_each_group():
    reported = [
        result(f"{method}{n}", value, method=method)
        for method, values in (("A", (10, 11, 12, 30)), ("B", (30, 31, 32, 33, 34)))
        for n, value in enumerate(values)
    ]
    found = evaluated(
        reported, assigned="mean", sigma=1, outliers="50%", group_by="method", min_results=4
    )
    assert [each.result.lab for each in found.results if each.is_outlier] == ["A3"]
    assert found.outcome.target_of(found.results[0]).assigned == 11
    assert found.outcome.peers_of(found.results[0]) == 4


@pytest.mark.parametrize(
    ("texts", "cutoff", "check"),
    [([10] * 9 + [1000], "3s", "no-outlier-possible"), ([-1, 0, 0, 1, 50], "50%", "zero-median")],
)
def test_a_cutoff_that_can_remove_nothing_is_a_check(texts, cutoff, check):
    found = evaluated(results(*texts), assigned="mean", sigma=1, outliers=cutoff)
    assert found.outcome.summary.n == len(texts)
    assert check in checks(found)


def test_eleven_results_are_enough_for_three_s():
    found = evaluated(results(*[10] * 10, 1000), assigned="mean", sigma=1, outliers="3s")
    assert found.outcome.target.assigned == 10
    assert "no-outlier-possible" not in checks(found)
    assert not {"blunder-passes", "cannot-fail"} & {*codes(found.outcome)}


@needs_shared
def test_exclusive_quartiles_give_the_published_niqr():
    expected = reference("niqr-exclusive-quartiles")[1]
    (reported,) = reference_results("niqr-exclusive-quartiles").values()
    values = [each.readings[0].value for each in reported]
    quartiles = robust.quartiles(values, exclusive=True)
    assert quartiles == [D(expected[key]) for key in ("Q1", "median", "Q3")]
    found = evaluated(reported, sigma="niqr", quartiles="exclusive")
    assert agrees(found.outcome.target.sigma, expected["nIQR"])
    assert found.results[2].verdict == "satisfactory"
    assert evaluated(reported, sigma="niqr").results[2].verdict == "questionable"


@pytest.mark.parametrize(("quartiles", "iqr"), [("inclusive", 2), ("exclusive", 3)])
def test_the_median_can_take_its_uncertainty_from_niqr(quartiles, iqr):
    found = evaluated(results(1, 2, 3, 4, 5), sigma=1, median_spread="niqr", quartiles=quartiles)
    assert float(found.outcome.target.u) == approx(1.25 * 0.7413 * iqr / 5**0.5)


@pytest.mark.parametrize(
    ("rule", "level", "sigma"),
    [
        ("2.4% + 0.1", 10, "0.34"),
        ("2,4 %+0,1", -2, "0.052"),
        ("0.1 + 2.4%", 10, "0.34"),
        ("10% − 0.5", 10, "0.5"),
        ("10% + 1", -10, None),
        ("10% - 2", 10, None),
    ],
)
def test_a_linear_sigma_keeps_the_sign_of_the_level(rule, level, sigma):
    found = evaluated(results(1), assigned=level, sigma=rule)
    assert found.outcome.target.sigma == (sigma and D(sigma))
    assert ("sigma-not-positive" in codes(found.outcome)) == (sigma is None)


def test_en_takes_a_stated_expanded_uncertainty_with_or_without_the_standard_one():
    reported = [result("01", "10.5", uncertainty=D("0.4"))]
    for more in ({}, {"u_assigned": "0.1"}):
        found = evaluated(reported, assigned=10, expanded_u_assigned="0.3", score="en", **more)
        assert scores(found) == [1]
        assert worked_sum(found.outcome, found.results[0]) == (
            "En = (10.5 − 10) / √(0.4² + 0.3²) = 1.00"
        )


def test_results_and_targets_are_rounded_before_scoring():
    reported = results("10.04;10.06", "10.14", "10.26", "10.31", "10.9")
    found = evaluated(reported, assigned="mean", sigma="2.6%", result_decimals=1, target_decimals=1)
    # 10.1, 10.1, 10.3, 10.3 and 10.9 have the mean 10.34, of which 2.6 % is 0.269.
    target = found.outcome.target
    assert (target.assigned, target.u, target.sigma) == (D("10.3"), D("0.1"), D("0.3"))
    assert scores(found) == [D("-0.7"), D("-0.7"), 0, 0, 2]


def test_a_sigma_that_rounds_to_zero_gives_no_scores():
    found = evaluated(results(1), assigned=1, sigma="0.04", target_decimals=1)
    assert (scores(found), codes(found.outcome)) == ([None], ["sigma-rounded-away"])


@pytest.mark.parametrize(
    ("text", "score", "verdict"),
    [
        ("12", "2.0", "satisfactory"),
        ("12.04", "2.04", "questionable"),
        ("12.0004", "2.0004", "questionable"),
        ("7.004", "-2.996", "questionable"),
        ("13", "3.0", "unsatisfactory"),
        ("11.96", "2.0", "satisfactory"),
    ],
)
def test_an_unrounded_verdict_gets_the_decimals_that_it_needs(text, score, verdict):
    found = evaluated(results(text), assigned=10, sigma=1, verdict_from="unrounded")
    assert (str(found.results[0].score), found.results[0].verdict) == (score, verdict)
    assert "rounding" not in checks(found)


@needs_shared
def test_the_conventions_give_the_456_scores_of_a_published_round_of_gases():
    folder, expected = reference("jrc-erlap-2023-gases")
    inputs = json.loads((folder / "expected.json").read_text(encoding="utf-8"))["inputs"]
    rows = defaultdict(lambda: defaultdict(list))
    for row in rows_of(folder / "data.csv"):
        rows[row["measurand"]][row["lab"]].append(row)
    compared, differing = 0, {}
    for name, given in inputs["reference"].items():
        line = inputs["sigma_pt"][name.split("_")[0]]
        rules = {"assigned": given["X"], "u_assigned": given["u"], "result_decimals": 2}
        rules |= {"sigma": f"{D(line['a']) * 100}% + {line['b']}", "score": "auto", "decimals": 2}
        reported = [
            result(lab, ";".join(row["result"] for row in own), uncertainty=D(own[0]["U"]))
            for lab, own in rows[name].items()
        ]
        for each in evaluated(reported, expanded_u_assigned=given["U"], **rules).results:
            key = f"{name}.{each.result.lab}"
            z = "z" if expected[f"{name}.score_type"] == "z" else "z_prime"
            published = [D(expected[f"{key}.{score}"]) for score in (z, "En")]
            if [each.score, each.scores["en"]] != published:
                differing[key] = each.scores["en"]
            compared += 2
    assert compared == 456
    # This En is exactly 0.93/2 = 0.465. The report has 0.46, and we round halves away from zero.
    assert differing == {"O3_1.L4": D("0.47")}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"outliers": "grubbs"}, "neither a share of the median"),
        ({"outliers": "0%"}, "greater than zero"),
        ({"outliers": "50%", "transform": "log10"}, "percentage of a logarithm"),
        ({"assigned": 1, "u_assigned": 2, "expanded_u_assigned": 1}, "cannot be smaller"),
        ({"assigned": "absent"}, "needs a required limit"),
        ({"false_negative_score": 4}, "must be below −2"),
        ({"false_negative_score": -2}, "must be below −2"),
        ({"score": "limit"}, "needs a percentage, an amount or a multiple"),
        ({"score": "limit", "limit_percent": 5, "limit_switch": 40}, "needs both"),
        ({"score": "limit", "limit_percent": 5, "transform": "log10"}, "percentage of a logarithm"),
        ({"group_by": ["method", "method"]}, "is not one of"),
        ({"units": {"mmol/L": 0}}, "greater than zero"),
        ({"units": {"mmol/L": 18, "MMOL/l": 18}}, "each once"),
        ({"units": [18]}, "each unit with its factor"),
        ({"assigned": "references", "group_by": "method"}, "no groups"),
        ({"assigned": "references", "references": [{"date": "2026-01-01"}]}, "date, value and u"),
        ({"assigned": "references", "references": "soon 1 0"}, "is not a date"),
        ({"assigned": "references", "references": "2026-01-01 1 0; 2026-01-01 2 0"}, "Two meas"),
    ],
)
def test_rules_that_make_no_sense_are_refused_in_words(settings, words):
    with pytest.raises(InputError, match=words):
        Rules.from_settings(settings)
