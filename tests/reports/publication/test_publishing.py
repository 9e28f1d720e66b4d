import errno
from datetime import timedelta

import pytest
from django.utils import timezone

from participants import organisations
from ptscheme.runtime.worker import work_until_idle
from records.refusal import Refusal
from records.storage import DurableStorage
from rounds import planning
from rounds.results.entries import Entry
from scoring.models import StoredScore
from tests.support.pages import pdf_text


def test_laboratories_are_told_only_when_every_file_exists(provider, with_mail, monkeypatch):
    trial = provider.collect("10.37", "10.2")
    work_until_idle()
    with_mail.clear()  # of the opening, and the receipts
    report = trial.approve()
    assert "0 of 3" in trial.coordinator_tab("reports").text
    save, saved = DurableStorage._save, []

    def room_for_two(*arguments):
        if len(saved) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        saved.append(save(*arguments))
        return saved[-1]

    with monkeypatch.context() as patch:
        patch.setattr(DurableStorage, "_save", room_for_two)
        work_until_idle()
    made = trial.report_file(0)
    early = trial.lab_tab(0, "my_scores")
    assert (early.status, early.open(f"/reports/{made.pk}.pdf").status, with_mail) == (404, 404, [])

    tab = trial.coordinator_tab().follow("Home")
    assert "No space left on device" in tab.follow("1 background job has failed").text
    tab.press("Try again")
    work_until_idle()
    assert (report.files.count(), trial.report_file(0)) == (3, made)
    assert sorted(message.to for message in with_mail) == [["alder@lab.test"], ["birch@lab.test"]]
    assert not any("10.37" in m.body or "atisfactory" in m.body for m in with_mail)
    assert trial.lab_tab(0, "my_scores").status == 200


def test_a_round_is_published_once(provider):
    trial = provider.collect("10").publish()
    with pytest.raises(Refusal, match="published"):
        trial.approve()


def test_a_snapshot_that_was_tampered_with_makes_no_report(provider):
    report = provider.collect("10.6").approve()
    stored = StoredScore.objects.get()
    StoredScore.objects.update(data=stored.data | {"verdict": "satisfactory"})
    work_until_idle()
    report.job.refresh_from_db()
    assert "digest" in report.job.error
    assert report.files.count() == 0


@pytest.fixture
def telltale(provider):
    trial = provider.plan().open()
    trial.submit(0, Lead=Entry(("10",), method="Alder SOP-12", instrument="Bench 2"))
    trial.evaluate()
    return trial


def test_typed_methods_must_be_reviewed_and_can_be_reworded(telltale):
    tab = telltale.coordinator_tab("publish")
    assert not tab.page.select("main button")
    assert "Shares “alder”" in tab.follow("Review the method").text
    tab.fill({"Alder SOP-12": "In-house ICP-MS"}).press("Save as reviewed")
    general = telltale.publish().report_text()
    assert "In-house ICP-MS" in general
    assert "Alder" not in general
    assert "Alder SOP-12" in telltale.report_text(0)


def test_the_tables_of_methods_can_be_left_out(telltale):
    tab = telltale.coordinator_tab("report_wording").tick("Print the table of methods", on=False)
    tab.press("Save as reviewed")
    general = telltale.publish().report_text()
    assert "SOP-12" not in general
    assert "Bench 2" in general


def test_a_comment_that_names_a_laboratory_is_caught(provider):
    trial = provider.collect("10")
    trial.evaluate()
    tab = trial.coordinator_tab("report_texts").fill({"Comments": "Well done, ALDER laboratory."})
    tab.press("Save texts").follow("Approve and publish").tick("I have checked").press("Publish")
    assert "would name Alder Laboratory" in tab.text
    assert trial.round.status == "evaluated"


def test_previews_are_marked_as_such(provider):
    trial = provider.collect("10")
    trial.evaluate()
    general = trial.coordinator_tab("reports").follow("Preview the general report")
    own = trial.coordinator_tab("reports").press("Preview its confidential report")
    assert "Preview, not issued" in pdf_text(general.response.content)
    assert "Preview, not issued" in pdf_text(own.response.content)
    assert "Alder Laboratory" in pdf_text(own.response.content)


def test_renaming_after_publication_changes_neither_report_nor_history(telltale):
    def published():
        pages = [telltale.lab_tab(0, page).text for page in ("my_scores", "my_round")]
        return telltale.pdf(), telltale.pdf(0), pages

    telltale.publish(names_are_meant=True)
    before, actor = published(), telltale.actor
    planning.rename_measurand(actor=actor, measurand=telltale.rows["Lead"].measurand, name="Pb")
    laboratory = telltale.enrolments[0].laboratory
    organisations.save_laboratory(actor=actor, laboratory=laboratory, details={"name": "Other"})
    tab = telltale.lab_tab(0, "my_round").follow("Methods and").follow("Rename", "Alder SOP-12")
    assert "SOP-13 is saved" in tab.fill({"Name": "SOP-13"}).press("Rename").text
    assert published() == before


def test_a_page_left_open_does_not_silently_erase_comments(provider):
    trial = provider.collect("10")
    first, second = (trial.coordinator_tab("report_texts") for _ in range(2))
    first.fill({"Comments": "A fine round."}).press("Save texts")
    assert second.fill({"Aim": "To check."}).press("Save texts").problems == []
    assert "A fine round." in trial.publish().report_text()


def test_a_date_of_dispatch_in_the_future_is_pointed_out(provider):
    later = timezone.localdate() + timedelta(days=2)
    trial = provider.plan(dispatch_date=later).open()
    trial.evaluate()
    tab = trial.coordinator_tab("report_checks")
    assert "date of dispatch that is still to come" in tab.text
    assert f"/rounds/{trial.round.pk}/edit/" in [a["href"] for a in tab.page.select("main a")]
