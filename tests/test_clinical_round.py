"""A clinical round through the pages, from planning to its scores and its report."""

import json
from datetime import UTC, datetime, timedelta

from django.urls import reverse

from ptcore.tables.output import as_json
from ptscheme.runtime.worker import work_until_idle
from rounds import enrolling
from rounds.models import Round
from scoring.evaluations import current_evaluation, read_as_a_whole, read_evaluation
from tests.support.browser import needs_browser
from tests.support.examples import EXAMPLES, check_example
from tests.support.in_process import signed_in, site
from tests.support.pages import Tab, pdf_text

DUE = (datetime.now(UTC) + timedelta(days=30)).date()


def test_the_example_round_gives_its_expected_answers(provider):
    provider.register(34)
    tab = Tab(provider.coordinator).open(reverse("new_scheme"))
    tab.fill({"Name": "Chemistry", "Short code": "CHE"}).tick("Clinical").press("Save scheme")
    tab.follow("Rules of the scheme").tick("Mean of the results").fill({"Outliers": "3s"})
    tab.press("Save rules").follow("Create the first round").fill(
        {"Title": "March", "Results due on": DUE}
    )
    tab.press("Create round").follow("Items and rules").follow("Add samples")
    tab.page.select_one("[name=labels]")["value"] = "B, C, D, E"
    tab.press(tab.buttons[0]).follow("Add or edit analytes")
    lines = {
        "new1": {"name": "Glucose", "unit": "mg/dL", "units": "mmol/L = 18.016"}
        | {"limit_percent": "8", "limit_absolute": "6"},
        "new2": {"name": "ALT", "unit": "U/L"}
        | {"limit_percent": "12", "limit_absolute": "5", "limit_switch": "40"},
    }
    for line, boxes in lines.items():
        for name, text in boxes.items():
            tab.page.select_one(f"[name={line}-{name}]")["value"] = text
    tab.press("Save analytes")

    round = Round.objects.get()
    tab.open(reverse("enrol", args=[round.pk]))
    for box in tab.page.select("[name=laboratories]"):
        box["checked"] = ""
    tab.press("Enrol")
    for n, enrolment in enumerate(round.enrolments.all(), start=1):
        enrolling.set_code(actor=provider.coordinator, enrolment=enrolment, code=f"{n:02}")
    tab.follow("Check and open the round").press("Open the round")
    tab.open(reverse("import_results", args=[round.pk]))
    tab.preview((EXAMPLES / "clinical" / "results.csv").read_bytes())
    tab.fill({"Reason": "Sent on paper"}).press("Import")
    tab.open(reverse("close_round", args=[round.pk])).press("Close the round").press("Evaluate")

    evaluation = current_evaluation(Round.objects.get())
    laboratories = read_as_a_whole(evaluation).laboratories
    check_example("clinical", json.loads(as_json(read_evaluation(evaluation), laboratories)))


def plan(coordinator):
    coordinator.fill({"Name": "Chemistry", "Short code": "CHE"}).tick("Clinical")
    coordinator.click("Save scheme", "Create the first round")
    coordinator.fill({"Title": "March", "Results due on": DUE}).click("Create round")
    coordinator.click("Items and rules", "Add samples").page.fill("[name=labels]", "B")
    coordinator.page.click("main button")
    coordinator.click("Add or edit analytes")
    lines = {
        "new1": {"name": "Glucose", "unit": "mg/dL", "units": "mmol/L = 18"},
        "new2": {"name": "ALT", "unit": "U/L"},
    }
    for line, boxes in lines.items():
        for name, text in (boxes | {"limit_percent": "10"}).items():
            coordinator.page.fill(f"[name={line}-{name}]", text)
    coordinator.click("Save analytes", "Next: enrol", "Tick all shown", "Enrol")
    coordinator.click("Check and open the round", "Open the round")


def import_the_others(coordinator, codes):
    """So that the targets are 90 and 180 mg/dL, and 30 and 60 U/L."""
    rows = "".join(f"{code}\t90\t180\t30\t60\n" for code in codes)
    coordinator.click("Import results")
    cells = "lab\tGlucose (A)\tGlucose (B)\tALT (A)\tALT (B)\n" + rows
    coordinator.page.fill("[name=cells]", cells)
    coordinator.click("Preview").fill({"Reason": "Sent on paper"})
    coordinator.page.click("button[name=import]")


def enter_two_analysers(manager):
    page = manager.click("March", "Add an analyser").page
    manager.fill({"your main analyser": "Day", "the further analyser": "Night"})
    page.get_by_label("ALT").uncheck()
    manager.click("Add the analyser", "Enter results")
    page.get_by_label("Glucose, Unit").select_option("mmol/L")
    manager.paste(page.get_by_label("Glucose (A)"), "5.0\t10.0\r\n30\t\r\n")
    page.get_by_text("Draft saved").wait_for()
    manager.fill({"Instrument of this analyser": "Alpha 1"}).click("Save and review")
    assert "counts as failed" in manager.text and "ALT: B" in manager.text
    manager.click("Back to the form").fill({"ALT (B)": "60"})
    manager.click("Save and review", "Submit results", "Enter results")
    manager.fill({"Glucose (A)": "91", "Glucose (B)": "210"})
    assert "Analyser Night" in manager.click("Save and review", "Submit results").text


@needs_browser
def test_a_round_from_planning_to_the_confidential_report(browser, provider):
    own = provider.register(11)[0]
    with site() as address:
        coordinator = signed_in(browser, address, provider.coordinator)
        plan(coordinator.open(address + reverse("new_scheme")))
        round = Round.objects.get()
        others = round.enrolments.exclude(laboratory=own).values_list("code", flat=True)
        import_the_others(coordinator.open(address + reverse("results", args=[round.pk])), others)
        manager = signed_in(browser, address, own.users.get(), width=390).open(address)
        enter_two_analysers(manager)

        coordinator.open(address + reverse("close_round", args=[round.pk]))
        coordinator.click("Close the round", "Evaluate", "Prepare the reports", "Review methods")
        coordinator.click("Save as reviewed", "Approve and publish")
        coordinator.tick("I have checked").click("Publish")
        work_until_idle()
        manager.click("Back to your rounds", "Scores and reports")
        report = pdf_text(manager.download("Your confidential report"))
        general = pdf_text(manager.download("General report"))
    # Within 10 % of 90 mg/dL, which is 5 mmol/L, and of 180 mg/dL, which Night's 210 is not in.
    expected = ("Day", "4.5 to 5.5 ", "Passed: 4 of 4", "Night", "162 to 198", "Failed: 1 of 2")
    for text in (manager.text, report):
        assert [words for words in expected if words not in text] == []
    assert "Night" not in general
