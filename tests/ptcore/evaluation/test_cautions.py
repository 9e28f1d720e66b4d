"""A verdict that rests on weak evidence says so, and a sound one does not."""

from decimal import Decimal

import pytest

from ptcore.evaluation.measurand import evaluate_again
from ptcore.model.editions import Edition
from ptcore.model.item_data import ItemData
from ptcore.wording.item_words import item_finding, item_remarks
from ptcore.wording.summaries import outlier_test_caution
from tests.support.data import codes, containers_of, evaluated, result, results

TWENTY = [f"10.{n:02}" for n in range(20)]


@pytest.mark.parametrize(
    ("code", "weak", "sound", "rules"),
    [
        ("unsteady-sigma", TWENTY[:19], TWENTY, {}),
        # One far result among four has z = 2 against their median and s, and among twelve √12.
        ("blunder-passes", TWENTY[:4], TWENTY[:12], {"sigma": "sd", "min_results": 3}),
        ("blunder-only-warned", TWENTY[:6], TWENTY[:12], {"sigma": "sd"}),
        ("pulled", [*TWENTY, "100"], TWENTY, {"assigned": "mean", "sigma": "1"}),
        ("zero-passes", ["1.9"] * 5, ["2.1"] * 5, {"sigma": "1"}),
        ("maybe-logarithms", ["3.7"] * 5, ["4"] * 5, {"sigma": "1", "transform": "log10"}),
        (
            "maybe-counts",
            ["5000"] * 5,
            ["3.7"] * 5,
            {"sigma": "1", "transform": "log10", "reported_as": "log10"},
        ),
        ("most-found-nothing", ["9"] * 5 + ["ND"] * 6, ["9"] * 5 + ["ND"] * 5, {"sigma": "1"}),
        ("most-found-nothing", ["9"] * 5 + ["<1"] * 6, ["9"] * 5 + ["<8"] * 6, {"sigma": "1"}),
        (
            "most-found-nothing",
            ["900"] * 5 + ["0"] * 6,
            ["900"] * 5 + ["0"] * 5 + ["not tested"],
            {"sigma": "0.25", "transform": "log10"},
        ),
        (
            "mostly-limits",
            ["5"] * 5 + ["<1"] * 6,
            ["5"] * 5 + ["<1"] * 5,
            {"sigma": "25%", "censored": "half"},
        ),
        ("most-above-range", ["9"] * 5 + [">50"] * 6, ["9"] * 5 + [">50"] * 5, {"sigma": "1"}),
    ],
)
def test_a_round_s_note_on_and_beside_its_limit(code, weak, sound, rules):
    found = evaluated(results(*weak), **rules)
    assert code in codes(found.outcome)
    assert code not in codes(evaluated(results(*sound), **rules).outcome)
    assert code not in codes(evaluate_again(found, Edition.FIRST).outcome)


def test_an_uncertainty_that_lets_anything_pass_is_named_beside_the_verdict():
    reported = [result(str(u), "10.1", uncertainty=Decimal(u)) for u in (1, 10)]
    narrow, wide = evaluated(reported, assigned="10", u_assigned="0.1", score="en").results
    assert wide.verdict == "satisfactory"
    assert "wide-uncertainty" in codes(wide)
    assert "wide-uncertainty" not in codes(narrow)


def test_outlier_flags_say_when_they_are_weak():
    def caution(*texts):
        return str(outlier_test_caution(evaluated(results(*texts))))

    assert "so few laboratories" in caution(*["1;2"] * 5)
    assert "unequal" in caution(*["1;2"] * 5, "1;2;3")
    assert caution(*["1;2"] * 6) == "None"


@pytest.mark.parametrize(
    ("containers", "finding", "remark"),
    [
        (["9.5;10;10.5"] * 10, "Passed", None),  # s_w is 0.5 σ_pt exactly
        (["9.49;10;10.51"] * 10, "Inconclusive: the method is too imprecise", "above 0.5 σ_pt"),
        (["9;11", "29;31"] * 5, "Failed", None),  # plain, however imprecise
        (["10;10"] * 10, "Passed", "could not have failed"),
        (["10;10.1"] * 3, "Passed", "only 3 containers"),
    ],
)
def test_homogeneity_with_its_reservation(containers, finding, remark):
    check = ItemData(containers_of(*containers)).check_homogeneity(Decimal(1))
    assert str(item_finding(check)) == finding
    assert [remark in str(each) for each in item_remarks(check)] == [True] * bool(remark)


@pytest.mark.parametrize(
    ("after", "conclusive"),
    [("9.85;10.15", True), ("9.84;10.16", False), ("4;5", True)],
)
def test_stability_is_conclusive_up_to_an_uncertainty_of_0_15_sigma(after, conclusive):
    items = ItemData(before=containers_of("10;10"), after=containers_of(after))
    assert items.check_stability(Decimal(1)).criteria.conclusive is conclusive


@pytest.mark.parametrize(
    ("before", "conclusive"), [("9.95;10.05", True), ("9.9;10.1", False), ("10", False)]
)
def test_a_single_result_is_taken_to_scatter_as_the_others_do(before, conclusive):
    items = ItemData(before=containers_of(before), after=containers_of("10"))
    assert items.check_stability(Decimal(1)).criteria.conclusive is conclusive
