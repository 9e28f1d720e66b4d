"""Validation studies against published and certified figures."""

from decimal import Decimal

import pytest

from ptcore.stats import tabulated
from ptcore.stats.outliers import critical_grubbs
from ptcore.studies.kinds import KINDS
from ptscheme.cli import STUDY_KINDS
from tests.ptcore.studies.rows import at, series, verdicts
from tests.support.data import ROOT, SHARED, agrees, needs_shared, reference, rows_of

ACIDITY = ROOT / "ptscheme" / "demo" / "acidity"
approx = pytest.approx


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
