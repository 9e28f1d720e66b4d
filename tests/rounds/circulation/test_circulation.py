"""The clock stands on 1 March 2027. Istanbul is three hours ahead of UTC."""

from datetime import UTC, date, datetime, timedelta

import pytest
from django.urls import reverse

from ptscheme.runtime.worker import work_until_idle
from records.models import AuditEntry, Mail
from rounds import enrolling, extensions, lifecycle, notices
from rounds.circulation.schedule import Dates, turns_of
from rounds.circulation.standing import Standing
from rounds.models import Enrolment
from rounds.progress import accepting_results
from tests.support.api import Api
from tests.support.circulating import (
    calibration,
    circulated,
    measured,
    plan,
    send,
    take_back,
    turn,
)
from tests.support.pages import Tab
from tests.support.refusals import refused, released


def planned(trial):
    return [
        (each.enrolment.code, *(f"{day:%d.%m}" for day in Dates.of(each)))
        for each in turns_of(trial.round)
    ]


def mails(kind):
    return {each.recipient: each.body for each in Mail.objects.filter(kind=kind)}


def test_the_dates_are_filled_in_in_the_order_given_and_the_round_outlasts_them(provider):
    trial = calibration(provider)
    tab = trial.coordinator_tab().follow("Plan the dates")
    steps = {"Days at each": 5, "Days between": 9, "Days for results": 3}
    tab.fill({"First arrival": "2027-03-08", **steps}).fill_cells({"Order, Alder": "9"})
    assert "not saved yet" in tab.press("Fill in").text
    assert planned(trial) == []
    tab.press("Save the dates")
    assert planned(trial) == [
        ("02", "08.03", "12.03", "15.03"),
        ("03", "22.03", "26.03", "29.03"),
        ("01", "05.04", "09.04", "12.04"),
    ]
    assert "The round now closes on 30 April 2027, 23:59" in tab.text
    assert "Next is Birch Laboratory, from 8 March 2027." in tab.text


def test_a_delay_moves_only_the_turns_that_have_not_begun(provider):
    trial = circulated(provider)
    send(trial, 0)
    tab = trial.coordinator_tab("plan_circulation").fill({"First arrival": "2027-04-01"})
    tab.tick("Also move").press("Fill in").press("Save the dates")
    assert [each[:2] for each in planned(trial)] == [
        ("01", "01.03"),
        ("02", "01.04"),
        ("03", "15.04"),
    ]


def test_another_turn_is_added_and_one_is_removed_and_nothing_typed_is_lost(provider):
    trial = circulated(provider, 2)
    tab = trial.coordinator_tab("plan_circulation")
    tab.fill({"Give another turn to": "Alder"}).press("Add a row")
    arrives, back, _due = tab.part("Turn 2").select("input[type=date]")
    arrives["value"], back["value"] = "2027-03-15", "2027-03-20"
    assert "Give all three dates" in tab.press("Save the dates").problems[0]
    tab.part("Turn 2").select("input[type=date]")[2]["value"] = "2027-03-25"
    assert "Birch Laboratory has it until 15 March" in tab.press("Save the dates").problems[0]
    tab.fill_cells({f"{box}, Birch": "" for box in ("Arrives", "Send back by", "Results due")})
    assert "No dates yet: Birch Laboratory." in tab.press("Save the dates").text
    assert planned(trial) == [("01", "01.03", "05.03", "07.03"), ("01", "15.03", "20.03", "25.03")]


def test_a_page_left_open_undoes_nothing_that_a_colleague_planned(provider):
    trial = circulated(provider, 2)
    tab = trial.coordinator_tab("plan_circulation")
    plan(trial, 1, 11, 14, 16)
    plan(trial, 1, 30, 31, 32, number=2)
    tab.fill_cells({"Results due, Alder": "2027-03-09"}).press("Save the dates")
    assert planned(trial) == [
        ("01", "01.03", "05.03", "09.03"),
        ("02", "12.03", "15.03", "17.03"),
        ("02", "31.03", "01.04", "02.04"),
    ]


