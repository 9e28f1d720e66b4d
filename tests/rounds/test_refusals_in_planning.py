"""Schemes, rounds, items and measurands."""

import pytest

from ptcore.model.rules import Rules
from rounds import applying, lifecycle, planning
from rounds.results import drafts
from rounds.results.entries import Entry
from tests.support.cast import GIVEN
from tests.support.example_rounds import planned
from tests.support.refusals import DAY, cancelled, each_action, refused, released

ANSWERS = {"categories": ["Detected", "Not detected"]}
COUNTS = {"transform": "log10", "sigma": "0.25"}
PRECISION = {"sigma": "precision", "repeatability_limit": "1", "reproducibility_limit": "2"}


@pytest.fixture
def draft(provider):
    return provider.plan(labs=1)


@pytest.fixture
def trial(draft):
    return draft.open()


def submit(trial, entry):
    trial.submit(0, Lead=entry)


def save_draft(trial, entry):
    entries = {trial.rows["Lead"].pk: entry}
    drafts.save_draft(
        actor=trial.manager(0), enrolment=trial.enrolments[0], entries=entries, seen={}
    )


submitted_or_drafted = pytest.mark.parametrize("enter", [submit, save_draft])


def update(trial, **details):
    planning.update_round(actor=trial.actor, round=trial.round, details=details)


def save_item(trial, label, item=None):
    details = {"label": label}
    return planning.save_item(actor=trial.actor, round=trial.round, details=details, item=item)


def change_lead(trial, rules=GIVEN, reason="Advice", **details):
    row = trial.rows["Lead"]
    return planning.save_measurand(
        actor=trial.actor,
        item=row.item,
        row=row,
        details={"name": "Lead", **details},
        rules=Rules.from_settings(rules),
        reason=reason,
    )


def rename(trial, old, new):
    planning.rename_measurand(actor=trial.actor, measurand=trial.rows[old].measurand, name=new)


def remove_first_item(trial):
    planning.remove_item(actor=trial.actor, item=trial.round.items.first())


def remove_lead(trial):
    planning.remove_measurand(actor=trial.actor, row=trial.rows["Lead"])


each_change = each_action(
    update_round=lambda trial: update(trial, title="Another"),
    save_item=lambda trial: save_item(trial, "B"),
    remove_item=remove_first_item,
    save_measurand=change_lead,
    remove_measurand=remove_lead,
)


@each_change
def test_the_plan_of_a_published_round_stays(trial, action):
    released(trial)
    with refused("This round is published"):
        action(trial)


@each_change
def test_the_plan_of_a_cancelled_round_stays(trial, action):
    cancelled(trial)
    with refused("This round is cancelled"):
        action(trial)


def test_two_schemes_cannot_share_a_name_in_any_case(provider):
    actor, details = provider.coordinator, {"name": "CEREALS", "prefix": "C"}
    with refused("already a scheme with this name", "name"):
        planning.save_scheme(actor=actor, details=details)
    planning.save_scheme(actor=actor, details=details, scheme=provider.scheme)


def test_a_measurand_is_not_renamed_to_another_of_its_scheme(draft):
    draft.add("Zinc", GIVEN)
    with refused("already has a measurand with this name", "name"):
        rename(draft, "Zinc", "Lead")
    rename(draft, "Zinc", "Zinc")
    other = planning.save_scheme(actor=draft.actor, details={"name": "Water", "prefix": "W"})
    other.measurands.create(name="Tin")
    rename(draft, "Zinc", "Tin")


def test_two_rounds_cannot_share_a_code_in_any_case(provider, draft):
    first = provider.plan(labs=0, code="R1")
    with refused("Another round already has this code", "code"):
        provider.plan(labs=0, code="r1")
    with refused("Another round already has this code", "code"):
        update(draft, code="r1")
    update(first, code="r1")


@pytest.mark.parametrize("name", ["code", "deadline"])
def test_the_code_and_the_deadline_are_fixed_by_opening(draft, now, name):
    details = {name: {"code": "R1", "deadline": now + DAY}[name]}
    update(draft, **details)
    draft.open()
    with refused("its code is fixed, and a deadline is extended"):
        update(draft, **details)
    update(draft, title="Another")


def test_a_round_that_has_opened_is_not_deleted(trial):
    with refused("Only a draft can be deleted"):
        planning.delete_draft(actor=trial.actor, round=trial.round)


def test_a_draft_is_deleted_only_while_nobody_has_applied(provider, draft):
    wanted = provider.plan(labs=0)
    applying.announce(actor=wanted.actor, round=wanted.round)
    applying.apply(actor=draft.manager(0), round=wanted.round)
    with refused("Laboratories have applied to this round"):
        planning.delete_draft(actor=wanted.actor, round=wanted.round)
    planning.delete_draft(actor=draft.actor, round=draft.round)


@submitted_or_drafted
def test_the_unit_is_fixed_by_the_first_result(trial, enter):
    change_lead(trial, unit="g/kg")
    enter(trial, Entry(("10",)))
    with refused("entered in the present unit", "unit"):
        change_lead(trial, unit="mg/kg")
    change_lead(trial, unit="g/kg")
    change_lead(trial, instruction="Dry it first")


def test_a_draft_without_a_result_for_the_measurand_fixes_nothing(trial):
    trial.add("Zinc", GIVEN)
    save_draft(trial, Entry(method="ICP-MS"))
    change_lead(trial, unit="g/kg")
    save_draft(trial, Entry(("10",)))
    planning.remove_measurand(actor=trial.actor, row=trial.rows["Zinc"])


