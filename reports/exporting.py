"""An evaluation's scores and summary as tables."""

from collections.abc import Sequence
from dataclasses import replace

from ptcore.evaluation.groups import FEWEST_TO_SHOW
from ptcore.model.outcomes import Outcome, Summary, Target
from ptcore.model.scores import JUDGED
from ptcore.quantities.numbers import stored_figure
from ptcore.tables.output import (
    FURTHER_COLUMNS,
    LABORATORY_KEYS,
    SCORE_COLUMNS,
    further_cells,
    laboratory_data,
    score_row,
)
from ptcore.tables.writing import Export, Value
from ptcore.wording.explanations import provider_remarks, remarks_for_laboratory
from ptcore.wording.summaries import rounded_statistics
from records.translation import translate
from reports.pdf.peer_groups import has_given_target
from reports.publication.linking import tells_scope
from rounds.models import Enrolment
from scoring.models import Evaluation, StoredScore

_STATISTICS = ("median", "mean", "sd", "made", "minimum", "maximum", "range")


def _with_further(
    name: str, header: Sequence[str], rows: list[list[Value]], usual: int, *, always: bool
) -> Export:
    """Only the first so many columns, unless the others hold something or are always wanted."""
    if always or any(any(row[usual:]) for row in rows):
        return Export(name, header, rows)
    return Export(name, header[:usual], [row[:usual] for row in rows])


def _is_of_a_further_kind(evaluation: Evaluation) -> bool:
    round = evaluation.round
    return round.is_target_list or round.has_analysers or round.is_circulated


def scores_table(evaluation: Evaluation, only: Enrolment | None = None) -> Export:
    """A laboratory's own table names no group, since that may be another's spelling."""
    outcomes = {stored.pk: stored.outcome for stored in evaluation.outcomes.all()}
    scores = (only.scores if only else StoredScore.objects).filter(outcome__evaluation=evaluation)
    rows = []
    for stored in scores.select_related("enrolment__laboratory").order_by(
        "outcome__position", "position"
    ):
        outcome, scored = outcomes[stored.outcome_id], stored.scored
        group = None if only else outcome.group_of(scored)
        remarks = [*provider_remarks(scored), *(note.finding for note in scored.notes)]
        notes = " ".join(
            map(translate, remarks_for_laboratory(outcome, scored) if only else remarks)
        )
        row = score_row(outcome, scored, notes, group.name if group else "")
        day = scored.result.analysed_on if evaluation.round.is_circulated else None
        rows.append([*row, stored.enrolment.laboratory.name, *further_cells(outcome, scored), day])
    header = (*SCORE_COLUMNS, "laboratory name", *FURTHER_COLUMNS, "date")
    always = _is_of_a_further_kind(evaluation)
    return _with_further("scores", header, rows, len(SCORE_COLUMNS) + 1, always=always)


def overall_table(evaluation: Evaluation, only: Enrolment | None = None) -> Export:
    """A row for each result set."""
    judged = evaluation.laboratories.select_related("enrolment__laboratory")
    rows = []
    for stored in judged.filter(enrolment=only) if only else judged:
        data = laboratory_data(stored.outcome)
        data["passed"] = {True: "yes", False: "no", None: None}[data["passed"]]
        data["az2_grade"] = data["az2_grade"] and data["az2_grade"].value
        data["failed_measurands"] = "; ".join(data["failed_measurands"] or ())
        rows.append([*data.values(), stored.enrolment.laboratory.name])
    return Export("overall", (*LABORATORY_KEYS, "laboratory name"), rows)


def _summary_row(outcome: Outcome, group: str, summary: Summary, target: Target) -> list[Value]:
    figures = [
        *(getattr(summary, name) for name in _STATISTICS),
        target.assigned,
        target.u,
        target.sigma,
    ]
    found = target.consistency
    further = [target.limit, *([found.chi2, found.p, found.tau] if found else [None] * 3)]
    return [
        *(outcome.measurand.item, outcome.measurand.name, outcome.unit, group, summary.n),
        *(figure and stored_figure(figure) for figure in figures),
        outcome.agreement.answer if outcome.agreement else None,
        *(None if group else outcome.counts.get(verdict) for verdict in JUDGED),
        "absent" if outcome.rules.is_absent else None,
        *(figure and stored_figure(figure) for figure in further),
    ]


def _coarsened(outcome: Outcome) -> Outcome:
    """For laboratories, where the general report ties no result to a code.

    The ends and the median are single results. The mean of all results, less those of the groups
    in the report, can leave one.
    """
    full, is_few = outcome.summary, outcome.summary.n < FEWEST_TO_SHOW
    median, made = (None if is_few else rounded_statistics(outcome, outcome)) or (None, None)
    summary, target = Summary(full.n, median, made=made), outcome.target
    if not (is_few or outcome.is_grouped):
        summary = replace(summary, mean=full.mean, sd=full.sd)
    elif not has_given_target(outcome):
        target = Target()
    counts = {} if 0 < outcome.n_scored < FEWEST_TO_SHOW else outcome.counts
    return replace(outcome, summary=summary, target=target, counts=counts)


def summary_table(evaluation: Evaluation, *, with_groups: bool) -> Export:
    """Without groups, it is a laboratory's."""
    rows, outcomes = [], [stored.outcome for stored in evaluation.outcomes.all()]
    if not with_groups and tells_scope(evaluation):
        outcomes = [*map(_coarsened, outcomes)]
    for outcome in outcomes:
        target = Target() if outcome.all_in_groups else outcome.target
        # The lowest and highest results of a drifting artefact would tell when they were measured.
        is_withheld = outcome.rules.is_dated and not with_groups
        summary = Summary(outcome.summary.n) if is_withheld else outcome.summary
        rows.append(_summary_row(outcome, "", summary, target))
        rows += [
            _summary_row(outcome, group.name, group.summary, group.target)
            for group in outcome.groups
            if group.target and with_groups
        ]
    header = ["item", "measurand", "unit", "group", "n", *_STATISTICS]
    header += ["assigned_value", "u_assigned", "sigma_pt", "answer", *(v.value for v in JUDGED)]
    further = ["absent", "acceptance_limit", "chi2", "p", "tau"]
    always = _is_of_a_further_kind(evaluation)
    return _with_further("summary", [*header, *further], rows, len(header), always=always)
