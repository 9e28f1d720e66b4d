"""Announcements, applications and parcels."""

import pytest
from django.utils import timezone

from rounds import applying, dispatching
from rounds.models import Parcel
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
    return provider.plan(labs=1).open()


@pytest.fixture
def outsider(provider):
    return provider.register(2)[1].users.get()


def announce(trial):
    applying.announce(actor=trial.actor, round=trial.round, by_mail=True)
    return trial


def apply(trial, user):
    return applying.apply(actor=user, round=trial.round)


def accept(trial):
    applying.accept(actor=trial.actor, application=trial.round.applications.get())


def decline(trial):
    applying.decline(actor=trial.actor, application=trial.round.applications.get(), reason="Full")


def dispatch(trial):
    dispatching.dispatch(
        actor=trial.actor,
        round=trial.round,
        tracking_numbers={trial.enrolments[0]: "T1"},
        dispatched_on=timezone.localdate(),
    )
    return trial


def first_parcel():
    return Parcel.objects.get(number=1)


def correct(trial):
    dispatching.correct(actor=trial.actor, parcel=first_parcel(), carrier="Post")


def replace(trial):
    today = timezone.localdate()
    dispatching.replace(actor=trial.actor, parcel=first_parcel(), dispatched_on=today)


def confirm(trial, state="received", days=0, remarks=""):
    """It arrived so many days from today, on which it was sent."""
    dispatching.confirm(
        actor=trial.manager(0),
        parcel=first_parcel(),
        state=state,
        received_on=None if days is None else timezone.localdate() + days * DAY,
        remarks=remarks,
    )


each_step = each_action(
    announce=announce,
    accept=accept,
    decline=decline,
    dispatch=dispatch,
    correct=correct,
    replace=replace,
    confirm=confirm,
)


@pytest.fixture
def busy(trial, outsider):
    """With an application that waits, and a parcel on its way."""
    apply(announce(trial), outsider)
    return dispatch(trial)


@each_step
def test_nothing_is_arranged_during_an_amendment(busy, action):
    being_amended(busy)
    with refused("Laboratories have seen the answers"):
        action(busy)


@each_step
def test_nothing_is_arranged_for_a_cancelled_round(busy, action):
    cancelled(busy)
    with refused("This round is cancelled"):
        action(busy)


def test_nobody_is_accepted_into_a_published_round(busy):
    released(busy)
    with refused("This round is published"):
        accept(busy)


def test_a_round_is_announced_once(trial):
    announce(trial)
    with refused("already announced"):
        announce(trial)


def test_a_round_is_announced_up_to_its_deadline(trial, time_machine):
    time_machine.move_to(trial.round.deadline + SECOND)
    with refused("announced only before its deadline"):
        announce(trial)
    time_machine.shift(-SECOND)
    assert announce(trial).round.is_announced


def test_a_round_that_closed_early_is_not_announced(trial):
    trial.close()
    with refused("announced only before its deadline"):
        announce(trial)


def test_a_round_that_is_not_announced_takes_no_applications(trial, outsider):
    with refused("no longer takes applications"):
        apply(trial, outsider)


def test_a_closed_round_takes_no_applications(trial, outsider):
    announce(trial).close()
    with refused("no longer takes applications"):
        apply(trial, outsider)


def test_applications_are_taken_up_to_the_deadline(trial, outsider, time_machine):
    time_machine.move_to(announce(trial).round.deadline + SECOND)
    with refused("no longer takes applications"):
        apply(trial, outsider)
    time_machine.shift(-SECOND)
    assert apply(trial, outsider).state == "pending"


def test_a_laboratory_applies_once(provider, busy, outsider):
    with refused("has already applied"):
        apply(busy, outsider)
    apply(busy, provider.register(3)[2].users.get())


def test_an_enrolled_laboratory_does_not_apply(trial):
    announce(trial)
    with refused("or is enrolled"):
        apply(trial, trial.manager(0))


@pytest.mark.parametrize("first", [accept, decline])
@each_action(accept=accept, decline=decline)
def test_an_application_is_decided_once(busy, first, action):
    first(busy)
    with refused("already been decided"):
        action(busy)


def test_nothing_is_sent_before_the_round_opens(provider):
    draft = provider.plan(labs=1)
    with refused("Open the round first"):
        dispatch(draft)


@each_action(correct=correct, replace=replace, confirm=confirm)
def test_a_replaced_parcel_is_left_alone(trial, action):
    replace(dispatch(trial))
    with refused("already been replaced"):
        action(trial)


def test_only_a_missing_parcel_needs_no_day_of_arrival(trial):
    dispatch(trial)
    with refused("Give the day on which it arrived", "received_on"):
        confirm(trial, days=None)
    confirm(trial, "missing", days=None)
    assert first_parcel().state == "missing"


def test_a_parcel_can_have_arrived_tomorrow_but_no_later(trial):
    dispatch(trial)
    with refused("Give the day on which it arrived", "received_on"):
        confirm(trial, days=2)
    confirm(trial, days=1)
    assert first_parcel().state == "received"


def test_a_parcel_can_have_arrived_the_day_before_it_was_sent_but_no_earlier(trial):
    dispatch(trial)
    with refused("before it was sent", "received_on"):
        confirm(trial, days=-2)
    confirm(trial, days=-1)
    assert first_parcel().state == "received"


def test_damage_must_be_described(trial):
    dispatch(trial)
    with refused("Describe the damage", "remarks"):
        confirm(trial, "damaged")
    confirm(trial, "damaged", remarks="It leaked")
    assert first_parcel().state == "damaged"
