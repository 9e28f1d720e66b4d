"""Publishing, amending, withdrawing and cancelling."""

from unittest import mock

import pytest

from ptcore.model.editions import Edition
from ptcore.model.rules import Rules
from reports.publication import amending, preparing, publishing, taking_back
from rounds import applying, extensions
from rounds.results import corrections
from rounds.results.entries import Entry
from scoring import evaluations
from tests.support.cast import GIVEN
from tests.support.refusals import (
    DAY,
    SECOND,
    being_amended,
    cancelled,
    each_action,
    refused,
    released,
)

pytestmark = pytest.mark.usefixtures("now")


@pytest.fixture
def trial(provider):
    return provider.collect("10", "10")


def evaluated(trial):
    trial.evaluate()
    return trial


def publish(trial, number=None, actor=None, **options):
    return publishing.publish(
        actor=actor or trial.actor,
        round=trial.round,
        evaluation_number=number or trial.round.evaluations.count(),
        **options,
    )


def write(trial, **texts):
    preparing.save_texts(actor=trial.actor, round=trial.round, details=texts)


def review(trial, kind="method"):
    printed = {(kind, "ICP-MS"): "ICP-MS"}
    preparing.review_wording(actor=trial.actor, round=trial.round, printed=printed)


def correct(trial, text):
    entries = {trial.rows["Lead"]: Entry((text,))}
    corrections.enter_results(
        actor=trial.actor, enrolment=trial.enrolments[0], entries=entries, reason="Typo"
    )


def extend(trial, deadline, lab=0):
    enrolment = trial.enrolments[lab]
    extensions.extend(actor=trial.actor, enrolment=enrolment, deadline=deadline, reason="Post")


def begin(trial):
    amending.begin(actor=trial.actor, round=trial.round, reason="A typing error")


def abandon(trial):
    amending.abandon(actor=trial.actor, round=trial.round, reason="No error")


def withdraw(trial, number=None, reason="The items spoiled"):
    number = number or f"{trial.round}-R1"
    amending.withdraw(actor=trial.actor, round=trial.round, number=number, reason=reason)


def cancel(trial, reason="The items spoiled"):
    amending.cancel_round(actor=trial.actor, round=trial.round, reason=reason)


@each_action(publish=publish, write=write, review=review)
def test_a_report_is_fixed_from_its_approval(trial, action):
    trial.approve()
    with refused("This round is published"):
        action(trial)


@each_action(publish=publish, write=write, review=review, cancel=cancel)
def test_a_cancelled_round_is_over(trial, action):
    cancelled(evaluated(trial))
    with refused("This round is cancelled"):
        action(trial)


def test_only_the_present_evaluation_is_published(trial):
    correct(evaluated(trial), "10.1")
    with refused("Results or rules have changed"):
        publish(trial, 1)
    evaluated(trial)
    with refused("Results or rules have changed"):
        publish(trial, 1)
    with refused("Results or rules have changed"):
        publish(trial, 3)
    assert publish(trial, 2).version == 1


def test_an_evaluation_by_an_earlier_edition_is_not_published(trial):
    with mock.patch.object(evaluations, "NEWEST", Edition.FIRST):
        evaluated(trial)
    with refused("The calculations were corrected"):
        publish(trial)
    assert publish(evaluated(trial)).evaluation.number == 2


def test_publication_waits_until_the_last_extension_has_run_out(trial, now, time_machine):
    extend(trial.close(), now + DAY, lab=0)
    extend(trial, now + 2 * DAY, lab=1)
    evaluated(trial)
    with refused("laboratories have an extension") as caught:
        publish(trial)
    assert "Birch Laboratory, Alder Laboratory" in str(caught.value)
    time_machine.move_to(now + 2 * DAY)
    with refused("has an extension until") as caught:
        publish(trial)
    assert str(caught.value).startswith("Birch Laboratory")
    time_machine.shift(SECOND)
    assert publish(trial).version == 1


def test_where_the_provider_wants_it_a_colleague_approves(provider, trial):
    provider.set(needs_second_approver=True)
    evaluated(trial)
    with refused("another coordinator must approve"):
        publish(trial)
    assert publish(trial, actor=provider.colleague()).version == 1


def test_a_past_round_needs_a_colleague_only_for_its_amendment(provider):
    provider.set(needs_second_approver=True)
    past = evaluated(being_amended(provider.plan(import_digest="0" * 64).open()))
    with refused("another coordinator must approve"):
        publish(past)


def test_an_amendment_says_what_changed(trial):
    write(evaluated(being_amended(trial)), amendment="")
    with refused("Say what changed, and why"):
        publish(trial)
    write(trial, amendment="A result was mistyped")
    assert publish(trial).version == 2


def test_every_obstacle_to_publishing_is_told_at_once(provider, trial, now):
    provider.set(needs_second_approver=True)
    extend(evaluated(trial), now + DAY)
    with refused("or end it. You evaluated this round"):
        publish(trial)


