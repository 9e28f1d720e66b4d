"""An evaluation's scores and summary as tables."""

from ptcore.model.outcomes import Outcome, Summary, Target
from ptcore.model.scores import JUDGED
from ptcore.quantities.numbers import stored_figure
from ptcore.tables.output import SCORE_COLUMNS, score_row
from ptcore.tables.writing import Export, Value
from ptcore.wording.explanations import provider_remarks, remarks_for_laboratory
from records.translation import translate
from rounds.models import Enrolment
from scoring.models import Evaluation, StoredScore

_STATISTICS = ("median", "mean", "sd", "made", "minimum", "maximum", "range")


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
        rows.append([*row, stored.enrolment.laboratory.name])
    return Export("scores", (*SCORE_COLUMNS, "laboratory name"), rows)


def _summary_row(outcome: Outcome, group: str, summary: Summary, target: Target) -> list[Value]:
    figures = [
        *(getattr(summary, name) for name in _STATISTICS),
        target.assigned,
        target.u,
        target.sigma,
    ]
    return [
        *(outcome.measurand.item, outcome.measurand.name, outcome.unit, group, summary.n),
        *(figure and stored_figure(figure) for figure in figures),
        outcome.agreement.answer if outcome.agreement else None,
        *(None if group else outcome.counts[verdict] for verdict in JUDGED),
    ]


def summary_table(evaluation: Evaluation, *, with_groups: bool) -> Export:
    rows = []
    for outcome in (stored.outcome for stored in evaluation.outcomes.all()):
        target = Target() if outcome.all_in_groups else outcome.target
        rows.append(_summary_row(outcome, "", outcome.summary, target))
        rows += [
            _summary_row(outcome, group.name, group.summary, group.target)
            for group in outcome.groups
            if group.target and with_groups
        ]
    header = ["item", "measurand", "unit", "group", "n", *_STATISTICS]
    header += ["assigned_value", "u_assigned", "sigma_pt", "answer", *(v.value for v in JUDGED)]
    return Export("summary", header, rows)
