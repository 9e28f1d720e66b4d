"""A laboratory amends a submitted result, and stops at the review."""

from datetime import timedelta

import pytest

from records.models import Mail
from rounds import notices
from rounds.models import Draft
from rounds.results import corrections
from rounds.results.entries import Entry
from tests.support.api import Api


@pytest.fixture
def trial(provider):
    trial = provider.collect("10.1", "10.2")
    trial.lab_tab(0).fill({"Result": "10.77"}).press("Save and review")
    return trial


def test_the_laboratory_s_pages_warn_and_do_not_say_submitted(trial):
    tab = trial.lab_tab(0, "my_round")
    assert tab.table("#changes") == [["Lead", "Result", "10.1", "10.77"]]
    for text in (tab.text, tab.open("/").text):
        assert "Changes not sent" in text
        assert "The results that you submitted earlier are the ones that count" in text
        assert "Submitted" not in text


def test_the_coordinator_sees_the_state_and_never_the_values(trial):
    tab = trial.coordinator_tab("enrolments").follow("Changes not sent 1")
    assert [row[0] for row in tab.table("main")] == ["Alder Laboratory"]
    assert b"10.77" not in tab.follow("Alder").response.content


def test_the_api_adds_a_key_and_keeps_its_word_for_the_progress(trial):
    (own,) = Api(trial.manager(0))("get", "my/rounds/")["results"]
    both = Api(trial.actor)("get", f"rounds/{trial.round.pk}/enrolments/")["results"]
    states = [(each["progress"], each["has_unsent_changes"]) for each in (own, *both)]
    assert states == [("submitted", True), ("submitted", True), ("submitted", False)]


def test_the_changes_are_discarded_only_once_that_is_confirmed(trial):
    tab = trial.lab_tab(0, "my_round").open("/").follow("Discard the changes")
    assert tab.table("#changes") == [["Lead", "Result", "10.1", "10.77"]]
    assert Draft.objects.exists()
    assert "Submitted" in tab.press("Discard").text
    assert trial.lab_tab(0).field("Result")["value"] == "10.1"


def test_changes_that_a_coordinator_enters_for_the_laboratory_are_no_longer_unsent(trial):
    details = {"row": trial.rows["Lead"], "entry": Entry(("10.77",)), "reason": "Phoned"}
    corrections.enter_result(actor=trial.actor, enrolment=trial.enrolments[0], **details)
    assert not Draft.objects.exists()


def test_each_unsent_amendment_gets_one_reminder_once_typing_has_stopped(
    trial, with_mail, time_machine
):
    def reminded(**later):
        time_machine.shift(timedelta(**later))
        notices.send_reminders()
        return [*Mail.objects.filter(kind="unsent_changes").values_list("recipient", flat=True)]

    time_machine.move_to(trial.round.deadline - timedelta(days=6))
    assert reminded(days=0) == []
    assert reminded(days=5) == reminded(hours=1) == ["alder@lab.test"]
    trial.submit(0, Lead="10.77")
    trial.lab_tab(0).fill({"Result": "10.8"}).press("Save draft")
    assert len(reminded(minutes=1)) == 1
    assert len(reminded(minutes=20)) == 2
