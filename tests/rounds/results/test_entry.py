"""A laboratory enters, reviews, submits and amends its results."""

from datetime import UTC, datetime

import pytest
import time_machine

from records.models import Mail
from rounds.models import Draft, Submission
from rounds.results.entries import Entry
from tests.support.api import Api
from tests.support.cast import GIVEN
from tests.support.refusals import released


@pytest.fixture
def trial(provider):
    return provider.plan(measurands={"Lead": GIVEN, "Zinc": GIVEN}).open()


def send(tab):
    return tab.press("Save and review").press("Submit results")


def test_everything_typed_is_stored_exactly_and_gets_a_receipt(trial):
    typed = {
        "Result": "0,12345678901234567",
        "Standard deviation": "0.0100",
        "Uncertainty U": "0,02",
        "Coverage factor": "2",
        "Method": "ICP-MS",
        "Instrument": "Bench 2",
        "Date of analysis": "2020-02-29",
        "Remarks": "Cloudy",
    }
    tab = send(trial.lab_tab(0).fill(typed, "Lead").fill({"Result": "<0.5"}, "Zinc"))
    assert Submission.objects.get().receipt in tab.text
    assert tab.cells("Lead") == [
        *("Lead", "0.12345678901234567", "mg/kg", "0.0100", "0.02", "2"),
        "ICP-MS · Bench 2 Analysed on 29 February 2020 Cloudy",
    ]
    assert trial.stored(0) == {"Lead": "0,12345678901234567", "Zinc": "<0.5"}


def test_a_draft_is_kept_but_neither_shown_to_the_provider_nor_scored(trial):
    trial.lab_tab(0).fill({"Result": "10.77"}, "Lead").press("Save draft")
    assert trial.lab_tab(0, user=trial.analyst(0)).field("Result", "Lead")["value"] == "10.77"
    assert "Draft, not submitted" in trial.enrolment_tab(0).text
    assert "10.77" not in trial.enrolment_tab(0).text
    assert trial.evaluate()["Lead"].results == ()


def test_an_amendment_is_a_new_version_and_the_old_one_stays(trial):
    tab = send(trial.lab_tab(0).fill({"Result": "10.1"}, "Lead"))
    send(tab.follow("Amend results").fill({"Result": "10.2"}, "Lead"))
    assert trial.stored(0) == {"Lead": "10.2"}
    old = trial.lab_tab(0, "my_round").follow("Version 1")
    assert old.cells("Lead")[1] == "10.1"
    assert "were replaced" in old.text


def test_pressing_submit_twice_gives_one_submission(trial):
    tab = trial.lab_tab(0).fill({"Result": "10.1"}, "Lead").press("Save and review")
    again = trial.lab_tab(0, "review_results")
    assert tab.press("Submit results").path == again.press("Submit results").path
    assert Submission.objects.count() == 1


@pytest.mark.parametrize(
    ("label", "text", "cause"),
    [
        ("Result", "NaN", "not a finite number"),
        ("Result", "infinity", "not a finite number"),
        ("Result", "1e999", "out of range"),
        ("Result", "12 mg/kg", "without its unit"),
        ("Uncertainty U", "-0.1", "cannot be negative"),
        ("Uncertainty U", "5%", "in the unit of the result"),
        ("Standard deviation", "-1", "cannot be negative"),
        ("Coverage factor", "0", "greater than zero"),
        ("Date of analysis", "2199-01-01", "in the future"),
    ],
)
def test_bad_input_names_field_and_cause_keeps_the_form_and_saves_nothing(
    trial, label, text, cause
):
    tab = (
        trial.lab_tab(0).fill({"Result": "9.9"}, "Zinc").fill({"Result": "1", label: text}, "Lead")
    )
    (problem,) = tab.press("Save and review").problems
    assert problem.startswith(f"Lead, {label}")
    assert cause in problem
    assert (tab.field(label, "Lead")["value"], tab.field("Result", "Zinc")["value"]) == (
        text,
        "9.9",
    )
    assert not Draft.objects.exists()


def test_nothing_at_all_cannot_be_submitted(trial):
    assert "Enter at least one result" in send(trial.lab_tab(0)).problems[0]


@pytest.mark.parametrize(
    ("typed", "question"),
    [
        ({"Result": "0"}, "Did you measure zero?"),
        ({"Result": "10.1", "Uncertainty U": "8.6"}, "Is your uncertainty of 8.6 a percentage?"),
        ({"Result": "1,250"}, "If you meant 1250"),
    ],
)
def test_a_likely_slip_must_be_answered_before_submitting(trial, typed, question):
    tab = send(trial.lab_tab(0).fill(typed, "Lead"))
    assert question in tab.text
    assert trial.stored(0) == {}
    tab.tick("I have checked").press("Submit results")
    assert trial.stored(0) == {"Lead": typed["Result"]}


