"""The output formats of ``ptscheme score``, which docs/command-line.md defines."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from decimal import Decimal
from typing import Any

import msgspec

from ptcore.model.definitions.scores import SYMBOLS
from ptcore.model.outcomes import Group, MeasurandEvaluation, Outcome, ScoredResult, Target
from ptcore.model.results import Kind, category_of
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import plain, stored_figure
from ptcore.screening.checks import checks_before_publishing
from ptcore.stats.items import Homogeneity, Stability
from ptcore.tables.writing import Value, csv_text
from ptcore.wording.explanations import result_text
from ptcore.wording.item_words import item_remarks
from ptcore.wording.rule_words import assigned_rule, sigma_rule
from ptcore.wording.summaries import (
    Facts,
    homogeneity_facts,
    precision_facts,
    reference_facts,
    stability_facts,
)

Evaluations = Sequence[MeasurandEvaluation]


def _target_data(target: Target) -> dict[str, Any]:
    return {
        "assigned_value": target.assigned,
        "u_assigned": target.u,
        "sigma_pt": target.sigma,
        "score_type": target.score_type,
    }


def _group_data(group: Group) -> dict[str, Any]:
    own = group.target and _target_data(group.target) | {"notes": [*map(str, group.target.notes)]}
    return {"kind": group.kind, "name": group.name, **asdict(group.summary), "target": own}


def item_check_data(check: Homogeneity | Stability | None) -> dict[str, Any] | None:
    if check is None:
        return None
    data = asdict(check)
    keys = ("limit", "passed", "expanded_limit", "passed_expanded", "conclusive")
    criteria = data.pop("criteria") or dict.fromkeys(keys)
    return data | criteria | {"notes": [*map(str, item_remarks(check))]}


def _result_data(outcome: Outcome, scored: ScoredResult) -> dict[str, Any]:
    result, is_number = scored.result, scored.kind == Kind.NUMBER
    group, mandel = outcome.group_of(scored), scored.mandel
    return {
        "lab": result.lab,
        "reported": result.reported,
        "kind": scored.kind,
        "value": scored.value if is_number else None,
        "score": scored.score,
        "verdict": scored.verdict,
        "category": category_of(result) or None,
        "scores": {kind.value: scored.scores.get(kind) for kind in SYMBOLS},
        "group": group.name if group else None,
        "mandel_h": mandel.h if mandel else None,
        "mandel_k": mandel.k if mandel else None,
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


def measurand_data(evaluation: MeasurandEvaluation) -> dict[str, Any]:
    outcome, agreement = evaluation.outcome, evaluation.outcome.agreement
    answer = agreement.answer if agreement else ""
    return {
        "name": outcome.measurand.name,
        "item": outcome.measurand.item,
        "unit": outcome.measurand.unit or None,
        "n": outcome.summary.n,
        **_target_data(outcome.target),
        **({"score_type": None} if agreement else {}),
        "rules": outcome.rules.settings_in_force(),
        "edition": outcome.edition,
        "summary": asdict(outcome.summary),
        "distribution": {verdict.value: outcome.counts[verdict] for verdict in Verdict},
        "notes": [str(note) for note in outcome.notes],
        "checks": [{"code": c.code, "text": str(c)} for c in checks_before_publishing(outcome)],
        "answer": answer or None,
        "agreement_percent": agreement.share(answer) if agreement and answer else None,
        "answers": dict(agreement.counts) if agreement else None,
        "modes": outcome.modes,
        "reference_check": outcome.reference_check and asdict(outcome.reference_check),
        "groups": [_group_data(group) for group in outcome.groups],
        "precision": outcome.precision and asdict(outcome.precision),
        "homogeneity": item_check_data(outcome.homogeneity),
        "stability": item_check_data(outcome.stability),
        "results": [_result_data(outcome, scored) for scored in evaluation.results],
    }


def json_of(data: dict[str, Any]) -> str:
    # Asked to indent, the json module gives up its encoder in C.
    compact = json.dumps(data, default=float, ensure_ascii=False, allow_nan=False)
    return msgspec.json.format(compact, indent=2) + "\n"


def json_text(measurands: list[dict[str, Any]]) -> str:
    return json_of({"measurands": measurands})


def as_json(evaluations: Evaluations) -> str:
    return json_text([measurand_data(evaluation) for evaluation in evaluations])


SCORE_COLUMNS = (
    *("lab", "item", "measurand", "unit", "reported", "value"),
    *("assigned_value", "u_assigned", "sigma_pt", "score_type"),
    *("score", "verdict", "notes", "zeta", "group"),
)


def score_row(outcome: Outcome, scored: ScoredResult, notes: str, group: str = "") -> list[Value]:
    measurand, target = outcome.measurand, outcome.target_of(scored)
    value = scored.value if scored.kind == Kind.NUMBER else None
    figures = (value, target.assigned, target.u, target.sigma)
    return [
        *(scored.result.lab, measurand.item, measurand.name, outcome.unit, scored.result.reported),
        *(figure and stored_figure(figure) for figure in figures),
        None if outcome.agreement else target.score_type.value,
        *(scored.score, scored.verdict.value, notes, scored.zeta, group),
    ]


def as_csv(evaluations: Evaluations) -> str:
    rows: list[Sequence[Value]] = [SCORE_COLUMNS]
    for evaluation in evaluations:
        outcome = evaluation.outcome
        for scored in evaluation.results:
            group = outcome.group_of(scored)
            shared = outcome.target_of(scored).notes if group else outcome.notes
            notes = " ".join(map(str, (*scored.notes, *shared)))
            rows.append(score_row(outcome, scored, notes, group.name if group else ""))
    return csv_text(rows)


def fact_lines(title: str, facts: Facts) -> list[str]:
    return [f"  {title}", *(f"    {label}: {text}" for label, text in facts)] if facts else []


def item_check_lines(homogeneity: Homogeneity | None, stability: Stability | None) -> list[str]:
    return [
        *fact_lines("Homogeneity", homogeneity_facts(homogeneity)),
        *(f"    Note: {remark}" for remark in item_remarks(homogeneity)),
        *fact_lines("Stability", stability_facts(stability)),
        *(f"    Note: {remark}" for remark in item_remarks(stability)),
    ]


def _target_lines(outcome: Outcome) -> list[str]:
    def figure(number: Decimal | None) -> str:
        return plain(number) or "-"

    if agreement := outcome.agreement:
        counts = ", ".join(
            f"{name} {n} ({agreement.share(name)} %)" for name, n in agreement.counts
        )
        return [f"  {assigned_rule(outcome.rules)}: {agreement.answer or '-'}", f"  {counts}"]
    target, summary = outcome.target, outcome.printed_summary
    statistics = {name: getattr(summary, name) for name in ("median", "mean", "sd", "range")}
    return [
        f"  x_pt {figure(target.printed_assigned)} ({assigned_rule(outcome.rules)})"
        f", u_pt {figure(target.printed_u)}",
        f"  σ_pt {figure(target.printed_sigma)} ({sigma_rule(outcome.rules)})",
        f"  n {summary.n}, "
        + ", ".join(f"{name} {figure(value)}" for name, value in statistics.items())
        + f" (from {figure(summary.minimum)} to {figure(summary.maximum)})",
        *(
            f"  {group.name}: n {group.summary.n}, x_pt {figure(own.printed_assigned)}, "
            f"σ_pt {figure(own.printed_sigma)}"
            for group in outcome.groups
            if (own := group.target)
        ),
    ]


def _heading_lines(evaluation: MeasurandEvaluation) -> list[str]:
    outcome, label = evaluation.outcome, evaluation.outcome.measurand.label
    verdicts = [f"{n} {verdict} ({share} %)" for verdict, n, share in outcome.distribution]
    return [
        f"{label} [{outcome.unit}]" if outcome.unit else label,
        *_target_lines(outcome),
        *([f"  {', '.join(verdicts)}"] if outcome.n_scored else []),
        *(f"  Note: {note}" for note in outcome.notes),
        *(
            f"  Note: {group.name}: {note}"
            for group in outcome.groups
            for note in (group.target.notes if group.target else ())
        ),
        *(f"  Check: {c}" for c in checks_before_publishing(outcome) if c.code == "rounding"),
        *fact_lines("Given value", reference_facts(outcome)),
        *fact_lines("Precision", precision_facts(evaluation)),
        *item_check_lines(outcome.homogeneity, outcome.stability),
    ]


def as_table(evaluations: Evaluations) -> str:
    lines = []
    for evaluation in evaluations:
        outcome = evaluation.outcome
        rows = [("lab", "result", outcome.symbol, "verdict")]
        for scored in evaluation.results:
            remarks = [str(note) for note in scored.notes if note.code != "k-assumed"]
            if outcome.shows_zeta and scored.zeta is not None:
                remarks.insert(0, f"(ζ {plain(scored.zeta)})")
            typed = str(result_text(scored)).replace("−", "-")
            verdict = "  ".join([scored.verdict, *remarks])
            rows.append((scored.result.lab, typed, plain(scored.score) or "-", verdict))
        lab, result, score = (max(len(row[n]) for row in rows) for n in range(3))
        lines += [*_heading_lines(evaluation), ""]
        lines += [f"  {a:<{lab}}  {b:>{result}}  {c:>{score}}  {d}" for a, b, c, d in rows]
        lines.append("")
    return "\n".join(lines)
