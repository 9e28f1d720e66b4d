"""What the entry page sends as one types, sent as its script sends it."""

from unittest import mock

import pytest

from rounds.forms.entry import ResultSheet
from rounds.models import Draft
from rounds.results import drafts
from rounds.results.entries import Entry
from tests.support.cast import GIVEN
from tests.support.pages import _form_data
from tests.support.refusals import released


@pytest.fixture
def trial(provider):
    trial = provider.plan(1, {"Lead": GIVEN})
    trial.add("Zinc", GIVEN, replicates=2)
    return trial.open()


def autosave(tab):
    form = tab.page.select_one("[data-autosave]")
    reply = tab.client.post(form["data-autosave"], _form_data(form)).json()
    for name, value in reply["fields"].items():
        form.find(attrs={"name": name})["value"] = value
    return reply


def drafted(trial, name):
    return drafts.working_copy(trial.enrolments[0])[trial.rows[name].pk]


def test_typing_goes_into_the_draft_and_is_not_submitted(trial):
    reply = autosave(trial.lab_tab(0).fill({"Result": "10.1"}, "Lead"))
    assert reply["saved"]
    assert drafted(trial, "Lead") == Entry(("10.1",))
    assert trial.stored(0) == {}


def test_nobody_is_in_conflict_with_their_own_typing(trial):
    tab = trial.lab_tab(0)
    steps = [
        {"Replicate 2": "1", "Method": "ICP  "},
        {"Replicate 2": "10,", "Method": "ICP  MS", "Date of analysis": "2020-02-29"},
        {"Replicate 1": "10,1", "Replicate 2": "", "Date of analysis": "2020-03-01"},
    ]
    assert [autosave(tab.fill(step, "Zinc"))["saved"] for step in steps] == [True] * 3
    tab.fill({"Replicate 2": "10,2", "Method": "ICP-MS"}, "Zinc").press("Save and review")
    assert tab.cells("Zinc")[1] == "10.1; 10.2 mean = 10.15"


def test_an_unreadable_box_is_named_and_all_the_others_are_saved(trial):
    tab = trial.lab_tab(0).fill({"Result": "12 mg", "Method": "AAS"}, "Lead")
    reply = autosave(tab.fill({"Replicate 1": "9.9"}, "Zinc"))
    assert reply["saved"]
    assert reply["message"].startswith("Draft saved, with a box to correct: Lead, Result (mg/kg): ")
    assert drafted(trial, "Lead") == Entry(method="AAS", unread=(("reading_1", "12 mg"),))
    assert drafted(trial, "Zinc") == Entry(("9.9",))
    assert autosave(tab.fill({"Result": "12"}, "Lead"))["saved"]


def test_a_page_left_open_never_reverts_a_colleague(trial):
    first, second = trial.lab_tab(0), trial.lab_tab(0, user=trial.analyst(0))
    autosave(first.fill({"Result": "10.1"}, "Lead"))
    for remark in ("C", "Cloudy"):
        autosave(second.fill({"Remarks": remark}, "Lead"))
    assert drafted(trial, "Lead") == Entry(("10.1",), remarks="Cloudy")


def test_a_conflict_is_never_settled_by_saving_as_one_types(trial):
    first, second = trial.lab_tab(0), trial.lab_tab(0, user=trial.analyst(0))
    autosave(first.fill({"Result": "10.1"}, "Lead"))
    autosave(second.fill({"Result": "10.3", "Method": "AAS"}, "Lead"))
    assert "saved “10.1” here" in autosave(second)["message"]
    assert drafted(trial, "Lead") == Entry(("10.1",), method="AAS")
    assert "and you have “10.3”" in second.press("Save draft").problems[0]


@pytest.fixture
def in_conflict(trial):
    first, second = trial.lab_tab(0), trial.lab_tab(0, user=trial.analyst(0))
    autosave(first.fill({"Result": "10.1"}, "Lead"))
    return second.fill({"Result": "10.3"}, "Lead").press("Save draft")


@pytest.mark.parametrize("reopens", [False, True])
def test_a_page_that_shows_a_conflict_saves_the_rest_as_one_types(trial, in_conflict, reopens):
    tab = in_conflict
    for method in ("A", "AAS"):
        autosave(tab.fill({"Method": method}, "Lead").fill({"Replicate 1": "21.7"}, "Zinc"))
    assert drafted(trial, "Zinc") == Entry(("21.7",))
    assert drafted(trial, "Lead") == Entry(("10.1",), method="AAS")
    if reopens:
        assert "and you have “10.3”" in tab.open(tab.path).problems[0]
    assert not autosave(tab)["saved"]
    assert tab.press("Save draft").problems == []
    assert drafted(trial, "Lead") == Entry(("10.3",), method="AAS")


def test_entering_the_other_value_ends_a_conflict_and_emptying_the_box_does_not(trial, in_conflict):
    for text, is_saved in [("", False), ("10.1", True), ("10.2", True)]:
        assert autosave(in_conflict.fill({"Result": text}, "Lead"))["saved"] == is_saved
    assert drafted(trial, "Lead") == Entry(("10.2",))


def test_a_box_that_lacks_its_result_keeps_its_error_until_it_has_one(trial):
    tab = trial.lab_tab(0).fill({"Uncertainty U": "1"}, "Lead").press("Save and review")
    assert autosave(tab)["unmended"] == [tab.field("Result", "Lead")["id"]]
    assert autosave(tab.fill({"Result": "10"}, "Lead"))["unmended"] == []


def test_a_colleague_who_saves_in_the_same_instant_is_merged_too(trial):
    tab, entries = trial.lab_tab(0).fill({"Result": "10.1"}, "Lead"), ResultSheet.entries

    def interrupted(sheet):
        theirs = {trial.rows["Lead"].pk: Entry(method="AAS")}
        drafts.save_draft(actor=trial.analyst(0), enrolment=trial.enrolments[0], entries=theirs)
        return entries(sheet)

    with mock.patch.object(ResultSheet, "entries", interrupted):
        autosave(tab)
    assert drafted(trial, "Lead") == Entry(("10.1",), method="AAS")


def test_typing_the_submitted_value_again_leaves_nothing_unsent(trial):
    trial.submit(0, Lead="10.1")
    tab = trial.lab_tab(0)
    for text in ("10.", "10.1"):
        autosave(tab.fill({"Result": text}, "Lead"))
    assert not Draft.objects.exists()


def test_typing_is_kept_when_the_round_closes_and_not_once_it_is_published(trial):
    tab = trial.lab_tab(0)
    trial.close()
    assert "The round has closed" in autosave(tab.fill({"Result": "10.1"}, "Lead"))["message"]
    released(trial)
    assert not autosave(tab.fill({"Result": "10.0"}, "Lead"))["saved"]
    assert drafted(trial, "Lead") == Entry(("10.1",))
