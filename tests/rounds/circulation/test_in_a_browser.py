"""A small calibration round. The clock starts on 1 March 2027."""

from datetime import timedelta

from django.urls import reverse

from ptscheme.runtime.worker import work_until_idle
from rounds.models import Enrolment
from rounds.results.submitting import submit_results
from tests.support.browser import needs_browser
from tests.support.circulating import measured
from tests.support.in_process import signed_in, site
from tests.support.pages import pdf_text


def plan(coordinator):
    coordinator.fill({"Name": "Metrology", "Short code": "MET"}).tick("Calibration")
    coordinator.click("Save scheme", "Create the first round")
    coordinator.fill({"Title": "A weight", "The round ends on": "2027-04-01"})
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
    manager.page.reload()
    manager.click("Confirm arrival").tick("Arrived in good condition").click("Send answer")
    manager.click("Enter results")
    manager.fill({"Date of measurement": day, "Result (g)": result, "Uncertainty U": "0.00003"})
    assert "received" in manager.click("Save and review", "Submit results").text
    manager.click("Back to your rounds", "Send the artefact back", "Confirm that it is sent")
    coordinator.click("Overview", "Record the return", "Record the return")


@needs_browser
def test_a_round_in_a_browser_from_planning_to_the_confidential_report(
    browser, provider, time_machine
):
    manager = provider.register(2)[0].users.get()
    with site() as address:
        coordinator = signed_in(browser, address, provider.coordinator)
        alder = signed_in(browser, address, manager, width=390).open(address)
        plan(coordinator.open(address + reverse("new_scheme")))
        measure(coordinator, 1, "2027-02-19", "100.00010")
        coordinator.click("Check and open the round", "Open the round")
        take_a_turn(coordinator, alder, "2027-03-01", "100.00022")
        time_machine.shift(timedelta(days=10))
        birch = Enrolment.objects.get(laboratory=provider.laboratories[1])
        entries = {birch.round.item_measurands()[0].pk: measured("100.00040")}
        submit_results(actor=birch.laboratory.users.get(), enrolment=birch, entries=entries)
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
