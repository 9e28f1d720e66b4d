"""Measurands and results from files, for a coordinator and for a laboratory."""

from datetime import date

import pytest

from rounds.models import Draft, Submission
from rounds.results.entries import Entry
from tests.support.cast import GIVEN
from tests.support.data import WHEAT_FLOUR, expected_scores
from tests.support.spreadsheets import cells_of, xlsx

MEASURANDS = [
    ["Measurand", "Unit", "Assigned value", "σ_pt", "min_results"],
    ["Moisture", "%", "median", (0.075, "0.0%")],
    ["Ash", "%", None, "10%"],
    ["Fat", "%", None, "12 %"],
    ["Protein", "%", None, "7,5%"],
    ["Sedimentation index", None, "mean", "sd", 3],
]


@pytest.fixture
def trial(provider):
    return provider.plan(measurands={"Lead": GIVEN, "Zinc": GIVEN}).open()


def measurands(trial, table):
    return trial.coordinator_tab("items").follow("Import measurands").preview(table)


def results(trial, table):
    return trial.coordinator_tab("results").follow("Import results").preview(table)


def accept(tab):
    return tab.fill({"Reason": "Sent by e-mail"}).press("Import")


def test_the_turkish_wide_wheat_flour_gives_the_66_scores(provider):
    trial = provider.plan(19, {})
    measurands(trial, xlsx(MEASURANDS)).press("Import")
    assert "changes nothing" in measurands(trial, xlsx(MEASURANDS)).text
    tab = results(trial.open(), (WHEAT_FLOUR / "results-wide-tr.csv").read_bytes())
    assert len(tab.table("#problems")) == 4
    tab.fill({"Nem": "Moisture", "Kül": "Ash", "Yağ": "Fat", "Sedimentasyon": "Sedimentation"})
    assert "Added: 66" in tab.press("Update the preview").text
    accept(tab)
    found = {
        (r.result.lab, name): r.score for name, e in trial.evaluate().items() for r in e.results
    }
    assert found == expected_scores("rules-by-protocol.toml")


def test_measurands_can_bring_items_and_answers(provider):
    trial = provider.plan(measurands={})
    measurands(
        trial, "item;measurand;replicates;categories\nX;Lead;2;\nY;Grain;;Oat | Rye\n"
    ).press("Import")
    rows = [
        (r.item.label, r.name, r.replicates, r.categories) for r in trial.round.item_measurands()
    ]
    assert rows == [("X", "Lead", 2, ()), ("Y", "Grain", 1, ("Oat", "Rye"))]


def test_the_preview_of_measurands_meets_every_refusal_and_stores_nothing(trial):
    trial.submit(0, Lead="10")
    tab = measurands(trial, "measurand,unit,sigma\nLead,g/kg,\nZinc,,0.5\nTin,,0\nIron,,\nIron,,\n")
    assert [row[:2] for row in tab.table("#problems")] == [
        ["2", "unit"],
        ["3", "reason"],
        ["4", "sigma"],
        ["6", "measurand"],
    ]
    assert len(trial.round.item_measurands()) == 2


def test_a_preview_shows_changes_and_conversions_and_the_original_is_kept(trial):
    trial.submit(0, Lead=Entry(("10.1",), method="ICP"), Zinc="9")
    tab = results(trial, "lab,Lead (µg/kg),Zinc\n01,10200,9.0\n02,<500,\n")
    assert tab.table("#changes") == [
        [
            "2",
            "01 · Lead",
            "Changed",
            "10.1 mg/kg · ICP",
            "10.200 mg/kg · ICP · [10200 µg/kg → 10.200]",
        ],
        ["3", "02 · Lead", "Added", "", "<0.500 mg/kg · [<500 µg/kg → <0.500]"],
    ]
    assert tab.press("Import").problems == ["Reason: This field is required."]
    accept(tab)
    assert trial.stored(0) == {"Lead": "10.200", "Zinc": "9"}
    assert trial.enrolment_tab(0).follow("Version 1").cells("Lead")[1] == "10.1"
    assert (
        "changes nothing" in results(trial, "lab,Lead (µg/kg),Zinc\n01,10200,9.0\n02,<500,\n").text
    )


def test_all_problems_are_shown_and_then_nothing_can_be_imported(trial):
    tab = results(trial, "lab,Lead,Zinc (mL)\n01,10,\n2,9,\n02,ten,4\n")
    problems = tab.table("#problems")
    assert [row[:2] for row in problems] == [["1", "Zinc (mL)"], ["3", "lab"], ["4", "Lead"]]
    assert "Perhaps 02 · Birch Laboratory" in tab.text
    assert "Import" not in tab.buttons


def test_an_undecided_decimal_mark_is_asked_about(trial):
    tab = results(trial, "lab;Lead\n01;10,250\n")
    assert "Say which decimal mark" in tab.text
    accept(tab.fill({"Decimal mark": "Point"}).press("Update"))
    assert trial.stored(0) == {"Lead": "10250"}


def test_a_skipped_laboratory_is_not_changed(trial):
    trial.enrolment_tab(1).follow("Withdraw").fill({"Reason": "Asked"}).press("Withdraw")
    tab = results(trial, "lab,Lead\n01,10\n02,11\n")
    assert tab.table("#changes")[1][2] == "Skipped"
    accept(tab)
    assert (trial.stored(0), trial.stored(1)) == ({"Lead": "10"}, {})


def test_a_result_that_arrives_after_the_preview_is_not_overwritten_unseen(trial):
    tab = results(trial, "lab,Lead\n01,10\n")
    trial.submit(0, Lead="11")
    assert "the preview has changed" in accept(tab).problems[0]
    assert trial.stored(0) == {"Lead": "11"}


