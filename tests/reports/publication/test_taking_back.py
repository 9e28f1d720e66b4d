"""A publication that is stuck, or mistaken, before any laboratory has seen it."""

import signal

import pytest
from django.core.files.storage import default_storage

from documents import typesetting
from documents.compiler import Compiler
from participants import organisations
from ptscheme.runtime.worker import work_until_idle
from records.models import AuditEntry, Job, StoredFile
from reports.followup import appeals
from reports.models import Release, Report
from reports.publication import amending, publishing, taking_back, verifying
from scoring.evaluations import current_evaluation
from tests.support.full_store import room_for
from tests.support.refusals import released


def take_back(trial):
    tab = trial.coordinator_tab("reports").follow("Take the publication back")
    return tab.fill({"Reason": "A wrong address"}).press("Take the publication back")


def set_address(trial, address):
    laboratory = trial.enrolments[0].laboratory
    organisations.save_laboratory(
        actor=trial.actor,
        laboratory=laboratory,
        details={"name": laboratory.name, "address": address},
    )


def test_a_failed_publication_is_taken_back_corrected_and_made_again(
    provider, django_capture_on_commit_callbacks
):
    trial = provider.collect("10.1", "10.2")
    number = trial.approve().number
    with room_for(2) as saved:
        work_until_idle()
    with django_capture_on_commit_callbacks(execute=True):
        tab = take_back(trial)
    assert [default_storage.exists(path) for path in saved] == [False, False]
    assert not StoredFile.objects.exists()
    assert not Job.objects.filter(state="failed").exists()
    assert AuditEntry.objects.get(action="report.taken-back").reason == "A wrong address"
    set_address(trial, "Mill Lane_2\n\u05b8")
    tab.follow("Approve and publish").tick("I have checked").press("Publish")
    work_until_idle()
    report = trial.round.reports.get()
    assert (report.number, report.state) == (number, "current")
    assert "Mill Lane_2" in trial.report_text(0)
    assert verifying.verify(report) == []


def test_an_amendment_is_taken_back_and_the_report_before_it_stands(provider):
    trial = released(provider.collect("10.6"))
    first = trial.round.reports.get()
    appeal = appeals.raise_appeal(
        actor=trial.manager(0), enrolment=trial.enrolments[0], kind="appeal", text="Why?"
    )
    amending.begin(actor=trial.actor, round=trial.round, reason="A comment")
    trial.approve(appeals=[appeal])
    assert "is being amended" in take_back(trial).text
    appeal.refresh_from_db()
    assert appeal.amendment is None
    assert trial.round.reports.get().state == "current"
    amending.abandon(actor=trial.actor, round=trial.round, reason="Not needed")
    assert current_evaluation(trial.round) == first.evaluation


@pytest.mark.parametrize("step", ["_keep", "_release"])
def test_a_worker_that_is_still_at_it_releases_nothing(provider, with_mail, monkeypatch, step):
    trial = provider.collect("10.1")
    work_until_idle()
    with_mail.clear()
    report, go_on = trial.approve(), getattr(publishing, step)

    def overtaken(*arguments):
        taking_back.take_back(
            actor=trial.actor, round=trial.round, report_id=report.pk, reason="No"
        )
        go_on(*arguments)

    monkeypatch.setattr(publishing, step, overtaken)
    work_until_idle()
    assert not Release.objects.exists()
    assert not StoredFile.objects.exists()
    assert trial.round.status == "evaluated"
    assert with_mail == []


def test_a_page_opened_before_the_release_takes_nothing_back(provider):
    trial = provider.collect("10.1")
    trial.approve()
    tab = trial.coordinator_tab("reports").follow("Take the publication back")
    work_until_idle()
    (problem,) = tab.fill({"Reason": "Late"}).press("Take the publication back").problems
    assert "too late" in problem
    assert Report.objects.get().state == "current"


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="No process can be paused here")
@pytest.mark.parametrize("laboratories", [1, 10], ids=["one process", "several"])
def test_a_hung_typesetter_fails_the_job_in_words(provider, monkeypatch, laboratories):
    trial, start = provider.plan(laboratories).open(), Compiler._started
    trial.approve()

    def hung(compiler):
        process = start(compiler)
        process.send_signal(signal.SIGSTOP)
        return process

    monkeypatch.setattr(Compiler, "_started", hung)
    monkeypatch.setattr(typesetting, "LEAST_SECONDS", 0.1)
    work_until_idle()
    assert "The typesetter did not finish" in trial.coordinator_tab("reports").text


def test_the_checks_meet_the_texts_of_every_report_and_not_only_the_one_previewed(provider):
    trial = provider.collect("10.1")
    set_address(trial, "Mill Lane\n漢 House")
    trial.evaluate()
    assert "print □: “漢 House”." in trial.coordinator_tab("report_checks").text
