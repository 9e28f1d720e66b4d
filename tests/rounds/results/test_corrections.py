"""What a coordinator does to a laboratory's results."""

import pytest

from records.models import AuditEntry
from records.refusal import Refusal
from rounds.forms.entry import CorrectionForm
from rounds.models import Submission
from rounds.results import corrections
from rounds.results.entries import Entry

MEAN = {"assigned": "mean", "sigma": "1", "min_results": 2}


def exclude(trial, lab):
    trial.enrolment_tab(lab).follow("Exclude").fill({"Reason": "Wrong unit"}).press("Exclude")


def test_an_entry_for_a_laboratory_reads_the_same_on_pages_and_in_reports(provider):
    trial = provider.plan().open()
    tab = trial.enrolment_tab(0).follow("Enter", "Lead").fill({"Result": "10,3"})
    assert tab.press("Save result").problems == ["Reason: This field is required."]
    tab.fill({"Reason": "Sent by fax"}).press("Save result")
    assert "Sent by fax" not in trial.lab_tab(0, "my_round").text  # it could hint at the answer
    trial.publish()
    pages = [trial.coordinator_tab("evaluation"), trial.lab_tab(0, "my_scores")]
    for text in [*(page.text for page in pages), trial.report_text(0)]:
        assert "10.3" in text
        assert "Entered for the laboratory by The Coordinator. Reason: Sent by fax" in text
    assert "entered by the provider" in trial.report_text()
    assert "Sent by fax" not in trial.report_text()


def test_a_zero_marked_as_not_tested_is_kept_as_the_original(provider):
    trial = provider.collect("0", "10", "12", rules=MEAN)
    tab = trial.enrolment_tab(0).follow("Not tested").fill({"Reason": "Not done"})
    assert tab.press("Mark as not tested").follow("Version 1").cells("Lead")[1] == "0"
    assert trial.evaluate()["Lead"].outcome.target.assigned == 11
    entry = AuditEntry.objects.get(reason="Not done")
    assert [*entry.before.values(), *entry.after.values()] == ["0", "not tested"]


def test_a_late_laboratory_and_a_silent_one_are_in_different_states(provider):
    trial = provider.plan().open().close()
    tab = trial.enrolment_tab(0).follow("Enter", "Lead").tick("Received after the deadline")
    tab.fill({"Result": "10.1", "Reason": "Customs"}).press("Save result")
    tab = trial.coordinator_tab("enrolments")
    assert (tab.cells("Alder")[2], tab.cells("Birch")[2]) == ("Accepted late", "Nothing received")
    assert "Received after the deadline and accepted" in trial.publish().report_text(0)
    assert "No results were received" in trial.report_text(1)


def test_after_an_exclusion_no_stale_verdict_is_shown_or_published(provider):
    trial = provider.collect("10", "10", "22", rules=MEAN)
    assert trial.evaluate()["Lead"].results[0].verdict == "unsatisfactory"
    stale_page = trial.coordinator_tab("publish").tick("I have checked")
    chart = trial.coordinator_tab("evaluation").page.select_one(".chart img")["src"]
    exclude(trial, 2)
    tab = trial.coordinator_tab("evaluation")
    assert "Unsatisfactory" not in tab.text
    assert (tab.open(chart).status, trial.coordinator_tab("preview_report").status) == (404, 404)
    assert [each.score for each in trial.evaluate()["Lead"].results] == [0, 0, 12]
    assert "have changed since you opened" in stale_page.press("Publish").problems[0]
    assert "z = (10 − 10) / 1 = 0.0" in trial.publish().report_text(0)


def test_an_exclusion_can_be_undone_and_does_not_pass_to_a_new_value(provider):
    trial = provider.collect("10", "10", "22", rules=MEAN)
    exclude(trial, 1)
    exclude(trial, 2)
    trial.enrolment_tab(1).follow("Include").fill({"Reason": "Wrong row"}).press("Include")
    trial.submit(2, Lead="13")
    assert trial.evaluate()["Lead"].outcome.target.assigned == 11


def test_a_correction_does_not_overwrite_an_amendment_made_meanwhile(provider):
    trial = provider.collect("10.1")
    tab = trial.enrolment_tab(0).follow("Correct").fill({"Result": "10.2", "Reason": "Phoned"})
    trial.submit(0, Lead="10.3")
    (problem,) = tab.press("Save result").problems
    assert "saved “10.3” here while you were typing, and you have “10.2”" in problem
    assert trial.stored(0) == {"Lead": "10.3"}
    tab.press("Save result")
    assert trial.stored(0) == {"Lead": "10.2"}


def test_a_correction_keeps_what_was_amended_meanwhile_in_another_box(provider):
    trial = provider.collect("10.1")
    tab = trial.enrolment_tab(0).follow("Correct").fill({"Method": "AAS", "Reason": "Phoned"})
    trial.submit(0, Lead="10.3")
    cells = tab.press("Save result").cells("Lead")
    assert (cells[1], cells[6].split()[0]) == ("10.3", "AAS")


def test_a_correction_notices_an_amendment_made_while_it_is_being_saved(provider):
    trial = provider.collect("10.1")
    ((row, measurand),) = trial.round.described_measurands().items()
    form = CorrectionForm(None, row, measurand, trial.enrolments[0])
    assert form.is_current()
    trial.submit(0, Lead="10.3")
    assert not form.is_current()


def test_a_coordinator_is_asked_about_an_impossible_value_too(provider):
    trial = provider.plan().open()
    tab = trial.enrolment_tab(0).follow("Enter", "Lead").fill({"Result": "-10", "Reason": "Fax"})
    assert "cannot be less than 0 mg/kg" in tab.press("Save result").problems[0]


def test_a_withdrawn_laboratory_is_left_out_until_reinstated(provider):
    trial = provider.collect("10", "10", "13", rules=MEAN)
    tab = trial.enrolment_tab(2).follow("Withdraw").fill({"Reason": "Asked"}).press("Withdraw")
    with pytest.raises(Refusal, match="withdrawn"):
        trial.submit(2, Lead="10")
    assert trial.evaluate()["Lead"].outcome.target.assigned == 10
    tab.follow("Reinstate").fill({"Reason": "Asked again"}).press("Reinstate")
    assert trial.evaluate()["Lead"].outcome.target.assigned == 11


def test_nothing_changes_after_publication(provider):
    trial = provider.collect("10").publish()
    target = {"actor": trial.actor, "enrolment": trial.enrolments[0], "row": trial.rows["Lead"]}
    with pytest.raises(Refusal, match="published"):
        corrections.enter_result(**target, entry=Entry(("11",)), reason="Why not")
    with pytest.raises(Refusal, match="published"):
        corrections.exclude_result(**target, reason="Why not")
    with pytest.raises(TypeError, match="append-only"):
        Submission.objects.get().save()
