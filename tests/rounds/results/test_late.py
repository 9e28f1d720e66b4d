"""The deadline passes during typing, and the laboratory offers its draft as a late result."""

from datetime import timedelta

import pytest

from records.models import Mail
from records.refusal import Refusal
from rounds import enrolling, lifecycle, planning
from rounds.models import Draft, LateOffer
from tests.support.api import Api
from tests.support.cast import GIVEN
from tests.support.refusals import DAY, released

MINUTE = timedelta(minutes=1)


@pytest.fixture
def trial(provider, now):
    return provider.plan(2, {"Lead": GIVEN, "Zinc": GIVEN}).open()


@pytest.fixture
def offered(trial, with_mail):
    tab = trial.lab_tab(0).fill({"Result": "10.77"}, "Lead")
    trial.close()
    tab.press("Save and review").fill({"Note": "Power cut"}).press("Offer as a late result")
    return trial


def offer_page(trial, page="/"):
    return trial.coordinator_tab().open(page).follow(f"{trial.round.code}: Alder")


def told(kind):
    return [*Mail.objects.filter(kind=kind).values_list("recipient", flat=True)]


def test_what_is_typed_as_the_deadline_passes_is_a_draft_with_its_time(trial, time_machine):
    tab = trial.lab_tab(0).fill({"Result": "10.77"}, "Lead")
    time_machine.move_to(late := trial.round.deadline + MINUTE, tick=False)
    assert "This round closed on" in tab.press("Save draft").text
    assert Draft.objects.get().saved_at == late
    assert "You can offer it as a late result" in tab.open("/").text
    assert trial.evaluate()["Lead"].results == ()


def test_a_review_overtaken_by_the_deadline_can_be_offered_with_the_time_of_typing(
    trial, now, time_machine
):
    tab = trial.lab_tab(0).fill({"Result": "10.77"}, "Lead").press("Save and review")
    time_machine.move_to(trial.round.deadline + MINUTE, tick=False)
    assert "nothing was submitted" in tab.press("Submit results").problems[0]
    assert not LateOffer.objects.exists()
    tab.follow("Back to the form").press("Save and review").press("Offer as a late result")
    assert "Before the round closed" in offer_page(trial).text
    assert LateOffer.objects.get().typed_at == now


def test_after_the_deadline_an_unreadable_box_does_not_lose_the_others(trial):
    tab = trial.lab_tab(0).fill({"Result": "10.77"}, "Lead").fill({"Result": "9 mg"}, "Zinc")
    trial.close()
    assert "without its unit" in tab.press("Save and review").problems[0]
    assert trial.lab_tab(0).field("Result", "Lead")["value"] == "10.77"
    tab.fill({"Result": "10.78"}, "Lead").fill({"Result": "9"}, "Zinc").press("Save and review")
    assert tab.cells("Lead")[1] == "10.78"


def test_a_laboratory_that_began_nothing_gets_no_form_after_the_deadline(trial):
    assert "Save draft" not in trial.close().lab_tab(0).buttons


def test_the_coordinator_is_told_and_sees_no_figure(offered):
    assert told("late_offered") == ["coordinator@pt.test"]
    assert offered.coordinator_tab("enrolments").cells("Alder")[2] == "Offered late"
    for page in ("/", offered.coordinator_tab().path, offered.enrolment_tab(0).path):
        tab = offer_page(offered, page)
        assert "Power cut" in tab.text
        assert b"10.77" not in tab.response.content
    assert Api(offered.manager(0))("get", "my/rounds/")["results"][0]["has_late_offer"]


def test_an_accepted_offer_is_the_laboratory_s_own_result_flagged_late(offered):
    offered.evaluate()
    offer_page(offered).press("Accept the late results")
    assert offered.round.status == "closed"  # its evaluation is outdated
    result = offered.evaluate()["Lead"].results[0].result
    assert (result.reported, result.late, result.entered_by) == ("10.77", True, "")
    assert told("late_accepted") == told("receipt") == ["alder@lab.test"]
    assert not Draft.objects.exists()
    assert "The provider accepted" in offered.lab_tab(0, "my_round").text


