"""Evaluating a round, adopting rules, and the provider's checks of its items."""

import pytest

from ptcore.model.rules import Rules
from rounds import planning
from scoring import evaluations, item_checks, merging
from tests.support.cast import GIVEN
from tests.support.data import containers_of
from tests.support.refusals import cancelled, each_action, refused, released

RULES, WIDER = (Rules.from_settings(GIVEN | {"sigma": sigma}) for sigma in ("0.2", "0.3"))
PAIRS = ("10;10.1", "10.2;10.1")


@pytest.fixture
def trial(provider):
    return provider.plan(labs=1).open()


def evaluate(trial):
    return evaluations.evaluate_round(actor=trial.actor, round=trial.round)


def adopt(trial, rules=WIDER, replacing=RULES, reason="Advice"):
    evaluations.adopt_rules(
        actor=trial.actor, row=trial.rows["Lead"], rules=rules, replacing=replacing, reason=reason
    )


def save_series(trial, texts=PAIRS, kind="homogeneity", replacing=0):
    row, containers = trial.rows["Lead"], containers_of(*texts)
    return item_checks.save_series(
        actor=trial.actor, row=row, kind=kind, containers=containers, replacing=replacing
    )


def latest_series(trial):
    return trial.rows["Lead"].item_series.last().pk


def merge(trial):
    names = {("method", "icp"): "ICP"}
    merging.merge_spellings(actor=trial.actor, round=trial.round, names=names)


each_change = each_action(evaluate=evaluate, adopt=adopt, save_series=save_series, merge=merge)


@each_change
def test_the_scoring_of_a_published_round_stays(trial, action):
    released(trial)
    with refused("This round is published"):
        action(trial)


@each_change
def test_a_cancelled_round_is_not_scored(trial, action):
    cancelled(trial)
    with refused("This round is cancelled"):
        action(trial)


def test_a_round_is_evaluated_only_once_it_is_closed(provider):
    trial = provider.plan(labs=1)
    with refused("Close the round before evaluating"):
        evaluate(trial)
    trial.open()
    with refused("Close the round before evaluating"):
        evaluate(trial)
    assert evaluate(trial.close()).number == 1


def test_a_round_that_has_lost_its_measurands_is_not_evaluated(trial):
    planning.remove_measurand(actor=trial.actor, row=trial.rows["Lead"])
    trial.close()
    with refused("Add at least one measurand"):
        evaluate(trial)


def test_item_checks_in_an_earlier_unit_must_be_saved_again(trial):
    save_series(trial)
    row, details = trial.rows["Lead"], {"name": "Lead", "unit": "g/kg"}
    trial.rows["Lead"] = planning.save_measurand(
        actor=trial.actor, item=row.item, row=row, details=details, rules=RULES
    )
    trial.close()
    with refused("The item checks of Lead were entered in another unit. Correct and save them."):
        evaluate(trial)
    save_series(trial, replacing=latest_series(trial))
    assert evaluate(trial).number == 1


def test_only_the_rules_that_were_seen_are_replaced(trial):
    adopt(trial)
    with refused("The rules were changed after you opened this page"):
        adopt(trial, RULES, replacing=RULES)
    adopt(trial, RULES, replacing=WIDER)


def test_rules_without_a_reason_leave_the_evaluation_standing(trial):
    evaluate(trial.close())
    with refused("Give the reason for changing the rules", "reason"):
        adopt(trial, reason="")


def test_only_the_item_data_that_were_seen_are_replaced(trial):
    with refused("Someone saved this at the same moment"):
        save_series(trial, replacing=1)
    save_series(trial)
    with refused("Someone saved this at the same moment"):
        save_series(trial, ["9;9.1", "9;9"])
    assert save_series(trial, ["9;9.1", "9;9"], replacing=latest_series(trial))
    assert save_series(trial, kind="after")


def test_a_series_has_up_to_two_hundred_containers(trial):
    with refused("up to 200 containers"):
        save_series(trial, ["10;10.1"] * 201)
    assert save_series(trial, ["10;10.1"] * 200)


def test_homogeneity_needs_two_containers_and_stability_does_not(trial):
    with refused("at least two containers"):
        save_series(trial, ["10;10.1"])
    assert not save_series(trial, [])
    assert save_series(trial, ["10"], kind="after")


def test_homogeneity_needs_a_container_that_was_measured_twice(trial):
    with refused("Measure each twice"):
        save_series(trial, ["10", "10.1"])
    assert save_series(trial, ["10;10.2", "10.1"])


def test_a_count_for_an_item_check_must_have_a_logarithm(provider):
    trial = provider.plan(1, {"Lead": {"transform": "log10", "sigma": "0.25"}})
    with refused("Container 2 has the count 0"):
        save_series(trial, ["100;110", "0;120"])
    assert save_series(trial, ["100;110", "1;120"])
