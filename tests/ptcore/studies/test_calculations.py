"""The calculations and verdicts of validation studies, against figures worked by hand."""

import random
from decimal import Decimal

import numpy as np
import pytest
from scipy import stats

from ptcore.stats import tabulated
from ptcore.studies import criteria
from tests.ptcore.studies.rows import at, runs, series, verdicts

approx = pytest.approx


@pytest.mark.parametrize(
    ("n", "ratio"),
    [(7, 95 / 100), (8, 94 / 99), (10, 92 / 99), (11, 92 / 99), (13, 90 / 99), (14, 89 / 98)],
)
def test_dixon_s_ratio_changes_with_the_number_of_results(n, ratio):
    values = {str(x): Decimal(x) for x in [*range(n - 1), 100]}
    highest = tabulated.dixon(values)[1]
    assert (highest.suspect, float(highest.statistic), highest.finding) == (
        "100",
        approx(ratio),
        "outlier",
    )


def test_two_outliers_that_mask_each_other_are_flagged_and_left_out_only_with_a_reason(study):
    values = "10.0 10.1 9.9 10.0 10.1 9.9 10.05 9.95 12 12.1".split()
    assert study("repeatability", series(a=values))["notes"][0].startswith(
        "Double Grubbs flags row 10, 11"
    )
    lines = [f"{x},{'Spilt' if x[1] == '2' else ''}" for x in values]
    found = study("repeatability", " | ".join(["result,left_out", *lines]))
    assert (found["series"][0]["n"], [row["reason"] for row in found["left_out"]]) == (
        8,
        ["Spilt"] * 2,
    )


def test_series_are_pooled_by_degrees_of_freedom_or_else_the_worst_counts(study):
    pooled = study("repeatability", series(a=[9, 10, 11], b=[8, 8, 10, 12, 12]))["samples"][0]
    assert (pooled["s_r"], pooled["r"], pooled["df"]) == (approx(3**0.5), approx(2.8 * 3**0.5), 6)
    worst = study("repeatability", series(a=[9.9, 10, 10.1], b=[8, 8, 10, 12, 12]))
    assert worst["samples"][0]["s_r"] == 2
    assert "the worst, b" in worst["notes"][-1]


@pytest.mark.parametrize(
    ("fraction", "rsd", "bias"),
    [
        ("1", "1.3", -20),
        ("0.01", "2.7", -20),
        ("0.0099", "3.7", -20),
        ("1e-8", "21", -30),
        ("1e-9", "30", -50),
        ("1e-12", "30", -50),
    ],
)
def test_a_level_takes_the_row_that_it_reaches(fraction, rsd, bias):
    fraction = Decimal(fraction)
    assert (criteria.aoac_row(fraction).rsd, criteria.bias_limits(fraction).low) == (
        Decimal(rsd),
        bias,
    )


@pytest.mark.parametrize(
    ("limit", "judgement", "shown"), [("2", "met", "2"), ("1.9999", "not-met", "2")]
)
def test_the_laboratory_s_limit_overrides_and_a_figure_on_it_passes(study, limit, judgement, shown):
    found = study(
        "repeatability", series(a=at("50", 2)), "--unit=%", f"max_rsd={limit}", "source=Clause 9"
    )
    (check,) = found["checks"]
    assert (check["judgement"], check["source"]) == (judgement, "Set by the laboratory: Clause 9")
    assert (float(check["found"][:-2]), check["criterion"]) == (float(shown), f"≤\xa0{limit}\xa0%")


def test_comparisons_agree_with_scipy(study):
    chance = random.Random(660)
    a, b, c = (
        [round(chance.gauss(m, 1), 2) for _ in range(n)] for m, n in ((10, 6), (13, 8), (10, 7))
    )
    two = study("comparison", series(old=a, new=b))
    ratio = np.var(a, ddof=1) / np.var(b, ddof=1)
    degrees = (5, 7) if ratio > 1 else (7, 5)
    assert [test["statistic"] for test in two["tests"]] == approx(
        [max(ratio, 1 / ratio), stats.ttest_ind(a, b)[0]]
    )
    assert [test["critical"] for test in two["tests"]] == approx(
        [stats.f.ppf(0.975, *degrees), stats.t.ppf(0.975, 12)]
    )
    assert verdicts(two) == {"F": "met", "|t|": "not-met"}
    (three,) = study("comparison", series(a=a, b=b, c=c))["tests"]
    assert [three["statistic"], three["critical"]] == approx(
        [stats.f_oneway(a, b, c)[0], stats.f.ppf(0.95, 2, 18)]
    )


