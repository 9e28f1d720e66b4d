"""The output formats of ``ptscheme score``, which docs/command-line.md defines."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import msgspec

from ptcore.model.definitions.scores import SYMBOLS
from ptcore.model.outcomes import Group, MeasurandEvaluation, Outcome, ScoredResult, Target
from ptcore.model.overall import LaboratoryOutcome
from ptcore.model.results import Kind, category_of
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import stored_figure
from ptcore.screening.checks import checks_before_publishing
from ptcore.stats.items import Homogeneity, Stability
from ptcore.tables.writing import Value, csv_text
from ptcore.wording.item_words import item_remarks

Evaluations = Sequence[MeasurandEvaluation]
Laboratories = Sequence[LaboratoryOutcome] | None  # None where the rules judge none as a whole


def _target_data(target: Target) -> dict[str, Any]:
    return {
        "assigned_value": target.assigned,
        "u_assigned": target.u,
        "sigma_pt": target.sigma,
        "score_type": target.score_type,
        "acceptance_limit": target.limit,
        "consistency": target.consistency and asdict(target.consistency),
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
    group, mandel, target = outcome.group_of(scored), scored.mandel, outcome.target_of(scored)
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
        "analyser": result.analyser or None,
        "assigned_value": target.assigned,
        "u_assigned": target.u,
        "acceptance_limit": target.limit,
        "finding": scored.finding,
        "outlier": scored.is_outlier,
        "reported_unit": result.unit or outcome.measurand.unit or None,
        "date": result.analysed_on and result.analysed_on.isoformat(),
    }


LABORATORY_KEYS = (
    *("lab", "analyser", "az2", "aaz", "az2_grade"),
    *("analysed", "detected", "false_negatives", "false_positives", "category"),
    *("percent_satisfactory", "passed", "failed_measurands"),
)


def laboratory_data(outcome: LaboratoryOutcome) -> dict[str, Any]:
    """What the rules do not ask for is None."""
    data = {"lab": outcome.result_set.lab, "analyser": outcome.result_set.analyser or None}
    found: dict[str, Any] = asdict(outcome.scope) if outcome.scope else {}
    if combined := outcome.combined:
        found |= {"az2": combined.az2, "aaz": combined.aaz, "az2_grade": combined.grade}
    if rate := outcome.pass_rate:
        found |= {"percent_satisfactory": rate.percent, "passed": rate.passed}
        found["failed_measurands"] = outcome.failed_measurands
    return {key: (data | found).get(key) for key in LABORATORY_KEYS}


def measurand_data(evaluation: MeasurandEvaluation) -> dict[str, Any]:
    outcome, agreement = evaluation.outcome, evaluation.outcome.agreement
    answer = agreement.answer if agreement else ""
    return {
        "name": outcome.measurand.name,
        "item": outcome.measurand.item,
        "unit": outcome.measurand.unit or None,
        "n": outcome.summary.n,
        **_target_data(outcome.target),
        **({"score_type": None} if agreement or outcome.rules.is_absent else {}),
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


def json_text(measurands: list[dict[str, Any]], laboratories: Laboratories = None) -> str:
    more = {} if laboratories is None else {"laboratories": [*map(laboratory_data, laboratories)]}
    return json_of({"measurands": measurands, **more})


def as_json(evaluations: Evaluations, laboratories: Laboratories = None) -> str:
    return json_text([measurand_data(evaluation) for evaluation in evaluations], laboratories)


SCORE_COLUMNS = (
    *("lab", "item", "measurand", "unit", "reported", "value"),
    *("assigned_value", "u_assigned", "sigma_pt", "score_type"),
    *("score", "verdict", "notes", "zeta", "group"),
)
# These follow, in a round that has any of them.
FURTHER_COLUMNS = ("analyser", "reported_unit", "acceptance_limit", "finding", "outlier")


def further_cells(outcome: Outcome, scored: ScoredResult) -> list[Value]:
    result, limit = scored.result, outcome.target_of(scored).limit
    finding = scored.finding if outcome.rules.required_limit else None
    outlier = "outlier" if scored.is_outlier else None
    return [result.analyser, result.unit, limit and stored_figure(limit), finding, outlier]


def score_row(outcome: Outcome, scored: ScoredResult, notes: str, group: str = "") -> list[Value]:
    measurand, target = outcome.measurand, outcome.target_of(scored)
    value = scored.value if scored.kind == Kind.NUMBER else None
    figures = (value, target.assigned, target.u, target.sigma)
    return [
        *(scored.result.lab, measurand.item, measurand.name, outcome.unit, scored.result.reported),
        *(figure and stored_figure(figure) for figure in figures),
        None if outcome.agreement or outcome.rules.is_absent else target.score_type.value,
        *(scored.score, scored.verdict.value, notes, scored.zeta, group),
    ]


def as_csv(evaluations: Evaluations, laboratories: Laboratories = None) -> str:
    """A row for each result. It is one table, so it has no place for the laboratories."""
    rows: list[Sequence[Value]] = [SCORE_COLUMNS]
    further: list[Sequence[Value]] = []
    for evaluation in evaluations:
        outcome = evaluation.outcome
        for scored in evaluation.results:
            group = outcome.group_of(scored)
            shared = outcome.target_of(scored).notes if group else outcome.notes
            notes = " ".join(map(str, (*scored.notes, *shared)))
            rows.append(score_row(outcome, scored, notes, group.name if group else ""))
            further.append(further_cells(outcome, scored))
    if any(map(any, further)):
        rows = [[*row, *more] for row, more in zip(rows, [FURTHER_COLUMNS, *further], strict=True)]
    return csv_text(rows)
