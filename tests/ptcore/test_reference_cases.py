"""Outside data with known answers. Each case's expected.json credits its source."""

import json
from decimal import Decimal

import pytest
from pytest import approx

from ptcore.evaluation.consensus import observe
from ptcore.evaluation.measurand import evaluate
from ptcore.evaluation.trends import root_mean_square
from ptcore.model.rules import Rules
from ptcore.quantities.numbers import round_half_away
from ptcore.stats import outliers, robust
from ptcore.stats.classical import Cell, one_way
from ptcore.tables.items import read_items
from tests.support.data import agrees, needs_shared, reference, reference_results, rows_of

pytestmark = needs_shared


def under(case, without=(), **settings):
    """Each measurand's evaluation, by name."""
    return {
        measurand.name: evaluate(
            measurand, Rules.from_settings(settings), [r for r in results if r.lab not in without]
        )
        for measurand, results in reference_results(case).items()
    }


def target(case, **settings):
    (evaluation,) = under(case, **settings).values()
    return evaluation.outcome.target


def disagreements(found, expected, **tolerance):
    return {
        k: (v, expected[k]) for k, v in found.items() if not agrees(v, expected[k], **tolerance)
    }


ALGORITHM_A = {"assigned": "algorithm-a", "sigma": "algorithm-a"}
Q_HAMPEL = {"assigned": "hampel", "sigma": "q"}
CLASSICAL = {"assigned": "mean", "sigma": "sd"}


def test_atrazine():
    found = {}
    for prefix, settings in {
        "algA": ALGORITHM_A,
        "q_hampel": Q_HAMPEL,
        "without_3_outliers": CLASSICAL | {"without": ("1", "2", "34")},
    }.items():
        each = target("atrazine", **settings)
        found |= {
            f"{prefix}.mean": each.assigned,
            f"{prefix}.sd": each.sigma,
            f"{prefix}.u": each.u,
        }
    plain, median = target("atrazine", **CLASSICAL), target("atrazine")
    found |= {"mean": plain.assigned, "sd": plain.sigma, "u_mean": plain.u}
    found |= {"median": median.assigned, "MADe": median.sigma}
    found["nIQR"] = target("atrazine", sigma="niqr").sigma
    # The source pairs the median with nIQR; the product pairs it with MADe.
    found["u_median"] = robust.u_of_robust_consensus(found["nIQR"], 34)
    expected = reference("atrazine")[1]
    assert expected.keys() - found.keys() == {"algA.iterations"}  # the product runs to convergence
    assert disagreements(found, expected) == {}


@pytest.mark.parametrize(
    ("key", "score", "decimals"),
    [
        ("z", "z", 2),
        ("z_prime", "z-prime", 2),
        ("zeta", "zeta", 2),
        ("En", "en", 2),
        ("D%", "d-percent", 1),
    ],
)
def test_mercury(key, score, decimals):
    rules = {"assigned": "0.044", "u_assigned": "0.0041", "sigma": "0.0066", "max_deviation": 45}
    evaluation = under("mercury", **rules, score=score, decimals=decimals)["Hg"]
    expected = reference("mercury")[1]
    scores = {
        f"{r.result.lab}.{key}": str(r.score) for r in evaluation.results if r.score is not None
    }
    assert scores == {name: z for name, z in expected.items() if name.endswith(f".{key}")}
    check = evaluation.outcome.reference_check
    found = {"E7.robust_mean": check.consensus, "E7.u": check.u_consensus}
    found |= {"E7.u_diff": check.u_difference, "E7.x_diff": check.difference}
    found["E7.robust_sd"] = target("mercury", **ALGORITHM_A).sigma
    assert disagreements(found, expected) == {}
    assert "disagreement" in [note.code for note in evaluation.outcome.notes]


@pytest.mark.parametrize(
    ("key", "censored"), [("ignored", "limit"), ("deleted", "omit"), ("half", "half")]
)
def test_censored_results(key, censored):
    each = target("censored-results", **ALGORITHM_A, censored=censored)
    found = {f"{key}.robust_mean": each.assigned, f"{key}.robust_sd": each.sigma}
    # The source mixes two stopping rules and truncates, so it allows one unit.
    assert disagreements(found, reference("censored-results")[1], units=1) == {}


def test_heavy_ties():
    a, q = target("heavy-ties", **ALGORITHM_A), target("heavy-ties", **Q_HAMPEL)
    found = {"algA.mean": a.assigned, "algA.sd": a.sigma}
    found |= {"x.Q_sd": q.sigma, "x.hampel_mean": q.assigned}
    assert disagreements(found, reference("heavy-ties")[1]) == {}
    assert [note.code for note in target("heavy-ties", sigma="qn").notes] == ["zero-spread"]


def test_copper_in_flour(monkeypatch):
    case, expected = "copper-in-flour", reference("copper-in-flour")[1]
    q, a = target(case, **Q_HAMPEL), target(case, **ALGORITHM_A)
    assert disagreements({"Cu.Q_sd": q.sigma, "Cu.hampel_mean": q.assigned}, expected) == {}
    # ISO's rounded factors for Qn differ from robustbase's in the fifth digit.
    assert float(target(case, sigma="qn").sigma) == approx(float(expected["Cu.Qn"]), rel=1e-4)
    # The source's Algorithm A has the exact factor, where ISO 13528 has 1.134.
    assert float(a.sigma) == approx(float(expected["Cu.algA_sd"]), rel=1e-3)
    monkeypatch.setattr(robust, "ALGORITHM_A_FACTOR", Decimal("1.1333927"))
    exact = target(case, **ALGORITHM_A)
    theirs = [float(expected[key]) for key in ("Cu.algA_mean", "Cu.algA_sd")]
    assert [float(exact.assigned), float(exact.sigma)] == approx(theirs, rel=1e-6)


