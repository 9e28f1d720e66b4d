"""What follows the release of a residue or clinical round, for a laboratory and its provider."""

import csv
import io
import zipfile
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from records.refusal import Refusal
from reports.models import Certificate, CorrectiveAction
from reports.publication import amending, certificates
from reports.publication.verifying import verify
from rounds.results.entries import Entry
from rounds.rules.changing import save_round_rules
from scoring.evaluations import digest_of, snapshot_as_a_whole, snapshot_of
from scoring.models import Evaluation, StoredLaboratory
from tests.support.api import Api
from tests.support.example_rounds import enter, item_of, name_analysers, planned, without_pdfs
from tests.support.pages import Tab, pdf_text

LIMIT = {"assigned": "90", "score": "limit", "limit_percent": "10", "units": {"mmol/L": "18"}}
GOOD = dict.fromkeys(["Glucose_A", "Glucose_B", "ALT_A", "ALT_B"], "90")


@pytest.fixture(autouse=True)
def _no_reports(monkeypatch):
    without_pdfs(monkeypatch)


def clinical(provider, days=10, names=("Main", "Night")):
    """Alder has two analysers. Everything is acceptable from 81 to 99, or 4.5 to 5.5 mmol/L."""
    deadline = timezone.now() + timedelta(days)
    trial = planned(provider, "clinical", 2, {"pass_percent": 75}, deadline=deadline)
    for item in "AB":
        for name in ("Glucose", "ALT"):
            trial.add(name, LIMIT, item_of(trial, item), unit="mg/dL")
    name_analysers(trial, 0, *names)
    return trial.open()


def downloaded(trial, lab, table):
    url = reverse("my_export", args=[trial.enrolments[lab].pk, table, "csv"])
    content = Tab(trial.manager(lab)).open(url).response.content
    return list(csv.DictReader(content.decode("utf-8-sig").splitlines()))


def subjects(trial, lab):
    return sorted(each.subject for each in trial.enrolments[lab].corrective_actions.all())


def test_each_analyser_has_its_own_table_conclusion_and_corrective_actions(provider):
    trial = clinical(provider)
    enter(trial, 0, {"Glucose_A": "90", "Glucose_B": "91", "ALT_A": "92"}, 1)
    enter(trial, 0, GOOD | {"Glucose_A": Entry(("5.6",), unit="mmol/L")}, 2)
    tab = trial.publish().lab_tab(0, "my_scores")
    assert "Main: Passed (75.0 %) · Failed measurands: ALT" in tab.text
    assert b'"verdict questionable">Passed (75.0' in tab.response.content
    for row in downloaded(trial, 0, "summary"):  # of one laboratory's results
        told = ("median", "mean", "minimum", "maximum", "range", "satisfactory", "assigned_value")
        assert [row[key] for key in told] == [*[""] * 6, "90"]
    assert tab.table("#analyser-1")[:3:2] == [
        ["ALT", "Failed 1/2"],
        ["B", "no result", "", "", "", "Not returned"],
    ]
    assert tab.table("#analyser-2")[1][:5] == ["A", "5.6 mmol/L", "", "5.0", "4.5 to 5.5"]
    assert subjects(trial, 0) == ["ALT · Main", "Glucose (A) · Night"]
    assert "owed and not returned" in tab.follow("Corrective action", "ALT · Main").text
    assert subjects(trial, 1) == ["All measurands"]
    silent = trial.lab_tab(1, "my_scores").text
    assert "Failed: 0 of 4 results" in silent
    assert "Night" not in silent

    api, mine = Api(trial.manager(0)), f"my/rounds/{trial.enrolments[0].pk}/"
    night = api("get", mine + "scores/")["results"][1]
    assert (night["analyser"], night["value"], night["acceptance_limit"]) == ("Night", "100.8", "9")
    assert night["as_reported"]["acceptable_to"] == "5.5"
    own = api("get", mine + "overall/")["results"]
    assert [(e["lab"], e["failed_measurands"]) for e in own] == [
        ("01", ["ALT"]),
        ("01", ["Glucose"]),
    ]
    assert Api(trial.manager(1)).send("get", mine + "overall/").status_code == 404
    assert [(e["lab"], e["passed"]) for e in downloaded(trial, 1, "overall")] == [("02", "no")]
    row = downloaded(trial, 0, "scores")[1]
    assert list(row)[15:18] == ["laboratory name", "analyser", "reported_unit"]
    assert (row["analyser"], row["reported_unit"]) == ("Night", "mmol/L")
    assert Certificate.objects.get().tested == ["Glucose", "ALT"]

    report = trial.round.reports.get()
    assert verify(report) == []
    stored = StoredLaboratory.objects.get(enrolment=trial.enrolments[1])
    stored.data["pass_rate"]["passed"] = True
    StoredLaboratory.objects.filter(pk=stored.pk).update(data=stored.data)
    assert "The stored evaluation does not match its digest." in verify(report)
    parts = snapshot_of(report.evaluation), snapshot_as_a_whole(report.evaluation)
    Evaluation.objects.update(digest=digest_of(*parts))
    [found] = verify(trial.round.reports.get())
    assert "laboratory 02" in found
    assert "pass_rate.passed: True ≠ False" in found


