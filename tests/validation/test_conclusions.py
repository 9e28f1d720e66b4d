"""What may be concluded from a study, and from when."""

from datetime import timedelta

import pytest
from django.utils import timezone

from participants.models import Provider
from tests.support.pages import words
from tests.validation.steps import (
    approved,
    new_study,
    with_nordtest,
    with_repeatability,
)
from validation.models import Authorisation


def test_the_laboratory_s_rounds_do_not_qualify_a_new_analyst(fed):
    tab = new_study(fed[0][0].manager(0), tested_as="Cereals · Lead")
    assert "do not show what the new analyst can do" in tab.text
    assert "Precision or trueness: enter data" in tab.follow("Approve the study").text
    approved(with_repeatability(tab.follow("Back")).follow("Back"))
    assert "Authorise an analyst" in tab.text


def test_no_study_authorises_an_analyst_on_rounds_and_a_budget_alone(fed):
    tab = with_nordtest(fed[1]).fill({"Highest relative U": "50"}).press("Save and")
    approved(tab.follow("Back"))
    assert "is met" in tab.text
    assert "Authorise an analyst" not in tab.text
    assert "will not do" in tab.open(f"{tab.path}authorise/").press("Authorise").problems[0]
    assert not Authorisation.objects.exists()


def test_an_unsatisfactory_round_is_in_the_checklist_and_the_report(provider):
    rules = {"assigned": "10", "sigma": "0.5"}
    trials = [provider.collect(text, "10", rules=rules).publish() for text in ("12", "9")]
    tab = new_study(trials[0].manager(0), "A minor change", "Cereals · Lead", "Physical")
    assert "Not met Trueness" in tab.text  # RSZ is 2/√2, but Σz² is 20
    assert "(z = 4.0)" in tab.text
    assert "(z = 4.0)" in tab.follow("Preview the report").pdf


def test_the_figures_of_published_rounds_are_printed_short(provider):
    trial = provider.collect("10", "11", "13", rules={"assigned": "7", "sigma": "3"}).publish()
    tab = new_study(trial.manager(0), "A minor change", "Cereals · Lead", "Physical")
    row = approved(tab).follow("Trueness · Prof").table("main")[-1]
    assert row[-2:] == ["21.2", "3"]  # 100 × 1.483 × 1/7


def test_the_u_of_a_study_that_failed_is_offered_with_a_caution(provider):
    trial = provider.plan().open()
    tab = with_repeatability(new_study(trial.manager(0), tested_as="Cereals · Lead"), ["5", "10"])
    tab.follow("Back").follow("Measurement uncertainty")
    tab.fill_cells({"Row 1, Component": "All", "Row 1, Absolute": "0.15"}).press("Save and")
    label = (
        tab.follow("Back").follow("Approve the study").page.find("label", {"for": "id_assessment"})
    )
    assert words(label) == "Assessment"  # not marked optional
    tab.fill({"Assessment": "Not fit."}).press("Approve the study")
    tab = trial.lab_tab(0)
    assert "did not meet its criteria (Repeatability)" in tab.text
    # An absolute U is the same at any result, so it needs none.
    assert tab.press("Fill in U").field("Uncertainty U")["value"] == "0.30"


@pytest.mark.parametrize(("days", "is_superseded"), [(0, True), (1, False)])
def test_a_version_stands_until_the_next_takes_effect(manager, days, is_superseded):
    tab = approved(with_repeatability(new_study(manager)).follow("Back"))
    first = tab.path
    tab.follow("Begin a new version").fill({"Reason": "Review"}).press("Begin")
    today = timezone.localdate(timezone=Provider.current().zone)
    approved(tab, **{"Effective date": today + timedelta(days)})
    assert ("in force from" not in tab.text) == is_superseded
    assert ("Superseded" in tab.open(first).text) == is_superseded
    assert ("Version 1" not in tab.follow("Method validation").text) == is_superseded
