"""A coordinator plans a round and steers it."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from ptscheme.runtime.worker import work_until_idle
from records.models import AuditEntry
from rounds import enrolling
from rounds.models import Round
from tests.support.cast import GIVEN


def test_two_rounds_in_one_month_get_distinct_codes(provider):
    first = provider.plan().round
    second = provider.plan(deadline=first.deadline).round
    year = first.deadline.year
    assert (first.code, second.code) == (f"CER-{year}-01", f"CER-{year}-02")


def test_codes_are_distinct_and_follow_neither_name_nor_order(provider):
    trial, laboratories = provider.plan(labs=0), provider.register(30)
    enrolled = enrolling.enrol(actor=trial.actor, round=trial.round, laboratories=laboratories)
    codes = [each.code for each in enrolled]
    assert len(set(codes)) == 30
    assert codes not in (sorted(codes), sorted(codes, reverse=True))


def test_a_copy_has_the_plan_but_no_results_and_flags_a_given_value(provider):
    today = timezone.localdate()
    trial = provider.plan(instructions="Keep cold", dispatch_date=today - timedelta(days=3))
    trial.add("Zinc", {"sigma": "7.5%"}, replicates=2, instruction="Dry first")
    trial.open().submit(0, Lead="10")
    tab = trial.coordinator_tab().follow("Copy to a new round").press("Create round")
    copy = Round.objects.exclude(pk=trial.round.pk).get()
    assert (copy.status, copy.instructions, copy.enrolments.count()) == ("draft", "Keep cold", 2)
    assert copy.deadline > trial.round.deadline
    assert copy.described_measurands().keys().isdisjoint(trial.rows.values())
    assert [*copy.described_measurands().values()] == [*trial.round.described_measurands().values()]
    tab.follow("Items and rules")
    assert "7.5 % of the assigned value" in tab.cells("Zinc")
    assert "Copied from an earlier round" in tab.cells("Lead")[3]


def test_an_incomplete_round_says_what_it_lacks(provider):
    tab = provider.plan(labs=0, measurands={}).coordinator_tab("open_round")
    assert "Add at least one measurand. Enrol at least one laboratory." in tab.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0", "greater than zero"),
        ("-1", "greater than zero"),
        ("NaN", "not a finite number"),
        ("1e999", "out of range"),
        ("1,250", "two ways"),
        ("", "needs this"),
    ],
)
def test_a_bad_sigma_is_refused_with_its_cause(provider, text, cause):
    trial = provider.plan()
    tab = trial.coordinator_tab("items").follow("Edit", "Lead").fill({"Given σpt": text})
    (problem,) = tab.press("Save measurand").problems
    assert problem.startswith("Given σpt")
    assert cause in problem
    assert tab.field("Given σpt").get("value", "") == text
    assert trial.round.item_measurands()[0].rule_settings["sigma"] == "0.2"


def test_changing_rules_after_opening_needs_a_reason_which_the_report_prints(provider):
    trial = provider.collect("10.6")
    tab = trial.coordinator_tab("items").follow("Edit", "Lead").fill({"Given σpt": "0.4"})
    assert "Give the reason" in tab.press("Save measurand").problems[0]
    tab.fill({"Reason": "Items were less alike than planned"}).press("Save measurand")
    report = trial.publish().report_text()
    assert "from “0.2” to “0.4”" in report
    assert "Items were less alike than planned" in report


def test_a_measurand_with_results_keeps_its_unit_and_cannot_be_removed(provider):
    trial = provider.collect("10")
    tab = trial.coordinator_tab("items").follow("Edit", "Lead").fill({"Unit": "µg/kg"})
    assert "entered in the present unit" in tab.press("Save measurand").problems[0]
    tab = trial.coordinator_tab("items").follow("Remove", "Lead").press("Remove")
    assert "so it stays" in tab.problems[0]


def test_items_are_evaluated_each_on_its_own(provider):
    trial = provider.plan(labs=1)
    trial.coordinator_tab("items").follow("Add another").fill({"Label": "B"}).press("Save")
    trial.add("Lead", GIVEN | {"assigned": "20"}, item=trial.round.items.get(label="B"))
    trial.open().submit(0, Lead="10.2", Lead_B="19.6")
    scores = {label: each.results[0].score for label, each in trial.evaluate().items()}
    assert scores == {"Lead (A)": 1, "Lead (B)": -2}


def test_the_deadline_closes_the_round(provider):
    trial = provider.plan().open()
    work_until_idle()
    assert trial.round.status == "open"
    with time_machine.travel(trial.round.deadline + timedelta(seconds=1)):
        work_until_idle()
    assert trial.round.status == "closed"
    assert AuditEntry.objects.get(action="round.closed").actor is None


def test_an_evaluated_round_can_be_reopened_and_amended(provider):
    trial = provider.collect("10.6")
    trial.evaluate()
    tab = trial.coordinator_tab().follow("Reopen the round").fill({"Reason": "Late parcels"})
    assert "future" in tab.fill({"Results due on": "2020-01-01"}).press("Reopen").problems[0]
    tab.fill({"Results due on": timezone.localdate() + timedelta(days=30)}).press("Reopen")
    trial.submit(0, Lead="10.2")
    assert trial.evaluate()["Lead"].results[0].score == 1


def test_a_draft_can_be_deleted(provider):
    provider.plan().coordinator_tab().follow("Delete draft").press("Delete draft")
    assert not Round.objects.exists()


def test_closing_early_warns_of_drafts_and_is_recorded_in_the_report(provider):
    trial = provider.collect("10")
    trial.lab_tab(0).fill({"Result": "10.1"}).press("Save draft")
    tab = trial.coordinator_tab("close_round")
    assert "1 laboratory has entries in a draft" in tab.text
    tab.press("Close the round")
    assert "Closed early" in trial.publish().report_text()
    assert "never submitted" in trial.lab_tab(0, "my_scores").text
