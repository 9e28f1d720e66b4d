"""U and the date of measurement, from the form, an upload and the API."""

from datetime import date, timedelta

import pytest

from rounds.results import corrections, late
from rounds.results.entries import Entry
from tests.support.api import Api
from tests.support.cast import GIVEN
from tests.support.circulating import circulated, measured
from tests.support.refusals import refused

FIRST, BEFORE = date(2027, 3, 1), date(2027, 2, 20)


@pytest.fixture
def trial(provider):
    return circulated(provider, 1, dict.fromkeys(["Mass", "Length", "Volume"], GIVEN))


def dates(trial):
    results = trial.enrolments[0].current_results().values()
    return {each.item_measurand.name: each.analysed_on for each in results if each.has_value}


def test_the_form_asks_for_one_date_and_needs_it_and_each_u(trial):
    tab = trial.lab_tab(0)
    assert len(tab.page.select("input[type=date]")) == 1
    assert "Standard deviation" not in tab.text
    tab.fill({"Result": "not tested"}, "Mass").fill({"Result": "10.1"}, "Length")
    tab.fill({"Result": "10.2", "Uncertainty U": "0"}, "Volume").press("Save and review")
    assert [each.rpartition(": ")[2] for each in tab.problems] == [
        "Give the date of measurement.",
        *["Give the expanded uncertainty U. It must be above zero."] * 2,
    ]
    for name in ("Length", "Volume"):
        tab.fill({"Uncertainty U": "0.2"}, name)
    tab.fill({"Date of measurement": BEFORE}).press("Save and review")
    question = (
        "Did you measure on 20 February 2027? Your turn with the artefact is 1 March 2027 – 5"
    )
    assert tab.text.count(question) == 1
    assert tab.press("Submit results").problems
    tab.tick("I have checked").press("Submit results")
    assert dates(trial) == {"Length": BEFORE, "Volume": BEFORE}

    tab = trial.lab_tab(0).fill({"Date of measurement": FIRST})
    tab.press("Save and review").press("Submit results")
    assert dates(trial) == {"Length": FIRST, "Volume": FIRST}


def test_an_upload_may_give_the_date_once_and_goes_no_further_without_u(trial):
    table = "measurand,result,U,date\nLength,10.1,0.2,2027-03-01\nVolume,10.2,,\n"
    tab = trial.lab_tab(0).preview(table).press("Save as draft")
    assert "Volume: Give the expanded uncertainty U." in tab.text
    assert "Submit results" not in tab.buttons
    tab.follow("Back to the form")
    assert tab.field("Date of measurement")["value"] == "2027-03-01"
    tab.fill({"Uncertainty U": "0.2"}, "Volume").press("Save and review").press("Submit results")
    assert dates(trial) == {"Length": FIRST, "Volume": FIRST}


def test_several_dates_are_not_made_one_by_the_form(trial):
    opened_before = trial.lab_tab(0)
    trial.submit(0, Mass=measured(), Length=measured(offset=-9))
    opened_before.fill({"Result": "10.3", "Uncertainty U": "0.2"}, "Volume").press("Save draft")
    tab = trial.lab_tab(0)
    assert len(tab.page.select("input[type=date]")) == 3
    tab.press("Save and review").tick("I have checked").press("Submit results")
    assert dates(trial) == {"Mass": FIRST, "Length": BEFORE, "Volume": FIRST}


def test_a_program_meets_the_same(trial):
    api, path = Api(trial.manager(0)), f"my/rounds/{trial.enrolments[0].pk}/submissions/"
    mass = {"measurand": "Mass", "result": "10.1", "U": "0.2"}
    length = {"measurand": "Length", "result": "10.2", "analysed_on": "2027-02-20"}
    for results, words in (
        ([mass], "Mass: Give the date"),
        ([length], "Length: Give the expanded"),
    ):
        assert words in api.send("post", path, {"results": results}).json()["error"]["message"]
    receipt = api("post", path, {"results": [mass, length | {"U": "0.2"}]})
    assert [each["question"][:35] for each in receipt["questions"]] == [
        "Did you measure on 20 February 2027"
    ]
    assert dates(trial) == {"Mass": BEFORE, "Length": BEFORE}


def test_only_a_coordinator_can_enter_a_result_without_them(trial):
    with refused("Mass: Give the expanded uncertainty U. It must be above zero."):
        trial.submit(0, Mass="10.1")
    entries = {trial.rows["Mass"]: Entry(("10.1",))}
    corrections.enter_results(
        actor=trial.actor, enrolment=trial.enrolments[0], entries=entries, reason="On paper"
    )
    assert dates(trial) == {"Mass": None}


def test_saving_an_untouched_form_changes_nothing(trial):
    trial.submit(0, Length=measured())
    assert "changes that are not sent" not in trial.lab_tab(0).press("Save draft").text
    assert not trial.enrolments[0].drafts.exists()


def test_after_its_own_deadline_a_laboratory_offers_its_results_as_late(trial, time_machine):
    tab = trial.lab_tab(0).fill({"Date of measurement": FIRST})
    tab.fill({"Result": "10.1", "Uncertainty U": "0.2"}, "Length")
    time_machine.shift(timedelta(days=6, hours=12))  # the round itself has hours to go
    assert trial.round.accepts_results
    tab.press("Save and review").press("Offer as a late result")
    late.accept(actor=trial.actor, offer=trial.enrolments[0].late_offers.get(), version=0)
    [result] = trial.enrolments[0].current_results().values()
    assert (result.late, result.analysed_on) == (True, FIRST)
