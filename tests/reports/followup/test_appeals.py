from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from ptscheme.runtime.worker import work_until_idle
from reports.models import Appeal
from tests.support.pages import Tab


@pytest.fixture
def trial(provider):
    return provider.collect("11.0", "10.1").publish()


def form(trial, page="my_scores"):
    return trial.lab_tab(0, page).follow("Appeal or").fill({"What is wrong": "We sent 10.0."})


def test_an_appeal_is_acknowledged_decided_by_name_and_linked(provider, trial, with_mail):
    lab = form(trial).press("Send")
    assert "Not yet acknowledged" in lab.text
    tab = Tab(provider.colleague()).open("/").follow("Appeals and complaints waiting")
    tab.follow("Appeal: We sent").follow("Acknowledge").press("Acknowledge").follow("Decide")
    tab.tick("Upheld").fill({"Reasons": "Our mistake."}).press("Record")
    trial.amend(0, Lead="10.0").evaluate()
    trial.coordinator_tab("publish").tick("I have checked").press("Publish")
    work_until_idle()
    for text in ("Upheld", "Decided by The Second", "Our mistake.", f"Amendment {trial.round}-R2"):
        assert text in lab.open(lab.path).text
    told = [(m.to[0].split("@")[0], m.subject.split(" about ")[0]) for m in with_mail[:3]]
    assert told == [
        ("coordinator", "An appeal or complaint"),
        ("alder", "We have your appeal or complaint"),
        ("alder", "Your appeal or complaint"),
    ]
    assert "We sent" not in Tab(trial.manager(1)).open("/appeals/").text


def test_the_window_is_that_of_the_report_and_an_amendment_opens_it_again(provider, trial):
    provider.set(appeal_days=60)
    until = trial.round.reports.get().release.appeals_until
    assert 13 < (until - timezone.now()) / timedelta(days=1) < 15
    with time_machine.travel(until, tick=False):
        assert form(trial).press("Send").problems == []
        late = form(trial).fill({"What is wrong": "And more."})
    with time_machine.travel(until + timedelta(seconds=1)):
        assert "ended on" in late.press("Send").problems[0]
        assert "And more." in late.text
        trial.amend(1, Lead="10.2").publish()
        assert late.press("Send").problems == []


def test_before_publication_there_can_be_a_complaint_but_no_appeal(provider):
    trial = provider.collect("10.1")
    assert "no evaluation" in form(trial, "my_round").tick("Appeal").press("Send").problems[0]
    for _twice in range(2):
        form(trial, "my_round").press("Send")
    assert Appeal.objects.get().kind == "complaint"


def test_a_decision_is_made_once_and_an_amendment_can_be_linked_later(trial):
    path = form(trial).press("Send").path
    first, second = (Tab(trial.actor).open(path).follow("Decide") for _ in range(2))
    assert "a colleague should decide" in first.text
    first.tick("Not upheld").fill({"Reasons": "No."}).press("Record")
    second.tick("Upheld").fill({"Reasons": "Yes."})
    assert "already been decided" in second.press("Record").problems[0]
    trial.amend(0, Lead="10.0").publish()
    first.open(path).follow("Link to").press("Link to")
    assert (Appeal.objects.get().decision, Appeal.objects.get().amendment.version) == (
        "rejected",
        2,
    )