def test_the_artefact_goes_out_and_comes_back(provider, time_machine):
    trial = circulated(provider)
    tab = trial.coordinator_tab().follow("Record the dispatch").fill({"Tracking number": "OUT1"})
    assert "on its way to Alder Laboratory" in tab.press("Record the dispatch").text
    lab = Tab(trial.manager(0)).open("/").follow("Confirm arrival")
    lab.tick("Arrived in good").press("Send answer")
    assert "The artefact is at Alder Laboratory" in trial.coordinator_tab().text
    time_machine.shift(timedelta(days=7))
    text = trial.coordinator_tab().text
    assert "Alder Laboratory is late: it was to send the artefact back by 5 March" in text
    assert "Alder Laboratory is late: its results were due by 7 March 2027, 23:59" in text
    assert "late in sending the artefact back" in Tab(trial.actor).open("/").text
    lab = Tab(trial.manager(0)).open("/").follow(trial.round.code).follow("Send the artefact back")
    assert "Example PT 1 Pilot Road" in lab.text
    lab.fill({"Tracking number": "BACK1"}).press("Confirm")
    tab = trial.coordinator_tab("dispatch")
    assert "on its way back from Alder" in tab.text
    assert "BACK1" in tab.text
    tab.follow("Record the return").press("Record the return")
    assert "The artefact is with you Next is Birch" in tab.text
    assert turn(trial, 0).returned_on == date(2027, 3, 8)


def test_a_laboratory_learns_nothing_of_the_others(provider, with_mail):
    trial = circulated(provider)
    send(trial, 0)
    take_back(trial, 0)
    send(trial, 1)
    plan(trial, 1, 11, 14, 16)
    plan(trial, 2, 21, 24, 26)
    own, api = trial.enrolments[1].pk, Api(trial.manager(1))
    tab = Tab(trial.manager(1))
    pages = [reverse(name, args=[own]) for name in ("my_round", "enter_results")]
    pages += ["/", reverse("trail"), reverse("announcement", args=[trial.round.pk])]
    pages += [reverse("send_artefact_back", args=[turn(trial, 1).pk])]
    seen = [tab.open(page).response.content.decode() for page in pages]
    seen += [str(api("get", f"my/rounds/{path}")) for path in ("", f"{own}/", f"{own}/turns/")]
    seen += [tab.open(reverse("protocol", args=[trial.round.pk])).pdf]
    seen += Mail.objects.filter(recipient="birch@lab.test").values_list("body", flat=True)
    everything = " ".join(seen)
    assert "12 March 2027" in everything
    theirs = ["Alder", "Cedar", str(turn(trial, 0).pk), str(turn(trial, 2).pk)]
    for day in (5, 7, 21, 22, 25, 27):
        theirs += [f" {day} March", f">{day} March", f"2027-03-{day:02}"]
    assert [each for each in theirs if each in everything] == []
    assert set(mails("turn_planned")) == {"birch@lab.test", "cedar@lab.test"}
    for kind in ("opened", "turn_planned", "artefact_sent"):
        assert "Send back by: 15 March 2027" in mails(kind)["birch@lab.test"]
        assert "1 Pilot Road" in mails(kind)["birch@lab.test"]
    change = AuditEntry.objects.filter(action="turn.planned").latest("id")
    assert (change.before, change.after) == (
        {"arrives_on": "2027-03-21"},
        {"arrives_on": "2027-03-22"},
    )


def test_each_has_its_own_deadline_to_the_minute(provider, time_machine, with_mail):
    trial = circulated(provider)
    time_machine.move_to(datetime(2027, 3, 7, 20, 59, tzinfo=UTC), tick=False)
    for _again in range(2):
        notices.send_reminders()
    assert Mail.objects.filter(kind="reminder").count() == 1
    assert "7 March 2027, 23:59" in mails("reminder")["alder@lab.test"]
    assert not trial.submit(0, Mass=measured()).results.get().late
    time_machine.shift(timedelta(seconds=1))
    with refused(
        "Your deadline has passed, so nothing was saved. It was 7 March 2027, 20:59 (UTC)"
    ):
        trial.submit(0, Mass=measured("10.2"))
    assert {e.code for e in Enrolment.objects.filter(accepting_results())} == {"02", "03"}
    [mine] = Api(trial.manager(0))("get", "my/rounds/")["results"]
    assert (mine["deadline"], mine["accepts_results"]) == ("2027-03-07T23:59:00+03:00", False)
    assert "Your deadline has passed" in trial.lab_tab(0, "my_round").text
    until = datetime(2027, 3, 9, tzinfo=UTC)  # well before the round's own
    more = {"deadline": until, "reason": "Customs", "late": True}
    extensions.extend(actor=trial.actor, enrolment=trial.enrolments[0], **more)
    assert Enrolment.objects.get(code="01").deadline == until
    assert trial.submit(0, Mass=measured("10.2")).results.get().late