def test_an_amendment_compares_by_analyser_and_a_changed_pass_is_a_difference(provider):
    trial = clinical(provider)
    enter(trial, 0, {name: GOOD[name] for name in ("Glucose_A", "Glucose_B", "ALT_A")}, 1)
    enter(trial, 0, GOOD, 2)
    assert "No action is needed" not in trial.publish().lab_tab(0, "my_scores").text
    amending.begin(actor=trial.actor, round=trial.round, reason="The pass mark was wrong")
    stricter = {"pass_percent": "80"}
    save_round_rules(actor=trial.actor, round=trial.round, settings=stricter, reason="As agreed")
    trial.evaluate()
    [(who, before, now)] = trial.coordinator_tab("amendment").table("#as-a-whole")
    assert (who, before[:6], now[:6]) == ("01 Alder Laboratory Main", "Passed", "Failed")
    with pytest.raises(Refusal, match="differ from the report"):
        amending.abandon(actor=trial.actor, round=trial.round, reason="Never mind")

    enter(trial, 0, {"ALT_B": "70"}, 1)
    enter(trial, 0, {"Glucose_A": Entry(("90",), unit="mmol/L")}, 2)
    trial.evaluate()
    rows = trial.coordinator_tab("amendment").follow("Changed").table("#scores")
    assert [(row[0], row[2], row[5]) for row in rows] == [
        ("01 Alder Laboratory Night", "90", "90 mmol/L"),
        ("01 Alder Laboratory Main", "no result", "70"),
    ]
    trial.publish()
    records = CorrectiveAction.objects.filter(enrolment=trial.enrolments[0])
    assert {each.subject: each.is_lapsed for each in records} == {
        "ALT · Main": True,
        "ALT (B) · Main": False,
        "Glucose (A) · Night": False,
    }


def test_two_failures_are_unsuccessful_even_after_the_analyser_is_renamed(provider):
    for days, name in ((10, "Night"), (100, "Ward")):
        trial = clinical(provider, days, ("Main", name))
        enter(trial, 0, GOOD, 1)
        enter(trial, 0, GOOD | {"ALT_A": "120"}, 2)
        enter(trial, 1, GOOD)
        trial.publish()
    said = "Unsuccessful: ALT was failed in two of three consecutive rounds"
    assert f"Ward: {said}" in trial.lab_tab(0, "my_scores").text
    tab = Tab(trial.manager(0)).open(reverse("history"))
    assert f"Ward: {said}" in tab.text
    assert ["Unsuccessful" in row[1] for row in tab.table(".standings")] == [0, 1, 0, 0]
    results = [row[2] for row in tab.follow("Each result", "ALT · Ward").table("main")]
    assert results == ["120 mg/dL", "90 mg/dL"] * 2
    assert "Unsuccessful" not in Tab(trial.manager(1)).open(reverse("history")).text
    across = Tab(trial.actor).open(reverse("across_rounds", args=[provider.scheme.pk]))
    assert [row[0] for row in across.table("#unsuccessful")] == ["Alder Laboratory Ward"]
    packed = Tab(trial.manager(0)).open(reverse("for_assessor")).press("Download").response.content
    summary = pdf_text(zipfile.ZipFile(io.BytesIO(packed)).read("summary.pdf"))
    assert "Unsuccessful: ALT" in summary
    assert "ALT (A) · Night" in summary


def test_a_residue_laboratory_reads_its_false_results_first(provider):
    trial = planned(provider, "residues", 2, {"cap": 5, "scope_percent": 90})
    rules = {"sigma": "25%", "required_limit": "0.01", "false_negative_score": "-4"}
    levels = {"Aldrin": "absent", "Boscalid": "0.4", "Captan": "0.8", "Dicofol": "absent"}
    for name, level in (levels | {"Endrin": "absent"}).items():
        trial.add(name, rules | {"assigned": level})
    typed = {"Aldrin": "0.05", "Boscalid": "0.5", "Captan": "<0.02", "Dicofol": "<0.02"}
    enter(trial.open(), 0, typed | {"Endrin": "not tested"})
    enter(trial, 1, {"Aldrin": "0.03"})
    trial.evaluate()
    checks = trial.coordinator_tab("report_checks")
    assert checks.follow("Aldrin").path == reverse("mark_presence", args=[trial.round.pk])

    tab = trial.publish().lab_tab(0, "my_scores")
    assert "AZ² = 8.5 (Unsatisfactory) · Category B" in tab.text  # (1² + 4²) / 2
    assert [(row[0], row[4], row[5][:14]) for row in tab.table("#substances")] == [
        ("Aldrin mg/kg", "–", "False positive"),
        ("Captan mg/kg", "−4.0", "False negative"),
        ("Boscalid mg/kg", "1.0", "Satisfactory"),
    ]
    assert "not in the test item: 2. You analysed 1 of them" in tab.text
    assert "<0.02 · z = −4.0" in tab.follow("Corrective action", "Captan").text
    history = Tab(trial.manager(0)).open(reverse("history")).text
    assert ("Captan" in history, "Aldrin" in history) == (True, False)
    chart = trial.lab_tab(0, "my_scores").follow("SVG").response
    assert "histogram" in chart["Content-Disposition"]
    certificate = pdf_text(certificates.as_pdf(Certificate.objects.get(name="Alder Laboratory")))
    assert "Substances analysed 4 of the 5" in certificate
    assert "Captan" not in certificate
    appeal = trial.lab_tab(0, "my_scores").follow("Appeal or complain")
    assert "Possible until" in appeal.text
