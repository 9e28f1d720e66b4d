import pytest

from ptcore.model.outcomes import Measurand
from rounds.models import ItemMeasurand
from rounds.results.entries import Entry, find_slips


def questions(*entries, **rules):
    row = ItemMeasurand(rule_settings=rules)
    return [str(s.question) for s in find_slips([(row, Measurand("Fat"), e) for e in entries])]


@pytest.mark.parametrize(
    ("entry", "question"),
    [
        (Entry(("0",)), "Did you measure zero?"),
        (Entry(("10.1",), uncertainty="8.6"), "8.6 % would be 0.87"),
        (Entry(("1.21", "12.0")), "a power of ten apart"),
        (Entry(("1,250",)), "is read as 1.25, with a decimal mark. If you meant 1250"),
        (Entry(("0.6", "<0.5")), "mix numbers and limits"),
    ],
)
def test_a_likely_slip_is_asked_about(entry, question):
    (asked,) = questions(entry)
    assert question in asked


@pytest.mark.parametrize(
    "entry",
    [
        Entry(("10.1", "10.3"), sd="0.14", uncertainty="0.86"),
        Entry(("13.109",)),
        Entry(("0,250",)),
        Entry(("not tested",)),
    ],
)
def test_an_ordinary_entry_is_not(entry):
    assert questions(entry) == []


def test_a_point_is_in_doubt_from_someone_who_writes_commas():
    assert len(questions(Entry(("1.250",)), Entry(("3,5",)))) == 1


@pytest.mark.parametrize(
    ("entry", "question"),
    [
        (Entry(("0",)), "has no logarithm"),
        (Entry(("3.72",)), "a logarithm already"),
        (Entry(("5200",), uncertainty="900"), "in log10 units"),
    ],
)
def test_counts_have_questions_of_their_own(entry, question):
    (asked,) = questions(entry, transform="log10")
    assert question in asked