def test_intermediate_precision_by_hand(study):
    # MS within 2, between 16, so s_b² = 7; and a negative s_b² is taken as zero.
    (found,) = study("intermediate", series(a=[9, 11], b=[13, 15]))["samples"]
    assert [found["s_r"] ** 2, found["s_b"] ** 2, found["s_R"], found["R"]] == approx(
        [2, 7, 3, 8.4]
    )
    assert study("intermediate", series(a=[9, 11], b=[8, 12]))["samples"][0]["s_b"] == 0


@pytest.mark.parametrize(
    ("data", "options", "lod", "loq"),
    [
        ("result | 1 | 3 | 5", (), 6, 20),
        ("result | 1 | 3 | 5", ("replicates=4",), 3, 10),
        ("result | 1 | 3 | 5", ("replicates=2", "blanks=2"), 6, 20),
        ("result | 1 | 3 | 5", ("--approach=blank",), 9, 23),
        ("x,y | 0,1 | 0,-1 | 1,5 | 1,3 | 2,9 | 2,7", (), 3 * 1.5**0.5 / 4, 10 * 1.5**0.5 / 4),
        ("concentration,S/N | 2,20 | 4,40", (), 0.3, 1),
    ],
)
def test_limits_by_hand(study, data, options, lod, loq):
    found = study("limits", data, *options, "max_loq=10")
    assert [found["samples"][0]["lod"], found["samples"][0]["loq"]] == approx([lod, loq])
    assert found["judgement"] == ("met" if loq <= 10 else "not-met")
    assert len(found["shortfalls"]) == (0 if data[0] == "x" else 1)


def test_minerals_need_more_than_twenty_results(study):
    data = series(a=range(20))
    assert study("limits", data)["shortfalls"] == []
    assert study("limits", data, "--nature=mineral")["shortfalls"] == [
        "Results: 20, where the minimum is 21."
    ]


def test_a_curve_fails_mandel_s_test_though_r_passes(study):
    x = np.repeat([1, 2, 3, 4, 5], 2)
    y = np.round(10 * x - 0.3 * x**2 + np.tile([0.05, -0.05], 5), 2)
    found = study(
        "linearity", " | ".join(["x,y", *(f"{a},{b}" for a, b in zip(x, y, strict=True))])
    )
    line, curve = (np.polyfit(x, y, degree, full=True)[1][0] for degree in (1, 2))
    assert found["summary"]["F"] == approx((line - curve) / (curve / 7))
    assert found["summary"]["F_critical"] == approx(stats.f.ppf(0.99, 1, 7))
    assert verdicts(found) == {
        "|r|": "met",
        "F": "not-met",
        "Deviation of the standard at 1": "met",
    }


def test_selectivity_by_hand(study):
    found = study("selectivity", "peak,time,width | B,5.6,0.5 | A,5,0.2")
    assert [(p["plates"], p["resolution"]) for p in found["peaks"]] == [
        (10000, None),
        (2007.04, approx(12 / 7)),
    ]
    assert verdicts(found) == {
        "Plates · A": "met",
        "Plates · B": "met",
        "Resolution · A / B": "not-met",
    }


def test_youden_s_design_tells_seven_factors_apart(study):
    # Youden's own table: the runs in which each factor is at its first level.
    first = ["1234", "1256", "1357", "1278", "1368", "1458", "1467"]
    effects = [8, 1, 0, -1, 0, 2, 0]
    results = [
        50 + sum(e for e, f in zip(effects, first, strict=True) if run in f) for run in "12345678"
    ]
    found = study(
        "ruggedness", runs(results), "s_reproducibility=5", "factor_a=pH", "criterion=guide"
    )
    assert [factor["effect"] for factor in found["factors"]] == effects
    assert [found["summary"]["s_E"], found["factors"][0]["t"]] == approx(
        [20**0.5, 8 * 7**0.5 / 40**0.5]
    )
    assert [name for name, judged in verdicts(found).items() if judged != "met"] == ["t · A: pH"]


def test_the_third_of_three_factors_is_not_the_first(study):
    found = study("ruggedness", runs([13, 10, 10, 13]), "s_reproducibility=1")
    assert [(factor["effect"], factor["t"]) for factor in found["factors"]] == [
        (0, 0),
        (0, 0),
        (3, 3),
    ]
    assert found["judgement"] == "not-met"


def test_a_qualitative_method_by_hand(study):
    data = "expected,found,count,level | +,+,2,1 | +,-,8,1 | +,+,43,3 | +,-,0,3 | -,+,1, | -,-,46,"
    summary = study("qualitative", data)["summary"]
    chance = (53 * 46 + 47 * 54) / 100**2
    assert summary == {
        "sensitivity_percent": approx(4500 / 53),
        "specificity_percent": approx(4600 / 47),
        "accuracy_percent": 91,
        "false_negative_percent": approx(800 / 53),
        "false_positive_percent": approx(100 / 47),
        "kappa": approx((0.91 - chance) / (1 - chance)),
        "agreement": "almost perfect",
        "mcnemar": 4,
        "half_detected": 1.75,
    }


