"""The example round, planned, imported and evaluated on the pages."""

import json

import pytest
from django.urls import reverse

from reports.publication import publishing
from rounds.models import Round
from scoring.evaluations import current_evaluation, read_evaluation
from tests.support.api import Api
from tests.support.examples import EXAMPLES
from tests.support.pages import Tab

PILOT = """
Mass 100 g; 2026-01-12; 100.00020; 0.00001
Mass 100 g; 2026-05-12; 100.00026; 0.00001
Mass 100 g; 2026-09-19; 100.00041; 0.00002
"""


def test_the_example_round_through_the_pages(provider):
    provider.register(8)
    tab = Tab(provider.coordinator).open(reverse("new_scheme"))
    tab.fill({"Name": "Metrology", "Short code": "MET"}).tick("Calibration").press("Save scheme")
    tab.follow("Create the first round").fill(
        {"Title": "Example", "The round ends on": "2027-04-01"}
    )
    tab.press("Create round").follow("Items and rules")
    for name, unit, assigned in (
        ("Mass 100 g", "g", None),
        ("Length", "mm", "Mean weighted by the uncertainties"),
        ("Length, with dark uncertainty", "mm", "Weighted mean by Mandel–Paule"),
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
