"""A coordinator pastes a list of substances, and marks those that are present."""

from decimal import Decimal

import pytest

from rounds.lists.pasted import read_substances
from rounds.models import Round, RuleChange
from tests.support.schemes import plan_from, settings_of


def read(text, unit="mg/kg"):
    substances, problems = read_substances(text, unit)
    assert problems == []
    return {each.name: each.limit and f"{each.limit:f}" for each in substances}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Pesticide\tMRRL\r\n2,4-D\t0,02\r\nPCB 28\t\r\n\t\r\n", {"2,4-D": "0.02", "PCB 28": None}),
        ("Madde;Sınır\nKlorpirifos;0,005\n", {"Klorpirifos": "0.005"}),
        ("name,limit\n2,4,5-T,0.01\nPCB 28,0.5", {"2,4,5-T": "0.01", "PCB 28": "0.5"}),
        ('"Aldrin, dieldrin",0.01\nSulfur, 50', {"Aldrin, dieldrin": "0.01", "Sulfur": "50"}),
        ("p,p'-DDT 0,01\nAflatoxin B1 0.002", {"p,p'-DDT": "0.01", "Aflatoxin B1": "0.002"}),
        ("PCB 28\nPesticide 005\n2,4-D", {"PCB 28": None, "Pesticide 005": None, "2,4-D": None}),
        ("Captan (sum; as captan); 0.03", {"Captan (sum; as captan)": "0.03"}),
        ("Acephate: 0.01\nCaptan 20 µg/kg", {"Acephate": "0.01", "Captan": "0.020"}),
        ("Analyte\tLimit (µg/kg)\nFipronil\t4", {"Fipronil": "0.004"}),
        ("Fipronil\t4\tµg/kg\nEthion; 20 ppb", {"Fipronil": "0.004", "Ethion": "0.020"}),
    ],
)
def test_a_list_is_read_however_it_is_separated(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Acephate\tn/a", "Line 1, “Acephate n/a”: “n/a” is not a number"),
        ("Acephate; n/a", "is not a number"),
        ("Acephate,0.01,yes", "not clear where the name ends"),
        ("Acephate; 0", "greater than zero"),
        ("Acephate; 1,250", "two ways"),
        ("Acephate; 0.01\nACEPHATE; 0.02", "also in line 1"),
        ("PCB 28,10", "not clear where the name ends"),
        ("Acephate 0.01\nCaptan 10", "not clear where the name ends"),
        ("Acephate\t0.01\tyes", "Give only a name"),
        ("1\tAcephate", "Begin the line with the name"),
        ("Acephate; 0.01 mg/L", "cannot be turned into mg/kg"),
    ],
)
def test_a_line_that_could_be_misread_is_named(text, cause):
    (problem,) = read_substances(text, "mg/kg")[1]
    assert cause in problem


def test_whole_numbers_after_every_name_are_not_taken_for_part_of_it():
    substances, problems = read_substances("Acephate 10\nCaptan 20", "µg/kg")
    assert (substances, len(problems)) == ([], 2)
    assert read("PCB 28\nPCB 52") == {"PCB 28": None, "PCB 52": None}


def paste(trial, text, **more):
    tab = trial.coordinator_tab("items").follow("Paste the list")
    return tab.fill({"Substances": text, **more}).press("Save the list")


def test_three_hundred_are_pasted_and_marked_in_few_queries(
    provider, django_assert_max_num_queries
):
    trial = plan_from(provider, "residues")
    lines = [f"Pesticide {n:03}\t0,0{n % 2 + 1}" for n in range(1, 302)]
    tab = paste(trial, "\n".join(lines))
    assert tab.problems == ["A list can have up to 300 substances, and this would make 301."]
    assert "Pesticide 301" in tab.field("Substances").get_text()
    with django_assert_max_num_queries(90):
        tab.fill({"Substances": "\n".join(lines[:300])}).press("Save the list")
        tab.tick("Pesticide 005").tick("Pesticide 008").press("Save the marks")
    assert "Substances present: 2 of 300." in tab.text
    assert [row[0] for row in tab.table("table")] == ["Pesticide 005", "Pesticide 008"]
    rules = {row.name: row.rules for row in trial.round.item_measurands()}
    assert sum(each.is_absent for each in rules.values()) == 298
    present = rules["Pesticide 005"]
    assert (present.assigned, present.sigma_value, present.required_limit) == (
        "algorithm-a",
        25,
        Decimal("0.02"),
    )
    assert (present.false_negative_score, trial.round.overall.cap) == (-4, 5)


def test_presence_from_the_question_before_opening_to_the_next_round(provider):
    trial = plan_from(provider, "residues")
    paste(trial, "Acephate\nCaptan; 0.03\nEthion")
    tab = trial.coordinator_tab("open_round").press("Open the round")
    assert "Mark the substances that are present, or tick this." in tab.problems[0]
    tab.tick("Open it with no substance").press("Open the round")
    tab = trial.coordinator_tab("mark_presence").tick("Captan").press("Save the marks")
    assert "Give the reason" in tab.problems[0]
    tab.fill({"Reason": "The spiking record came"}).press("Save the marks")
    change = RuleChange.objects.get()
    assert (change.before["assigned"], change.after["assigned"]) == ("absent", "algorithm-a")

    tab = trial.coordinator_tab("round_rules").fill({"Reason": "Few results"})
    tab.tick("Median")
    assert "Measurands whose rules changed: 1." in tab.press("Save rules").text
    assert settings_of(trial, "Captan")["assigned"] == "median"
    assert "Limits changed: 1" in paste(trial, "captan; 0.05", Reason="A typing error").text

    tab = trial.coordinator_tab().follow("Copy to a new round")
    tab.fill({"Results due on": "2099-01-01"}).press("Create round")
    assert "Mark what is present in the new test item." in tab.text
    rows = Round.objects.get(status="draft").item_measurands()
    assert [(r.name, r.is_absent, r.given_value_copied) for r in rows] == [
        (name, True, False) for name in ("Acephate", "Captan", "Ethion")
    ]
    assert [row.rule_settings["required_limit"] for row in rows] == ["0.01", "0.05", "0.01"]
