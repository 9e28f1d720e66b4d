"""Opening, closing and extending a round, and who takes part in it."""

import pytest

from participants.models import Provider
from rounds import enrolling, extensions, lifecycle, planning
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
def draft(provider):
    return provider.plan()


@pytest.fixture
def trial(draft):
    return draft.open()


def extend_round(trial, deadline):
    lifecycle.extend_round(actor=trial.actor, round=trial.round, deadline=deadline, reason="Post")


def extend(trial, deadline):
    enrolment = trial.enrolments[0]
    extensions.extend(actor=trial.actor, enrolment=enrolment, deadline=deadline, reason="Post")


def end_extension(trial):
    extensions.end(actor=trial.actor, enrolment=trial.enrolments[0], reason="Done")


def set_code(trial, code="X1", lab=0):
    enrolling.set_code(actor=trial.actor, enrolment=trial.enrolments[lab], code=code)


def unenrol(trial):
    enrolling.unenrol(actor=trial.actor, enrolment=trial.enrolments[0])


def withdraw(trial):
    enrolling.withdraw(actor=trial.actor, enrolment=trial.enrolments[0], reason="Asked to")


def reinstate(trial):
    enrolling.reinstate(actor=trial.actor, enrolment=trial.enrolments[0], reason="Asked to")


LETTING_IN = {
    "extend_round": lambda t: extend_round(t, t.round.deadline + DAY),
    "extend": lambda t: extend(t, t.round.deadline + DAY),
    "enrol": lambda t: enrolling.enrol(actor=t.actor, round=t.round, laboratories=[]),
}
CHANGES = LETTING_IN | {
    each.__name__: each for each in (end_extension, set_code, unenrol, withdraw, reinstate)
}


@each_action(**CHANGES)
def test_a_published_round_is_not_changed(trial, action):
    released(trial)
    with refused("This round is published"):
        action(trial)


@each_action(**CHANGES)
def test_a_cancelled_round_is_not_changed(trial, action):
    cancelled(trial)
    with refused("This round is cancelled"):
        action(trial)


@each_action(**LETTING_IN)
def test_an_amendment_lets_nobody_take_part_again(trial, action):
    being_amended(trial)
    with refused("Laboratories have seen the answers"):
        action(trial)


def test_an_amendment_can_still_withdraw_a_laboratory(trial):
    withdraw(being_amended(trial))
    assert trial.round.enrolments.get(code="01").withdrawn_at


def test_a_round_does_not_open_without_a_provider(draft):
    Provider.objects.all().delete()
    with refused("Fill in the provider’s details"):
        draft.open()


def test_a_round_does_not_open_without_a_measurand(provider):
    draft = provider.plan(measurands={})
    with refused("Add at least one measurand") as caught:
        draft.open()
    assert "Give item" not in str(caught.value)


def test_a_round_does_not_open_with_an_empty_item(draft):
    item = planning.save_item(actor=draft.actor, round=draft.round, details={"label": "B"})
    with refused("Give item B a measurand, or remove it."):
        draft.open()
    draft.add("Lead", GIVEN, item)
    assert draft.open().round.status == "open"


def test_a_round_does_not_open_without_a_laboratory(provider):
    provider.plan()  # whose laboratories do not count
    draft = provider.plan(labs=0)
    with refused("Enrol at least one laboratory"):
        draft.open()


def test_a_round_opens_only_before_its_deadline(draft, time_machine):
    time_machine.move_to(draft.round.deadline)
    with refused("Set a deadline that is in the future"):
        draft.open()
    time_machine.shift(-SECOND)
    assert draft.open().round.status == "open"


def test_every_obstacle_to_opening_is_told_at_once(provider, now):
    provider.plan()  # whose measurand does not count
    draft = provider.plan(labs=0, measurands={}, deadline=now - DAY)
    with refused("one measurand. Enrol at least one laboratory. Set a deadline"):
        draft.open()


def test_a_round_opens_once(trial):
    with refused("already been opened"):
        trial.open()
    trial.close()
    with refused("already been opened"):
        trial.open()


def test_only_an_open_round_is_closed(draft):
    with refused("Only an open round can be closed"):
        lifecycle.close_round(actor=draft.actor, round=draft.round)
    draft.open().close()
    with refused("Only an open round can be closed"):
        lifecycle.close_round(actor=draft.actor, round=draft.round)


def test_a_draft_is_not_extended(draft):
    with refused("Change its deadline under Edit details"):
        extend_round(draft, draft.round.deadline + DAY)


def test_an_open_round_is_extended_only_beyond_its_deadline(trial):
    deadline = trial.round.deadline
    with refused("must be after the present one", "deadline_date"):
        extend_round(trial, deadline)
    extend_round(trial, deadline + SECOND)
    assert trial.round.deadline == deadline + SECOND


def test_a_closed_round_reopens_until_any_time_to_come(trial, now):
    trial.close()
    with refused("The new deadline must be in the future.", "deadline_date"):
        extend_round(trial, now)
    extend_round(trial, now + SECOND)
    assert trial.round.accepts_results


def test_a_laboratory_gets_no_extension_in_a_draft(draft):
    with refused("or the round is not open yet"):
        extend(draft, draft.round.deadline + DAY)


def test_a_withdrawn_laboratory_gets_no_extension(trial):
    withdraw(trial)
    with refused("This laboratory is withdrawn"):
        extend(trial, trial.round.deadline + DAY)


def test_an_extension_outlasts_an_open_round(trial):
    with refused("and after that of the round", "deadline_date"):
        extend(trial, trial.round.deadline)
    extend(trial, trial.round.deadline + SECOND)
    assert extensions.running_in(trial.round) == trial.enrolments[:1]


def test_an_extension_of_a_closed_round_need_only_be_in_the_future(trial, now):
    trial.close()
    with refused("and after that of the round", "deadline_date"):
        extend(trial, now)
    extend(trial, now + SECOND)
    assert extensions.running_in(trial.round) == trial.enrolments[:1]


def test_an_extension_that_was_never_given_is_not_ended(trial):
    with refused("no extension running"):
        end_extension(trial)


def test_an_extension_can_be_ended_until_it_runs_out(trial, now, time_machine):
    extend(trial.close(), now + DAY)
    time_machine.move_to(now + DAY + SECOND)
    with refused("no extension running"):
        end_extension(trial)
    time_machine.shift(-SECOND)
    end_extension(trial)


def test_withdrawing_has_ended_an_extension(trial, now):
    extend(trial.close(), now + DAY)
    withdraw(trial)
    with refused("no extension running"):
        end_extension(trial)


@each_action(set_code=set_code, unenrol=unenrol)
def test_codes_and_enrolments_stay_once_the_round_opens(trial, action):
    with refused("only before the round opens"):
        action(trial)


def test_two_laboratories_of_a_round_cannot_share_a_code_in_any_case(draft, provider):
    set_code(draft, "X1")
    with refused("Another laboratory has this code", "code"):
        set_code(draft, "x1", lab=1)
    set_code(draft, "x1")
    set_code(provider.plan(), "x1", lab=1)


def test_withdrawing_and_reinstating_take_turns(trial):
    with refused("is not withdrawn"):
        reinstate(trial)
    withdraw(trial)
    with refused("is already withdrawn"):
        withdraw(trial)
    reinstate(trial)
    assert trial.round.enrolments.get(code="01").withdrawn_at is None
