"""The output formats of ``ptscheme score``, which docs/command-line.md defines."""

import csv
import io
import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from ptcore.evaluation import MeasurandEvaluation, Outcome, ScoredResult
from ptcore.explanations import assigned_rule, result_text, sigma_rule
from ptcore.numbers import plain, round_significant
from ptcore.results import Kind
from ptcore.scores import Verdict

Evaluations = Sequence[MeasurandEvaluation]
_CSV_DIGITS = 17


def _result_data(scored: ScoredResult) -> dict[str, Any]:
    result, is_number = scored.result, scored.kind == Kind.NUMBER
    return {
        "lab": result.lab,
        "reported": result.reported,
        "kind": scored.kind,
        "value": scored.value if is_number else None,
        "score": scored.score,
        "verdict": scored.verdict,
        "limit": None if is_number else scored.value,
        "limit_score": scored.limit_score,
        "in_consensus": scored.in_consensus,
        "sd": result.sd,
        "U": result.uncertainty,
        "k": result.coverage_factor,
        "method": result.method or None,
        "instrument": result.instrument or None,
        "notes": [str(note) for note in scored.notes],
    }


def _measurand_data(evaluation: MeasurandEvaluation) -> dict[str, Any]:
    outcome = evaluation.outcome
    return {
        "name": outcome.measurand.name,
        "item": outcome.measurand.item,
        "unit": outcome.measurand.unit or None,
        "n": outcome.summary.n,
        "assigned_value": outcome.assigned_value,
        "u_assigned": outcome.u_assigned,
        "sigma_pt": outcome.sigma_pt,
        "score_type": outcome.rules.score,
        "rules": outcome.rules.settings(),
        "summary": asdict(outcome.summary),
        "distribution": {verdict.value: outcome.counts[verdict] for verdict in Verdict},
        "notes": [str(note) for note in outcome.notes],
        "results": [_result_data(scored) for scored in evaluation.results],
    }


def as_json(evaluations: Evaluations) -> str:
    data = {"measurands": [_measurand_data(evaluation) for evaluation in evaluations]}
    return json.dumps(data, default=float, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return plain(round_significant(value, _CSV_DIGITS))
    text = str(value)
    # A spreadsheet would run text that begins like a formula.
    is_formula = re.match(r"[=+@-]", text) and not re.fullmatch(r"[+-][\d.,; eE+-]*", text)
    return f"'{text}" if is_formula else text


def as_csv(evaluations: Evaluations) -> str:
    of_measurand = ("assigned_value", "u_assigned", "sigma_pt", "score_type")
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    of_result = ("lab", "item", "measurand", "unit", "reported", "value")
    writer.writerow([*of_result, *of_measurand, "score", "verdict", "notes"])
    for measurand in map(_measurand_data, evaluations):
        for result in measurand["results"]:
            cells = [
                result["lab"],
                *(measurand[key] for key in ("item", "name", "unit")),
                *(result[key] for key in ("reported", "value")),
                *(measurand[key] for key in of_measurand),
                *(result[key] for key in ("score", "verdict")),
                " ".join(result["notes"] + measurand["notes"]),
            ]
            writer.writerow(map(_cell, cells))
    return text.getvalue()


def _heading_lines(outcome: Outcome) -> list[str]:
    def figure(number: Decimal | None) -> str:
        return plain(number) or "-"

    measurand, summary = outcome.measurand, outcome.printed_summary
    statistics = {name: getattr(summary, name) for name in ("median", "mean", "sd", "range")}
    extremes = f"from {figure(summary.minimum)} to {figure(summary.maximum)}"
    verdicts = [f"{n} {verdict} ({share} %)" for verdict, n, share in outcome.distribution]
    return [
        f"{measurand.label} [{measurand.unit}]" if measurand.unit else measurand.label,
        f"  x_pt {figure(outcome.printed_assigned)} ({assigned_rule(outcome.rules)})"
        f", u_pt {figure(outcome.printed_u)}",
        f"  σ_pt {figure(outcome.printed_sigma)} ({sigma_rule(outcome.rules)})",
        f"  n {summary.n}, "
        + ", ".join(f"{name} {figure(value)}" for name, value in statistics.items())
        + f" ({extremes})",
        *([f"  {', '.join(verdicts)}"] if outcome.n_scored else []),
        *(f"  Note: {note}" for note in outcome.notes),
    ]


def as_table(evaluations: Evaluations) -> str:
    lines = []
    for evaluation in evaluations:
        rows = [("lab", "result", "z", "verdict")] + [
            (
                scored.result.lab,
                str(result_text(scored)).replace("−", "-"),
                plain(scored.score) or "-",
                "  ".join([scored.verdict, *map(str, scored.notes)]),
            )
            for scored in evaluation.results
        ]
        lab, result, score = (max(len(row[n]) for row in rows) for n in range(3))
        lines += [*_heading_lines(evaluation.outcome), ""]
        lines += [f"  {a:<{lab}}  {b:>{result}}  {c:>{score}}  {d}" for a, b, c, d in rows]
        lines.append("")
    return "\n".join(lines)
