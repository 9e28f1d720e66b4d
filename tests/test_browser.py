import io
import re
import zipfile
from datetime import UTC, datetime, timedelta

from django.utils import translation
from django.utils.translation import gettext

from tests.support.browser import Person, chromium, needs_browser
from tests.support.pages import pdf_text
from tests.support.pictures import png
from tests.support.processes import serving


def set_up(coordinator, first_link):
    coordinator.join(first_link, "First Coordinator").fill({"E-mail address": "c@pt.test"})
    coordinator.click("Create account", "Describe the provider")
    logo = {"name": "logo.png", "mimeType": "image/png", "buffer": png()}
    coordinator.page.get_by_label("Logo").set_input_files(logo)
    coordinator.fill({"Name": "Flour PT", "E-mail": "pt@pt.test"})
    coordinator.click("Save provider", "Create a scheme")
    coordinator.fill({"Name": "Cereals", "Short code": "CER"}).click("Save scheme")
    coordinator.click("Laboratories", "Register a laboratory").fill({"Name": "Işık Gıda"})
    coordinator.click("Save laboratory", "Invite a user").fill({"E-mail": "m@lab.test"})
    return coordinator.click("Create invitation link").page.get_by_label("Link").input_value()


def open_round(coordinator):
    coordinator.click("Home", "Create a round", "Create the first round")
    due = (datetime.now(UTC) + timedelta(days=30)).date()
    coordinator.fill({"Title": "Flour", "Results due on": due}).click("Create round")
    coordinator.click("Items and rules", "Add a measurand").fill({"Measurand": "Fat", "Unit": "%"})
    coordinator.tick("Value given by the provider").fill({"Given assigned value": "10"})
    coordinator.tick("Percentage of the assigned value").fill({"pt in percent": "2"})
    coordinator.click("Save measurand", "Next: enrol", "Tick all shown", "Enrol")
    coordinator.click("Check and open the round", "Open the round")


def paste_homogeneity_data(coordinator):
    coordinator.click("Item checks", "Fat", "Enter or upload")
    box = coordinator.page.get_by_label("Row 1, result 1")
    coordinator.paste(box, "10,0\t10,4\r\n10,4\t10,0\r\n10,1\t10,3\r\n")
    assert "Containers × replicates 3 × 2" in coordinator.click("Save data").text
    coordinator.click("Overview")


@needs_browser
def test_a_round_from_the_first_coordinator_to_the_downloaded_pdf(tmp_path):
    with serving("serve", tmp_path / "data") as server, chromium() as browser:
        coordinator, manager = Person(browser), Person(browser, width=375)
        invitation = set_up(coordinator, server.first_link)
        open_round(coordinator)
        paste_homogeneity_data(coordinator)

        manager.join(invitation, "A Manager").click("Create account", "Enter results")
        manager.paste(manager.page.get_by_label("Result (%)"), "Fat\t10,2\r\n").click("Preview")
        assert "Added: 1" in manager.text
        manager.click("Cancel").paste(manager.page.get_by_label("Result (%)"), "10,3\t\r\n")
        assert manager.page.get_by_label("Result (%)").input_value() == "10,3"
        manager.fill({"Result (%)": "NaN", "Method": "Soxhlet"}).click("Save and review")
        assert "not a finite number" in manager.text
        manager.fill({"Result (%)": "10,6"}).click(
            "Not tested", "Not tested"
        )  # the second undoes it
        manager.click("Save and review", "Submit results")
        assert "Results received" in manager.text

        coordinator.click("See who has submitted", "Close now", "Close the round", "Evaluate")
        assert coordinator.page.evaluate("[...document.images].every(i => i.naturalWidth)")
        coordinator.click("More statistics", "Compare rules", "Blunder finder", "Merge spellings")
        coordinator.click("Checks before publishing", "Prepare the reports", "Write your comments")
        coordinator.fill({"Comments": "A fine round."}).click("Save texts", "Review methods")
        coordinator.click("Save as reviewed", "Approve and publish")
        coordinator.tick("I have checked").click("Publish")
        assert "A fine round." in pdf_text(coordinator.download("General report"))

        manager.click("Back to your rounds", "Scores and reports")
        report = pdf_text(manager.download("Your confidential report"))
        for text in (manager.text, report):
            assert "z = (10.6 − 10) / 0.2 = 3.0" in text
        assert "Işık Gıda" in report

        manager.click("API").fill({"Name": "LIMS"}).click("Make token", "Done")
        addresses = []
        manager.page.on("request", lambda request: addresses.append(request.url))
        manager.page.get_by_role("link", name="Browse the API").click()
        manager.page.get_by_text("Submit or amend results").wait_for()
        assert all(each.startswith((server.url, "data:")) for each in addresses)