def test_coliforms_mode():
    mode = target("coliforms-mode", assigned="mode", sigma="0.25").assigned
    assert agrees(mode, reference("coliforms-mode")[1]["kernel_mode"])


def test_algorithm_s():
    outcome = under("algorithm-s", **ALGORITHM_A)["antibody"].outcome
    found = {"algA.mean": outcome.target.assigned}
    found["algS.pooled_sd"] = outcome.precision.robust_repeatability_sd
    assert disagreements(found, reference("algorithm-s")[1]) == {}


def test_glucose_replicates():
    found = {}
    for name, each in under("glucose-replicates", **Q_HAMPEL).items():
        outcome = each.outcome
        found |= {
            f"{name}.Q_sd": outcome.target.sigma,
            f"{name}.hampel_mean": outcome.target.assigned,
        }
        found[f"{name}.algS_sd"] = outcome.precision.robust_repeatability_sd
        for scored in each.results:
            found[f"{name}.h.{scored.result.lab}"] = scored.mandel.h
            found[f"{name}.k.{scored.result.lab}"] = scored.mandel.k
    expected = {key: float(value) for key, value in reference("glucose-replicates")[1].items()}
    assert {key: float(value) for key, value in found.items()} == approx(expected, rel=1e-6)


def spreads(name, precision):
    figures = precision.p, precision.mean, precision.repeatability_sd, precision.reproducibility_sd
    return {f"{name}.{key}": x for key, x in zip(("p", "m", "s_r", "s_R"), figures, strict=True)}


def outlier_tests(name, cochran, grubbs, for_two):
    keys = ("cochran", "grubbs_low", "grubbs_high", "grubbs_double_low", "grubbs_double_high")
    figures = cochran.statistic, *(test.statistic for test in grubbs), *for_two
    return {f"{name}.{key}": figure for key, figure in zip(keys, figures, strict=True)}


def test_sulfur_precision():
    found = {}
    for name, each in under("sulfur-precision").items():
        found |= spreads(name, each.outcome.precision)
        # The source's outlier tests start from means and SDs rounded to three decimals.
        cells = {r.result.lab: observe(r.result, Rules()).cell for r in each.results}
        means = {lab: round_half_away(cell.mean, 3) for lab, cell in cells.items()}
        variances = {lab: round_half_away(c.variance.sqrt(), 3) ** 2 for lab, c in cells.items()}
        tests = (
            outliers.cochran(variances, 3),
            outliers.grubbs(means),
            outliers.grubbs_for_two(means),
        )
        found |= outlier_tests(name, *tests)
    expected = reference("sulfur-precision")[1]
    assert (found.keys(), disagreements(found, expected)) == (expected.keys(), {})


def test_creosote_precision():
    found = {}
    for name, each in under("creosote-precision").items():
        whole = each.outcome.precision
        found |= outlier_tests(name, whole.cochran, whole.grubbs, whole.grubbs_for_two)
        removed = ("1", "6") if name == "level 5" else ("1",)
        found |= spreads(name, under("creosote-precision", without=removed)[name].outcome.precision)
    expected = reference("creosote-precision")[1]
    assert disagreements({key: found[key] for key in expected}, expected) == {}


def test_nist_grubbs():
    values = {r.result.lab: r.value for r in under("nist-grubbs")["y"].results}
    _low, high = outliers.grubbs(values)
    assert agrees(high.statistic, reference("nist-grubbs")[1]["G"], units=1)  # NIST truncates
    assert high.finding == "outlier"


def test_nist_anova():
    folder, expected = reference("nist-anova")
    table = (folder / "data.csv").read_bytes().replace(b"group", b"item", 1)
    (groups,) = read_items(table).containers.values()
    anova = one_way([Cell.of(group.values) for group in groups])
    found = {"MS_between": anova.ms_between, "MS_within": anova.ms_within}
    found |= {"F": anova.ms_between / anova.ms_within, "residual_sd": anova.ms_within.sqrt()}
    assert disagreements(found, expected) == {}


def homogeneity(ptscheme, case, *flags):
    path = reference(case)[0] / "data.csv"
    output = ptscheme("homogeneity", path, *flags, "--format", "json")[1]
    (found,) = json.loads(output, parse_float=Decimal)["measurands"]
    return found | {"limit_0.3_sigma_pt": found["limit"]}


def test_arsenic_homogeneity_and_stability(ptscheme):
    folder, expected = reference("arsenic-homogeneity")
    flags = "--sigma", "15%", "--stability", folder / "stability.csv"
    found = homogeneity(ptscheme, "arsenic-homogeneity", *flags)
    stability = found["stability"]
    found |= {"stability_mean": stability["mean_after"], "koch.sqrt_c": found["expanded_limit"]}
    found["stability_difference"] = stability["difference"]
    found["koch.cochran_C"] = found["cochran"]["statistic"]
    assert disagreements({key: found[key] for key in expected}, expected) == {}
    assert found["passed"] is True
    assert stability["passed"] is True


def test_copper_homogeneity(ptscheme):
    found = homogeneity(ptscheme, "copper-homogeneity", "--sigma", "1.1")
    expected = reference("copper-homogeneity")[1]
    assert disagreements({key: found[key] for key in expected}, expected) == {}
    assert found["passed"]


def test_nordtest_ammonium_rms_bias():
    folder, expected = reference("ammonium-uncertainty")
    rounds = rows_of(folder / "data.csv")
    biases = [100 * (Decimal(r["result"]) / Decimal(r["assigned_value"]) - 1) for r in rounds]
    assert agrees(root_mean_square(biases), expected["rms_bias_%"])
