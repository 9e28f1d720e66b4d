"""The calculations of validation studies, through `ptscheme study`."""

import json
import random
from decimal import Decimal

import numpy as np
import pytest
from scipy import stats

from ptcore.stats import tabulated
from ptcore.stats.outliers import critical_grubbs
from ptcore.studies import criteria
from ptcore.studies.kinds import KINDS
from ptscheme.cli import STUDY_KINDS
from tests.support.data import ROOT, SHARED, agrees, needs_shared, reference, rows_of

ACIDITY = ROOT / "ptscheme" / "demo" / "acidity"
approx = pytest.approx


@pytest.fixture
def attempt(ptscheme, tmp_path):
    def run(kind, data, *options):
        if isinstance(data, str):
            (tmp_path / "data.csv").write_text(data.replace(" | ", "\n"), encoding="utf-8")
            data = tmp_path / "data.csv"
        flags = [
            part for each in options for part in (["--set", each] if each[0] != "-" else [each])
        ]
        return ptscheme("study", kind, data, *flags)

    return run


@pytest.fixture
def study(attempt):
    def run(*arguments):
        assert attempt(*arguments)[0] == 0  # as a table, which needs a label for every figure
        status, output, errors = attempt(*arguments, "--format=json")
        assert status == 0, errors
        return json.loads(output)

    return run


def series(**named):
    lines = [f"{name},{value}" for name, values in named.items() for value in values]
    return " | ".join(["series,result", *lines])


def verdicts(found):
    return {check["subject"]: check["judgement"] for check in found["checks"]}


def all_agree(figures, printed):
    return all(agrees(a, b) for a, b in zip(figures, printed.split(), strict=True))


def test_the_command_offers_every_kind():
    assert sorted(STUDY_KINDS) == sorted(KINDS)


def test_acidity_repeatability(study):
    found = study("repeatability", ACIDITY / "acidity-repeatability.csv", "--unit=%")
    assert all_agree([s["rsd_percent"] for s in found["series"]], "1.79 1.38 1.57 2.61 2.68 2.56")
    largest = max(found["outlier_tests"], key=lambda test: test["statistic"])
    assert all_agree([largest["statistic"], largest["critical"]], "2.198 2.290")
    assert [check["criterion"] for check in found["checks"]] == ["≤\xa02.7\xa0%", "≤\xa03.7\xa0%"]
    assert (found["judgement"], found["notes"], found["shortfalls"]) == ("met", [], [])


def test_acidity_duplicates(study):
    found = study("duplicates", ACIDITY / "acidity-duplicates.csv")
    assert all_agree([s["rsd_percent"] for s in found["series"]], "1.58 2.42 2.48 1.12 1.30 1.03")


def test_acidity_trueness(study):
    found = study("trueness", ACIDITY / "acidity-trueness.csv", "--reference=1.23", "--unit=%")
    figures = [found["samples"][0][key] for key in ("relative_bias", "t", "t_critical")]
    assert all_agree(figures, "-0.013 -1.693 2.262")
    assert verdicts(found) == {"|t|": "met", "Recovery": "met", "Relative bias": "met"}


ALCOHOL = "component,relative_u | a,0.0005 | b,0.0003 | c,0.0001 | d,0.0006 | e,0.0029"


@pytest.mark.parametrize(
    ("data", "printed"),
    [(ACIDITY / "acidity-budget.csv", "0.0259 0.0518"), (ALCOHOL, "0.003 0.006")],
)
def test_the_published_budgets(study, data, printed):
    """The second is from Darıcı and Cabaroğlu, GIDA 43(1), 2018, as are the figures below."""
    summary = study("budget", data)["summary"]
    assert all_agree([summary["combined"], summary["expanded"]], printed)
    assert summary["basis"] == "relative"


def at(level, rsd):
    """Three results with this mean and this RSD."""
    return [Decimal(level) * (1 + n * Decimal(rsd) / 100) for n in (-1, 0, 1)]


@pytest.mark.parametrize(("level", "printed"), [("11.35", "2.77 1.39"), ("44.33", "2.26 1.13")])
def test_alcohol_s_predicted_rsd(study, level, printed):
    data, unit = series(a=at(level, 1), b=at(level, 2)), ("--unit=% vol", "--counts-as=%")
    found = [study(kind, data, *unit)["samples"][0] for kind in ("intermediate", "repeatability")]
    assert all_agree([each["predicted_rsd_percent"] for each in found], printed)


@pytest.mark.parametrize(("rsd", "horrat"), [("0.05", "0.02"), ("0.31", "0.11"), ("0.72", "0.26")])
def test_a_low_horrat_is_a_remark(study, rsd, horrat):
    found = study("repeatability", series(a=at("11.35", rsd)), "--unit=%", "criterion=horrat")
    assert agrees(found["samples"][0]["horrat"], horrat)
    assert [found["judgement"], found["checks"][1]["judgement"]] == ["met", "remark"]


@needs_shared
@pytest.mark.parametrize(
    ("case", "kind", "table", "tolerance"),
    [
        ("nist-anova", "intermediate", "anova", 1e-12),
        ("nist-linear", "linearity", "summary", 1e-12),
        ("nist-quadratic", "linearity", "quadratic", 1e-9),
    ],
)
def test_nist_s_certified_values(study, case, kind, table, tolerance):
    folder, expected = reference(case)
    found = study(kind, folder / "data.csv")
    figures = found[table]
    if case == "nist-anova":
        figures = figures[0] | {"residual_sd": found["samples"][0]["s_r"]}
    for name, certified in expected.items():
        assert figures[name.replace("MS", "ms")] == approx(float(certified), rel=tolerance, abs=0)


