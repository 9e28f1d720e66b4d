"""Presets, and the rules of a scheme, a round and a measurand on their pages."""

import tomllib

import pytest
from django.urls import reverse

from ptcore.model.overall import Overall
from ptcore.model.rules import Rules
from rounds.models import OverallChange, Scheme
from rounds.rules import layers
from tests.support.pages import Tab, words
from tests.support.schemes import plan_from, settings_of

REFERENCES = [
    {"date": "2026-01-12", "value": "100.0002", "u": "0.00001"},
    {"date": "2026-05-12", "value": "100.0003", "u": "0.00002"},
]


def boxes(tab):
    """Every field, and each choice of it."""
    return tab.page.select("main input:not([type=hidden]), main textarea, main select option")


def source(tab, label):
    found = tab.field(label).find_parent(class_="field").select_one(".source")
    return words(found) if found else ""


def test_a_simple_round_has_the_fields_and_steps_of_the_first_release(provider):
    trial = provider.plan(1, {})
    assert len(trial.coordinator_tab().page.select(".checklist li")) == 3
    assert boxes(trial.coordinator_tab("open_round")) == []
    tab = trial.coordinator_tab("items").follow("Add a measurand")
    names = {(each.parent if each.name == "option" else each)["name"] for each in boxes(tab)}
    assert names == set(
        """name kind categories reported_as unit decimals replicates instruction answer
        min_agreement assigned assigned_value u_assigned traceability sigma sigma_percent
        sigma_value repeatability_limit reproducibility_limit score max_deviation min_results
        sigma_min sigma_max widen_sigma group_by censored score_decimals""".split()
    )
    # 21 boxes, and the choices of kind, reported_as, assigned, sigma, score, group_by and censored.
    assert len(boxes(tab)) == 21 + 4 + 3 + 7 + 10 + 6 + 3 + 3
    assert not tab.page.select(".source")


@pytest.mark.parametrize(
    ("kind", "default", "overall", "own"),
    [
        (
            "Residues",
            'assigned = "absent"\nsigma = "25%"\nrequired_limit = 0.01\nfalse_negative_score = -4',
            {"cap": 5, "scope_percent": 90},
            {},
        ),
        (
            "Clinical",
            'assigned = "algorithm-a"\nscore = "limit"\nmin_group = 10\n'
            'group_by = ["instrument", "method"]',
            {"pass_percent": 80},
            {"limit_percent": "8"},
        ),
        ("Calibration", 'assigned = "references"\nscore = "en"\nmin_results = 3', {}, {}),
        ("Microbiology", 'transform = "log10"\nreported_as = "counts"\nsigma = 0.35', {}, {}),
    ],
)
def test_a_preset_fills_in_what_a_new_measurand_gets(provider, kind, default, overall, own):
    tab = Tab(provider.coordinator).open(reverse("new_scheme"))
    tab.fill({"Name": kind, "Short code": "NEW"}).tick(kind).press("Save scheme")
    provider.scheme = Scheme.objects.get(name=kind)
    filled = provider.scheme.settings
    assert tab.follow("Rules of the scheme").press("Save rules").problems == []
    assert Scheme.objects.get(name=kind).settings == filled
    trial = provider.plan(0, {})
    tab = trial.coordinator_tab("items").follow("Add a measurand").fill({"Measurand": "X"})
    if own:
        tab.fill({"Acceptance limit, in percent": "8"})
    assert tab.press("Save measurand").problems == []
    (row,) = trial.round.item_measurands()
    assert (row.rules, row.own_settings) == (Rules.from_settings(tomllib.loads(default) | own), own)
    assert trial.round.overall == (Overall.from_settings(overall) or None)


def test_each_value_names_its_source_and_can_be_switched_off_and_inherited_again(provider):
    trial = provider.plan(0, {"Lead": {}})
    tab = Tab(trial.actor).open(reverse("scheme_rules", args=[provider.scheme.pk]))
    tab.tick("Percentage of the assigned value, plus a constant")
    tab.fill({"Proportional part": "2,4", "Constant part": "0.1", "Outliers": "50 %"})
    assert trial.round.code in tab.press("Save rules").text
    trial.coordinator_tab("round_rules").fill({"The verdict": "The score before"}).press("Save")
    tab = trial.coordinator_tab("items").follow("Edit", "Lead")
    assert "Outliers to leave out of the consensus: 50%. From the scheme." in tab.text
    tab.fill({"Instruction": "Dry it"}).press("Save measurand")
    kept = {"sigma": "2.4% + 0.1", "outliers": "50%", "verdict_from": "unrounded"}
    assert kept.items() <= settings_of(trial, "Lead").items()

    tab.follow("Edit", "Lead").follow("All its rules")
    assert (source(tab, "Outliers"), source(tab, "The verdict")) == (
        "From the scheme.",
        "From the round.",
    )
    tab.fill({"Outliers": "", "Quartiles": "Exclusive"}).press("Save rules")
    assert "This applies only where" in tab.problems[0]
    tab.fill({"Quartiles": "Inclusive"}).press("Save rules")
    assert "outliers" not in settings_of(trial, "Lead")
    assert "Its own rules: Outliers" in tab.cells("Lead")[0]
    tab.follow("Edit", "Lead").follow("All its rules")
    assert source(tab, "Outliers") == "Set for this measurand. The round has: 50%."
    tab.tick("Inherit it again: 50%").press("Save rules")
    (row,) = trial.round.item_measurands()
    assert (row.rules.outliers, row.own_settings) == ("50%", {})


