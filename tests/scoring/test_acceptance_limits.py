"""A blunder in a small peer group, and what is said where σ_pt decides nothing."""

from dataclasses import replace
from datetime import date

import pytest

from ptcore.evaluation.trends import Point, Trend
from ptcore.screening.checks import checks_before_publishing
from reports.publication.checks import checks_of_round
from rounds.rules.presets import SETTINGS
from scoring.evaluations import current_evaluation
from tests.support.data import evaluated, results
from tests.support.example_rounds import enter, planned

PRESET = {k: v for k, v in SETTINGS["clinical"].items() if k != "pass_percent"}
LIMIT = {"score": "limit", "limit_percent": "8"}
NINE = [108, 109, 109, 110, 110, 110, 111, 111, 112]


def in_groups(alpha, others=(), **rules):
    """Beside eighteen good results of the instrument Beta."""
    names = ["Alpha"] * len(alpha) + ["Beta"] * 18 + [""] * len(others)
    reported = zip(results(*alpha, *NINE, *NINE, *others), names, strict=True)
    return evaluated(
        [replace(e, instrument=name) for e, name in reported], **PRESET | LIMIT | rules
    )


@pytest.mark.parametrize("good", [NINE, [110] * 9, [110] * 7 + [109, 111]])
def test_with_the_preset_a_blunder_fails_alone(good):
    found = in_groups([1100, *good])
    assert found.outcome.group_of(found.results[0]).name == "Alpha"
    assert [each.verdict for each in found.results] == ["unsatisfactory"] + ["satisfactory"] * 27


def test_a_peer_group_that_fails_by_its_mean_leads_the_checks():
    outcome = in_groups([1100, *NINE], assigned="mean", outliers="3s").outcome
    first, second, *others = checks_before_publishing(outcome)
    assert "Most results of the group Alpha are unsatisfactory: 10 of 10." in str(first)
    assert second.code == "pulled"
    assert "most-fail" not in [each.code for each in others]
    first = checks_before_publishing(in_groups([], [130, 131, 110]).outcome)[0]
    assert "in no group are unsatisfactory: 2 of 3." in str(first)


def test_a_z_that_decides_nothing_gives_no_signal():
    def trend(**rules):
        found = evaluated(results(117, *NINE), assigned="110", **LIMIT, **rules)
        assert found.results[0].verdict == "satisfactory"
        return Trend([Point("1", date.min, found.outcome, found.results[0])])

    assert (trend().scores, trend().findings, str(trend().rms_bias)) == ([], [], "6.4")  # 7 / 110
    assert trend(limit_sigma="3", sigma="3.5").scores == [2]


def test_the_pages_lead_with_wrong_verdicts_and_name_the_sigma_of_the_item_checks(provider):
    trial = planned(provider, "clinical", 5)
    for name in ("ALT", "Glucose"):
        trial.add(name, LIMIT | {"assigned": "mean"})
    trial.open()
    for lab, typed in enumerate(["1100", "109", "110", "111", "112"]):
        enter(trial, lab, {"ALT": str(30 + lab), "Glucose": typed})
    trial.close().evaluate()
    checks = checks_of_round(current_evaluation(trial.round))
    assert [each.code for each in checks[:2]] == ["most-fail", "pulled"]
    tab = trial.coordinator_tab("item_checks")
    assert "σ pt : MADe of the results" in tab.text
    assert "judged against this σ pt : MADe of the results" in tab.follow("ALT").text
    assert tab.follow("Choose another").field("Given σpt")
