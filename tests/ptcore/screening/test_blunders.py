import random

import pytest

from ptcore.evaluation.measurand import evaluate
from ptcore.model.rules import Rules
from ptcore.screening.blunders import find_blunders
from ptcore.tables.results import read_results
from tests.support.data import WHEAT_FLOUR, evaluated, results

LEVELS = (10, 25, 3, 60)


def table(seed=1, labs=15, places=2):
    chance = random.Random(seed)
    return [[f"{chance.gauss(x, x / 20):.{places}f}" for _ in range(labs)] for x in LEVELS]


def found(columns, **rules):
    each = [evaluated(results(*column), name=f"M{n}", **rules) for n, column in enumerate(columns)]
    return [(blunder.kind, blunder.labs, blunder.measurands) for blunder in find_blunders(each)]


@pytest.mark.parametrize(
    "rules", [{}, {"assigned": "mean", "sigma": "sd"}, {"assigned": "mean", "sigma": "5%"}]
)
@pytest.mark.parametrize("text", ["10100", "1.01", "0.0000101", "10.1;101"])
def test_a_power_of_ten_is_found_even_where_it_distorts_the_rule_s_own_target(text, rules):
    columns = table()
    columns[0][2] = text
    assert found(columns, **rules) == [("power-of-ten", ("03",), (0,))]


def test_an_outlier_that_no_slip_explains_is_left_alone():
    columns = table()
    columns[0][2] = "17"
    assert found(columns) == []


def test_swapped_results_and_zeros_are_found():
    columns = table()
    columns[0][4], columns[1][4], columns[2][6] = "25.1", "9.9", "0"
    assert found(columns) == [("swap", ("05",), (0, 1)), ("zero", ("07",), (2,))]


def test_a_zero_is_no_blunder_in_a_blank():
    assert found([["0", "0.1", "-0.1", "0.05", "0.2"]]) == []


def test_a_tenfold_count_is_found_on_the_logarithmic_scale():
    counts = [[5200, 4800, 6100, 5500, 4300, 510000]]
    assert found(counts, transform="log10", sigma="0.25") == [("power-of-ten", ("06",), (0,))]


def test_laboratories_with_identical_results_are_found():
    columns = table()
    for column in columns:
        column[8] = column[1]
    assert found(columns) == [("identical", ("02", "09"), (0, 1, 2, 3))]


@pytest.mark.parametrize("places", [0, 1, 2])
def test_chance_agreement_among_many_laboratories_raises_no_alarm(places):
    alarms = [
        b for seed in range(5) for b in found(table(seed, 200, places)) if b[0] == "identical"
    ]
    assert alarms == []


def test_the_wheat_flour_has_no_blunders():
    read = read_results((WHEAT_FLOUR / "results.csv").read_bytes()).results
    assert find_blunders([evaluate(m, Rules(), each) for m, each in read.items()]) == []
