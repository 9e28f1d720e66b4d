"""Seeded properties of the robust estimators, and their agreement with other calculations."""

import math
import random
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pt13528 import assigned_value, robust
from pytest import approx

from ptcore.quantities.numbers import ARITHMETIC
from ptcore.stats.density import Density
from ptcore.stats.pairwise import q_method, qn
from ptcore.stats.robust import algorithm_a, algorithm_s, hampel, made, median, niqr
from tests.ptcore.stats import plain

spread_out = st.decimals(-100, 100, places=2)
often_tied = st.integers(0, 6).map(lambda n: Decimal(n) / 10)
long_or_huge = st.builds(
    lambda digits, exponent: Decimal(digits).scaleb(exponent),
    st.integers(-(10**17), 10**17),
    st.integers(-25, 10),
)
ordinary = st.lists(spread_out, min_size=2, max_size=30) | st.lists(
    often_tied, min_size=2, max_size=30
)
awkward = ordinary | st.lists(spread_out | long_or_huge, min_size=2, max_size=30)
with_replicates = st.one_of(
    st.lists(st.lists(values, min_size=1, max_size=4), min_size=2, max_size=10)
    for values in (spread_out, often_tied, often_tied | long_or_huge)
)


def q(values):
    return q_method([[value] for value in values])


SPREADS = {"made": made, "niqr": niqr, "qn": qn, "q": q, "a": lambda v: algorithm_a(v)[1]}
LOCATIONS = {"median": median, "a": lambda v: algorithm_a(v)[0], "h": lambda v: hampel(v, q(v))}


def normal(n, seed, places=3):
    chance = random.Random(seed)
    return [Decimal(f"{chance.gauss(10, 1):.{places}f}") for _ in range(n)]


@given(awkward)
def test_qn_is_the_k_th_of_all_distances(values):
    unit = [Decimal(n) for n in range(len(values))]
    factor = float(qn(unit)) / float(plain.kth_distance(unit))
    exact = plain.kth_distance([Fraction(value) for value in values])
    assert float(qn(values)) == approx(factor * float(exact), rel=1e-12, abs=0)


@given(with_replicates | awkward.map(lambda values: [[value] for value in values]))
@settings(max_examples=300)
def test_the_q_method_agrees_with_a_list_of_all_pairs(laboratories):
    exact = plain.q_method([[Fraction(value) for value in each] for each in laboratories])
    assert float(q_method(laboratories)) == approx(exact, rel=1e-11, abs=0)


@given(st.lists(st.lists(st.integers(1, 12), min_size=1, max_size=2), min_size=2, max_size=12))
def test_equal_ratios_of_counts_are_ties_in_their_logarithms(counts):
    def ratio(a, b):
        return Fraction(max(a, b), min(a, b)) - 1

    def log(count):
        return Context(prec=40).log10(count).quantize(Decimal("1e-15"), context=ARITHMETIC)

    found = q_method([[log(Decimal(n)) for n in each] for each in counts], rounded=True)
    assert float(found) == approx(plain.q_method(counts, ratio, lambda d: math.log10(d + 1)))


@given(awkward, st.decimals("0.01", 20, places=2))
def test_hampel_agrees_with_a_search_of_every_interval(values, s):
    assert abs(Fraction(hampel(values, s)) - plain.hampel(values, s)) < 1e-30


@given(ordinary)
def test_algorithm_a_agrees_with_plain_iteration(values):
    assert list(map(float, algorithm_a(values))) == approx(plain.algorithm_a(values), abs=1e-8)


@given(ordinary, st.decimals("0.05", 30, places=2))
def test_no_point_of_the_density_is_higher_than_the_mode(values, bandwidth):
    grid = np.linspace(float(min(values)), float(max(values)), 20_001)
    at_mode = plain.density(values, bandwidth, float(Density(values, bandwidth).mode()))[0]
    assert at_mode >= plain.density(values, bandwidth, grid).max() * (1 - 1e-9)


@pytest.mark.parametrize("name", SPREADS)
@given(awkward, spread_out, spread_out.filter(bool), st.randoms())
@settings(max_examples=40)
def test_a_spread_ignores_order_and_shift_and_follows_scale(name, values, shift, factor, chance):
    moved = [ARITHMETIC.fma(value, factor, shift) for value in chance.sample(values, len(values))]
    expected = float(SPREADS[name](values) * abs(factor))
    assert float(SPREADS[name](moved)) == approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("name", LOCATIONS)
@given(awkward, spread_out, spread_out.filter(bool), st.randoms())
@settings(max_examples=40)
def test_a_location_ignores_order_and_follows_shift_and_scale(name, values, shift, factor, chance):
    moved = [ARITHMETIC.fma(value, factor, shift) for value in chance.sample(values, len(values))]
    expected = float(ARITHMETIC.fma(LOCATIONS[name](values), factor, shift))
    assert float(LOCATIONS[name](moved)) == approx(expected, rel=1e-12, abs=1e-40)


