"""A small clinical round: glucose and ALT in the samples A, B and C."""

from rounds import analysers, planning
from rounds.models import Preset
from rounds.results import submitting
from rounds.results.entries import Entry
from tests.support.cast import GIVEN

UNITS = {"Glucose": "mg/dL", "ALT": "U/L"}


def plan_clinical(provider, labs=2, samples="ABC", **details):
    """Its rows are named as in ``Glucose_A``. Glucose can also be given in mmol/L."""
    provider.scheme.preset = Preset.CLINICAL
    provider.scheme.save()
    trial = provider.plan(labs, {}, **details)
    for label in samples:
        item = trial.round.items.filter(label=label).first() or planning.save_item(
            actor=trial.actor, round=trial.round, details={"label": label}
        )
        trial.add("Glucose", GIVEN | {"units": {"mmol/L": "18.016"}}, item, unit="mg/dL")
        trial.add("ALT", GIVEN, item, unit="U/L")
    return trial


def by_laboratory(trial, lab=0):
    return {"actor": trial.manager(lab), "enrolment": trial.enrolments[lab]}


def two_analysers(trial, lab=0, **options):
    """“Main” is number 1, and “Night” number 2."""
    analysers.add_analyser(**by_laboratory(trial, lab), first_name="Main", name="Night", **options)
    return trial


def submit_set(trial, number, lab=0, **typed):
    entries = {
        trial.rows[name].pk: each if isinstance(each, Entry) else Entry((each,))
        for name, each in typed.items()
    }
    return submitting.submit_results(**by_laboratory(trial, lab), entries=entries, number=number)


def standing(trial, number=1, lab=0):
    """Each result with its own unit, if it has one, by names such as ``Glucose_A``."""
    results = trial.enrolments[lab].current_results(number)
    return {
        name: f"{results[row.pk]} {results[row.pk].unit}".strip()
        for name, row in trial.rows.items()
        if row.pk in results
    }
