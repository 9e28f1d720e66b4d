"""The loaders of access.py, each by itself."""

import pytest
from django.http import Http404

from records.files import store
from reports import access
from reports.followup import appeals, corrective_actions
from reports.publication import amending
from tests.support.loaders import reached
from tests.support.refusals import released


@pytest.fixture
def trial(provider):
    """Both laboratories are unsatisfactory, so each has a corrective action."""
    return released(provider.collect("12", "8"))


def withdraw(trial):
    number = trial.round.reports.first().number
    amending.withdraw(actor=trial.actor, round=trial.round, number=number, reason="A mix-up")


def test_a_laboratory_has_the_reports_that_were_released_to_it(provider, trial):
    released(provider.collect("10"))
    assert [*access.reports_to(trial.manager(1))] == [trial.round.reports.get()]
    assert [*access.current_reports_to(trial.manager(1))] == [trial.round.reports.get()]


def test_files_are_out_of_reach_until_their_report_is_released(provider, trial):
    made, stored = trial.report_file(0), store(b"Early", "application/pdf")
    report = provider.collect("10").approve()
    early = report.files.create(enrolment=report.round.enrolments.get(), file=stored)
    assert reached(access.load_report_file, trial.manager(0), made, early) == [made]


def test_a_laboratory_reaches_the_general_report_and_its_own(provider, trial):
    elsewhere = released(provider.collect("10")).report_file()
    files = [trial.report_file(), trial.report_file(1), trial.report_file(0), elsewhere]
    assert reached(access.load_report_file, trial.manager(1), *files) == files[:2]
    assert reached(access.load_report_file, trial.actor, *files) == files


def test_scores_come_from_the_report_that_stands_for_that_round(provider, trial):
    later, own = released(provider.collect("10")), trial.enrolments[0]
    assert access.load_released(trial.manager(0), own.pk) == (own, trial.round.reports.get())
    withdraw(trial)
    with pytest.raises(Http404):
        access.load_released(trial.manager(0), own.pk)
    assert [*access.current_reports_to(trial.manager(0))] == [later.round.reports.get()]


def test_a_laboratory_reaches_its_own_appeal(provider):
    trial = provider.plan().open()
    both = [
        appeals.raise_appeal(actor=trial.manager(n), enrolment=each, kind="complaint", text="Late")
        for n, each in enumerate(trial.enrolments)
    ]
    assert reached(access.load_appeal, trial.manager(0), *both) == both[:1]
    assert reached(access.load_appeal, trial.actor, *both) == both


def test_a_laboratory_reaches_its_own_certificate_while_the_report_stands(trial):
    both = [each.certificates.get() for each in trial.enrolments]
    assert reached(access.load_certificate, trial.manager(0), *both) == both[:1]
    assert reached(access.load_certificate, trial.actor, *both) == both
    withdraw(trial)
    assert reached(access.load_certificate, trial.manager(0), *both) == []


def test_corrective_actions_and_their_files_are_private_to_the_laboratory(trial):
    records = [each.corrective_actions.get() for each in trial.enrolments]
    for n, record in enumerate(records):
        file = ("evidence.txt", b"Evidence")
        corrective_actions.save(actor=trial.manager(n), record=record, details={}, file=file)
    for loader, both in {
        access.load_corrective_action: records,
        access.load_attachment: [each.attachments.get() for each in records],
    }.items():
        assert reached(loader, trial.manager(0), *both) == both[:1]
        assert reached(loader, trial.actor, *both) == []
