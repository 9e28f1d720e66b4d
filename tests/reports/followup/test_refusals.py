"""Appeals, complaints and corrective actions."""

import pytest

from records.files import StoreFailed
from reports.followup import appeals, corrective_actions
from reports.models import CorrectiveAction
from reports.publication import amending, publishing
from tests.support.refusals import (
    DAY,
    SECOND,
    being_amended,
    cancelled,
    each_action,
    refused,
    released,
)

pytestmark = pytest.mark.usefixtures("now")
WHOLE = {"cause": "An old standard", "action": "A new one", "evidence": "It agrees now"}
FILE = ("chart.txt", b"In control")


@pytest.fixture
def trial(provider):
    return provider.collect("12")


@pytest.fixture
def record(trial):
    released(trial)
    return CorrectiveAction.objects.get()


def raise_appeal(trial, kind="appeal"):
    return appeals.raise_appeal(
        actor=trial.manager(0), enrolment=trial.enrolments[0], kind=kind, text="It is wrong"
    )


def withdraw(trial):
    number = trial.round.reports.first().number
    amending.withdraw(actor=trial.actor, round=trial.round, number=number, reason="Spoiled")


def manager_of(record):
    return record.enrolment.laboratory.users.get()


def save(record, file=None, **details):
    corrective_actions.save(actor=manager_of(record), record=record, details=details, file=file)


def detach(record):
    corrective_actions.detach(actor=manager_of(record), attachment=record.attachments.first())


def close(record):
    seen = corrective_actions.state_of(type(record).objects.get(pk=record.pk))
    corrective_actions.close(actor=manager_of(record), record=record, seen=seen)


@pytest.mark.parametrize("kind", ["appeal", "complaint"])
def test_appeals_and_complaints_are_taken_to_the_end_of_their_time(trial, time_machine, kind):
    time_machine.move_to(released(trial).round.reports.get().release.appeals_until + SECOND)
    with refused("The time for appeals and complaints ended"):
        raise_appeal(trial, kind)
    time_machine.shift(-SECOND)
    first = raise_appeal(trial, kind)
    time_machine.shift(SECOND)
    assert raise_appeal(trial, kind) == first


@each_action(withdraw=withdraw, cancel=cancelled)
def test_undoing_a_report_gives_the_same_time_again(trial, time_machine, action):
    released(trial)
    time_machine.shift(30 * DAY)
    action(trial)
    time_machine.shift(14 * DAY + SECOND)
    with refused("The time for appeals and complaints ended"):
        raise_appeal(trial)
    time_machine.shift(-SECOND)
    assert raise_appeal(trial).report


def test_until_a_report_is_released_there_are_only_complaints(trial):
    trial.approve()
    with refused("no evaluation to appeal against", "kind"):
        raise_appeal(trial)
    assert raise_appeal(trial, "complaint").report is None


def test_an_appeal_is_decided_once(trial):
    appeal = raise_appeal(trial, "complaint")
    appeals.decide(actor=trial.actor, appeal=appeal, decision="upheld", reasons="It is")
    with refused("This has already been decided"):
        appeals.decide(actor=trial.actor, appeal=appeal, decision="rejected", reasons="It is not")


def test_a_first_report_answers_no_appeal(trial):
    complaint = raise_appeal(trial, "complaint")
    report = trial.approve()
    with refused("not an amendment of this round"):
        appeals.link_amendment(actor=trial.actor, appeal=complaint, amendment=report)


def test_an_amendment_that_claims_another_round_s_appeal_is_not_published(provider, trial):
    own = raise_appeal(being_amended(trial))
    foreign = raise_appeal(provider.collect("10"), "complaint")
    trial.evaluate()
    approval = {"actor": trial.actor, "round": trial.round, "evaluation_number": 2}
    with refused("not an amendment of this round"):
        publishing.publish(**approval, appeals=[own, foreign])
    assert publishing.publish(**approval, appeals=[own]).appeals.get() == own


@each_action(save=lambda record: save(record, FILE, cause="Another"), detach=detach, close=close)
def test_a_closed_record_stays_until_it_is_reopened(record, action):
    save(record, FILE, **WHOLE)
    close(record)
    with refused("This record is closed"):
        action(record)
    corrective_actions.reopen(actor=manager_of(record), record=record, reason="More to say")
    action(record)


def test_a_record_takes_twenty_files_and_then_only_words(record):
    for _ in range(20):
        save(record, FILE)
    with refused("A record can have up to 20 files.", "file"):
        save(record, FILE, cause="An old standard")
    save(record, cause="An old standard")


def test_words_are_not_saved_without_the_file_that_came_with_them(record, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "no folder"
    settings.MEDIA_ROOT.touch()
    with refused("could not store a file", kind=StoreFailed):
        save(record, FILE, **WHOLE)


@pytest.mark.parametrize("lacking", WHOLE)
def test_a_record_is_closed_only_when_it_is_whole(record, lacking):
    save(record, **WHOLE | {lacking: ""})
    with refused("give the cause, the action and the evidence"):
        close(record)
    save(record, **WHOLE)
    close(record)


def test_a_file_is_evidence_enough(record):
    save(record, FILE, **WHOLE | {"evidence": ""})
    close(record)
    assert CorrectiveAction.objects.get().closed_at


def test_a_record_whose_signal_has_lapsed_is_closed_as_it_is(trial, record):
    withdraw(trial)
    close(record)
    assert CorrectiveAction.objects.get().closed_at


def test_a_record_is_not_closed_with_a_file_that_the_manager_has_not_seen(record):
    save(record, **WHOLE)
    seen = corrective_actions.state_of(CorrectiveAction.objects.get(pk=record.pk))
    save(record, FILE)
    with refused("The record has changed since you opened"):
        corrective_actions.close(actor=manager_of(record), record=record, seen=seen)
