"""The pilot's dated measurements, and the three weighted means."""

from datetime import date
from decimal import Decimal as D

import pytest
from pytest import approx

from ptcore.screening.checks import checks_before_publishing
from ptcore.wording.explanations import worked_sum
from tests.support.data import (
    agrees,
    codes,
    evaluated,
    needs_shared,
    reference,
    result,
    rows_of,
    scores,
)

PILOT = {
    "assigned": "references",
    "score": "en",
    "references": "2026-01-21 12 0.4; 2026-01-01 10 0.2; 2026-01-31 11 0.4",
}


def on(day, value=11):
    return result("01", value, uncertainty=D("0.8"), analysed_on=day and date(2026, *day))


@pytest.mark.parametrize(
    ("day", "assigned", "u"),
    [((1, 1), 10, "0.2"), ((1, 11), 11, "0.3"), ((1, 26), "11.5", "0.4"), ((1, 31), 11, "0.4")],
)
def test_the_reference_and_its_uncertainty_are_interpolated_to_the_date(day, assigned, u):
    found = evaluated([on(day)], **PILOT)
    target = found.outcome.target_of(found.results[0])
    assert (target.assigned, target.u) == (D(assigned), D(u))


def test_drift_is_added_in_quadrature():
    assert scores(evaluated([on((1, 11), 12)], **PILOT)) == [1]  # over √(0.8² + 0.6²)
    found = evaluated([on((1, 11), 12)], u_drift="0.4", **PILOT)
    assert found.results[0].target.u == D("0.5")
    assert scores(found) == [D("0.78")]


@pytest.mark.parametrize(("day", "why"), [(None, "no-date"), ((2, 1), "date-outside")])
def test_a_result_that_the_references_do_not_enclose_says_why_it_has_no_score(day, why):
    found = evaluated([on(day)], **PILOT)
    assert (found.results[0].verdict, codes(found.results[0])) == ("not-scored", [why])
    assert [each.code for each in checks_before_publishing(found.outcome)] == [f"{why}-results"]


def test_one_measurement_by_the_pilot_scores_nobody():
    found = evaluated([on((1, 1))], **PILOT | {"references": "2026-01-01 10 0.2"})
    assert (scores(found), codes(found.outcome)) == ([None], ["few-references"])


def weighed(*pairs, **rules):
    reported = [
        result(str(n), value, uncertainty=None if big_u is None else D(big_u))
        for n, (value, big_u) in enumerate(pairs, start=1)
    ]
    return evaluated(reported, **{"score": "en", "min_results": 2} | rules)


def test_en_allows_for_a_result_being_in_the_mean_or_outside_it():
    # Weights 1 and 1/4 give 11 with u² = 0.8.
    found = weighed((10, 2), (15, 4), (13, 0), (13, None), assigned="weighted-mean")
    assert found.outcome.target.assigned == 11
    assert [each.in_consensus for each in found.results] == [True, True, False, False]
    by_hand = [-1 / (2 * 0.2**0.5), 4 / (2 * 3.2**0.5), 2 / (2 * 0.8**0.5)]
    assert [float(score) for score in scores(found)[:3]] == approx(by_hand, abs=0.005)
    assert "no-own-uncertainty" in codes(found.results[3])
    assert "− 0.894²" in worked_sum(found.outcome, found.results[0])


def test_a_blunder_that_inflates_tau_is_named():
    pairs = [(10, 1), ("10.2", 1), (14, 1)]
    found = weighed(*pairs, assigned="mandel-paule")
    assert all(each.verdict == "satisfactory" for each in found.results)
    checks = {each.code: str(each) for each in checks_before_publishing(found.outcome)}
    assert "laboratory 1, 2, 3" in checks["fails-without-tau"]
    assert "inconsistent" in checks
    assert "dark-uncertainty" in codes(found.outcome)


@pytest.mark.parametrize("rule", ["dersimonian-laird", "mandel-paule"])
def test_consistent_results_have_no_tau(rule):
    found = weighed((10, 1), ("10.2", 1), ("9.8", 1), assigned=rule)
    assert (found.outcome.target.assigned, found.outcome.target.consistency.tau) == (10, 0)
    assert not {"inconsistent", "dark-uncertainty"} & {*codes(found.outcome)}


def of_case(case, rule, without=""):
    reported = [
        result(
            *(row["lab"], row["result"]),
            uncertainty=D(row["u"]),
            coverage_factor=D(1),
            exclusion_reason="left out" * (row["lab"] == without),
        )
        for row in rows_of(reference(case)[0] / "data.csv")
    ]
    return evaluated(reported, assigned=rule, score="en", min_results=2)


@needs_shared
@pytest.mark.parametrize(("without", "prefix"), [("", ""), ("5", "without_lab_5.")])
def test_dersimonian_laird_gives_the_published_pcb_28(without, prefix):
    found, expected = of_case("pcb28", "dersimonian-laird", without), reference("pcb28")[1]
    target = found.outcome.target
    figures = {"chi2": target.consistency.chi2, "chi2.df": target.consistency.df}
    figures |= {"DL.mean": target.assigned, "DL.u": target.u, "DL.tau": target.consistency.tau}
    figures |= {f"DL.d.{each.result.lab}": each.value - target.assigned for each in found.results}
    assert [key for key in figures if not agrees(figures[key], expected[prefix + key])] == []


@needs_shared
@pytest.mark.parametrize(
    ("rule", "prefix"),
    [("mandel-paule", "MP"), ("dersimonian-laird", "DL"), ("weighted-mean", "weighted")],
)
def test_the_three_means_give_kackers_example(rule, prefix):
    case = "kacker-2004-mandel-paule"
    target, expected = of_case(case, rule).outcome.target, reference(case)[1]
    assert agrees(target.assigned, expected[f"{prefix}.mean"])
    assert agrees(target.u, expected[f"{prefix}.u"])
    assert agrees(target.consistency.tau**2, expected.get(f"{prefix}.tau2", "0.00000000"))
    assert agrees(target.consistency.chi2, expected["chi2"])
    assert agrees(target.consistency.p, expected["chi2.p"])


@needs_shared
def test_arsenic_in_kudzu_is_inconsistent_as_published():
    case = "arsenic-kudzu-chi-squared"
    outcome, expected = of_case(case, "weighted-mean").outcome, reference(case)[1]
    assert agrees(outcome.target.consistency.chi2, expected["chi2"])
    assert agrees(outcome.target.consistency.p, expected["chi2.p"])
    assert outcome.target.consistency.df == int(expected["chi2.df"])
    assert "inconsistent" in codes(outcome)
