"""Acceptance limits, peer groups, analysers and own units."""

from decimal import Decimal as D

import pytest

from ptcore.evaluation.result_sets import with_first_sets
from ptcore.model.outcomes import Measurand
from ptcore.model.rules import Rules
from ptcore.wording.ranges import acceptable_limits, in_own_unit
from tests.support.data import codes, evaluated, result, results

GLUCOSE = {"score": "limit", "limit_percent": 8, "limit_absolute": 6}
SWITCH = {"score": "limit", "limit_percent": 10, "limit_absolute": 5, "limit_switch": 40}


def verdicts(evaluation):
    return [each.verdict[0] for each in evaluation.results]


@pytest.mark.parametrize(
    ("rules", "assigned", "limit"),
    [
        (GLUCOSE, 45, 6),
        (GLUCOSE, 200, 16),
        (GLUCOSE, -200, 16),
        (GLUCOSE | {"limit_sigma": 3, "sigma": 7}, 200, 21),
        (SWITCH, 40, 5),
        (SWITCH, 41, "4.1"),
    ],
)
def test_the_limit_is_the_greatest_or_switches(rules, assigned, limit):
    assert evaluated(results(1), assigned=assigned, **rules).outcome.target.limit == D(limit)


def test_the_verdict_is_unrounded_and_a_printed_one_that_fails_says_so():
    found = evaluated(results(216, "216.01", 184, "183.99"), assigned=200, **GLUCOSE)
    assert [str(each.score) for each in found.results] == ["1.00", "1.00", "-1.00", "-1.00"]
    assert verdicts(found) == [*"susu"]
    assert [codes(each) for each in found.results[:2]] == [[], ["just-outside"]]


def test_a_result_on_the_limit_of_a_recurring_mean_passes():
    # The mean is 100/3, and 20 % above it is exactly 40.
    rules = {"assigned": "mean", "score": "limit", "limit_percent": 20, "min_results": 3}
    assert verdicts(evaluated(results(30, 30, 40), **rules)) == [*"sss"]


def test_identical_results_need_no_sigma_and_a_zero_limit_scores_nobody():
    assert verdicts(evaluated(results(*[5] * 5), **GLUCOSE)) == [*"sssss"]
    found = evaluated(results(0), assigned=0, score="limit", limit_percent=8)
    assert (verdicts(found), codes(found.outcome)) == (["n"], ["zero-limit"])


def test_a_result_with_no_number_fails_only_if_all_that_it_allows_is_outside():
    found = evaluated(results("<39", "<39.1", ">51", ">50.9", "ND"), assigned=45, **GLUCOSE)
    assert verdicts(found) == [*"ununu"]
    assert all(each.notes and each.score is None for each in found.results)
    assert verdicts(evaluated(results("ND"), assigned=6, **GLUCOSE)) == ["n"]


def test_the_printed_range_never_holds_a_result_that_failed():
    rules = {"assigned": "45.026", "score": "limit", "limit_percent": 8}  # from 41.42392
    found = evaluated(results("41.42", "41.4239", "41.424"), **rules)
    outcome = found.outcome
    lows = [acceptable_limits(outcome.rules, outcome.target, each)[0] for each in found.results]
    assert verdicts(found) == [*"uus"]
    assert [str(low) for low in lows] == ["41.43", "41.4240", "41.424"]


def peers(*groups):
    return [
        result(f"{instrument}{n}", value, method=method, instrument=instrument)
        for method, instrument, values in groups
        for n, value in enumerate(values)
    ]


def test_a_result_is_scored_in_the_first_group_that_is_large_enough():
    reported = peers(("Wet", "A", (10, 10, 10)), ("Wet", "B", (14,)), ("Dry", "C", (22, 24)))
    rules = {"assigned": "mean", "group_by": ["instrument", "method"], "min_group": 3}
    found = evaluated(reported, **rules, **GLUCOSE)
    outcome = found.outcome
    assert [outcome.target_of(each).assigned for each in found.results] == [10, 10, 10, 11, 15, 15]
    assert [outcome.peers_of(each) for each in found.results] == [3, 3, 3, 4, 6, 6]
    assert Rules.from_settings(rules).settings()["group_by"] == ["instrument", "method"]


@pytest.mark.parametrize(("needed", "expected"), [(75, "sssu"), (76, "nnnn")])
def test_a_group_that_agrees_too_little_is_not_scored_and_says_why(needed, expected):
    reported = peers(("Wet", "A", (10, 10, 10, 30)), ("Dry", "B", (50, 50, 50)))
    found = evaluated(reported, group_by="method", min_group=3, min_agreement=needed, **GLUCOSE)
    assert verdicts(found) == [*expected, *"sss"]
    notes = codes(found.outcome.target_of(found.results[0]))
    assert ("no-group-agreement" in notes) == (needed == 76)


@pytest.mark.parametrize(("analysers", "assigned"), [("first", 11), ("all", 14)])
def test_every_analyser_is_scored_and_the_rules_say_whose_results_count(analysers, assigned):
    reported = [*results(10, 12), result("01", 20, analyser="2", is_further=True)]
    found = evaluated(reported, assigned="mean", min_results=2, analysers=analysers, **GLUCOSE)
    assert found.outcome.target.assigned == assigned
    assert all(each.score is not None for each in found.results)


def test_the_next_analyser_stands_in_only_where_the_first_measures_none_of_the_items():
    sodium_a, sodium_b, cells = Measurand("Na", "A"), Measurand("Na", "B"), Measurand("Hb", "A")
    first, second = (result("01", 1, analyser=name) for name in "12")
    found = with_first_sets(
        {sodium_a: [second, first], sodium_b: [second], cells: [second]}, [first.key, second.key]
    )
    further = [[each.is_further for each in found[m]] for m in (sodium_a, sodium_b, cells)]
    assert further == [[True, False], [True], [False]]


def test_an_own_unit_is_converted_for_scoring_and_kept_as_typed():
    reported = [result("01", "5.5", unit="mmol/L"), result("02", "5.5", unit="mmol/dL")]
    found = evaluated(reported, unit="mg/dL", assigned=90, units={"mmol/L": 18}, **GLUCOSE)
    own, unknown = found.results
    assert (own.value, own.score, own.result) == (99, D("1.25"), reported[0])
    shown = in_own_unit(found.outcome, own)
    assert (str(shown.result), shown.assigned, shown.acceptable) == ("5.5", 5, (D("4.6"), D("5.4")))
    assert (unknown.verdict, codes(unknown)) == ("not-scored", ["unknown-unit"])


def test_a_group_with_no_spread_keeps_its_other_acceptance_limit():
    reported = peers(("A", "A", (140, 140, 140, 140, 133)), ("B", "B", (130, 131, 132, 133, 134)))
    found = evaluated(reported, score="limit", limit_absolute=4, limit_sigma=2, group_by="method")
    assert verdicts(found) == [*"ssssu", *"sssss"]


def test_a_required_limit_does_not_excuse_a_result_outside_the_acceptance_limit():
    rules = {"score": "limit", "limit_percent": 10, "assigned": 10, "required_limit": 5}
    assert verdicts(evaluated(results("<2", "ND", "<9.5"), **rules)) == [*"uun"]


def test_replicates_with_no_mean_fail_where_each_lies_on_the_same_side():
    texts = "<10;ND", "150;>140", "50;<40", "50;>140", "100;<40", "<95;ND"
    found = evaluated(results(*texts), assigned=100, score="limit", limit_percent=10)
    assert verdicts(found) == [*"uuunnn"]