def test_of_a_late_amendment_only_what_it_changes_is_late(trial):
    trial.submit(0, Lead="10.1", Zinc="9.9")
    tab = trial.lab_tab(0).fill({"Result": "10.2"}, "Lead")
    trial.close()
    tab.press("Save and review").press("Offer as a late result")
    tab = offer_page(trial)
    assert "Lead: replaces the result that stands" in tab.text
    tab.press("Accept the late results")
    results = trial.enrolments[0].current_results().values()
    assert {str(each): each.late for each in results} == {"10.2": True, "9.9": False}


def test_a_declined_offer_is_not_scored_and_the_laboratory_learns_why(offered):
    offer_page(offered).follow("Decline").fill({"Reason": "A week late"}).press("Decline")
    assert offered.stored(0) == {}
    assert told("late_declined") == ["alder@lab.test"]
    tab = offered.lab_tab(0, "my_round")
    assert "Reason: A week late" in tab.text
    assert "The provider declined" in tab.open("/").text


def test_changes_after_an_offer_are_no_part_of_it(offered):
    offered.lab_tab(0).fill({"Result": "10.9"}, "Lead").press("Save draft")
    assert "no part of that offer" in offered.lab_tab(0, "my_round").text
    offer_page(offered).press("Accept the late results")
    assert offered.stored(0) == {"Lead": "10.77"}
    assert offered.lab_tab(0).field("Result", "Lead")["value"] == "10.9"


def test_a_second_offer_replaces_the_first_unless_it_is_the_same(offered):
    first = offer_page(offered)
    offered.lab_tab(0, "review_results").press("Offer as a late result")
    assert len(told("late_offered")) == 1
    tab = offered.lab_tab(0).fill({"Result": "10.9"}, "Lead")
    tab.press("Save and review").press("Offer as a late result")
    assert "replaced or taken back" in first.press("Accept the late results").problems[0]
    offer_page(offered).press("Accept the late results")
    assert offered.stored(0) == {"Lead": "10.9"}


def test_discarding_the_draft_takes_the_offer_back(offered):
    offered.lab_tab(0, "my_round").follow("Discard the draft").press("Discard")
    assert "offered late" not in offered.coordinator_tab().text


def test_a_submission_in_a_reopened_round_ends_the_offer(offered, now):
    stale = offer_page(offered)
    lifecycle.extend_round(
        actor=offered.actor, round=offered.round, deadline=now + 9 * DAY, reason="Post"
    )
    offered.submit(0, Lead="10.2")
    assert "replaced or taken back" in stale.press("Accept the late results").problems[0]


def test_the_offer_of_a_withdrawn_laboratory_holds_nothing_up(offered):
    enrolling.withdraw(actor=offered.actor, enrolment=offered.enrolments[0], reason="Unpaid")
    assert released(offered).round.released_at
    assert "were not accepted" in offered.lab_tab(0, "my_round").text


def test_the_unit_of_an_offered_result_cannot_be_changed(offered):
    offered.lab_tab(0).fill({"Result": ""}, "Lead").press("Save draft")
    row = offered.rows["Lead"]
    details = {"name": "Lead", "unit": "g/kg"}
    with pytest.raises(Refusal, match="present unit"):
        planning.save_measurand(
            actor=offered.actor, item=row.item, row=row, details=details, rules=row.rules
        )


def test_a_correction_after_the_offer_is_marked_as_not_sent(offered):
    tab = offered.lab_tab(0)
    assert "not sent" not in offered.lab_tab(0).open("/").text
    assert "no part of that offer" in tab.fill({"Result": "10.7"}, "Lead").press("Save draft").text
    assert "You have changes that are not sent" in tab.open("/").text
    tab.follow("Review them, and offer them again").press("Offer as a late result")
    assert "not sent" not in tab.open("/").text