@needs_browser
def test_an_amendment_and_a_history_in_turkish(demo):
    with serving("demo", demo) as server, chromium() as browser:
        coordinator = Person(browser).sign_in(server, demo, "coordinator@")
        coordinator.click("Drinking water 6", "See the reports", "Amend the report")
        coordinator.fill({"What changed": "A unit slip."}).click(
            "Begin", "Correct results", "Moonbeam"
        )
        coordinator.click("Correct").fill({"Result (mg/L)": "20", "Reason": "Slip"})
        coordinator.click("Save result", "Evaluate")
        assert "Every score, before and after" in coordinator.text
        coordinator.click("Approve and publish").tick("I have checked").click("Publish")
        assert "A unit slip." in pdf_text(coordinator.download("General report"))
        coordinator.check().click("Schemes", "Drinking water", "Across rounds", "Appeals")
        coordinator.click("Appeal: Invented", "Settings", "Audit trail")

        manager = Person(browser, width=375, locale="tr-TR").sign_in(server, demo, "moonbeam@")
        with translation.override("tr"):
            manager.click(gettext("History"))
            assert gettext("Two of three scores beyond 2") in manager.text
            assert manager.page.evaluate("[...document.images].every(i => i.naturalWidth)")
            manager.page.locator("section", has_text="Nitrate").get_by_role("link").click()
            assert re.search(r"20 mg/L .* −8,\d", manager.check().text)
            assert not re.search(r"\d\.\d|January|March|July|November", manager.text)
            manager.click(gettext("Corrective actions"), "Nitrate")
            manager.fill({gettext("Cause"): "Eski çözelti"}).click(gettext("Save the record"))
            packed = manager.click(gettext("For your assessor")).download(gettext("Download"))
        summary = pdf_text(zipfile.ZipFile(io.BytesIO(packed)).read("summary.pdf"))
        assert "Eski çözelti" in summary
        assert "düzeltici faaliyet" in summary.lower()


@needs_browser
def test_a_study_goes_from_its_opening_to_its_pdf(demo):
    with serving("demo", demo) as server, chromium() as browser:
        manager = Person(browser, width=390).sign_in(server, demo, "teapot")
        manager.click("Method validation", "New study")
        manager.fill(
            {"Method": "Oven drying", "Measurand": "Moisture", "Unit": "%", "Analysts": "A"}
        )
        manager.page.get_by_label("Purpose").select_option(label="A new analyst")
        manager.tick("Empirical").click("Open the study", "Repeatability")
        # More rows than the grid has: 12.9 and 13.1, ten times each, so s = 0.1 √(20/19).
        manager.paste(manager.page.get_by_label("Row 1, Result"), "12,9\r\n13,1\r\n" * 10)
        assert "0.789 % ≤ 1.9 %" in manager.click("Save and calculate").text.replace(
            "Criterion: ", ""
        )
        manager.click("Back to the checklist", "Approve the study", "Approve the study")
        report = pdf_text(manager.download("Download the report"))
    assert all(words in report for words in ("Teapot Laboratory", "Oven drying", "0.789", "MV-"))