def test_a_new_analyst_needs_eighty_percent_agreement(study):
    data = "expected,found,count | var,var,3 | yok,yok,2 | yok,var,1"
    assert study("qualitative", data)["judgement"] == "not-met"
    assert verdicts(study("qualitative", data, "--purpose=new-analyst")) == {"Accuracy": "met"}
    assert study("qualitative", "expected,found | +,+ | -,-")["summary"]["mcnemar"] == 0


def test_spiking_a_control_sample_and_rounds_by_hand(study):
    spiked = study("trueness", "unspiked,spiked,added | 1,8,10 | 1,8.2,10", "--unit=mg/kg")
    assert [spiked["samples"][0][key] for key in ("recovery_percent", "t")] == [71, -29]
    assert set(verdicts(spiked).values()) == {"not-met"}
    control = study(
        "trueness", "result | 10.3 | 10.5", "--approach=control", "--reference=10", "sigma=0.2"
    )
    assert (control["summary"]["z"], control["judgement"]) == (2, "met")
    rounds = study(
        "trueness", "round,assigned,result,z | a,100,101,1 | b,100,93,-3 | c,1,1.01,1 | d,1,1.07,-4"
    )
    assert (
        rounds["summary"]["rsz"],
        rounds["summary"]["rms_bias_percent"],
        rounds["judgement"],
    ) == (-2.5, 5, "not-met")


def test_a_budget_says_whether_it_is_relative_or_absolute(study):
    header = "component,relative_u,u,quantity,form,k"
    relative = study("budget", f"{header} | flask,,3,100,rectangular, | standard,2%,,,,2")[
        "summary"
    ]
    assert (relative["basis"], relative["expanded"], relative["U_absolute"]) == (
        "relative",
        0.04,
        None,
    )
    absolute = study("budget", "component,U (k=2) | a,6 | b,8")["summary"]
    assert (absolute["basis"], absolute["expanded"], absolute["U_percent"]) == (
        "absolute",
        10,
        None,
    )
    mixed = study("budget", f"{header} | a,0.03,,,, | b,,2,,,", "level=50")["summary"]
    assert (mixed["U_absolute"], mixed["U_percent"]) == (5, 10)


@pytest.mark.parametrize(("z", "is_named"), [("2.9", False), ("3.0", True), ("-3.4", True)])
@pytest.mark.parametrize("options", [(), ("max_rms_bias=50",)])
def test_an_unsatisfactory_round_is_named_though_the_criterion_is_met(study, z, is_named, options):
    """ISO 13528: |z| ≥ 3 is an action signal. RSZ is z/2 here, so within ±2."""
    data = f"round,assigned,result,z | a,10,10,0 | b,10,10,0 | c,10,10,0 | May,10,12,{z}"
    found = study("trueness", data, *options)
    assert found["judgement"] == "met"
    assert any("May (z =" in n for n in found["notes"]) == is_named


@pytest.mark.parametrize(
    ("kind", "data", "options"),
    [
        ("intermediate", series(a=[9, 11], b=[13, 15]), ()),
        ("duplicates", "a,b | 9,10 | 11,10", ("--approach=between",)),
    ],
)
def test_an_empirical_method_has_no_horrat_by_default(study, kind, data, options):
    options = (*options, "--nature=empirical", "--unit=%")
    found = study(kind, data, *options)
    assert (found["judgement"], found["samples"][0]["horrat"]) == ("remark", None)
    assert study(kind, data, *options, "max_rsd=30")["judgement"] == "met"


def test_own_recovery_limits_say_what_became_of_the_t_test(study):
    # Recoveries of 70 and 72 %: t = −29/1, and the table gives 12.71 for one degree of freedom.
    found = study("trueness", "unspiked,spiked,added | 1,8,10 | 1,8.2,10", "min_recovery=70")
    (note,) = found["notes"]
    assert found["judgement"] == "met"
    assert "|t| = 29.0" in note
    assert "12.71" in note


def test_a_relative_uncertainty_that_may_lack_its_percent_sign_is_questioned(study):
    (warning,) = study("budget", "component;relative_u | Volume;0,5")["notes"]
    assert "50 % of the result" in warning
    assert "If 0.5 % was meant" in warning
    assert study("budget", "component;relative_u | Volume;0,5 %")["notes"] == []


def test_the_critical_t_of_ruggedness_is_printed_alike_beside_an_effect_of_zero(study):
    found = study(
        "ruggedness", runs([10.1] * 4 + [10.4] * 4), "s_reproducibility=1", "criterion=guide"
    )
    assert {check["criterion"] for check in found["checks"][1:]} == {"≤\xa02.447"}
