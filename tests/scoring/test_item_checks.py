import pytest

from records.refusal import Refusal
from scoring.models import ItemSeries
from tests.support.pages import Tab

RULES = {"assigned": "10", "sigma": "4"}
UNLIKE = [("7", "7,0"), ("10", "10"), ("13", "13")]  # s_s = 3


@pytest.fixture
def trial(provider):
    return provider.collect("15", rules=RULES)


def grid(trial, link="Enter or upload"):
    return trial.coordinator_tab("item_checks").follow("Lead").follow(link)


def type_in(tab, rows):
    for row, values in enumerate(rows, start=1):
        for n, value in enumerate(values, start=1):
            tab.page.find(attrs={"aria-label": f"Row {row}, result {n}"})["value"] = value
    return tab


def test_a_failed_check_offers_to_widen_sigma_and_the_report_gives_the_outcome(trial):
    trial.evaluate()
    tab = type_in(grid(trial), UNLIKE).press("Save data")
    assert trial.round.status == "closed"
    assert (tab.cells("SD between containers")[1], tab.cells("Outcome")[1]) == ("3", "Failed")
    chart = tab.page.select_one("main img")["src"]
    tab.follow("Widen").fill({"Reason": "The containers differ"}).press("Adopt")
    assert tab.open(chart).status == 200
    type_in(grid(trial, "Enter results from after"), [("10.5", "10.7")]).press("Save data")
    assert trial.evaluate()["Lead"].results[0].score == 1
    report = trial.publish().report_text()
    for text in ("Outcome Failed", "Difference 0.6", "Outcome Inconclusive", "was widened"):
        assert text in report


def test_an_uploaded_file_is_previewed_and_a_second_import_changes_nothing(trial):
    table = "Bottle;Measurand;Unit;Result\n" + "".join(
        f"B{n};lead;g/kg;{value}\n" for n, row in enumerate(UNLIKE) for value in row
    )
    tab = grid(trial).follow("Import a file").preview(table.encode("utf-16"))
    assert "B0: 7000; 7000" in tab.text
    assert not ItemSeries.objects.exists()
    assert tab.press("Import").cells("SD between containers")[1] == "3000"
    assert "changes nothing" in grid(trial).follow("Import a file").preview(table).text


def test_one_file_can_hold_the_stability_of_several_measurands(trial):
    trial.add("Zinc", RULES)
    tab = trial.coordinator_tab("item_checks").follow("Import from a file")
    tab.preview("container,Lead 1,Lead 2,Zinc 1,Zinc 2\n1,7,8,1,2\n")
    assert "at least two containers" in tab.text
    tab.fill({"These are": "Stability data, after"}).press("Update").press("Import")
    assert [str(each.containers[0].values[1]) for each in ItemSeries.objects.all()] == ["8", "2"]


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        ("item,measurand,result\n1,Zinc,7\n", "Say below which measurand “Zinc” is"),
        ("item,unit,result\n1,mL,7\n", "“mL” cannot be converted to “mg/kg”"),
        ("item,result\n1,seven\n", "2 result “seven” is not a number"),
    ],
)
def test_a_file_that_does_not_fit_is_refused(trial, table, problem):
    assert problem in grid(trial).follow("Import a file").preview(table).text


def test_saving_the_same_data_keeps_the_evaluation(trial):
    type_in(grid(trial), UNLIKE).press("Save data")
    trial.evaluate()
    assert "Nothing has changed" in grid(trial).press("Save data").text
    assert trial.round.status == "evaluated"


def test_a_container_with_one_result_is_taken_with_a_note(trial):
    assert "unequal numbers" in type_in(grid(trial), [*UNLIKE, ("9",)]).press("Save data").text


def test_bad_data_are_refused_and_kept_in_the_form(trial):
    tab = type_in(grid(trial), [*UNLIKE, ("NaN", "1")]).press("Save data")
    assert "Row 4, result 1: “NaN” is not a finite" in tab.problems[0]
    assert (tab.page.find("input", {"name": "c1_2"})["value"], ItemSeries.objects.count()) == (
        "7,0",
        0,
    )


def test_the_grid_grows_without_losing_what_was_typed(trial):
    tab = type_in(grid(trial), UNLIKE).press("More rows").press("Another replicate")
    assert len(tab.page.select(".cells input")) == 15 * 4
    assert tab.press("Save data").cells("Containers × replicates")[1] == "3 × 2"


def test_two_coordinators_fill_in_one_grid(trial):
    url = grid(trial).path
    type_in(grid(trial), [("10", "10.1"), ("9", "9.1")]).press("Save data")
    first, second = (Tab(trial.actor).open(url) for _n in range(2))
    first.fill_cells({"Row 1, result 2": "10.2"}).press("Save data")
    second.fill_cells({"Row 3, result 1": "8", "Row 3, result 2": "8.1"}).press("More rows")
    assert second.press("Save data").problems == []
    saved = [[str(v) for v in each.values] for each in ItemSeries.objects.last().containers]
    assert saved == [["10", "10.2"], ["9", "9.1"], ["8", "8.1"]]


def test_before_sigma_is_known_an_expected_one_can_be_tried(provider):
    tab = type_in(grid(provider.plan(measurands={"Lead": {}})), UNLIKE).press("Save data")
    assert "Not judged" in tab.cells("Outcome")[1]
    assert tab.fill({"Try an expected": "10"}).press("Try it").cells("Outcome")[1] == "Passed"


def test_data_entered_before_a_change_of_unit_must_be_saved_again(provider):
    trial = provider.plan(1, {"Lead": RULES})
    trial.check_items("Lead", "7;7", "9;9")
    trial.coordinator_tab("items").follow("Edit", "Lead").fill({"Unit": "µg/kg"}).press("Save")
    with pytest.raises(Refusal, match="another unit"):
        trial.open().evaluate()
    grid(trial).press("Save data")
    assert trial.evaluate()["Lead"].outcome.homogeneity.mean == 8
