"""What a list of targets must respect, by whichever way it is changed."""

import pytest
from django.urls import reverse

from rounds import guards, lifecycle
from rounds.lists.pasted import read_substances
from rounds.rules import changing
from tests.support.api import Api
from tests.support.refusals import refused
from tests.support.residues import ABSENT, PRESENT, plan_residues
from tests.support.schemes import plan_from

NEEDS_LIMIT = "Every substance on the list needs a required limit"


def test_a_present_substance_keeps_a_required_limit(provider):
    trial = plan_from(provider, "residues")
    api, at = Api(trial.actor), f"rounds/{trial.round.pk}"
    api("post", f"{at}/substances/", {"substances": [{"name": "Thiram"}], "unit": "mg/kg"})
    api("post", f"{at}/presence/", {"present": ["Thiram"]})
    (row,) = trial.round.item_measurands()
    tab = trial.coordinator_tab("items").open(reverse("measurand_rules", args=[row.pk]))
    assert NEEDS_LIMIT in tab.fill({"Required limit": ""}).press("Save").problems[0]
    own = {"assigned": "present", "required_limit": None}
    assert NEEDS_LIMIT in api.send("patch", f"measurands/{row.pk}/", {"own_rules": own}).text
    with refused(NEEDS_LIMIT):
        changing.save_round_rules(
            actor=trial.actor, round=trial.round, settings={"required_limit": None}
        )
    without = {k: v for k, v in provider.scheme.settings.items() if k != "required_limit"}
    with refused(NEEDS_LIMIT):
        changing.save_scheme_rules(actor=trial.actor, scheme=provider.scheme, settings=without)
    with refused(NEEDS_LIMIT, "required_limit"):
        trial.add("Captan", {"assigned": "median"})
    assert [each.rule_settings["required_limit"] for each in trial.round.item_measurands()] == [
        "0.01"
    ]


def test_a_program_must_say_that_a_round_is_meant_to_be_blank(provider):
    trial = plan_residues(provider, substances={"Thiram": ABSENT})
    with refused("No substance is marked present.", "is_blank"):
        lifecycle.open_round(actor=trial.actor, round=trial.round, may_be_blank=False)
    api, address = Api(trial.actor), f"rounds/{trial.round.pk}/open/"
    assert "No substance is marked present." in api.send("post", address).text
    assert api("post", address, {"is_blank": True})["status"] == "open"


def test_single_additions_stop_at_the_longest_list(provider, monkeypatch):
    monkeypatch.setattr(guards, "MOST_SUBSTANCES", 2)
    trial = plan_residues(provider, substances={"Thiram": PRESENT, "Captan": ABSENT})
    with refused("A list can have up to 2 substances, and this would make 3."):
        trial.add("Zineb", ABSENT)
    address = f"measurands/{trial.rows['Captan'].pk}/"
    assert Api(trial.actor)("patch", address, {"name": "Zineb"})["name"] == "Zineb"


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        ("Target list for tomato\nAcephate; 0.01", [1]),
        ("Acephate\t0.01\nFungicides\nCaptan\t0.02", [2]),
        ("Thiram;\nAcephate; 0.01\nCaptan; 0.02", []),
        ("Thiram\nZineb\nCaptan; 0.02", []),
    ],
)
def test_a_line_that_may_be_a_title_is_asked_about(text, asked):
    problems = read_substances(text, "mg/kg")[1]
    assert [each.split(",")[0] for each in problems] == [f"Line {n}" for n in asked]
    assert all("Is this a title?" in each for each in problems)
