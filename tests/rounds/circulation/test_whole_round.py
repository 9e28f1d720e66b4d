"""Calibration rounds from planning to the report. The clock stands on 1 March 2027."""

import json
from datetime import timedelta

import pytest
from django.urls import reverse

from ptscheme.runtime.worker import work_until_idle
from reports.publication import publishing
from rounds.models import Round
from scoring.evaluations import current_evaluation, read_evaluation
from tests.support.api import Api
from tests.support.browser import chromium, needs_browser
from tests.support.examples import EXAMPLES
from tests.support.in_process import signed_in, site
from tests.support.pages import Tab, pdf_text

PILOT = """
Mass 100 g; 2026-01-12; 100.00020; 0.00001
Mass 100 g; 2026-05-12; 100.00026; 0.00001
Mass 100 g; 2026-09-19; 100.00041; 0.00002
"""


def test_the_example_round_through_the_pages(provider):
    provider.register(8)
    tab = Tab(provider.coordinator).open(reverse("new_scheme"))
    tab.fill({"Name": "Metrology", "Short code": "MET"}).tick("Calibration").press("Save scheme")
    tab.follow("Create the first round").fill({"Title": "Example", "Results due on": "2027-04-01"})
    tab.press("Create round").follow("Items and rules")
    for name, unit, assigned in (
        ("Mass 100 g", "g", None),
        ("Length", "mm", "Weighted mean"),
        ("Length, with dark uncertainty", "mm", "Mandel"),
    ):
        tab.follow("Add a measurand").fill({"Measurand": name, "Unit": unit})
        (tab.tick(assigned) if assigned else tab).press("Save measurand")
    tab.follow("Pilot’s measurements").fill({"Measurements": PILOT}).press("Add the measurements")
    assert "It has changed by 0.00021 g in 250 days." in tab.text
    tab.follow("Overview").follow("Enrol laboratories")
    for laboratory in provider.laboratories:
        tab.tick(laboratory.name)
    tab.press("Enrol")
    for n, laboratory in enumerate(provider.laboratories, start=1):
        tab.follow("Change code", laboratory.name).fill({"Code": f"{n:02}"}).press("Change code")
    tab.follow("Overview").follow("Check and open the round").press("Open the round")
    tab.follow("Results").follow("Import results")
    tab.preview((EXAMPLES / "calibration" / "results.csv").read_bytes())
    assert "are imported" in tab.fill({"Reason": "On paper"}).press("Import").text
    tab.follow("Overview").follow("Close now").press("Close the round").press("Evaluate")

    expected = json.loads((EXAMPLES / "calibration" / "expected.json").read_text(encoding="utf-8"))
    round = Round.objects.get()
    scores = Api(provider.coordinator)("get", f"rounds/{round.pk}/scores/")["results"]
    found = {f"{each['lab']}|{each['measurand']}": float(each["score"]) for each in scores}
    assert found == expected["scores"]
    evaluation = current_evaluation(round)
    plain, dark = (each.outcome.target.consistency for each in read_evaluation(evaluation)[1:])
    assert float(plain.chi2) == pytest.approx(expected["chi2"], abs=0.0005)
    assert float(dark.tau) == pytest.approx(expected["tau"], abs=0.000005)
    assert publishing.obstacles(provider.coordinator, evaluation) == []  # with no plan


def plan(coordinator):
    coordinator.fill({"Name": "Metrology", "Short code": "MET"}).tick("Calibration")
    coordinator.click("Save scheme", "Create the first round")
    coordinator.fill({"Title": "A weight", "Results due on": "2027-04-01"})
    coordinator.click("Create round", "Items and rules", "Add a measurand")
    coordinator.fill({"Measurand": "Mass", "Unit": "g"}).click("Save measurand")
    coordinator.click("Overview", "Enrol laboratories", "Tick all shown", "Enrol")
    coordinator.click("Overview", "Plan the dates")
    coordinator.fill({"First arrival": "2027-03-01", "Days at each": 3, "Days between": 7})
    coordinator.click("Fill in", "Save the dates")


def measure(coordinator, place, day, value):
    coordinator.click("Pilot’s measurements", "Add or change")
    boxes = {"Date": day, "Value": value, "Standard uncertainty u": "0.00002"}
    coordinator.fill({f"{name} {place}": text for name, text in boxes.items()})
    coordinator.click("Save the measurements", "Overview")


def take_a_turn(coordinator, manager, day, result):
    coordinator.click("Record the dispatch", "Record the dispatch")
    manager.click("Confirm arrival").tick("Arrived in good condition").click("Send answer")
    manager.click("Enter results")
    manager.fill({"Date of measurement": day, "Result (g)": result, "Uncertainty U": "0.00003"})
    assert "received" in manager.click("Save and review", "Submit results").text
    manager.click("Back to your rounds", "Send the artefact back", "Confirm that it is sent")
    coordinator.click("Overview", "Record the return", "Record the return")


@needs_browser
def test_a_round_in_a_browser_from_planning_to_the_confidential_report(provider, time_machine):
    users = [laboratory.users.get() for laboratory in provider.register(2)]
    with site() as address, chromium() as browser:
        coordinator = signed_in(browser, address, provider.coordinator)
        alder, birch = (signed_in(browser, address, user, width=390) for user in users)
        plan(coordinator.open(address + reverse("new_scheme")))
        measure(coordinator, 1, "2027-02-19", "100.00010")
        coordinator.click("Check and open the round", "Open the round")
        take_a_turn(coordinator, alder.open(address), "2027-03-01", "100.00022")
        time_machine.shift(timedelta(days=10))
        take_a_turn(coordinator, birch.open(address), "2027-03-11", "100.00040")
        measure(coordinator, 2, "2027-03-11", "100.00030")
        coordinator.click("Close now", "Close the round", "Evaluate", "Overview")
        coordinator.click("Prepare the reports", "Approve and publish")
        coordinator.tick("I have checked").click("Publish")
        work_until_idle()
        alder.open(address).click("Scores and reports")
        report = pdf_text(alder.download("Your confidential report"))
    # Half way between the pilot's two: En = 0.00002 / √(0.00003² + 0.00004²)
    assert all(figure in report for figure in ("100.0002", "0.40", "Alder"))
    assert "Birch" not in report
