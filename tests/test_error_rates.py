"""The simulation behind docs/error-rates.md still runs, and can tell right from wrong."""

import pytest

from benchmarks.error_rates import rounds, studies
from benchmarks.error_rates.trials import rate
from ptcore.model.editions import NEWEST, Edition
from tests.support.data import ROOT

CASES = [case for each in (rounds.CASES | studies.CASES).values() for case in each]


def test_every_case_runs_and_has_its_line_in_the_manual():
    manual = (ROOT / "docs" / "error-rates.md").read_text(encoding="utf-8")
    for case in CASES:
        assert rate(case, 1, is_faulty=False, edition=NEWEST).wrong in {0, 100}
        assert f"| {case.verdict} | {case.size} | {case.stated} |" in manual


@pytest.mark.parametrize(
    ("verdict", "size", "is_faulty"),
    [
        ("Trueness, with u_reference", "6", False),
        ("Ruggedness", "8", False),
        ("Trueness from PT", "12", True),
    ],
)
def test_it_finds_the_faults_of_the_first_edition_mended(verdict, size, is_faulty):
    case = next(each for each in CASES if (each.verdict, each.size) == (verdict, size))
    first, newest = (
        rate(case, 100, is_faulty=is_faulty, edition=each).wrong for each in (Edition.FIRST, NEWEST)
    )
    assert first > 20
    assert newest < 12
