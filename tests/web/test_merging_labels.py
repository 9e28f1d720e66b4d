"""An empty Sample cell repeats the one above, on the screen of the person who left it empty."""

import pytest

from tests.support.pages import Tab
from tests.validation.steps import new_study, type_in
from tests.web.test_kept_copies import keep
from validation.models import Study


def save(tab, rows, column):
    """A row is "A:1" with a label, "1" without one, and "_" if it is empty."""
    cells = [row.strip("_").rpartition(":") for row in rows.split()]
    type_in(tab, column, [cell[0] for cell in cells])
    return type_in(tab, "Result", [cell[2] for cell in cells]).press("Save and")


def after_each_other(provider, stored, theirs, mine, column="Sample"):
    manager = provider.plan(1).manager(0)
    path = save(new_study(manager).follow("Repeatability"), stored, column).path
    first, second = Tab(manager).open(path), Tab(manager).open(path)
    save(first, theirs, column)
    return save(second, mine, column)


def saved(name="sample"):
    rows = Study.objects.get().data_sets.get().rows
    return " ".join(f"{row.get(name, '')}:{row['result']}".lstrip(":") for row in rows)


@pytest.mark.parametrize(
    ("stored", "theirs", "mine", "stops", "merged"),
    [
        ("A:1 2", "A:1 2 B:3", "A:1 2 _ 4", False, "A:1 2 B:3 A:4"),
        ("A:1 2", "A:1 2 B:3 4", "A:1 2 5 6", True, "A:1 2 B:3 4 A:5 6"),
        ("A:1 2", "A:1 2 B:3", "A:1 2 3", True, "A:1 2 B:3 A:3"),
        ("A:1 2", "A:1 2 3", "A:1 B:2", False, "A:1 B:2 A:3"),
        ("A:1 2 B:3", "A:1 _ B:3", "A:1 9 B:3", True, "A:1 B:3 A:9"),
        ("A:1 2 3", "_ A:2 3 4", "A:1 2 9", False, "A:2 9 4"),
        ("A:1 2 3", "B:1 2 3", "A:1 2 9", False, "B:1 2 9"),
        ("A:1 2 3", "B:1 2 3", "C:1 2 3", True, "C:1 2 3"),
        ("A:1 2", "B:1 2", "A:1 2 3", True, "B:1 2 A:3"),
        ("A:1 2 3", "A:7 2 3", "A:1 A:2 3", False, "A:7 A:2 3"),
        ("1 2", "A:1 2 B:3", "1 2 _ 4", True, "A:1 2 B:3 4"),
    ],
)
def test_rows_keep_their_samples(provider, stored, theirs, mine, stops, merged):
    tab = after_each_other(provider, stored, theirs, mine)
    assert len(tab.problems) == stops
    assert tab.press("Save and").problems == []
    assert saved() == merged


@pytest.mark.parametrize(
    ("stored", "theirs", "mine", "merged"),
    [
        ("1 2", "4 2", "5 2", "5 2 8"),
        ("1", "1 2", "1 3", "1 2 3 8"),
        ("A:1 2 B:3", "A:1 _ B:3", "A:1 9 B:3", "A:1 B:3 A:9 8"),
        ("A:1 2", "B:1 2", "A:1 2 3", "B:1 2 A:3 8"),
    ],
    ids=["changed", "added", "removed", "renamed"],
)
def test_a_conflict_is_shown_until_a_save_settles_it(provider, stored, theirs, mine, merged):
    tab = after_each_other(provider, stored, theirs, mine)
    [shown] = tab.problems
    for _twice in range(2):
        keep(tab.fill_cells({"Row 6, Result": "8"}))
        assert tab.open(tab.path).problems == [shown]
    assert tab.press("More rows").problems == [shown]
    assert tab.press("Save and").problems == []
    assert saved() == merged


def test_a_conflict_follows_its_row_and_ends_with_the_other_value(provider):
    tab = after_each_other(provider, "1 2 3", "1 2 4", "1 2 5")
    other = Tab(tab.response.wsgi_request.user).open(tab.path)
    save(other, "_ 2 4", "Sample")
    [shown] = keep(tab).open(tab.path).problems
    assert shown.startswith("Row 2, Result (mg/kg): Someone saved “4”")
    assert keep(tab, "2", "4").open(tab.path).problems == []


def test_rows_keep_their_series(provider):
    after_each_other(provider, "A:1 2", "A:1 2 B:3", "A:1 2 _ 4", "Series")
    assert saved("series") == "A:1 2 B:3 A:4"
