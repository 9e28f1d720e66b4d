"""What is kept for a user outlasts a refusal, and that user's other tabs."""

import json
from copy import copy

import pytest
from django.urls import reverse
from django.utils import timezone

from participants.models import User
from tests.support.pages import PASSWORD, Tab, _form_data, words
from tests.validation.steps import SIX, approved, new_study, type_in
from web.models import UnsavedForm


@pytest.fixture
def manager(provider):
    return provider.plan(1).manager(0)


@pytest.fixture
def grid(manager):
    path = new_study(manager).follow("Repeatability").path
    return lambda: Tab(manager).open(path)


def keep(tab, *texts, **more):
    data = _form_data(type_in(tab, "Result", texts).page.select_one("#data"))
    assert tab.client.post(reverse("keep_typing") + "?autosave", data | more).json()["saved"]
    return tab


def last_result(tab):
    return tab.page.select("[name$=-result][value]:not([value=''])")[-1]["value"]


def left_unsaved(manager):
    links = Tab(manager).open("/").page.find_all("a", string="Go back to the form")
    return sorted(last_result(Tab(manager).open(link["href"])) for link in links)


@pytest.mark.parametrize("button", ["Save and", "More rows"])
def test_a_grid_that_comes_back_stays_kept_until_it_is_saved(manager, grid, button):
    tab = type_in(keep(grid(), "1"), "Result", ["1.5 mg"]).press(button)
    assert left_unsaved(manager) == ["1.5 mg"]
    type_in(tab, "Result", ["1.5"]).press("Save and")
    assert not UnsavedForm.objects.exists()


def test_a_grid_with_a_conflict_stays_kept_with_its_conflict(grid):
    first, second = (type_in(grid(), "Result", [text]) for text in "12")
    first.press("Save and")
    assert second.press("Save and").problems == grid().problems != []


def test_a_refused_new_study_is_kept(manager):
    path = new_study(manager, Method="Oven drying", Measurand="").path
    assert Tab(manager).open(path).field("Method")["value"] == "Oven drying"


def test_two_tabs_each_keep_their_own_typing(manager, grid):
    first, second = grid(), grid()
    keep(first, "1")
    keep(keep(second, "2"), "3")
    assert left_unsaved(manager) == ["1", "3"]
    assert last_result(second.press("Save and")) == "3"
    assert "is not saved yet" in second.text
    assert left_unsaved(manager) == ["1"]


def test_a_tab_takes_over_only_the_typing_that_it_has_shown(manager, grid):
    first = keep(grid(), "1")
    second = keep(grid(), "1.5")
    assert left_unsaved(manager) == ["1.5"]
    keep(first, "2")
    second.press("Save and")
    assert left_unsaved(manager) == ["2"]


@pytest.mark.parametrize(("saved", "left"), [("2", 1), ("1", 0)])
def test_a_tab_that_was_taken_over_keeps_its_typing_again_unless_that_was_saved(grid, saved, left):
    first = keep(grid(), "1")
    kept = UnsavedForm.objects.get()
    keep(first, again="1")
    assert UnsavedForm.objects.get() == kept  # links to it still work
    type_in(copy(first).open(first.path), "Result", [saved]).press("Save and")
    keep(first, again="1")
    assert UnsavedForm.objects.count() == left


def test_typing_that_is_undone_is_not_kept_even_if_it_had_come_back(manager, grid):
    keep(grid(), "2")
    tab = grid()
    assert tab.cell("Row 1, Result")["data-stored"] == ""
    keep(tab, "", as_stored="1")
    assert not UnsavedForm.objects.exists()


def test_an_approved_study_does_not_claim_that_typing_is_back(grid):
    study = type_in(grid(), "Result", [*SIX, "10"]).press("Save and").follow("Back")
    keep(grid(), "1")
    approved(study, Assessment="Fit.")
    tab = grid()
    assert "Save and calculate" not in tab.buttons
    assert "back in the form" not in tab.text
    assert "See it, or discard it" in tab.text


def test_a_kept_form_is_named_and_its_values_have_labels(manager, grid):
    keep(grid(), "1", typed_as=json.dumps([["Row 1, <b>Result</b>", "1"]]))
    home = Tab(manager).open("/")
    for tab in (home, Tab(manager).open("/").follow("See it")):
        assert "Repeatability" in tab.text
        assert "SOP 7" in tab.text
    assert [*map(words, tab.page.select("main dt, main dd"))] == ["Row 1, <b>Result</b>", "1"]
    assert "grubbs" not in tab.text
    assert "in a form" not in home.text
    User.objects.filter(pk=manager.pk).update(waiting_since=timezone.now())
    assert "SOP 7" not in home.open("/").text


def test_signing_in_on_a_second_tab_goes_on_to_the_page(manager):
    manager.set_password(PASSWORD)
    manager.save()
    first, second = Tab(), Tab()
    second.client = first.client
    second.open(reverse("studies")).fill({"E-mail address": manager.email, "Password": PASSWORD})
    first.sign_in(manager.email)
    assert second.press("Sign in").path == reverse("studies")
    assert "already signed in" in second.text
