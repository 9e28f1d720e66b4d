"""Two people have one form open, and save one after the other."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from participants.models import Provider
from reports.models import CorrectiveAction
from rounds.forms.planning import RoundForm
from rounds.models import Round
from tests.support.pages import Tab
from tests.validation.steps import new_study, type_in
from tests.web.test_unsaved import keep_typing
from validation.models import Study
from web.fields import ModelForm


def two(user, url):
    return Tab(user).open(url), Tab(user).open(url)


@pytest.fixture
def draft(provider):
    return provider.plan()


@pytest.fixture
def round_tabs(draft):
    return two(draft.actor, reverse("edit_round", args=[draft.round.pk]))


@pytest.fixture
def measurand_tabs(draft):
    return two(draft.actor, reverse("edit_measurand", args=[draft.rows["Lead"].pk]))


def test_a_new_title_does_not_undo_a_new_deadline(draft, round_tabs):
    first, second = round_tabs
    later = timezone.localdate() + timedelta(days=200)
    first.fill({"Results due on": later, "Instructions": "Keep cold\r\nand dry"}).press("Save")
    assert "Both changes are kept" in second.fill({"Title": "Rye"}).press("Save").text
    assert draft.round.title == "Rye"
    assert timezone.localdate(draft.round.deadline, Provider.current().zone) == later
    assert draft.round.instructions.split() == ["Keep", "cold", "and", "dry"]


def test_a_conflict_shows_both_values_and_saving_again_keeps_the_rest(draft, round_tabs):
    first, second = round_tabs
    first.fill({"Title": "Oats", "Instructions": "Keep cold"}).press("Save")
    (problem,) = second.fill({"Title": "Rye"}).press("Save").problems
    assert "saved “Oats” here while you were typing, and you have “Rye”" in problem
    assert draft.round.title == "Oats"
    second.press("Save")
    assert (draft.round.title, draft.round.instructions) == ("Rye", "Keep cold")


def test_the_same_change_by_both_is_no_conflict(round_tabs):
    for tab in round_tabs:
        assert tab.fill({"Title": "Rye"}).press("Save").problems == []
    assert "Both changes" not in tab.text


def test_a_box_that_has_gone_meanwhile_is_not_dropped_in_silence(draft, round_tabs):
    draft.open()
    tab = round_tabs[0].fill({"Results due on": "2090-01-01", "Title": "Rye"}).press("Save")
    assert "no place for “2090-01-01”" in tab.problems[0]
    tab.press("Save")
    assert draft.round.title == "Rye"


def test_a_save_between_loading_and_acting_is_noticed(draft, round_tabs, monkeypatch):
    def clean(form):
        Round.objects.update(instructions="Keep cold")
        monkeypatch.undo()
        return RoundForm.clean(form)

    monkeypatch.setattr(RoundForm, "clean", clean)
    tab = round_tabs[0].fill({"Title": "Rye"}).press("Save")
    assert "at the same moment" in tab.problems[0]
    tab.press("Save")
    assert (draft.round.title, draft.round.instructions) == ("Rye", "Keep cold")


def test_an_instruction_does_not_undo_new_rules(draft, measurand_tabs):
    first, second = measurand_tabs
    first.fill({"Given assigned value": "11.5"}).tick("Widen").press("Save measurand")
    assert second.fill({"Instruction": "Dry it"}).press("Save measurand").problems == []
    (row,) = draft.round.item_measurands()
    assert (row.rule_settings["assigned"], row.instruction) == ("11.5", "Dry it")
    assert row.rules.widen_sigma


def test_a_figure_does_not_slip_into_a_unit_that_was_changed_meanwhile(draft, measurand_tabs):
    first, second = measurand_tabs
    first.fill({"Unit": "µg/kg"}).press("Save measurand")
    (problem,) = second.fill({"Given assigned value": "11.5"}).press("Save measurand").problems
    assert "changed this to “µg/kg”" in problem
    assert draft.round.item_measurands()[0].rule_settings["assigned"] == "10"
    keep_typing(second)
    assert second.open(second.path).problems == [problem]


def test_colleagues_share_a_corrective_action(provider):
    trial = provider.collect("20").publish()
    url = reverse("corrective_action", args=[CorrectiveAction.objects.get().pk])
    first, second = two(trial.manager(0), url)
    first.fill({"Cause": "Old standard"}).press("Save the record")
    second.fill({"Action taken": "New one"}).press("Save the record")
    record = CorrectiveAction.objects.get()
    assert (record.cause, record.action) == ("Old standard", "New one")


@pytest.mark.parametrize(
    ("stored", "theirs", "mine", "merged"),
    [
        ("1 2 3", "7 2 3", "1 2 9", "7 2 9"),
        ("1 2 3", "1 2 3 4", "9 2 3", "9 2 3 4"),
        ("1 2 3", "_ 2 3", "1 2 9", "2 9"),  # their saving moves the rows up
        ("1 2 3", "1 _ 3 4", "1 2 9", "1 9 4"),
        ("1 2 3", "1 2 7", "_ 2 3", "2 7"),
        ("1 2 3", "_ 2 3", "_ 2 3 4", "2 3 4"),
        ("1 2 3", "1 2 3 4", "1 2 3 4", "1 2 3 4"),
        ("1 2 3", "1 2 3 4", "1 2 3 _ 5", "1 2 3 4 5"),
        ("5 5 5", "5 5 7", "9 5 5", "9 5 7"),
    ],
)
def test_rows_of_a_grid_merge(provider, stored, theirs, mine, merged):
    tab = after_each_other(provider, stored, theirs, mine)
    assert tab.problems == []
    assert results() == merged


@pytest.mark.parametrize(
    ("theirs", "mine", "words", "saved_again"),
    [
        ("7 2 8", "9 2 3", "Row 1, Result (mg/kg): Someone saved “7” here", "9 2 8"),
        ("7 2 3", "_ 2 3", "“7” here while you were typing, and you have emptied it", "2 3"),
        ("_ 2 3", "9 2 3", "Row 3, Result (mg/kg): Someone removed this row", "2 3 9"),
        ("1 2 3 4 5", "1 2 3 6", "Row 6, Result (mg/kg): Someone added the rows", "1 2 3 4 5 6"),
    ],
)
def test_a_conflict_in_a_grid_loses_nobodys_figures(provider, theirs, mine, words, saved_again):
    tab = after_each_other(provider, "1 2 3", theirs, mine)
    (problem,) = tab.problems
    assert words in problem
    assert results() == theirs.removeprefix("_ ")
    assert tab.press("Save and").problems == []
    assert results() == saved_again


def after_each_other(provider, stored, *typed):
    def save(tab, texts):
        return type_in(tab, "Result", [t.strip("_") for t in texts.split()]).press("Save and")

    manager = provider.plan(1).manager(0)
    url = save(new_study(manager).follow("Repeatability"), stored).path
    return [save(tab, texts) for tab, texts in zip(two(manager, url), typed, strict=True)][-1]


def results():
    return " ".join(row["result"] for row in Study.objects.get().data_sets.get().rows)


def test_every_form_of_a_model_merges():
    from django import forms
    from django.urls import get_resolver

    assert get_resolver().url_patterns  # imports every view, and so every form
    own = [each for each in forms.ModelForm.__subclasses__() if "django" not in each.__module__]
    assert own == [ModelForm]


@pytest.fixture
def record_tabs(provider):
    trial = provider.collect("20").publish()
    url = reverse("corrective_action", args=[CorrectiveAction.objects.get().pk])
    return two(trial.manager(0), url)


def test_a_record_that_changed_after_the_manager_looked_is_not_closed(record_tabs):
    first, second = record_tabs
    first.fill({"Cause": "A leak", "Action taken": "Sealed", "Evidence": "QC"})
    first.press("Save and close")
    second.open(second.path).fill({"Action taken": "None at all"}).press("Save the record")
    assert "has changed since you opened" in first.press("Close the record").problems[0]
    assert CorrectiveAction.objects.get().closed_at is None
    assert "None at all" in first.text
    first.press("Close the record")
    assert CorrectiveAction.objects.get().closed_at


def test_a_conflict_in_a_long_text_is_shown_as_two_blocks(record_tabs):
    for tab, text in zip(record_tabs, ["Old\nstandard", "A <b>leak</b>\nat night"], strict=True):
        tab.fill({"Cause": text}).press("Save the record")
    blocks = [each.get_text() for each in tab.page.select(".versions dd")]
    assert blocks == ["Old\nstandard", "A <b>leak</b>\nat night"]
    assert "standard" not in tab.problems[0]


def test_a_line_break_counts_once_against_the_length_of_a_text(record_tabs):
    tab = record_tabs[0]
    lines = int(tab.field("Cause")["maxlength"]) // 2
    assert tab.fill({"Cause": "a\r\n" * (lines - 1) + "ab"}).press("Save the record").problems == []
