"""The limits of the item checks, on and beside each."""

from decimal import Decimal

import pytest

from ptcore.stats.items import homogeneity, stability


def numbers(text):
    return [Decimal(each) for each in text.split()]


@pytest.mark.parametrize(
    ("after", "passed", "passed_expanded", "conclusive"),
    [
        # With two results 0.06 apart and two 0.08 apart, u = √(0.03² + 0.04²) = 0.05.
        ("10.26 10.34", True, True, True),
        ("10.27 10.35", False, True, True),
        ("10.36 10.44", False, True, True),
        ("10.37 10.45", False, False, True),
        ("9.55 9.63", False, False, True),
    ],
)
def test_stability_against_its_two_limits(after, passed, passed_expanded, conclusive):
    found = stability(numbers("9.97 10.03"), numbers(after), Decimal(1)).criteria
    assert (found.limit, found.expanded_limit) == (Decimal("0.3"), Decimal("0.4"))
    assert found.passed == passed
    assert found.passed_expanded == passed_expanded
    assert found.conclusive == conclusive


@pytest.mark.parametrize(
    ("before", "after", "conclusive"),
    [
        ("9.91 10.09", "9.88 10.12", True),  # u = 0.15
        ("9.9 10.1", "9.88 10.12", False),
        ("9.7 10.3", "10.9 11.7", False),  # u = 0.5, and the difference is 0.3 + 2 u
        ("9.7 10.3", "10.91 11.71", True),
        ("10", "10", False),
        ("9.99 10.01", "10", True),
        ("10", "9.9 10.1", False),  # u = √(0.02 + 0.01)
    ],
)
def test_stability_is_conclusive_if_precise_or_far_out(before, after, conclusive):
    assert stability(numbers(before), numbers(after), Decimal(1)).criteria.conclusive == conclusive


@pytest.mark.parametrize("sides", [("9.9 10.1", "10.31"), ("10.31", "9.9 10.1")])
def test_a_single_result_earns_no_expanded_limit(sides):
    found = stability(*map(numbers, sides), Decimal(1))
    assert found.u_difference is None
    assert found.criteria.expanded_limit is None
    assert not found.criteria.passed_expanded


def checked(*containers):
    return homogeneity({str(n): numbers(each) for n, each in enumerate(containers)}, Decimal(1))


@pytest.mark.parametrize(
    ("step", "passed", "passed_expanded"),
    # With no scatter s_s is the step. For three containers F1 = 2.996, so the limit is 0.519.
    [("0.3", True, True), ("0.301", False, True), ("0.519", False, True), ("0.52", False, False)],
)
def test_homogeneity_against_its_two_limits(step, passed, passed_expanded):
    found = checked(*(f"{10 + n * Decimal(step)} " * 2 for n in range(3))).criteria
    assert found.passed == passed
    assert found.passed_expanded == passed_expanded


@pytest.mark.parametrize(
    ("containers", "conclusive"),
    [
        (["9.5 10 10.5"] * 3, True),  # s_w = 0.5
        (["9.49 10 10.51"] * 3, False),
        (["9 10 11", "19 20 21", "29 30 31"], True),
    ],
)
def test_homogeneity_is_conclusive_if_precise_or_far_out(containers, conclusive):
    assert checked(*containers).criteria.conclusive == conclusive


def test_the_limits_of_precision_grow_with_sigma():
    ten = Decimal(10)
    assert homogeneity(dict.fromkeys("ABC", numbers("95 100 105")), ten).criteria.conclusive
    assert stability(numbers("99.1 100.9"), numbers("98.8 101.2"), ten).criteria.conclusive


def test_a_container_with_one_result_counts_in_neither_m_nor_cochrans_test():
    found = checked("10", "10", "10", "9 11", "9 10 11")
    assert found.m == 2
    assert float(found.n0) == (8 - 16 / 8) / 4  # (N − Σn²/N) / (g − 1)
    assert found.cochran is not None
    assert checked("10", "9 11").cochran is None
