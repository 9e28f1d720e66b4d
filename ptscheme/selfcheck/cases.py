"""Run the worked cases in cases.toml through the same code as a real round."""

import csv
import tomllib
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from ptcore.evaluation import evaluate
from ptcore.item_data import ItemData
from ptcore.numbers import decimal_places, exactly, plain, round_half_away
from ptcore.rulebook import Rulebook, parse_rulebook
from ptcore.tables.items import read_items
from ptcore.tables.output import measurand_data
from ptcore.tables.results import read_results

_WHEAT_FLOUR = Path(__file__).parents[1] / "demo" / "wheat-flour-2015"


@dataclass(frozen=True)
class Figure:
    name: str
    expected: str
    found: str
    agrees: bool


@dataclass(frozen=True)
class Case:
    title: str
    source: str
    covers: list[str]
    inputs: list[tuple[str, str]]  # the names of its data sets, and its rules
    figures: list[Figure]

    @property
    def passed(self) -> bool:
        return all(figure.agrees for figure in self.figures)


@cache
def _book() -> dict[str, Any]:
    text = Path(__file__).with_name("cases.toml").read_text(encoding="utf-8")
    return tomllib.loads(text, parse_float=Decimal)


def data_sets() -> dict[str, str]:
    """Each as CSV text, by name."""
    return dict(_book()["data"])


def _evaluated(rulebook: Rulebook, table: bytes, spec: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Each measurand as in the JSON output, with its results keyed by laboratory."""
    results = read_results(table, describe=rulebook.wanted).results
    series = {
        kind: next(iter(read_items(data_sets()[spec[kind]].encode()).containers.values()))
        for kind in ("homogeneity", "after")
        if kind in spec
    }
    found = {}
    for measurand, each in results.items():
        rules, merged = rulebook.rules_for(measurand), [rulebook.merged(result) for result in each]
        data = measurand_data(evaluate(measurand, rules, merged, ItemData(**series)))
        found[measurand.name] = data | {"lab": {row["lab"]: row for row in data["results"]}}
    return found


@exactly
def _figure(name: str, expected: object, data: Any, path: str) -> Figure:
    """A number must agree to the last digit that its source gives, and a score in every digit."""
    for key in path.split("."):
        data = data and (data[int(key)] if isinstance(data, list | tuple) else data.get(key))
    if isinstance(data, Decimal) and isinstance(expected, Decimal):
        found = data if "score" in path else round_half_away(data, decimal_places(expected))
        return Figure(name, plain(expected), plain(found), found == expected)
    expected, found_text = (str(each).lower() for each in (expected, data))
    return Figure(name, expected, found_text, expected == found_text)


def _wheat_flour(spec: dict[str, Any]) -> tuple[list[tuple[str, str]], list[Figure]]:
    rulebook = parse_rulebook((_WHEAT_FLOUR / spec["rules_file"]).read_text(encoding="utf-8"))
    found = _evaluated(rulebook, (_WHEAT_FLOUR / "results.csv").read_bytes(), spec)
    rows = csv.DictReader((_WHEAT_FLOUR / "expected-z.csv").read_text("utf-8").splitlines())
    return [("files", f"results.csv, {spec['rules_file']}")], [
        _figure(
            f"{row['measurand']}, {row['lab']}",
            Decimal(row[spec["column"]]),
            found[row["measurand"]],
            f"lab.{row['lab']}.score",
        )
        for row in rows
    ]


def _worked(spec: dict[str, Any]) -> tuple[list[tuple[str, str]], list[Figure]]:
    rulebook = parse_rulebook(f"[default]\n{spec.get('rules', '')}")
    (found,) = _evaluated(rulebook, data_sets()[spec["data"]].encode(), spec).values()
    keys = [key for key in ("data", "homogeneity", "after", "rules") if key in spec]
    figures = [_figure(path, value, found, path) for path, value in spec["expected"].items()]
    return [(key, ", ".join(spec[key].splitlines())) for key in keys], figures


def run_cases() -> list[Case]:
    cases = []
    for spec in _book()["case"]:
        try:
            inputs, figures = _wheat_flour(spec) if "rules_file" in spec else _worked(spec)
        except Exception as error:  # a broken installation must be reported, not crash the check
            inputs, figures = [], [Figure("error", "none", repr(error), agrees=False)]
        source = _book()["sources"][spec["source"]]
        cases.append(Case(spec["title"], source, spec["covers"], inputs, figures))
    return cases
