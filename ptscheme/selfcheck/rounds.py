"""Run a case through the code that scores a real round, or follows a laboratory over several."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from ptcore.evaluation.laboratory import judge_laboratories, result_sets_in
from ptcore.evaluation.measurand import evaluate
from ptcore.evaluation.trends import Point, Trend
from ptcore.model.item_data import ItemData
from ptcore.model.outcomes import MeasurandEvaluation
from ptcore.tables.items import read_items
from ptcore.tables.output import laboratory_data, measurand_data
from ptcore.tables.results import read_results
from ptcore.tables.rules_file import parse_rulebook
from ptscheme.selfcheck.book import Spec, data_sets
from ptscheme.selfcheck.figures import Figure, figure

_WHEAT_FLOUR = Path(__file__).parents[1] / "demo" / "wheat-flour-2015"


def _evaluations(rules: str, table: bytes, spec: Spec) -> Iterator[MeasurandEvaluation]:
    rulebook = parse_rulebook(rules)
    series = {
        kind: next(iter(read_items(data_sets()[spec[kind]].encode()).containers.values()))
        for kind in ("homogeneity", "after")
        if kind in spec
    }
    for measurand, results in read_results(table, describe=rulebook.wanted).results.items():
        merged = [rulebook.merged(result) for result in results]
        yield evaluate(measurand, rulebook.rules_for(measurand), merged, ItemData(**series))


def _data(evaluation: MeasurandEvaluation) -> dict[str, Any]:
    """As in the JSON output, with results by laboratory and checks by code."""
    data = measurand_data(evaluation)
    checks = {check["code"]: check["text"] for check in data["checks"]}
    labs = {row["lab"]: row for row in reversed(data["results"])}  # each one's first analyser
    return data | {"lab": labs, "check": defaultdict(lambda: None, checks)}


def wheat_flour_figures(spec: Spec) -> list[Figure]:
    rules = (_WHEAT_FLOUR / spec["rules_file"]).read_text(encoding="utf-8")
    evaluations = _evaluations(rules, (_WHEAT_FLOUR / "results.csv").read_bytes(), spec)
    found = {each.outcome.measurand.name: _data(each) for each in evaluations}
    rows = csv.DictReader((_WHEAT_FLOUR / "expected-z.csv").read_text("utf-8").splitlines())
    return [
        figure(
            f"{row['measurand']}, {row['lab']}",
            Decimal(row[spec["column"]]),
            found[row["measurand"]],
            f"lab.{row['lab']}.score",
        )
        for row in rows
    ]


def round_data(spec: Spec) -> dict[str, Any]:
    rules = f"[default]\n{spec.get('rules', '')}"
    (evaluation,) = _evaluations(rules, data_sets()[spec["data"]].encode(), spec)
    overall, sets = parse_rulebook(rules).overall, result_sets_in([evaluation])
    judged = judge_laboratories(overall, [evaluation], sets) if overall else ()
    return _data(evaluation) | {"whole": {row["lab"]: row for row in map(laboratory_data, judged)}}


def _point(row: dict[str, str], spec: Spec) -> Point:
    rules = f"[default]\nassigned = {row['assigned_value']}\n{spec['rules']}"
    table = f"lab,measurand,result\n1,Lead,{row['result']}\n"
    (evaluation,) = _evaluations(rules, table.encode(), spec)
    return Point(row["round"], date.min, evaluation.outcome, evaluation.results[0])


def trend_data(spec: Spec) -> dict[str, Any]:
    rows = csv.DictReader(data_sets()[spec["trend"]].splitlines())
    trend = Trend([_point(row, spec) for row in rows])
    return {
        "rsz": trend.rsz,
        "rms_bias": trend.rms_bias,
        "is_biased": trend.is_biased,
        "is_reliable": trend.is_reliable,
        "findings": trend.findings,
        "round": {
            point.round: {"z": point.z, "bias": point.bias, "signals": signals}
            for point, signals in trend.lines
        },
    }
