"""Data sets with known answers."""

import csv
import json
from decimal import Decimal
from pathlib import Path

import pytest

from ptcore.evaluation.measurand import evaluate
from ptcore.model.item_data import Container
from ptcore.model.outcomes import Measurand
from ptcore.model.results import Result, parse_reading
from ptcore.model.rules import Rules
from ptcore.tables.results import read_results

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
WHEAT_FLOUR = ROOT / "ptscheme" / "demo" / "wheat-flour-2015"
KNOWN_FAULTS = ROOT / "tests" / "known_faults"
RELEASES = ROOT / "tests" / "production" / "releases"
NO_SHARED = "the reference data in ../shared are not here"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason=NO_SHARED)

RULES_FILES = {
    "rules-as-published.toml": "z_as_published",
    "rules-by-protocol.toml": "z_by_protocol",
}

# TÜBİTAK UME, report KAR-G3RM-500.2015.01: n, median, mean, maximum, minimum, range, x_pt, σ_pt.
PUBLISHED_SUMMARY = {
    "Moisture": ("19", "12.96", "12.76", "13.4", "10.06", "3.3", "12.96", "0.65"),
    "Ash": ("18", "0.51", "0.52", "0.62", "0.42", "0.20", "0.51", "0.05"),
    "Fat": ("10", "1.20", "1.25", "1.53", "1.07", "0.46", "1.24", "0.15"),
    "Protein": ("16", "10.14", "10.06", "11.32", "8.65", "2.67", "10.10", "0.76"),
    "Sedimentation index": ("3", "37", "36", "37", "34", "3", "36", "2"),
}
# From the same report: count and percentage of |z| ≤ 2, 2 < |z| < 3 and |z| ≥ 3.
PUBLISHED_DISTRIBUTION = {
    "Moisture": [(18, 95), (0, 0), (1, 5)],
    "Ash": [(17, 94), (1, 6), (0, 0)],
    "Fat": [(10, 100), (0, 0), (0, 0)],
    "Protein": [(16, 100), (0, 0), (0, 0)],
    "Sedimentation index": [(3, 100), (0, 0), (0, 0)],
}


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def expected_scores(rules_file):
    rows = rows_of(WHEAT_FLOUR / "expected-z.csv")
    scores = {(row["lab"], row["measurand"]): Decimal(row[RULES_FILES[rules_file]]) for row in rows}
    assert len(scores) == 66
    return scores


def agrees(figure, printed, units=Decimal("0.5")):
    """Whether a figure is within so many units of the last digit of a printed one."""
    printed = Decimal(printed)
    return abs(Decimal(str(figure)) - printed) <= Decimal(units).scaleb(printed.as_tuple().exponent)


def reference(case):
    """A reference case's folder and its expected figures."""
    folder = SHARED / "reference" / case
    return folder, json.loads((folder / "expected.json").read_text(encoding="utf-8"))["expected"]


def reference_results(case):
    return read_results((reference(case)[0] / "data.csv").read_bytes()).results


def result(lab, text, **details):
    """Replicates are separated by semicolons."""
    return Result(lab, tuple(parse_reading(each) for each in str(text).split(";")), **details)


def results(*texts):
    return [result(f"{n:02}", text) for n, text in enumerate(texts, start=1)]


def containers_of(*texts):
    return tuple(
        Container(str(n), tuple(map(Decimal, text.split(";")))) for n, text in enumerate(texts, 1)
    )


def evaluated(reported, *, unit="", items=None, name="Lead", replicates=1, **settings):
    measurand = Measurand(name, unit=unit, replicates=replicates)
    return evaluate(measurand, Rules.from_settings(settings), reported, items)


def scores(evaluation):
    return [each.score for each in evaluation.results]


def codes(subject):
    return [note.code for note in subject.notes]