@needs_shared
def test_nist_s_outlier_is_flagged_and_kept(study):
    folder, expected = reference("nist-grubbs")
    found = study("repeatability", folder / "data.csv")
    assert agrees(found["outlier_tests"][0]["statistic"], expected["G"], units=1)
    assert (found["series"][0]["n"], found["notes"][0][:18]) == (8, "Grubbs flags row 9")


@needs_shared
def test_nordtest_s_ammonium(study):
    folder, expected = reference("ammonium-uncertainty")
    found = study("budget", folder / "data.csv", "u_rw=1.67")
    figures = found["nordtest"] | {"u_c_percent": 100 * found["summary"]["combined"]}
    for name, printed in expected.items():
        assert agrees((figures | found["summary"])[name.replace("%", "percent")], printed), name


@needs_shared
def test_the_tabulated_critical_values():
    for row in rows_of(SHARED / "validation-studies" / "critical-values.csv"):
        test = tabulated.dixon if row["test"] == "dixon" else tabulated.double_grubbs
        critical = test({str(n): Decimal(n) for n in range(int(row["n"]))})[0].critical
        assert vars(critical) == {
            "at_5_percent": Decimal(row["5%"]),
            "at_1_percent": Decimal(row["1%"]),
        }
    assert agrees(critical_grubbs(30).at_5_percent, "2.908")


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
    assert (worst["samples"][0]["s_r"], "the worst, b" in worst["notes"][-1]) == (2, True)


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
    assert (found["judgement"], len(found["shortfalls"])) == (
        "met" if loq <= 10 else "not-met",
        data[0] != "x",
    )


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
    assert verdicts(found) == {"|r|": "met", "F": "not-met"}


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


def runs(results):
    return " | ".join(["run,result", *(f"{n},{x}" for n, x in enumerate(results, start=1))])


def test_youden_s_design_tells_seven_factors_apart(study):
    # Youden's own table: the runs in which each factor is at its first level.
    first = ["1234", "1256", "1357", "1278", "1368", "1458", "1467"]
    effects = [8, 1, 0, -1, 0, 2, 0]
    results = [
        50 + sum(e for e, f in zip(effects, first, strict=True) if run in f) for run in "12345678"
    ]
    found = study("ruggedness", runs(results), "s_reproducibility=5", "factor_a=pH")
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


@pytest.mark.parametrize(
    "data",
    [
        "Analist;Sonuç (g/kg) | A;10,1 | ;10,3 | B;10,4 | ;10,8",
        "A\tB | 1.01\t1.04 | 1.03\t1.08",
        "No;A;B | 1;1,01;1,04 | 2;1,03;1,08 | Mean;1,02;1,06",
        "series,result 1,result 2 | A,1.01,1.03 | B,1.04,1.08",
    ],
)
def test_every_layout_gives_the_same_series(study, data):
    found = study("repeatability", data, "--unit=%")["series"]
    assert [(each["series"], each["n"], each["mean"]) for each in found] == [
        ("A", 2, 1.02),
        ("B", 2, 1.06),
    ]


@pytest.mark.parametrize(
    ("kind", "data", "options", "cause"),
    [
        ("repeatability", "result | 1.5", (), "too few"),
        ("repeatability", "result | 1.5 | 1.5", (), "the variance is zero"),
        ("repeatability", "result | -1 | 1", (), "the mean is zero"),
        ("repeatability", "result | 1 | <0.5", (), "is not a number"),
        ("repeatability", "series,result | a,1 | a,2 | ,1.5", (), "The cell is empty"),
        ("repeatability", "result (mL) | 1 | 2", ("--unit=%",), "cannot be converted"),
        ("repeatability", series(a=range(501)), (), "up to 500 rows"),
        ("repeatability", "result | 1 | 2", ("colour=red",), "is not an option"),
        ("intermediate", series(a=[1, 2], b=[2, 3]), ("--nature=empirical",), "HorRat"),
        ("intermediate", series(a=[1, 2], b=[2, ""]), (), "Row 5 has nothing under “Result”"),
        ("intermediate", series(a=[1, 2]), (), "one series is too few"),
        ("duplicates", "a,b | 1,2 | 1,", (), "Row 3 has nothing under “Second result”"),
        ("comparison", series(a=[1, 2], b=[2, 2]), (), "b: there is no scatter"),
        ("trueness", "result | 1 | 2", (), "Reference value"),
        ("trueness", "unspiked,spiked,added | 0,1,1", ("--nature=physical",), "cannot be spiked"),
        ("limits", "result | 1 | 2", ("--nature=empirical",), "no limit of detection"),
        ("linearity", "x,y | 1,2 | 2,4", (), "three concentrations"),
        ("linearity", "x,y | 1,2 | 2,4 | 3,6 | 4,8", (), "the variance is zero"),
        ("ruggedness", runs(range(7)), (), "one result for run 8"),
        ("qualitative", "expected,found | +,+", (), "truly negative"),
        ("budget", "component,relative_u | a,2.1", (), "100 % or more"),
        ("budget", "component,relative_u | a,0.02 | Combined,0.02", (), "summary row"),
        ("budget", "component,relative_u,u | a,0.02, | b,,1", (), "at what result"),
    ],
)
def test_data_that_give_no_figures_get_their_cause(attempt, kind, data, options, cause):
    status, output, errors = attempt(kind, data, *options)
    assert (status, output, cause in errors) == (2, "", True), errors