def test_rules_of_another_kind_are_shown_and_kept_while_they_are_in_force(provider):
    settings = {"assigned": "references", "references": REFERENCES, "score": "en", "u_drift": "1"}
    trial = provider.plan(0, {"Mass": settings})
    before = settings_of(trial, "Mass")
    tab = trial.coordinator_tab("items").follow("Edit", "Mass")
    assert "Further standard uncertainty, for drift: 1." in tab.text
    tab.press("Save measurand").follow("Edit", "Mass").follow("All its rules")
    assert tab.field("Further standard uncertainty")["value"] == "1"
    tab.press("Save rules").follow("Rules of the round").fill({"Fewest results": "5"})
    assert tab.press("Save rules").problems == []
    assert settings_of(trial, "Mass") == before


def test_the_pilots_measurements_outlast_another_rule_but_not_a_copy(provider):
    trial = plan_from(provider, "calibration")
    trial.add("Mass", trial.round.settings | {"references": REFERENCES})
    for choice in ("Mean weighted", "The pilot’s measurements"):
        trial.coordinator_tab("items").follow("Edit", "Mass").tick(choice).press("Save measurand")
    assert settings_of(trial, "Mass")["references"] == REFERENCES
    tab = trial.coordinator_tab("copy_round").fill({"The round ends on": "2099-01-01"})
    tab.press("Create round")
    (row,) = provider.scheme.rounds.first().item_measurands()
    assert (row.rules.is_dated, row.rules.references, row.given_value_copied) == (True, (), False)


def test_an_opened_round_takes_its_schemes_rules_only_with_a_tick_and_a_reason(provider):
    trial = provider.collect("10.6")
    trial.evaluate()
    tab = Tab(trial.actor).open(reverse("scheme_rules", args=[provider.scheme.pk]))
    tab.fill({"Satisfactory results needed": "80"}).press("Save rules")
    assert (trial.round.overall, trial.round.status) == (None, "evaluated")
    tab = trial.coordinator_tab("round_rules")
    assert "in percent: not set → 80" in tab.text
    assert "Give the reason" in tab.tick("Take the scheme’s").press("Save rules").problems[0]
    tab.fill({"Reason": "Asked for by the advisers"}).press("Save rules")
    assert (trial.round.overall.pass_percent, trial.round.status) == (80, "closed")
    change = OverallChange.objects.get()
    assert (change.before, change.after) == ({}, {"pass_percent": "80"})


def test_measurands_download_and_import_back_with_every_kind_of_key(provider):
    rules = {
        "Mass": {"assigned": "references", "references": REFERENCES, "score": "en"},
        "Glucose": {
            "score": "limit",
            "limit_percent": "8",
            "units": {"mmol/L": "18.016", "g/L": "100.5"},
            "group_by": ["instrument", "method"],
            "outliers": "3s",
        },
        "Ozone": {"sigma": "2.4% - 0.1", "outliers": "50%", "widen_sigma": True, "decimals": 2},
        "Captan": {"assigned": "absent", "required_limit": "0.03", "false_negative_score": "-4"},
        "Listeria": {"categories": ["Found", "Not found"]},
    }
    trial, empty = provider.plan(0, rules), provider.plan(0, {})
    tab = trial.coordinator_tab("items").follow("CSV")
    tab = empty.coordinator_tab("import_measurands").preview(tab.response.content)
    tab.press("Import")
    found = {row.name: row.rules for row in empty.round.item_measurands()}
    assert found == {name: Rules.from_settings(each) for name, each in rules.items()}


def test_imported_measurands_inherit_what_their_cells_leave_out(provider):
    trial = plan_from(provider, "residues")
    table = "measurand,unit,MRRL,assigned\nAcephate,mg/kg,,\nCaptan,mg/kg,0.03,present\n"
    trial.coordinator_tab("import_measurands").preview(table).press("Import")
    assert {row.name: row.own_settings for row in trial.round.item_measurands()} == {
        "Acephate": {},
        "Captan": {"assigned": layers.PRESENT, "required_limit": "0.03"},
    }
