"""Gather a study's data: what was typed, and the laboratory's published rounds."""

import hashlib
from collections.abc import Iterable
from decimal import Decimal

import msgspec
from django.db.models import QuerySet

from participants.models import Laboratory
from ptcore.evaluation.trends import Point
from ptcore.model.editions import NEWEST
from ptcore.model.results import Kind
from ptcore.model.scores import JUDGED
from ptcore.quantities.numbers import ARITHMETIC, plain, stored_figure
from ptcore.studies.assessment import Entered, StudyData
from ptcore.studies.inputs import Nature, Purpose
from reports.models import Report
from rounds.models import Measurand, Round
from scoring.models import StoredScore
from validation.models import Study

_CALCULATED_FROM = ("assigned_value", "result", "z", "u_assigned", "sR_percent", "n_labs")


def measurands_of(laboratory: Laboratory) -> QuerySet[Measurand]:
    """Those of the rounds that it can see."""
    rounds = Round.objects.filter(enrolments__laboratory=laboratory).exclude(status="draft")
    used = Measurand.objects.filter(uses__item__round__in=rounds).distinct()
    return used.select_related("scheme").order_by("scheme__name", "name")


def _row(score: StoredScore, report: Report) -> dict[str, str] | None:
    """None for what has no relative bias: a limit, a count, an answer, or no score.

    A further analyser's result is left out too, since a round counts once.
    """
    outcome, scored, round = score.outcome.outcome, score.scored, report.round
    target, point = outcome.target_of(scored), Point("", round.deadline.date(), outcome, scored)
    is_number = scored.kind == Kind.NUMBER and not scored.is_count and not scored.result.is_further
    if not (is_number and target.assigned and scored.verdict in JUDGED):
        return None
    figures = {"assigned_value": target.assigned, "result": scored.value, "z": point.z}
    figures["u_assigned"] = target.u
    if target.u is None and (spread := outcome.summary.made or outcome.summary.sd):
        figures["sR_percent"] = ARITHMETIC.divide(100 * spread, abs(target.assigned))
        figures["n_labs"] = Decimal(outcome.summary.n)
    return {
        "id": str(score.outcome.item_measurand_id),
        "round": f"{round.code} {outcome.measurand.item or ''}".strip(),
        "of_round": round.code,
        "report": report.number,
        "amends": report.info.replaces,
        "measurand": outcome.measurand.name,
        "unit": outcome.unit,
        "method": scored.result.method,
        **{
            name: plain(stored_figure(value))
            for name, value in figures.items()
            if value is not None
        },
    }


def published_rounds(study: Study) -> list[dict[str, str]]:
    """As they stand now, oldest first."""
    reports = Report.objects.current().filter(files__enrolment__laboratory=study.laboratory_id)
    by_evaluation = {each.evaluation_id: each for each in reports.select_related("round")}
    scores = StoredScore.objects.filter(
        enrolment__laboratory=study.laboratory_id,
        outcome__evaluation__in=by_evaluation,
        outcome__measurand__in=study.tested_as.all(),
    ).order_by("enrolment__round__deadline", "enrolment__round_id", "outcome__position")
    found = (
        _row(s, by_evaluation[s.outcome.evaluation_id]) for s in scores.select_related("outcome")
    )
    rows = [row for row in found if row]
    are_several = len({row["measurand"] for row in rows}) > 1
    for row in rows:
        row["round"] += f" {row['measurand']}" * are_several
        row["left_out"] = study.rounds_left_out.get(row["id"], "")
    return rows


def data_of(study: Study) -> StudyData:
    if study.is_approved:
        return study.approval.data
    return StudyData(
        purpose=Purpose(study.purpose),
        nature=Nature(study.nature),
        unit=study.unit,
        mass_unit=study.mass_unit,
        analysts=study.analyst_names,
        entered={each.key: Entered(each.rows, each.options) for each in study.data_sets.all()},
        rounds=published_rounds(study),
        not_applicable=study.not_applicable,
        edition=NEWEST,
    )


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(msgspec.json.encode(parts, order="sorted")).hexdigest()


def _names(rows: Iterable[dict[str, str]]) -> list[str]:
    return list(dict.fromkeys(row["of_round"] for row in rows))


def changes_since_approval(study: Study) -> dict[str, list[str]]:
    """Rounds that it used whose figures are now different, or only reissued; and new ones."""
    if not study.is_approved or study.is_superseded:
        return {}
    now = {row["id"]: row for row in published_rounds(study)}
    then = {row["id"]: row for row in study.approval.data.rounds}
    used = [(row, now.get(key, {})) for key, row in then.items() if not row["left_out"]]
    changed = _names(a for a, b in used if any(a.get(n) != b.get(n) for n in _CALCULATED_FROM))
    reissued = _names(a for a, b in used if a["report"] != b.get("report"))
    return {
        "changed": changed,
        "reissued": [name for name in reissued if name not in changed],
        "new": _names(row for key, row in now.items() if key not in then),
    }


def outdated_studies(laboratory: Laboratory) -> list[Study]:
    """Approved studies with no later version, which used figures that have since changed."""
    current = set(Report.objects.current().values_list("number", flat=True))
    latest = laboratory.studies.filter(approval__isnull=False, successor=None)
    return [
        study
        for study in latest.select_related("approval")
        if any(row["report"] not in current for row in study.approval.data.rounds)
        and changes_since_approval(study)["changed"]
    ]