@pytest.mark.parametrize("seed", range(3))
def test_the_mode_and_its_uncertainty_ignore_order_and_follow_shift_and_scale(seed):
    values = normal(25, seed)
    first = Density(values, Decimal("0.75"))
    second = Density([value * 1000 + 10**12 for value in reversed(values)], Decimal(750))
    assert float(second.mode() - 10**12) == approx(float(first.mode()) * 1000, abs=1e-4)
    assert second.u_of_mode() == first.u_of_mode() * 1000


@pytest.mark.parametrize("blunder", ["1e30", "-1e30", "123456789.12345678901234567"])
def test_the_size_of_a_gross_outlier_makes_no_difference(blunder):
    mode = {"mode": lambda values: Density(values, Decimal("0.75")).mode()}
    mild, gross = ([*normal(20, 1), size] for size in (Decimal(500), Decimal(blunder)))
    mild[-1] = mild[-1].copy_sign(gross[-1])
    for estimate in [*SPREADS.values(), *(LOCATIONS | mode).values()]:
        assert float(estimate(gross)) == approx(float(estimate(mild)), rel=1e-8)


def test_equal_results_have_no_spread():
    values = [Decimal("3.5")] * 20
    assert {estimate(values) for estimate in SPREADS.values()} == {0}
    assert {estimate(values) for estimate in LOCATIONS.values()} == {Decimal("3.5")}
    density = Density(values, Decimal(1))
    assert (density.mode(), density.u_of_mode()) == (Decimal("3.5"), 0)


def test_algorithm_a_is_seen_to_collapse_on_mostly_equal_results():
    assert algorithm_a([Decimal(n) for n in [5] * 17 + [4, 6, 9]]) == (5, 0)


@pytest.mark.parametrize("far", [245, 250, 255, 256, 257, 260])
def test_algorithm_a_converges_where_the_share_of_outliers_makes_it_crawl(far):
    values = normal(1000 - far, 2) + [Decimal("1e25")] * far
    x, s = map(float, algorithm_a(values))
    clipped = np.clip(np.array(values, float), x - 1.5 * s, x + 1.5 * s)
    assert (clipped.mean(), 1.134 * clipped.std(ddof=1)) == approx((x, s), rel=1e-12)


@pytest.mark.parametrize("p", [*range(3, 15), 40, 151])
def test_the_estimators_agree_with_pt13528(p):
    values = [*normal(p - 1, p, places=9), Decimal(17)]  # no ties, which floats would break
    floats = [float(value) for value in values]
    a, q_hampel = robust.algorithm_a(floats, tol=1e-13), robust.q_hampel(floats)
    theirs = {"made": robust.made(floats), "niqr": robust.niqr(floats), "qn": robust.qn(floats)}
    theirs |= {"q": q_hampel.scale, "a": a.scale}
    assert {name: float(estimate(values)) for name, estimate in SPREADS.items()} == approx(theirs)
    assert float(algorithm_a(values)[0]) == approx(a.location)
    assert float(hampel(values, q(values))) == approx(q_hampel.location)
    mode = float(Density(values, Decimal("0.75")).mode())
    assert mode == approx(assigned_value.kernel_mode(floats, 0.75), abs=0.003)


@pytest.mark.parametrize("freedom", [1, 2, 5])
def test_algorithm_s_agrees_with_pt13528(freedom):
    sds = [abs(value - 10) for value in normal(15, freedom)] + [Decimal(40)]
    theirs = robust.algorithm_s(map(float, sds), freedom).scale
    # pt13528 takes η and ξ from the standard's table, which has three decimals.
    assert float(algorithm_s(sds, freedom)) == approx(theirs, rel=2e-3)


def test_the_bootstrap_uncertainty_of_the_mode_agrees_with_pt13528():
    values = normal(30, 4)
    theirs = assigned_value.bootstrap(
        map(float, values), lambda sample: assigned_value.kernel_mode(sample, 0.75, 512), seed=1
    )
    # Two sets of 1,000 resamples differ by about 3 %.
    assert float(Density(values, Decimal("0.75")).u_of_mode()) == approx(theirs.u_x_pt, rel=0.1)


@pytest.mark.parametrize(("others", "peaks"), [([], 1), ([20, 30], 1), ([20, 20.1, 20.2, 20], 2)])
def test_a_few_outliers_are_not_a_second_mode(others, peaks):
    values = normal(20, 3) + [Decimal(str(value)) for value in others]
    assert len(Density(values, Decimal("0.75")).peaks()) == peaks