@submitted_or_drafted
@pytest.mark.parametrize(
    ("rules", "text", "new"),
    [
        (GIVEN, "10", ANSWERS),
        (ANSWERS, "Detected", GIVEN),
        (ANSWERS, "Detected", {"categories": ["Detected", "Unclear"]}),
    ],
    ids=["numbers to answers", "answers to numbers", "an answer is dropped"],
)
def test_the_kind_of_result_is_fixed_by_the_first(trial, enter, rules, text, new):
    change_lead(trial, new)
    change_lead(trial, rules)
    enter(trial, Entry((text,)))
    with refused("You can only add possible answers", "kind"):
        change_lead(trial, new)


def test_a_possible_answer_can_be_added_after_results(trial):
    change_lead(trial, ANSWERS)
    submit(trial, Entry(("Detected",)))
    row = change_lead(trial, {"categories": [*ANSWERS["categories"], "Unclear"]})
    assert "Unclear" in row.categories


@submitted_or_drafted
@pytest.mark.parametrize("figure", ["sd", "uncertainty"])
def test_the_scale_is_fixed_by_the_first_uncertainty(trial, enter, figure):
    enter(trial, Entry(("10",)))
    change_lead(trial, COUNTS)
    enter(trial, Entry(("10",), **{figure: "0.1"}))
    with refused("entered on the present scale", "kind"):
        change_lead(trial, GIVEN)
    change_lead(trial, COUNTS | {"sigma": "0.3"})


def test_results_with_uncertainties_do_not_become_counts(trial):
    submit(trial, Entry(("10",), sd="0.1"))
    with refused("entered on the present scale", "kind"):
        change_lead(trial, COUNTS)


def test_replicates_that_sigma_depends_on_are_fixed_by_opening(draft):
    change_lead(draft, PRECISION)
    change_lead(draft, PRECISION, replicates=2)
    draft.open()
    with refused("σ_pt depends on this number", "replicates"):
        change_lead(draft, PRECISION, replicates=3)
    change_lead(draft, PRECISION, replicates=2)
    change_lead(draft, PRECISION)


def test_replicates_can_change_unless_sigma_depends_on_them_before_and_after(trial):
    change_lead(trial, GIVEN, replicates=2)
    change_lead(trial, PRECISION, replicates=3)
    assert change_lead(trial, GIVEN, replicates=4).replicates == 4


def test_new_rules_need_a_reason_once_the_round_opens(draft):
    wider = GIVEN | {"sigma": "0.3"}
    change_lead(draft, wider, reason="")
    draft.open()
    with refused("Give the reason for changing the rules", "reason"):
        change_lead(draft, GIVEN, reason="")
    change_lead(draft, wider, reason="")
    change_lead(draft, wider | {"decimals": 1}, reason="")  # as many as it has by default
    draft.add("Zinc", GIVEN)
    assert change_lead(draft, GIVEN).rule_changes.count() == 1


def test_two_items_of_a_round_cannot_share_a_label_in_any_case(draft):
    with refused("Another item of this round has this label", "label"):
        save_item(draft, "a")
    save_item(draft, "a", draft.round.items.get())


@submitted_or_drafted
def test_a_label_is_fixed_by_the_first_result_for_any_measurand(trial, enter):
    trial.add("Zinc", GIVEN)
    item = save_item(trial, "B", trial.round.items.get())
    enter(trial, Entry(("10",)))
    with refused("entered under the present label", "label"):
        save_item(trial, "C", item)
    save_item(trial, "B", item)


def test_the_last_item_stays(draft):
    save_item(draft, "B")
    remove_first_item(draft)
    with refused("needs at least one test item"):
        remove_first_item(draft)


@submitted_or_drafted
def test_a_measurand_with_results_stays(trial, enter):
    enter(trial, Entry(("10",)))
    with refused("Results have been entered for Lead, so it stays."):
        remove_lead(trial)


def test_an_item_with_results_keeps_even_its_measurands_that_have_none(provider):
    trial = provider.plan(1, {"Zinc": GIVEN, "Lead": GIVEN}).open()
    save_item(trial, "B")
    submit(trial, Entry(("10",)))
    with refused("Results have been entered for Lead, so it stays."):
        remove_first_item(trial)


def test_an_item_has_a_measurand_once_under_its_old_name_or_its_new(trial):
    rename(trial, "Lead", "Pb")  # the open round goes on saying Lead
    with refused("This item already has Pb.", "name"):
        trial.add("Pb", GIVEN)
    with refused("This item already has Lead.", "name"):
        trial.add("Lead", GIVEN)
    trial.add("Pb", GIVEN, save_item(trial, "B"))
    assert change_lead(trial, name="Pb").name == "Pb"


def test_a_name_that_is_taken_leaves_no_change_of_rules_behind(trial):
    trial.add("Zinc", GIVEN)
    with refused("This item already has Zinc.", "name"):
        change_lead(trial, GIVEN | {"sigma": "0.3"}, name="Zinc")


def test_a_residue_list_needs_its_limits_and_something_present(provider):
    trial = planned(provider, "residues", 1)
    with refused("Every substance on the list needs a required limit", "required_limit"):
        trial.add("Captan", {"assigned": "median"})
    trial.add("Captan", {"assigned": "absent", "required_limit": "0.01"})
    with refused("No substance is marked present", "is_blank"):
        lifecycle.open_round(actor=trial.actor, round=trial.round, may_be_blank=False)
