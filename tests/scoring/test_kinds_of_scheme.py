"""The example rounds, stored and read back, against their separate calculation."""

import csv
import json
from dataclasses import replace

from ptcore.tables.output import as_json
from scoring.evaluations import evaluate_round, read_as_a_whole, read_evaluation
from scoring.models import Evaluation
from tests.support.api import Api
from tests.support.example_rounds import example_round
from tests.support.examples import EXAMPLES, check_example


def evaluated(provider, kind):
    """Its page, once the stored evaluation has been checked."""
    trial = example_round(provider, kind).close()
    evaluation = evaluate_round(actor=trial.actor, round=trial.round)
    laboratories = read_as_a_whole(evaluation).laboratories
    check_example(kind, json.loads(as_json(read_evaluation(evaluation), laboratories)))
    return trial, trial.coordinator_tab("evaluation")


def expected(kind):
    return json.loads((EXAMPLES / kind / "expected.json").read_text("utf-8"))["laboratories"]


def test_residues_lead_with_what_is_present_then_false_results_and_laboratories(provider):
    trial, tab = evaluated(provider, "residues")
    answers = expected("residues")
    assert len(tab.table("#measurands")) == 10
    wrong = {code for row in tab.table("#false-results") for code in row[2].split(", ")}
    assert wrong == {k for k, e in answers.items() if e["false_negatives"] or e["false_positives"]}
    assert "not in the test item and have no false positive: 28" in tab.text
    rows = tab.follow("See all 24").table("#laboratories")
    assert {row[0][:2]: (float(row[1].split()[0]), row[2]) for row in rows} == {
        code: (each["az2"], each["category"]) for code, each in answers.items()
    }
    table = csv.DictReader(tab.follow("CSV").response.content.decode("utf-8-sig").splitlines())
    assert {e["lab"]: int(e["detected"]) for e in table} == {
        code: each["detected"] for code, each in answers.items()
    }
    absent = trial.coordinator_tab("evaluation").follow("Pesticide 002")
    assert "False positives 1" in absent.text
    assert "False positive" in absent.table("main")[0][-1]
    assert len(trial.coordinator_tab("item_checks").table("main")) == 10


def test_a_clinical_round_shows_peer_groups_and_keeps_its_units_under_other_rules(provider):
    trial, tab = evaluated(provider, "clinical")
    assert tab.table("#laboratories")[0][:2] == ["28 · Willow27 Laboratory · 1", "Failed"]
    assert "Instrument: Beta 11 0 39.56" in tab.text
    given = Api(trial.actor)("get", f"rounds/{trial.round.pk}/evaluation/")["laboratories"]
    assert {f"{e['lab']}|{e['analyser']}": e["failed_measurands"] for e in given} == {
        key: each["failed_measurands"] for key, each in expected("clinical").items()
    }
    row = trial.rows["Glucose_A"]
    tab.follow("Compare rules").follow("Adopt", "Median of the results")
    tab.fill({"Reason": "It is robust"}).press("Adopt these rules")
    before = row.rules
    row.refresh_from_db()
    assert row.rules == replace(before, assigned="median")


def test_a_calibration_is_checked_for_consistency_and_not_for_homogeneity(provider):
    trial, tab = evaluated(provider, "calibration")
    assert tab.table("#measurands")[0][:4] == ["Mass 100 g", "g", "8", "by date"]
    assert "100.000215 11 February 2026 0.76" in tab.text  # a quarter of the way to 100.00026
    assert Evaluation.objects.get().overall_data is None
    assert "Median of the results" in tab.follow("Compare rules").text
    checks = trial.coordinator_tab("report_checks")
    assert "With τ = 0, these would be unsatisfactory: laboratory 01, 07" in checks.text
    assert "homogeneity" not in checks.text
    assert "Unexplained scatter τ 0.0213" in checks.follow("Length, with dark").text
