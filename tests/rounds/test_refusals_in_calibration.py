from datetime import timedelta

from django.utils import timezone

from rounds import dispatching, lifecycle
from tests.support.circulating import circulated, day
from tests.support.refusals import refused


def test_an_artefact_is_not_sent_as_parcels_are(provider):
    trial = circulated(provider)
    everyone = dict.fromkeys(trial.enrolments, "")
    with refused("An artefact goes to one laboratory at a time."):
        dispatching.dispatch(
            actor=trial.actor, round=trial.round, tracking_numbers=everyone, dispatched_on=day(0)
        )


def test_the_deadline_of_the_round_cuts_off_no_turn(provider):
    trial, early = circulated(provider).close(), timezone.now() + timedelta(days=20)
    with refused("must stay open until the last turn’s results are due", "deadline_date"):
        lifecycle.extend_round(actor=trial.actor, round=trial.round, deadline=early, reason="Oops")
