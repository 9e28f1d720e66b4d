"""A small residue round from its scheme to the confidential report, in Chromium."""

import pytest

from ptscheme.runtime.worker import work_until_idle
from rounds.models import Round
from rounds.results.entries import Entry
from rounds.results.submitting import submit_results
from tests.support.browser import chromium, needs_browser
from tests.support.in_process import signed_in, site
from tests.support.pages import pdf_text

pytestmark = needs_browser
LIST = "Thiram; 0.01\nBoscalid; 0.01\nCaptan; 0.01\nCarbaryl; 0.005\nZineb; 0.01"


@pytest.fixture
def browser(monkeypatch):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright runs a loop in this thread
    with chromium() as browser:
        yield browser
        browser.close()


def plan(coordinator):
    coordinator.tick("Residues").fill({"Name": "Pesticides", "Short code": "PES"})
    coordinator.click("Save scheme", "Create the first round")
    coordinator.fill({"Title": "Tomato", "Results due on": "2099-03-10"})
    coordinator.click("Create round", "Items and rules", "Paste the list of substances")
    coordinator.page.fill("[name=substances]", LIST)
    coordinator.click("Save the list").tick("Thiram").tick("Boscalid").click("Save the marks")
    coordinator.click("Next: enrol", "Tick all shown", "Enrol")
    coordinator.click("Check and open the round", "Open the round")


def others_submit(laboratories):
    """With the browser's 0.100, Boscalid is symmetrical about that."""
    round = Round.objects.get()
    rows = {row.name: row.pk for row in round.item_measurands()}
    for laboratory, found in zip(laboratories, "0.09 0.095 0.1 0.105 0.11".split(), strict=True):
        entries = dict.fromkeys(rows.values(), Entry(("<0.01",)))
        entries |= {rows[name]: Entry((found,)) for name in ("Boscalid", "Thiram")}
        enrolment = round.enrolments.get(laboratory=laboratory)
        submit_results(actor=laboratory.users.get(), enrolment=enrolment, entries=entries)


def report_findings(manager):
    page = manager.click("Enter results", "Tick all").fill({"Your usual": "0.01"}).page
    page.get_by_label("Zineb", exact=True).uncheck()
    assert "above the required limit for 1 substance" in manager.click("Save the scope").text
    assert page.locator(".finding:visible").count() == 2
    page.get_by_label("Substance", exact=True).first.focus()
    page.keyboard.type("bos\n0.100\nca\np\n0.02\n\n ")  # two names begin with “ca”
    page.get_by_text("Draft saved at").wait_for()
    assert page.locator(".finding:visible").count() == 4
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert "Not detected: 2 Not analysed: 1" in manager.check().click("Submit results").text


def test_from_planning_to_the_confidential_report(browser, provider):
    first, *others = provider.register(6)
    with site() as address:
        coordinator = signed_in(browser, address, provider.coordinator)
        plan(coordinator.open(address + "/schemes/new/"))
        others_submit(others)
        manager = signed_in(browser, address, first.users.get(), width=375).open(address)
        report_findings(manager)

        coordinator.click("See who has submitted", "Close now", "Close the round", "Evaluate")
        coordinator.click("Prepare the reports", "Approve and publish")
        coordinator.tick("I have checked").click("Publish").page.close()
        work_until_idle()

        manager.click("Back to your rounds", "Scores and reports")
        report = pdf_text(manager.download("Your confidential report"))
        # Boscalid has z = 0, and the missed Thiram −4: AZ² = (0 + 16) / 2.
        for text in (manager.text, report):
            for said in ("AZ² = 8.0", "Category B", "False negatives: 1. False positives: 1."):
                assert said in text
        manager.page.close()