def test_the_review_does_not_hint_that_a_result_is_far_from_the_answer(trial):
    trial.submit(1, Lead="10")
    reviews = [
        trial.lab_tab(0).fill({"Result": text}, "Lead").press("Save and review").text.split(text)
        for text in ("10.01", "987.6")
    ]
    assert reviews[0] == reviews[1]


def test_not_tested_with_a_reason_is_still_there_after_reloading(trial):
    send(trial.lab_tab(0).fill({"Result": "not tested", "Remarks": "Lamp broke"}, "Lead"))
    tab = trial.lab_tab(0)
    assert tab.field("Result", "Lead")["value"] == "not tested"
    assert tab.field("Remarks", "Lead")["value"] == "Lamp broke"


def test_three_replicates_are_kept_when_the_round_then_asks_for_two(trial):
    trial.add("Iron", GIVEN, replicates=3)
    trial.submit(0, Iron="10.1;10.2;10.6")
    tab = trial.coordinator_tab("items").follow("Edit", "Iron")
    tab.fill({"Replicates wanted": 2}).press("Save measurand")
    send(trial.lab_tab(0).fill({"Remarks": "Checked"}, "Iron"))
    assert str(trial.evaluate()["Iron"].results[0].value) == "10.3"


def test_colleagues_who_edit_different_measurands_both_keep_their_entries(trial):
    first, second = trial.lab_tab(0), trial.lab_tab(0, user=trial.analyst(0))
    first.fill({"Result": "10.1"}, "Lead").press("Save draft")
    send(second.fill({"Result": "9.9"}, "Zinc"))
    assert trial.stored(0) == {"Lead": "10.1", "Zinc": "9.9"}


def test_colleagues_who_edit_one_measurand_see_both_entries_and_choose(trial):
    first, second = trial.lab_tab(0), trial.lab_tab(0, user=trial.analyst(0))
    send(first.fill({"Result": "10.1"}, "Lead"))
    second.fill({"Result": "10.3"}, "Lead").press("Save and review")
    assert "saved “10.1” here while you were typing, and you have “10.3”" in second.problems[0]
    assert second.field("Result", "Lead")["value"] == "10.3"
    assert trial.stored(0) == {"Lead": "10.1"}
    send(second)
    assert trial.stored(0) == {"Lead": "10.3"}


def test_colleagues_who_fill_different_boxes_of_one_measurand_both_keep_them(trial):
    trial.add("Iron", GIVEN, replicates=2)
    first, second = trial.lab_tab(0), trial.lab_tab(0, user=trial.analyst(0))
    first.fill({"Replicate 2": "10.2", "Method": "AAS"}, "Iron").press("Save draft")
    cells = send(second.fill({"Replicate 1": "10.1", "Uncertainty U": "0.5"}, "Iron")).cells("Iron")
    assert cells == ["Iron", "10.1; 10.2 mean = 10.15", "mg/kg", "", "0.5", "", "AAS"]


def test_a_replicate_that_an_open_page_has_no_box_for_is_kept(trial):
    tab = trial.lab_tab(0).fill({"Method": "AAS"}, "Lead")
    trial.submit(0, Lead="10.1;10.2")
    send(tab)
    assert trial.stored(0) == {"Lead": "10.1; 10.2"}


def test_only_what_was_reviewed_is_submitted(trial):
    review = trial.lab_tab(0).fill({"Result": "10.1"}, "Lead").press("Save and review")
    trial.lab_tab(0, user=trial.analyst(0)).fill({"Result": "55"}, "Lead").press("Save draft")
    assert "nothing was submitted" in review.press("Submit results").problems[0]
    assert trial.stored(0) == {}


def test_methods_are_offered_again_next_round_to_their_laboratory_alone(provider, trial):
    trial.submit(0, Lead=Entry(("10",), method="Own SOP", instrument="Bench 2"))
    later = provider.plan().open()
    assert later.lab_tab(0).field("Method")["value"] == "Own SOP"
    assert b"Own SOP" not in later.lab_tab(1).response.content
    tab = later.lab_tab(0).follow("Methods and instruments").follow("Remove", "Own SOP")
    tab.press("Remove")
    assert "Own SOP is removed" in tab.text
    assert b"Own SOP" not in later.lab_tab(0).response.content


