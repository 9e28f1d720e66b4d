"""A calibration round whose laboratories have their turns, built through the product's actions."""

from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from participants.models import Provider
from ptcore.model.definitions.compound import Reference
from rounds.circulation import pilot, schedule, travelling
from rounds.circulation.schedule import Dates
from rounds.models import Preset
from rounds.results.entries import Entry
from tests.support.cast import GIVEN

DATED = {"assigned": "references", "score": "en"}


def day(offset):
    return timezone.localdate(timezone=Provider.current().zone) + timedelta(offset)


def calibration(provider, labs=3, measurands=None):
    provider.set(address="1 Pilot Road")
    provider.scheme.preset = Preset.CALIBRATION
    provider.scheme.save()
    return provider.plan(labs, measurands or {"Mass": GIVEN})


def plan(trial, lab, *offsets, number=1):
    dates = Dates(*map(day, offsets)) if offsets else None
    key = trial.enrolments[lab].pk, number
    schedule.plan_turns(actor=trial.actor, round=trial.round, dates={key: dates})


def circulated(provider, labs=3, measurands=None):
    """Open. Alder has days 0 to 4 and reports by day 6; each of the others is ten days later."""
    trial = calibration(provider, labs, measurands)
    for lab in range(labs):
        plan(trial, lab, 10 * lab, 10 * lab + 4, 10 * lab + 6)
    return trial.open()


def turn(trial, lab, number=1):
    return trial.enrolments[lab].turns.get(number=number)


def send(trial, lab, offset=0, number=1):
    travelling.send(actor=trial.actor, turn=turn(trial, lab, number), dispatched_on=day(offset))


def take_back(trial, lab, offset=0):
    travelling.record_return(actor=trial.actor, turn=turn(trial, lab), returned_on=day(offset))


def measured(text="10.1", offset=0):
    return Entry((text,), uncertainty="0.2", analysed_on=day(offset))


def measure(trial, *values, u_drift=None):
    """The pilot's, of the first measurand: each a day's offset and a value, with u = 0.01."""
    pilot.save_measurements(
        actor=trial.actor,
        row=trial.round.item_measurands()[0],
        measurements=[Reference(day(n), Decimal(value), Decimal("0.01")) for n, value in values],
        u_drift=u_drift and Decimal(u_drift),
    )
