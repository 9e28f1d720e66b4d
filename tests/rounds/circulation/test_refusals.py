from datetime import timedelta

from django.utils import timezone

from ptcore.model.definitions.compound import MAX_REFERENCES
from rounds import enrolling
from rounds.circulation import travelling
from rounds.circulation.schedule import box_name
from tests.support.circulating import (
    DATED,
    calibration,
    circulated,
    day,
    measure,
    measured,
    plan,
    send,
    take_back,
    turn,
)
from tests.support.refusals import being_amended, refused


def box(trial, lab, name):
    return box_name((trial.enrolments[lab].pk, 1), name)


def test_dates_that_make_no_sense(provider):
    trial = circulated(provider)
    with refused("would have to send the artefact back before", box(trial, 1, "return_by")):
        plan(trial, 1, 10, 9, 16)
    with refused("would be due while it may still be measuring", box(trial, 1, "results_due")):
        plan(trial, 1, 10, 14, 13)
    with refused("it must come back to you in between", box(trial, 1, "arrives_on")):
        plan(trial, 1, 4, 14, 16)
    plan(trial, 1, 5, 14, 14)
    send(trial, 0)
    with refused("so that turn stays", box(trial, 0, "arrives_on")):
        plan(trial, 0)
    enrolling.withdraw(actor=trial.actor, enrolment=trial.enrolments[2], reason="Left")
    plan(trial, 1, 20, 24, 26)  # the days that it gave up
    with refused("so it cannot be given dates"):
        plan(trial, 2, 40, 41, 42)
    trial.close()
    with refused("Reopen the round first."):
        plan(trial, 1, 30, 34, 36)


def test_the_artefact_is_not_sent_for_a_turn_that_is_over(provider, time_machine):
    trial = circulated(provider)
    time_machine.move_to(timezone.now() + timedelta(days=5))
    with refused("Give it new dates first.", "dispatched_on"):
        send(trial, 0)


def test_no_other_kind_of_round_circulates(provider):
    trial = provider.plan()
    with refused("Only a calibration round has an artefact that travels."):
        plan(trial, 0, 0, 1, 2)


def test_the_artefact_is_in_one_place_at_a_time(provider):
    trial = calibration(provider)
    plan(trial, 0, 0, 4, 6)
    plan(trial, 1, 10, 14, 16)
    with refused("goes only to a laboratory in a round that has opened"):
        send(trial, 0)
    trial.open()
    with refused("has not recorded sending the artefact"):
        take_back(trial, 0)
    with refused("Record it once it has happened.", "dispatched_on"):
        send(trial, 0, 2)
    send(trial, 0, -3)
    with refused("has already been sent for this turn"):
        send(trial, 0)
    enrolling.withdraw(actor=trial.actor, enrolment=trial.enrolments[0], reason="Left")
    with refused("The artefact is not back from Alder Laboratory. Record its return first."):
        send(trial, 1)
    take_back(trial, 0, -1)
    with refused("the last day recorded for the artefact", "dispatched_on"):
        send(trial, 1, -2)
    with refused("The provider already has the artefact back."):
        travelling.send_back(actor=trial.manager(0), turn=turn(trial, 0), sent_back_on=day(0))
    removed = turn(trial, 1)
    plan(trial, 1)
    with refused("This turn has been removed from the plan."):
        travelling.send(actor=trial.actor, turn=removed, dispatched_on=day(0))


def test_measurements_that_make_no_sense(provider):
    trial = circulated(provider, 1, {"Mass": DATED})
    with refused("Mass has two measurements on 1 March 2027. Give their mean."):
        measure(trial, (0, "1"), (0, "2"))
    with refused("is dated in the future"):
        measure(trial, (2, "1"))
    with refused("Give up to "):
        measure(trial, *((-n, "1") for n in range(MAX_REFERENCES + 1)))
    other = calibration(provider)
    with refused("does not come from the pilot’s measurements"):
        measure(other, (0, "1"))


def test_only_adding_a_measurement_needs_no_reason_and_only_until_there_is_a_report(provider):
    trial = circulated(provider, 1, {"Mass": DATED})
    measure(trial, (-9, "1"), (0, "1"), u_drift="0.1")
    with refused("Give the reason for changing what was recorded earlier.", "reason"):
        measure(trial, (0, "1"), u_drift="0.1")
    with refused("Give the reason for changing what was recorded earlier.", "reason"):
        measure(trial, (-9, "1"), (0, "1"), u_drift="0.2")
    trial.submit(0, Mass=measured())
    being_amended(trial)
    with refused("Give the reason for changing what was recorded earlier.", "reason"):
        measure(trial, (-9, "1"), (-5, "2"), (0, "1"), u_drift="0.1")