@pytest.fixture
def due_10_march(provider):
    with time_machine.travel(datetime(2031, 3, 9, tzinfo=UTC)):
        trial = provider.plan()
        tab = trial.coordinator_tab().follow("Edit details")
        tab.fill({"Results due on": "2031-03-10", "Results due at": "23:59"}).press("Save round")
        yield trial.open()


@pytest.mark.parametrize(
    ("sent", "on_time"),
    [
        ("2031-03-10T15:00-05:00", True),
        ("2031-03-10T23:59:00+03:00", True),
        ("2031-03-10T23:59:01+03:00", False),
    ],
)
def test_the_deadline_shown_is_the_deadline_enforced(due_10_march, sent, on_time):
    tab = due_10_march.lab_tab(0)
    assert "10 March 2031, 23:59 (UTC+03:00)" in tab.text
    tab.fill({"Result": "10.1"}).press("Save and review")
    with time_machine.travel(datetime.fromisoformat(sent), tick=False):
        tab.press("Submit results")
    assert due_10_march.stored(0) == ({"Lead": "10.1"} if on_time else {})
    assert ("This round is closed" in tab.text) != on_time


def test_a_form_sent_after_publication_is_refused_and_keeps_what_was_typed(trial):
    tab = trial.lab_tab(0).fill({"Result": "10.1"}, "Lead")
    released(trial)
    assert "This round is closed, so nothing was saved" in tab.press("Save draft").problems[0]
    assert tab.field("Result", "Lead")["value"] == "10.1"
    assert not Draft.objects.exists()


@pytest.mark.parametrize("closes", [False, True], ids=["open", "closed meanwhile"])
def test_what_was_typed_comes_back_after_signing_in_again(trial, closes):
    tab = trial.lab_tab(0).fill({"Result": "10.77"}, "Lead")
    tab.client.logout()
    tab.press("Save draft")
    if closes:
        trial.close()
    tab = trial.lab_tab(0)
    assert tab.field("Result", "Lead")["value"] == "10.77"
    assert tab.press("Save and review").cells("Lead")[1] == "10.77"


@pytest.mark.parametrize(
    ("typed", "rules", "shown"),
    [
        ("12.4;12.5", GIVEN, "12.4; 12.5 mean = 12.45"),
        ("10.0;10.0;10.1", GIVEN, "10.0; 10.0; 10.1 mean ≈ 10.033"),
        ("<0.5;<0.6", GIVEN, "<0.5; <0.6 counts as <0.6"),
        ("0.6;<0.5", GIVEN, "0.6; <0.5 no mean"),
        ("100;10000", GIVEN | {"transform": "log10"}, "100; 10000 mean of the log10 = 3"),
        ("5000", GIVEN | {"transform": "log10"}, "5000 log10 ≈ 3.699"),
    ],
)
def test_review_and_receipt_show_what_will_be_scored(trial, typed, rules, shown):
    trial.add("Iron", rules)
    trial.submit(0, Iron=typed)
    assert trial.lab_tab(0, "review_results").cells("Iron")[1] == shown
    assert trial.lab_tab(0, "my_round").follow("Version 1").cells("Iron")[1] == shown


def test_review_and_receipt_show_what_an_amendment_changes(trial, with_mail):
    trial.add("Iron", GIVEN)
    trial.submit(0, Lead=Entry(("10.1", "10.3"), uncertainty="0.5"), Zinc="9", Iron="8")
    tab = trial.lab_tab(0).fill({"Replicate 2": "10.5", "Uncertainty U": ""}, "Lead")
    tab.fill({"Result": ""}, "Zinc").press("Save and review")
    changes = [
        ["Lead", "Result", "10.1; 10.3 (mean = 10.2)", "10.1; 10.5 (mean = 10.3)"],
        ["Lead", "Uncertainty U", "0.5", "–"],
        ["Zinc", "Result", "9", "no result"],
    ]
    assert tab.table("#changes") == changes
    assert tab.press("Submit results").table("#changes") == changes
    assert "It changes your results for: Lead, Zinc." in Mail.objects.latest("id").body


def test_a_program_is_asked_about_an_impossible_value_too(trial):
    body = {"results": [{"measurand": "Lead", "result": "-1.5"}]}
    path = f"my/rounds/{trial.enrolments[0].pk}/submissions/"
    (asked,) = Api(trial.manager(0))("post", path, body)["questions"]
    assert "cannot be less than 0 mg/kg" in asked["question"]
