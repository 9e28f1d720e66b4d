"""What the pages tell a laboratory whose own dates have passed, and what they omit for En."""

from datetime import timedelta

from django.urls import reverse

from rounds.results import drafts
from tests.support.cast import GIVEN
from tests.support.circulating import DATED, calibration, circulated, measured, plan, send
from tests.support.pages import Tab

NEW_DATES = "The provider will give you new dates"


def home(trial, lab):
    return Tab(trial.manager(lab)).open(reverse("home")).text


def test_one_that_never_got_the_artefact_waits_for_new_dates(provider, time_machine):
    trial = circulated(provider)
    send(trial, 0)
    time_machine.shift(timedelta(17))
    for text in (home(trial, 1), trial.lab_tab(1, "my_round").text):
        assert NEW_DATES in text
        assert "Earlier rounds" not in text and "deadline has passed" not in text
    assert "Your deadline has passed" in trial.lab_tab(0, "my_round").text
    assert "Earlier rounds" in home(trial, 0)
    assert NEW_DATES not in home(trial, 2)
    plan(trial, 1, 10, 11, 12)
    assert NEW_DATES not in home(trial, 1)


def test_after_its_own_deadline_the_round_is_not_called_closed(provider, time_machine):
    trial = circulated(provider)
    send(trial, 0)
    entries = {trial.rows["Mass"].pk: measured()}
    drafts.save_draft(
        actor=trial.manager(0), enrolment=trial.enrolments[0], entries=entries, seen={}
    )
    time_machine.shift(timedelta(6))
    tab = trial.lab_tab(0, "review_results")
    time_machine.shift(timedelta(1))
    text = tab.press("Submit results").text
    assert "Your deadline has passed, so nothing was submitted" in text
    form = trial.lab_tab(0, "enter_results").text
    assert "Your deadline was" in form
    assert "closed" not in text + form


def test_sigma_is_listed_only_for_a_measurand_that_uses_it(provider):
    rules = {"Mass": DATED, "Length": {"assigned": "10", "u_assigned": "1", "score": "en"}}
    trial = calibration(provider, 1, rules | {"Volume": GIVEN | {"sigma": "made"}})
    for page in ("items", "open_round"):
        assert trial.coordinator_tab(page).text.count("MADe of the results") == 1
