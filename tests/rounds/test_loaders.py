"""The loaders of access.py, each by itself."""

import pytest
from django.http import Http404
from django.utils import timezone

from rounds import access, applying, dispatching, planning
from tests.support.cast import GIVEN
from tests.support.loaders import reached
from tests.support.refusals import SECOND


def test_what_a_round_is_made_of_is_for_coordinators(provider):
    trials = [provider.plan(2, {name: GIVEN}).open() for name in ("Lead", "Zinc")]
    rows = [row for trial in trials for row in trial.rows.values()]
    details = {"name": "Water", "prefix": "WAT"}
    schemes = [provider.scheme, planning.save_scheme(actor=provider.coordinator, details=details)]
    for loader, records in {
        access.load_scheme: schemes,
        access.load_round: [trial.round for trial in trials],
        access.load_item: [row.item for row in rows],
        access.load_measurand: [row.measurand for row in rows],
        access.load_item_measurand: rows,
    }.items():
        assert reached(loader, provider.coordinator, *records) == records
        assert reached(loader, trials[0].manager(0), *records) == []


def test_a_measurand_is_not_found_under_another_round(provider):
    trial, other = provider.plan(), provider.plan()
    row = trial.rows["Lead"]
    assert access.load_item_measurand(trial.actor, row.pk, trial.round) == row
    with pytest.raises(Http404):
        access.load_item_measurand(trial.actor, row.pk, other.round)


def test_a_round_past_its_deadline_is_loaded_as_closed(provider, time_machine):
    round = provider.plan().open().round
    time_machine.move_to(round.deadline + SECOND)
    assert access.load_round(provider.coordinator, round.pk).status == "closed"


@pytest.mark.parametrize("loader", [access.load_enrolment, access.load_for_submitting])
def test_a_laboratory_reaches_its_enrolments_once_their_round_opens(provider, loader):
    opened, draft = provider.plan().open(), provider.plan()
    enrolments = [*opened.enrolments, *draft.enrolments]
    assert reached(loader, opened.manager(0), *enrolments) == enrolments[:1]
    assert reached(loader, provider.coordinator, *enrolments) == enrolments


def test_a_laboratory_reaches_its_own_parcel(provider):
    trial = provider.plan().open()
    dispatching.dispatch(
        actor=trial.actor,
        round=trial.round,
        tracking_numbers=dict.fromkeys(trial.enrolments, ""),
        dispatched_on=timezone.localdate(),
    )
    parcels = [each.parcels.get() for each in trial.enrolments]
    assert reached(access.load_parcel, trial.manager(0), *parcels) == parcels[:1]
    assert reached(access.load_parcel, trial.actor, *parcels) == parcels


def announced(provider):
    trial = provider.plan(1)
    applying.announce(actor=trial.actor, round=trial.round)
    return trial.round


def test_applications_are_for_coordinators(provider):
    round, managers = announced(provider), [each.users.get() for each in provider.register(3)[1:]]
    both = [applying.apply(actor=each, round=round) for each in managers]
    assert reached(access.load_application, provider.coordinator, *both) == both
    assert reached(access.load_application, managers[0], *both) == []


def test_a_plan_is_read_where_it_is_announced_or_the_laboratory_has_a_part(provider):
    manager, other = (each.users.get() for each in provider.register(3)[1:])
    applied, applied_by_another = announced(provider), announced(provider)
    for user, round in ((manager, applied), (other, applied_by_another)):
        applying.apply(actor=user, round=round)
        applying.stop_announcing(actor=provider.coordinator, round=round)
    known = [announced(provider), applied, provider.plan(2).open().round]
    rounds = [*known, applied_by_another, provider.plan(1).open().round, provider.plan(2).round]
    assert reached(access.load_planned_round, manager, *rounds) == known
    assert reached(access.load_planned_round, provider.coordinator, *rounds) == rounds
