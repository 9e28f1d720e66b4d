"""What a coordinator looks at first in an evaluation: false results, groups and laboratories."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from uuid import UUID

from django.db.models import QuerySet

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.outcomes import Outcome
from ptcore.model.overall import Grade, LaboratoryOutcome
from ptcore.quantities.numbers import format_number
from ptcore.wording.ranges import acceptable_limits
from ptcore.wording.summaries import ColumnKind, Table, Text
from scoring.models import StoredLaboratory, StoredOutcome, StoredScore


def is_quiet(outcome: Outcome) -> bool:
    """An absent substance with no false positive, and no doubt that it is absent."""
    return outcome.rules.is_absent and not outcome.n_scored and len(outcome.notes) == 1


@dataclass(frozen=True)
class FalseResults:
    stored: StoredOutcome
    finding: str
    laboratories: list[tuple[UUID, str]]  # each enrolment, with its code


def false_results(outcomes: Sequence[StoredOutcome]) -> list[FalseResults]:
    """By substance, with the false negatives first."""
    listed = {each.pk: each for each in outcomes if each.outcome.rules.required_limit}
    found = defaultdict(list)
    for score in StoredScore.objects.filter(outcome__in=listed, is_signal=True):
        if finding := score.scored.finding:
            found[finding, score.outcome_id].append((score.enrolment_id, score.scored.result.lab))
    order = sorted(found, key=lambda key: (key[0], listed[key[1]].position))
    return [FalseResults(listed[key[1]], key[0], found[key]) for key in order]


def _attention(whole: LaboratoryOutcome) -> tuple[bool | Decimal, ...]:
    rate, combined, scope = whole.pass_rate, whole.combined, whole.scope
    return (
        not whole.is_signal,
        not (scope and scope.category != "A"),
        Decimal(100) if rate is None or rate.percent is None else rate.percent,
        -(combined.az2 or Decimal(0)) if combined else Decimal(0),
    )


def by_attention(judged: QuerySet[StoredLaboratory]) -> list[StoredLaboratory]:
    rows = judged.select_related("enrolment__laboratory")
    return sorted(rows, key=lambda each: _attention(each.outcome))


def head_count(judged: Sequence[StoredLaboratory]) -> list[tuple[Message, int]]:
    counts: Counter[str] = Counter()
    for whole in (each.outcome for each in judged):
        if rate := whole.pass_rate:
            counts[_("Passed")] += rate.passed is True
            counts[_("Failed")] += rate.passed is False
            counts[_("With a failed measurand")] += bool(whole.failed_measurands)
        if scope := whole.scope:
            counts[_("Category A")] += scope.category == "A"
            counts[_("Category B")] += scope.category == "B"
        if combined := whole.combined:
            counts[_("Unsatisfactory AZ²")] += combined.grade == Grade.UNSATISFACTORY
    return [(Message(label), n) for label, n in counts.items()]


def peer_groups_table(outcome: Outcome) -> Table:
    """Each group that scores its results, and all results where any are left over."""
    kinds = {"method": _("Method: %(name)s"), "instrument": _("Instrument: %(name)s")}
    groups = [
        (Message(kinds[each.kind], {"name": each.name}), each.summary.n, each.target)
        for each in outcome.groups
        if each.target
    ]
    if not outcome.all_in_groups:
        groups.append((Message(_("All results")), outcome.summary.n, outcome.target))
    rows: list[list[Text]] = []
    for name, n, target in groups:
        acceptable = Message(_("not evaluated"))
        if limits := acceptable_limits(outcome.rules, target):
            low, high = map(format_number, limits)
            acceptable = Message(_("%(low)s to %(high)s"), {"low": low, "high": high})
        figures = (target.printed_assigned, target.printed_u, target.printed_limit)
        sizes = str(n + target.n_outliers), str(target.n_outliers)
        rows.append([name, *sizes, *map(format_number, figures), acceptable])
    titles = (_("Results"), _("Outliers"), "x_pt", "u_pt")
    columns: list[tuple[Message, ColumnKind]] = [(Message(_("Peer group")), "name")]
    columns += [
        (Message(each), "number")
        for each in (*titles, _("Acceptance limit"), _("Acceptable range"))
    ]
    return Table(columns, rows)
