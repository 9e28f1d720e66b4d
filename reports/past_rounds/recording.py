"""Record a round that was run and published elsewhere."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import Laboratory, User
from ptcore.model.outcomes import Measurand
from ptcore.model.rules import Rules
from records import audit
from reports.publication import preparing, publishing
from rounds import enrolling, lifecycle, planning
from rounds.analysers import for_import
from rounds.models import Enrolment, Item, Round, Scheme
from rounds.results import submitting
from rounds.results.entries import Entry
from rounds.results.laboratory_results import LaboratoryResults
from scoring.evaluations import evaluate_round


@dataclass(frozen=True)
class PastMeasurand:
    measurand: Measurand
    rules: Rules  # with the values that it was published with
    # By laboratory code and analyser. None for a result that was owed, and not returned.
    entries: Mapping[tuple[str, str], Entry | None]


def _set_numbers(
    actor: User, enrolment: Enrolment, owed: Mapping[str, Collection[int]]
) -> Mapping[str, int]:
    """A set owes the measurands that it has rows for."""
    if not enrolment.round.has_analysers:
        return dict.fromkeys(owed, 1)
    every = set[int]().union(*owed.values())
    enrolling.set_measurands(actor=actor, enrolment=enrolment, measurands=every or None)
    enrolment.refresh_from_db()
    return for_import(actor, enrolment, owed)


@transaction.atomic
def record_past_round(
    *,
    actor: User,
    scheme: Scheme,
    details: audit.Details,
    laboratories: Mapping[str, Laboratory],
    measurands: Sequence[PastMeasurand],
    analysers: Mapping[str, Sequence[str]],
) -> Round:
    """It is published at once, with no mail. ``details`` include the digest of its table.

    ``analysers`` has the names for each code, the nominated one first, or else just "".
    """
    round = planning.create_round(actor=actor, scheme=scheme, details=details)
    items: dict[str, Item] = {}
    rows = []
    for label in dict.fromkeys(each.measurand.item or "A" for each in measurands):
        first = None if items else round.items.get()
        items[label] = planning.save_item(
            actor=actor, round=round, details={"label": label}, item=first
        )
    for each in measurands:
        asked = {name: getattr(each.measurand, name) for name in ("name", "unit", "replicates")}
        item = items[each.measurand.item or "A"]
        rows.append(
            planning.save_measurand(actor=actor, item=item, details=asked, rules=each.rules)
        )
    enrolments = enrolling.enrol(
        actor=actor, round=round, laboratories=laboratories.values(), given=list(laboratories)
    )
    reason = _("Imported with a past round.")
    lifecycle.move_to(round, Round.Status.CLOSED, actor, reason)
    for enrolment in enrolments:
        code = enrolment.code
        sets = {
            name: {
                row: each.entries[code, name]
                for row, each in zip(rows, measurands, strict=True)
                if (code, name) in each.entries
            }
            for name in analysers[code]
        }
        owed = {name: {row.measurand_id for row in own} for name, own in sets.items() if own}
        for name, number in _set_numbers(actor, enrolment, owed).items():
            if results := {row.pk: each.as_row(row) for row, each in sets[name].items() if each}:
                own = LaboratoryResults(enrolment, number)
                submitting.append_version(actor, own, results, reason)
    # Nobody has reviewed the typed methods, so they stay out of the general report.
    texts = {"show_methods": False, "show_instruments": False}
    preparing.save_texts(actor=actor, round=round, details=texts)
    evaluation = evaluate_round(actor=actor, round=round)
    publishing.publish(actor=actor, round=round, evaluation_number=evaluation.number)
    return round
