"""Score the example round of each kind of scheme, and compare it with its separate calculation."""

import json
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from ptcore.evaluation.laboratory import judge_laboratories, result_sets_in
from ptcore.evaluation.measurand import evaluate
from ptcore.model.outcomes import MeasurandEvaluation
from ptcore.tables.output import laboratory_data
from ptcore.tables.results import read_results
from ptcore.tables.rules_file import parse_rulebook
from ptscheme.selfcheck.figures import Figure, figure

_EXAMPLES = Path(__file__).parents[1] / "demo" / "examples"
_PLACES = Decimal("0.0001")  # of the expected assigned values, whose final zeros are not written


def _key(*parts: str | None) -> str:
    return "|".join(filter(None, parts))


def _results(evaluations: list[MeasurandEvaluation]) -> dict[str, dict[str, Any]]:
    return {
        _key(*each.result.key, outcome.measurand.item, outcome.measurand.name): {
            "score": each.score,
            "verdict": each.verdict,
            "assigned_value": outcome.target_of(each).assigned,
        }
        for outcome, results in ((each.outcome, each.results) for each in evaluations)
        for each in results
    }


def _compared(expected: Mapping[str, Any], found: Mapping[str, Any]) -> Iterator[Figure]:
    for key, wanted in expected.items():
        for name, value in (wanted if isinstance(wanted, dict) else {"score": wanted}).items():
            if isinstance(value, list):
                value = ", ".join(value) or None
            elif name == "assigned_value":
                value = value.quantize(_PLACES)
            yield figure(f"{key}, {name}", value, found.get(key), name)


def example_figures(kind: str) -> list[Figure]:
    folder = _EXAMPLES / kind
    expected = json.loads((folder / "expected.json").read_bytes(), parse_float=Decimal)
    rulebook = parse_rulebook((folder / "rules.toml").read_text(encoding="utf-8"))
    table = read_results((folder / "results.csv").read_bytes(), describe=rulebook.wanted)
    evaluations = [
        evaluate(measurand, rulebook.rules_for(measurand), results, scores_only=True)
        for measurand, results in table.results.items()
    ]
    results = _results(evaluations)
    scored = {key for key, each in results.items() if each["score"] is not None}
    further = sorted(scored - expected["scores"].keys())
    figures = [
        *_compared(expected["scores"], results),
        figure("further scores", None, {"keys": further}, "keys"),
    ]
    if rulebook.overall:
        judged = judge_laboratories(rulebook.overall, evaluations, result_sets_in(evaluations))
        rows = {_key(row["lab"], row["analyser"]): row for row in map(laboratory_data, judged)}
        figures += _compared(expected["laboratories"], rows)
    if checks := [found for each in evaluations if (found := each.outcome.target.consistency)]:
        data = {"chi2": checks[0].chi2, "tau": checks[-1].tau}
        figures += [figure(name, expected[name], data, name) for name in data]
    return figures
