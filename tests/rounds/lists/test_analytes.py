"""A coordinator sets up the same analytes on several samples."""

from rounds.lists import clia
from tests.support.schemes import plan_from, settings_of


def with_samples(provider, labels="B, C"):
    trial = plan_from(provider, "clinical")
    tab = trial.coordinator_tab("items").follow("Add samples")
    tab.fill({"Labels": labels}).press("Add samples")
    return trial


def limits(settings):
    return {key: value for key, value in settings.items() if key.startswith(("limit", "units"))}


def test_five_samples_of_thirty_analytes_take_one_form(provider, django_assert_max_num_queries):
    trial = with_samples(provider, "B, C, D, E")
    tab = trial.coordinator_tab("items").follow("Pick from the CLIA table")
    assert "42 CFR 493 subpart I, which is US law. The table was typed by an AI model" in tab.text
    assert "2 dilutions cannot be expressed" in tab.cells("Rubella")[1]
    assert not tab.part("Cell identification").select("input")
    for each in [each for each in clia.limits() if each.unit][:28]:
        tab.tick(each.analyte)
    tab.tick("Rubella").tick("Albumin").press("Add the ticked")
    assert tab.problems == ["Unit of Albumin: Give the unit in which it is scored."]
    with django_assert_max_num_queries(45):
        tab.fill_cells({"Unit of Albumin": "g/L"}).press("Add the ticked")
    rows = trial.round.item_measurands()
    assert (len(rows), len(tab.table("section + section"))) == (150, 30)
    units = {row.name: row.unit for row in rows}
    assert (units["Glucose"], units["Potassium"], units["Albumin"]) == ("mg/dL", "mmol/L", "g/L")
    glucose = settings_of(trial, "Glucose", "E")
    assert limits(glucose) == {"limit_percent": "8", "limit_absolute": "6"}
    assert (glucose["assigned"], glucose["group_by"]) == ("algorithm-a", ["instrument", "method"])
    assert settings_of(trial, "Rubella")["categories"] == ["Positive", "Negative"]


def test_a_limit_of_the_round_never_widens_one_from_the_table(provider):
    trial = plan_from(provider, "clinical")
    trial.coordinator_tab("pick_analytes").tick("Sodium").press("Add the ticked")
    tab = trial.coordinator_tab("round_rules").fill({"Acceptance limit, in percent": "10"})
    assert tab.press("Save rules").problems == []
    assert limits(settings_of(trial, "Sodium")) == {"limit_absolute": "4"}


def test_the_grid_and_the_form_reach_every_sample_but_a_given_value_does_not(provider):
    trial = with_samples(provider)
    typed = {"Name": "Glucose", "Unit": "mg/dL", "Other units": "mmol/L = 18.016"}
    tab = trial.coordinator_tab("analytes")
    tab.fill_cells({f"New analyte 1: {key}": value for key, value in typed.items()})
    assert "An acceptance limit needs a percentage" in tab.press("Save analytes").problems[0]
    tab.fill_cells({"New analyte 1: Acceptance limit, as an amount": "6"}).press("Save and add")
    tab.fill_cells({"Glucose: Unit": "g/L"}).press("Save analytes")
    assert "is still as it was for mg/dL" in tab.problems[0]
    tab.fill_cells({"Glucose: Unit": "mg/dL", "Glucose: Acceptance limit, in percent": "8"})
    tab.press("Save analytes").follow("B", "Glucose").tick("Value given by the provider")
    tab.fill({"Given assigned value": "101", "Decimals wanted": "1"}).press("Save measurand")
    tab.follow("Add samples").fill({"Labels": "c"}).press("Add samples")
    assert "There is already a sample c." in tab.problems[0]
    tab.fill({"Labels": "D"}).press("Add samples")
    rows = trial.round.item_measurands()
    usual = "algorithm-a"
    assert [row.rule_settings["assigned"] for row in rows] == [usual, "101", usual, usual]
    expected = {"limit_percent": "8", "limit_absolute": "6", "units": {"mmol/L": "18.016"}}
    assert [(row.decimals, limits(row.rule_settings)) for row in rows] == [(1, expected)] * 4
    assert [line[4] for line in tab.table("section + section")] == ["A C D", "B"]
    tab.follow("Remove", "Glucose").press("Remove")
    assert trial.round.item_measurands() == []


def test_an_imported_analyte_goes_to_every_sample_unless_it_has_a_given_value(provider):
    trial = with_samples(provider)
    table = "measurand,unit,limit_percent,assigned\nGlucose,mg/dL,8,\n"
    tab = trial.coordinator_tab("import_measurands").preview(table + "Sodium,mmol/L,3,140\n")
    assert "Name one in an “item” column." in tab.text
    trial.coordinator_tab("import_measurands").preview(table).press("Import")
    assert [limits(settings_of(trial, "Glucose", item)) for item in "ABC"] == [
        {"limit_percent": "8"}
    ] * 3
