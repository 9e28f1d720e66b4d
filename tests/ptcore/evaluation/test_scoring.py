"""Which scores, flags and notes a single result gets, on either side of each condition."""

import math
from decimal import Decimal

import pytest

from ptcore.evaluation.measurand import evaluate_again
from ptcore.model.editions import Edition
from ptcore.model.scores import Limits
from tests.support.data import codes, evaluated, result

GIVEN = {"assigned": 10, "sigma": 1}
COUNTS = {"assigned": 3, "sigma": "0.25", "transform": "log10"}


def one(text, rules=GIVEN, **details):
    return evaluated([result("A", text, **details)], **rules).results[0]


@pytest.mark.parametrize(
    ("rules", "details", "expected"),
    [
        (GIVEN, {}, "z d-percent"),
        (GIVEN, {"uncertainty": Decimal(1)}, "z d-percent"),  # ζ and En need u_pt too
        (GIVEN | {"u_assigned": "0.1"}, {}, "z z-prime d-percent"),
        (GIVEN | {"u_assigned": "0.1"}, {"uncertainty": Decimal(1)}, "z z-prime zeta en d-percent"),
        (
            {"assigned": 10, "u_assigned": "0.1", "score": "en"},
            {"uncertainty": Decimal(1)},
            "zeta en d-percent",
        ),
        (COUNTS, {}, "z"),  # a percentage of a logarithm means nothing
    ],
)
def test_only_the_scores_whose_figures_are_known_are_given(rules, details, expected):
    assert set(one("1000", rules, **details).scores) == set(expected.split())


@pytest.mark.parametrize(
    ("details", "expected"),
    [
        ({}, []),
        ({"uncertainty": Decimal(1)}, ["k-assumed"]),
        ({"uncertainty": Decimal(1), "coverage_factor": Decimal(2)}, []),
    ],
)
def test_k_is_said_to_be_assumed_only_where_it_was(details, expected):
    assert codes(one("10", GIVEN | {"u_assigned": "0.1"}, **details)) == expected


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("<7.9", "false-negative"),
        ("<8", "limit"),
        ("<13", "limit"),
        (">12.1", "false-positive"),
        (">12", "limit"),
        (">5", "limit"),
    ],
)
def test_a_limit_is_flagged_only_where_it_excludes_the_assigned_value(text, code):
    assert codes(one(text)) == [code]


@pytest.mark.parametrize(("assigned", "flags"), [("2", []), ("2.01", ["possible-false-negative"])])
def test_not_detected_is_flagged_above_two_sigma(assigned, flags):
    assert codes(one("not detected", {"assigned": assigned, "sigma": 1})) == flags


def test_a_count_of_zero_is_flagged_from_the_second_edition_on():
    evaluation = evaluated([result("A", "0")], **COUNTS)
    assert codes(evaluation.results[0]) == ["no-logarithm", "possible-false-negative"]
    assert codes(evaluate_again(evaluation, Edition.FIRST).results[0]) == ["no-logarithm"]


@pytest.mark.parametrize(
    ("rules", "text", "exact"), [(GIVEN, "10;10;11", 31 / 3), (COUNTS, "<200", math.log10(200))]
)
def test_a_mean_or_a_logarithm_is_shortened(rules, text, exact):
    printed = one(text, rules).printed_value
    assert len(str(printed)) < 8
    assert float(printed) == pytest.approx(exact, abs=0.05)


def test_a_limit_is_printed_as_it_was_given():
    assert str(one("<0.000123456789012").printed_value) == "0.000123456789012"


@pytest.mark.parametrize(
    ("text", "unrounded"),
    [("12.04", ["2.04"]), ("12.96", ["2.96"]), ("7.9996", ["-2.0004"]), ("12", []), ("12.5", [])],
)
def test_a_verdict_that_rounding_decided_is_recorded(text, unrounded):
    outcome = evaluated([result("A", text)], **GIVEN).outcome
    assert [str(each.unrounded) for each in outcome.roundings] == unrounded


@pytest.mark.parametrize(
    ("u", "score"), [("0.3", "z"), ("0.30000000000000001", "z"), ("0.301", "z-prime")]
)
def test_the_automatic_score_turns_at_three_tenths_of_sigma(u, score):
    outcome = evaluated([result("A", "10")], score="auto", u_assigned=u, **GIVEN).outcome
    assert outcome.target.score_type == score


def test_the_limits_in_words():
    assert [*Limits(Decimal(2), Decimal(3)).ranges("z").values()] == [
        "|z| ≤ 2",
        "2 < |z| < 3",
        "|z| ≥ 3",
    ]
    assert [*Limits(Decimal(1), None).ranges("En").values()] == ["|En| ≤ 1", "|En| > 1"]
