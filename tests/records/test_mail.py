"""Mail, against a real SMTP server on loopback."""

from datetime import timedelta

import time_machine
from django.utils import timezone

from participants import accounts
from ptscheme.runtime.worker import work_until_idle
from records.models import Mail
from rounds import dispatching, extensions, lifecycle
from tests.support.cast import GIVEN
from tests.support.pages import Tab


def test_each_step_of_a_round_is_told_once_and_no_mail_has_a_figure(provider, post):
    trial = provider.plan(1, {"Lead": {"assigned": "7.7319", "sigma": "0.4471"}}, code="R").open()
    laboratory = trial.enrolments[0].laboratory
    accounts.invite(actor=trial.actor, email="new@lab.test", role="analyst", laboratory=laboratory)
    numbers = {trial.enrolments[0]: "TR-77"}
    dispatching.dispatch(
        actor=trial.actor,
        round=trial.round,
        tracking_numbers=numbers,
        dispatched_on=timezone.localdate(),
    )
    assert post.collect() == [
        ("alder@lab.test", "A change to your laboratory’s accounts"),
        ("alder@lab.test", "Round R is open"),
        ("alder@lab.test", "The test items of round R are on their way"),
        ("new@lab.test", "Your invitation to proficiency testing"),
    ]
    assert "Tracking number: TR-77" in post.messages[-1].get_content()
    receipt = trial.submit(0, Lead="8.456").receipt
    assert post.collect() == [("alder@lab.test", f"Receipt {receipt} for round R")]
    with post.running():
        trial.publish().amend(0, Lead="8.123").publish()
    assert [each["Subject"] for each in post.messages[-2:]] == [
        "Your reports for round R are ready",
        "The report of round R is amended",
    ]
    everything = " ".join(each.get_content() for each in post.messages)
    assert [x for x in ("7.7319", "0.4471", "8.456", "8.123", "typing") if x in everything] == []
    log = trial.coordinator_tab().follow("Settings").follow("E-mails")
    assert len(log.table("main")) == len({each["Message-ID"] for each in post.messages}) == 7


def test_a_server_that_is_down_for_days_loses_none(provider, post):
    trial = provider.plan(3, deadline=timezone.now() + timedelta(days=60)).open()
    for hours in range(0, 72, 6):
        with time_machine.travel(timezone.now() + timedelta(hours=hours)):
            work_until_idle()
    assert "waiting for the mail server" in trial.coordinator_tab().open("/").text
    assert len(post.collect(days=3)) == 3
    assert (post.collect(days=4), Mail.objects.filter(sent_at=None).count()) == ([], 0)


def test_a_refused_address_holds_up_no_other_and_can_be_tried_again(provider, post):
    post.refusals = {"alder@lab.test": "550 No such user", "birch@lab.test": "450 Greylisted"}
    trial = provider.plan(3).open()
    assert [to for to, _subject in post.collect()] == ["cedar@lab.test"]
    post.refusals = {}
    assert [to for to, _subject in post.collect(minutes=20)] == ["birch@lab.test"]
    log = trial.coordinator_tab().follow("Settings").follow("E-mails")
    assert "No such user" in log.text
    log.press("Try again")
    assert [to for to, _subject in post.collect()] == ["alder@lab.test"]


def test_only_the_silent_are_reminded_and_once_for_each_deadline(provider, post):
    trial = provider.plan(3, {"Lead": GIVEN}, code="R").open()
    trial.submit(0, Lead="10")
    due, reminder = trial.round.deadline, "Reminder: results of round R are due"
    extensions.extend(
        actor=trial.actor, enrolment=trial.enrolments[2], deadline=due + timedelta(9), reason="Ill"
    )
    post.collect()
    assert post.collect(days=3) == []
    assert post.collect(days=5) == [("birch@lab.test", reminder)]
    assert post.collect(days=6) == []
    lifecycle.extend_round(
        actor=trial.actor, round=trial.round, deadline=due + timedelta(4), reason="Post"
    )
    post.collect()
    assert post.collect(days=9) == [("birch@lab.test", reminder)]
    assert post.collect(days=14) == [("cedar@lab.test", reminder)]


def test_each_reader_gets_their_own_language(provider, post):
    trial = provider.plan(2, code="R")
    Tab(trial.manager(0)).open("/").press("Türkçe")
    trial.open()
    (_alder, turkish), english = post.collect()
    assert "çevrim" in turkish
    assert english == ("birch@lab.test", "Round R is open")
