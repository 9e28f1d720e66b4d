"""What a list of substances, or of samples and their analytes, cannot have."""

from decimal import Decimal

from rounds.lists import samples, substances
from rounds.lists.pasted import Substance
from tests.support.cast import GIVEN
from tests.support.refusals import refused
from tests.support.schemes import plan_from


def paste(trial, *listed, unit="mg/kg"):
    substances.save_substances(actor=trial.actor, round=trial.round, substances=listed, unit=unit)


def test_a_limit_is_not_taken_in_another_unit_than_its_substance_has(provider):
    trial = plan_from(provider, "residues")
    paste(trial, Substance("Captan", None))
    with refused("Captan is already on the list in mg/kg. Give its limit in that unit.", "unit"):
        paste(trial, Substance("Captan", Decimal(10)), unit="µg/kg")


def test_samples_are_not_too_many_and_share_no_given_value(provider):
    trial = plan_from(provider, "clinical")
    with refused("A round can have up to 50 samples.", "labels"):
        samples.add_samples(actor=trial.actor, round=trial.round, labels=[*map(str, range(50))])
    row = trial.add("Lead", GIVEN)
    with refused("A given value belongs to one sample.", "every_sample"):
        samples.save_on_every_sample(actor=trial.actor, saved=row, before=None)