def test_a_later_deadline_for_the_round_is_no_news_to_those_with_their_own(provider, with_mail):
    trial = circulated(provider)
    plan(trial, 2)
    more = {"deadline": datetime(2027, 6, 1, tzinfo=UTC), "reason": "A newcomer"}
    lifecycle.extend_round(actor=trial.actor, round=trial.round, **more)
    work_until_idle()
    assert set(mails("extended")) == {"cedar@lab.test"}


def waits_for(trial):
    return [each.code for each in Standing(trial.round).unfinished]


def test_publication_waits_until_every_turn_is_over(provider, time_machine):
    trial = circulated(provider, 4)
    send(trial, 0)
    trial.submit(0, Mass=measured())
    assert waits_for(trial) == ["01", "02", "03", "04"]  # Alder could still measure again
    take_back(trial, 0)
    send(trial, 1)
    take_back(trial, 1)
    trial.submit(2, Mass=measured())  # before its turn, so it has still to measure
    plan(trial, 3)
    assert waits_for(trial) == ["02", "03", "04"]
    time_machine.shift(timedelta(days=20))
    trial.submit(2, Mass=measured("10.2"))
    assert waits_for(trial) == ["04"]
    enrolling.withdraw(actor=trial.actor, enrolment=trial.enrolments[3], reason="Left")
    plan(trial, 0, 10, 11, 12, number=2)
    assert waits_for(trial) == ["01"]
    plan(trial, 0, number=2)
    assert released(trial).round.released_at


@pytest.mark.parametrize(("days", "waiting"), [(0, ["02"]), (8, [])])
def test_without_a_plan_only_a_silent_laboratory_is_waited_for_until_the_deadline(
    provider, time_machine, days, waiting
):
    trial = calibration(provider, 2).open()
    trial.submit(0, Mass=measured())
    time_machine.shift(timedelta(days=days))
    assert waits_for(trial.close()) == waiting


def test_a_circulation_through_the_api(provider):
    trial = calibration(provider, 2).open()
    api, lab, path = (
        Api(trial.actor),
        Api(trial.manager(0)),
        f"rounds/{trial.round.pk}/circulation/",
    )
    dates = {"arrives_on": "2027-03-01", "return_by": "2027-03-05", "results_due": "2027-03-09"}
    for turns, field in (
        ([{"lab": "99", **dates}], "turns.0.lab"),
        ([{"lab": "01", **dates, "return_by": None}], "turns.0.return_by"),
        ([{"lab": "01", **dates}] * 2, "turns.1.lab"),
    ):
        error = api.send("post", path, {"turns": turns}).json()["error"]
        assert [each["field"] for each in error["fields"]] == [field]
    both = {"turns": [{"lab": "01", **dates}, {"lab": "02", **dates}]}
    assert "come back to you in between" in api.send("post", path, both).json()["error"]["message"]
    [own] = api("post", path, {"turns": [{"lab": "01", **dates}]})["turns"]
    assert (own["state"], own["dispatched_on"]) == ("planned", None)
    assert api("post", f"turns/{own['id']}/dispatch/", {"carrier": "Van"})["state"] == "sent"
    assert lab("post", f"my/turns/{own['id']}/arrival/")["received_on"] == "2027-03-01"
    assert lab("post", f"my/turns/{own['id']}/sending-back/")["state"] == "sent-back"
    assert api("get", path)["artefact"]["laboratory"] == "Alder Laboratory"
    api("post", f"turns/{own['id']}/return/")
    standing = api("get", path)
    assert (standing["artefact"], standing["unfinished"]) == (None, ["01", "02"])
    mine = lab("get", f"my/rounds/{trial.enrolments[0].pk}/turns/")
    assert mine["return_to"] == "Example PT\n1 Pilot Road"
    assert [(each["carrier"], each["state"]) for each in mine["turns"]] == [("Van", "returned")]


def test_a_draft_cannot_be_given_a_deadline_that_cuts_off_a_turn(provider):
    trial = calibration(provider)
    plan(trial, 0, 20, 24, 26)
    tab = trial.coordinator_tab("edit_round").fill({"The round ends on": "2027-03-26"})
    assert "Dispatch date" not in tab.text
    assert "results are due, on 27 March 2027" in tab.press("Save round").problems[0]
