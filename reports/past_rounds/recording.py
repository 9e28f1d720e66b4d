"""Record a round that was run and published elsewhere."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import Laboratory, User
from ptcore.model.outcomes import Measurand
from ptcore.model.rules import Rules
from records import audit
from reports.publication import preparing, publishing
from rounds import enrolling, lifecycle, planning
from rounds.models import Item, Round, Scheme
from rounds.results import submitting
from rounds.results.entries import Entry
from rounds.results.laboratory_results import LaboratoryResults
from scoring.evaluations import evaluate_round


@dataclass(frozen=True)
class PastMeasurand:
    measurand: Measurand
    rules: Rules  # with the values that it was published with
    entries: Mapping[str, Entry]  # by laboratory code


@transaction.atomic
def record_past_round(
    *,
    actor: User,
    scheme: Scheme,
    details: audit.Details,
    laboratories: Mapping[str, Laboratory],
    measurands: Sequence[PastMeasurand],
) -> Round:
    """It is published at once, with no mail. ``details`` include the digest of its table."""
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
        results = {
            row.pk: each.entries[enrolment.code].as_row(row)
            for row, each in zip(rows, measurands, strict=True)
            if enrolment.code in each.entries
        }
        if results:
            submitting.append_version(actor, LaboratoryResults(enrolment), results, reason)
    # Nobody has reviewed the typed methods, so they stay out of the general report.
    texts = {"show_methods": False, "show_instruments": False}
    preparing.save_texts(actor=actor, round=round, details=texts)
    evaluation = evaluate_round(actor=actor, round=round)
    publishing.publish(actor=actor, round=round, evaluation_number=evaluation.number)
    return round
