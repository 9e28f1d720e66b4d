"""Typing, pasting and importing the data of a parameter."""

import pytest

from tests.support.pages import words
from tests.validation.steps import SIX, new_study, type_in, with_repeatability
from validation.models import DataSet


def stored():
    return [row["result"] for row in DataSet.objects.get().rows]


@pytest.mark.parametrize("column", ["Series", "Sample"])
@pytest.mark.parametrize("label", ["Mean", "SD", "%RSD", "Ortalama"])
def test_a_summary_row_in_the_grid_is_refused_and_kept(manager, column, label):
    tab = type_in(new_study(manager).follow("Repeatability"), column, ["Ayşe", "", "", label])
    (problem,) = type_in(tab, "Result", ["9", "10", "11", "10"]).press("Save and").problems
    assert problem.startswith("Row 4") and f"“{label}” looks like a summary row" in problem
    assert (tab.cell("Row 3, Result")["value"], DataSet.objects.count()) == ("11", 0)


def test_initials_are_no_summary_but_a_budget_s_total_is(manager):
    tab = type_in(new_study(manager).follow("Repeatability"), "Series", "AK AK MT MT SD SD".split())
    assert type_in(tab, "Result", SIX).press("Save and").problems == []
    type_in(tab.follow("Back").follow("Measurement uncertainty"), "Component", ["Mass", "Combined"])
    assert "summary row" in type_in(tab, "Relative", ["1 %", "1 %"]).press("Save and").problems[0]


def test_a_number_is_no_reason_for_leaving_out(fed):
    tab = type_in(fed[1].follow("Trueness · Prof"), "Reason", ["10.2"])
    tab.fill_cells({f"{fed[0][0].round.code}, Reason": "3"}).press("Save and")
    first, second = tab.problems
    assert "is not a reason" in first
    assert "is not a reason" in second


def test_the_decimal_mark_is_decided_from_the_whole_grid(manager):
    tab = with_repeatability(new_study(manager), ["1.050"])
    type_in(tab, "Result", ["1.050", "1,100", "0,995"]).press("Save and")
    assert (tab.problems, stored()) == ([], ["1.050", "1.100", "0.995"])
    # Among decimal commas, it is the point that may separate thousands.
    assert "two ways" in type_in(tab, "Result", ["980,5", "1.250"]).press("Save and").problems[0]


@pytest.mark.parametrize(("mark", "read"), [("Comma", "1.100"), ("Point", "1100")])
def test_an_undecided_decimal_mark_is_asked_for(manager, mark, read):
    tab = with_repeatability(new_study(manager), ["1.050"])
    type_in(tab, "Result", ["1.050", "1,100"]).press("Save and")
    assert "Choose the decimal mark" in tab.problems[0]
    tab.fill({"Decimal mark": mark}).press("Save and")
    assert stored() == ["1.050", read]


def test_a_second_import_says_what_it_removes_and_what_it_keeps(manager):
    tab = with_repeatability(new_study(manager)).follow("Paste or upload").preview("result\n1\n2")
    assert "replaces the data that are there. Rows removed: 6. Rows added: 2." in tab.text
    assert [row[2] for row in tab.table("#changes")] == ["Removed"] * 6 + ["Added"] * 2
    tab.tick("Keep them").press("Update the preview")
    assert "Rows kept: 6. Rows added: 2." in tab.text
    assert [row[2] for row in tab.table("#changes")] == ["Added"] * 2
    tab.tick("Replace them").press("Update the preview").press("Import")
    assert stored() == ["1", "2"]


def test_an_empirical_method_is_offered_only_what_applies_to_it(manager):
    tab = new_study(manager, "Validation", nature="Empirical")
    further = [words(link) for link in tab.page.select("main .filters a")]
    assert further == ["Measurement uncertainty", "Comparison"]
    assert "Spiking" not in tab.follow("Enter data: Trueness").text
    criteria = tab.follow("Back").follow("Intermediate precision").field("Criterion")
    assert [option["value"] for option in criteria.select("option")] == ["none"]
