"""The invented round of each kind gives its separately calculated answers, by command."""

import csv
import io
import json

import pytest

from tests.support.examples import EXAMPLES, check_example


def score(ptscheme, kind, *flags):
    folder = EXAMPLES / kind
    status, out, err = ptscheme(
        "score", folder / "results.csv", "--rules", folder / "rules.toml", *flags
    )
    assert (status, err) == (0, "")
    return out


@pytest.mark.parametrize("kind", ["residues", "clinical", "calibration"])
def test_it_gives_the_expected_figures(ptscheme, kind):
    check_example(kind, json.loads(score(ptscheme, kind, "--format", "json")))


def test_the_table_gives_absent_substances_one_line_and_ends_with_the_laboratories(ptscheme):
    lines = score(ptscheme, "residues").splitlines()
    assert sum("Pesticide 001" in line for line in lines) == 1
    last = lines[lines.index("Laboratories") + 2]
    assert last.startswith("  02: AZ² = 2.1: Satisfactory.")
    assert "Category B" in last


def test_the_csv_tells_analysers_apart_and_names_an_own_unit(ptscheme):
    rows = list(csv.DictReader(io.StringIO(score(ptscheme, "clinical", "--format", "csv"))))
    keys = [(row["lab"], row["analyser"], row["item"], row["measurand"]) for row in rows]
    assert len(set(keys)) == len(keys)
    own = rows[keys.index(("10", "1", "A", "Glucose"))]
    assert (own["reported"], own["reported_unit"]) == ("2.44", "mmol/L")
    assert (own["value"], own["unit"]) == ("43.95904", "mg/dL")  # 2.44 × 18.016
