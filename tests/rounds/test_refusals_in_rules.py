"""Rules that a scheme, a round or a measurand cannot have."""

import pytest

from ptcore.model.rules import Rules
from rounds import planning
from rounds.lists import substances
from rounds.lists.pasted import Substance
from rounds.results.entries import Entry
from rounds.rules import changing
from tests.support.refusals import cancelled, refused
from tests.support.schemes import plan_from

LIMITED = {"score": "limit", "limit_absolute": "6", "units": {"mmol/kg": "18"}}


def set_round(trial, settings, reason=""):
    changing.save_round_rules(
        actor=trial.actor, round=trial.round, settings=settings, reason=reason
    )


def change(trial, name, settings, **details):
    row = trial.rows[name]
    planning.save_measurand(
        actor=trial.actor,
        item=row.item,
        row=row,
        details={"name": name, **details},
        rules=Rules.from_settings(settings),
        reason="Advice",
    )


def test_a_layer_that_makes_no_sense_is_refused_though_no_measurand_has_it_yet(provider):
    trial = provider.plan(0, {})
    with refused("Only a measurand can have such a value for “assigned”", "assigned"):
        set_round(trial, {"assigned": "10"})
    with refused("A percentage of a logarithm means nothing", "outliers"):
        set_round(trial, {"transform": "log10", "outliers": "50%"})
    with refused("There is no AZ² without", "az2_good"):
        set_round(trial, {"az2_good": "1"})
    with refused("Unknown key “sigmaa”"):
        set_round(trial, {"sigmaa": "1"})


def test_one_measurand_that_cannot_have_the_rules_stops_them_all(provider):
    trial = provider.plan(0, {"Lead": {}, "Zinc": {"sigma_max": "1"}})
    with refused(f"Zinc ({trial.round.code}, A) cannot have these rules. The ceiling"):
        set_round(trial, {"sigma_min": "2"})
    with refused("cannot have these rules.") as caught:
        changing.save_scheme_rules(
            actor=trial.actor, scheme=provider.scheme, settings={"score": "limit"}
        )
    assert "Lead" in str(caught.value)
    with refused("cannot have these rules. AZ² is made of z-scores"):
        set_round(trial, {"score": "en", "cap": "5"})


@pytest.mark.parametrize("settings", [{"min_results": 9}, {"pass_percent": "80"}])
def test_an_opened_round_needs_a_reason_and_a_cancelled_one_stays(provider, settings):
    trial = provider.plan(1).open()
    with refused("Give the reason for changing the rules.", "reason"):
        set_round(trial, settings)
    cancelled(trial)
    with refused("This round is cancelled."):
        set_round(trial, settings, "Advice")


def test_the_round_cannot_change_what_entries_mean(provider):
    trial = provider.collect(Entry(("10",), uncertainty="0.5"), rules={})
    with refused("Uncertainties have been entered on the present scale."):
        set_round(trial, {"transform": "log10"}, "Advice")


def test_units_and_the_figures_that_go_with_them(provider):
    trial = provider.plan(1, {"Glucose": LIMITED})
    with refused("Change it too, or clear it.", "limit_absolute"):
        change(trial, "Glucose", LIMITED, unit="g/kg")
    with refused("1 g/kg is 1000 mg/kg, not 100.", "units"):
        change(trial, "Glucose", LIMITED | {"units": {"g/kg": "100"}})
    trial.open().submit(0, Glucose=Entry(("5.5",), unit="mmol/kg"))
    with refused("Results have been entered in mmol/kg, so that unit stays.", "units"):
        change(trial, "Glucose", LIMITED | {"units": {}})


def test_a_scheme_keeps_its_kind(provider):
    details = {"name": "Cereals", "preset": "clinical"}
    with refused("A scheme keeps the kind that it was made with.", "preset"):
        planning.save_scheme(actor=provider.coordinator, details=details, scheme=provider.scheme)


def test_a_list_has_up_to_three_hundred_substances(provider):
    trial = plan_from(provider, "residues")
    listed = [Substance(f"Drug {n}", None) for n in range(301)]
    with refused("A list can have up to 300 substances, and this would make 301."):
        substances.save_substances(
            actor=trial.actor, round=trial.round, substances=listed, unit="%"
        )