def test_a_refusal_half_way_leaves_nothing(provider):
    trial = provider.plan()
    assert "Open the round" in accept(results_in_draft(trial)).problems[0]
    assert not Submission.objects.exists()


def results_in_draft(trial):
    return trial.coordinator_tab("import_results").preview("lab,Lead\n01,10\n02,11\n")


@pytest.mark.parametrize("link", ["XLSX", "CSV"])
def test_exported_results_import_back_unchanged(provider, link):
    answers = {"categories": ["+ve", "-ve"], "answer": "+ve"}
    trial = provider.plan(3, {"Lead": GIVEN, "=Germ": answers}).open()
    full = Entry(
        ("1,250", "10.10"), "0.10", "0,2", "2", "=cmd|A1", "@home", date(2020, 2, 1), '-\'x, "y"'
    )
    trial.submit(0, Lead=full, **{"=Germ": "-ve"})
    trial.submit(1, Lead="0.12345678901234567", **{"=Germ": "not tested"})
    trial.submit(2, Lead="< 0,5;<LOQ")
    exported = trial.coordinator_tab("results").follow(link).response.content
    tab = results(trial, exported)
    assert "Unchanged: 5" in tab.text
    assert "This file changes nothing" in tab.text
    empty = provider.plan(3, {"Lead": GIVEN, "=Germ": answers}).open()
    accept(results(empty, exported))
    again = empty.coordinator_tab("results").follow(link).response.content
    if link == "XLSX":
        assert [row[:13] for row in cells_of(again)] == [row[:13] for row in cells_of(exported)]
    else:
        assert again.replace(b"The Coordinator", b"") == exported


def test_a_laboratory_fills_in_its_template_and_submits(trial):
    trial.add("Iron", GIVEN, replicates=2)
    header, *rows = cells_of(trial.lab_tab(0).follow("XLSX").response.content)
    assert [row[:4] for row in rows] == [
        ["01", None, name, "mg/kg"] for name in ("Lead", "Zinc", "Iron")
    ]
    rows[0][4], rows[0][header.index("U")], rows[2][4:6] = 10.1, "0,4", ["9,9", "<5"]
    tab = trial.lab_tab(0).preview(xlsx([header, *rows]))
    assert "Added: 2" in tab.text
    assert not Draft.objects.exists()
    assert "mix numbers and limits" in tab.press("Save as draft and review").text
    tab.tick("I have checked").press("Submit results")
    assert trial.stored(0) == {"Lead": "10.1", "Iron": "9,9; <5"}
    assert (
        "changes nothing"
        in trial.lab_tab(0).preview(trial.lab_tab(0).follow("CSV").response.content).text
    )


@pytest.mark.parametrize(
    "cells",
    ["Zinc\t9,9\nlead\tND", "Analyte\tResult\nLead\tND\nZinc\t9,9", "Lead\tZinc\nND\t9,9\n"],
)
def test_a_laboratory_pastes_cells_with_or_without_a_header(trial, cells):
    tab = trial.lab_tab(0).fill({"Or paste cells": cells}).press("Preview")
    tab.press("Save as draft").press("Submit results")
    assert trial.stored(0) == {"Lead": "ND", "Zinc": "9,9"}


def test_an_upload_does_not_tell_whether_another_code_exists(trial):
    answers = [
        trial.lab_tab(0).preview(f"lab,Lead\n{code},1\n").table("#problems")
        for code in ("02", "77")
    ]
    assert (
        answers[0]
        == answers[1]
        == [["2", "lab", "Your code in this round is 01. Is this the right file?"]]
    )


def test_an_upload_previewed_in_time_is_kept_as_a_draft_after_closing(trial):
    tab = trial.lab_tab(0).preview("measurand,result\nLead,10\n")
    trial.close()
    assert "Offer as a late result" in tab.press("Save as draft").buttons
    assert trial.stored(0) == {}


def test_cells_pasted_as_the_round_closes_are_not_lost(trial):
    tab = trial.lab_tab(0)
    trial.close()
    tab.preview("measurand,result\nLead,10\n").press("Save as draft")
    assert tab.cells("Lead")[1] == "10"


def test_units_in_the_headings_of_rules_count(provider):
    trial = provider.plan(measurands={})
    header = "measurand;unit;assigned (µg/kg);sigma (%)\n"
    measurands(trial, f"{header}Tin;mg/kg;500;10\n").press("Import")
    rules = trial.round.item_measurands()[0].rule_settings
    assert (float(rules["assigned"]), rules["sigma"]) == (0.5, "10%")
    problems = measurands(trial, f"{header}Fat;%;;5\nIron;mg/L;5;\n").table("#problems")
    assert [row[:2] for row in problems] == [["2", "sigma (%)"], ["3", "assigned (µg/kg)"]]


def test_a_name_that_contradicts_its_code_stops_the_import(trial):
    tab = results(trial, "lab;laboratory name;Lead\n01;Birch Laboratory;9\n02;birch laboratory;9\n")
    assert tab.table("#problems") == [
        ["2", "laboratory name", "In this round the code 01 is that of Alder Laboratory."]
    ]


def test_the_note_of_a_conversion_goes_with_its_result(trial):
    trial.submit(0, Lead=Entry(("1",), remarks="Cloudy", instrument="-"))
    exported = trial.coordinator_tab("results").follow("CSV").response.content
    assert "changes nothing" in results(trial, exported).text
    remarks = []
    for table in ("lab,Lead (µg/kg)\n01,900", "lab,Lead (g/kg)\n01,2", "lab,Lead\n01,11"):
        accept(results(trial, table))
        remarks += [each.remarks for each in trial.enrolments[0].current_results().values()]
    assert remarks == ["Cloudy [900 µg/kg → 0.900]", "Cloudy [2 g/kg → 2000]", "Cloudy"]