@pytest.mark.parametrize("kind", ["method", "instrument"])
@pytest.mark.parametrize("is_left_out", [False, True])
def test_a_typed_text_is_reviewed_or_left_out(trial, kind, is_left_out):
    trial.submit(0, Lead=Entry(("10",), **{kind: "ICP-MS"}))
    evaluated(trial)
    with refused("Review the method and instrument texts first"):
        publish(trial)
    if is_left_out:
        write(trial, **{f"show_{kind}s": False})
    else:
        review(trial, kind)
    assert publish(trial).version == 1


def test_a_general_report_names_laboratories_only_on_purpose(trial):
    write(evaluated(trial), comments="We thank Alder and Birch.")
    with refused("The general report would name Alder Laboratory, Birch Laboratory."):
        publish(trial)
    assert publish(trial, names_are_meant=True).version == 1


def test_a_round_is_amended_only_once_its_files_are_made(trial):
    with refused("Only a published report whose files are all made"):
        begin(trial)
    trial.approve()
    with refused("Only a published report whose files are all made"):
        begin(trial)


def test_one_amendment_is_released_before_the_next_begins(trial):
    being_amended(trial)
    with refused("Only a published report whose files are all made"):
        begin(trial)
    trial.approve()
    with refused("Only a published report whose files are all made"):
        begin(trial)


def test_only_an_amendment_is_abandoned(trial):
    evaluated(trial)
    with refused("not being amended"):
        abandon(trial)
    released(trial)
    with refused("not being amended"):
        abandon(trial)


def test_an_amendment_is_evaluated_before_it_is_abandoned(trial):
    being_amended(trial)
    with refused("Evaluate the round first"):
        abandon(trial)
    abandon(evaluated(trial))
    assert trial.round.is_published


def test_an_amendment_that_changed_a_result_is_not_abandoned(trial):
    correct(being_amended(trial), "10.1")
    evaluated(trial)
    with refused("Results or scores differ from the report"):
        abandon(trial)
    correct(trial, "10")
    abandon(evaluated(trial))
    assert trial.round.is_published


def test_an_amendment_that_changed_only_a_target_is_not_abandoned(trial):
    trial.add("Zinc", GIVEN)
    row, wider = trial.rows["Lead"], Rules.from_settings(GIVEN | {"sigma": "0.3"})
    being_amended(trial)
    evaluations.adopt_rules(
        actor=trial.actor, row=row, rules=wider, replacing=row.rules, reason="Advice"
    )
    marks = amending.differences(evaluated(trial).round).marks
    assert all(mark.same for mark in marks)  # each z is still 0
    with refused("Results or scores differ from the report"):
        abandon(trial)


def test_a_report_that_is_not_released_is_not_withdrawn(trial):
    trial.approve()
    with refused("no longer stands"):
        withdraw(trial)


def test_only_the_report_that_stands_is_withdrawn_and_only_once(trial):
    released(being_amended(trial))
    with refused("no longer stands"):
        withdraw(trial)
    withdraw(trial, f"{trial.round}-R2")
    with refused("no longer stands"):
        withdraw(trial, f"{trial.round}-R2")


def test_the_report_of_another_round_is_not_withdrawn(provider, trial):
    other = provider.plan()
    released(trial)
    with refused("no longer stands"):
        withdraw(other, f"{trial.round}-R1")


@each_action(withdraw=withdraw, cancel=cancel)
def test_a_reason_that_everyone_reads_names_no_laboratory(trial, action):
    released(trial)
    with refused("Do not name Birch Laboratory", "reason"):
        action(trial, reason="Birch spoiled the items")
    with refused("Every laboratory reads this", "reason"):
        action(trial, reason="alder laboratory spoiled the items")
    action(trial, reason="A laboratory spoiled the items")
    assert trial.round.reports.get().state == "withdrawn"


def test_a_draft_is_cancelled_only_once_it_is_announced(provider):
    draft = provider.plan()
    with refused("No laboratory knows of this draft"):
        cancel(draft)
    applying.announce(actor=draft.actor, round=draft.round)
    assert cancelled(draft).round.cancelled_at


def test_a_draft_with_an_application_is_cancelled_though_no_longer_announced(provider):
    draft = provider.plan(labs=0)
    applying.announce(actor=draft.actor, round=draft.round)
    applying.apply(actor=provider.register(1)[0].users.get(), round=draft.round)
    applying.stop_announcing(actor=draft.actor, round=draft.round)
    assert cancelled(draft).round.cancelled_at


def take_back(trial, report):
    taking_back.take_back(actor=trial.actor, round=trial.round, report_id=report.pk, reason="Oh")


@each_action(released=released, cancelled=lambda trial: trial.approve() and cancelled(trial))
def test_only_a_report_that_is_being_made_is_taken_back(trial, action):
    report = action(trial).round.reports.get()
    with refused("It is too late: the report has been released or withdrawn."):
        take_back(trial, report)


def test_taking_back_twice_spares_the_publication_that_followed(trial):
    take_back(trial, first := trial.approve())
    trial.approve()
    with refused("This publication has already been taken back."):
        take_back(trial, first)
