"""What a coordinator can do to a laboratory's result. Each needs a reason; the original stays."""

from collections.abc import Mapping

from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from records.refusal import Refusal
from rounds import enrolling, lifecycle
from rounds.models import Enrolment, ItemMeasurand, Submission
from rounds.results import drafts
from rounds.results.entries import Entry, review_fingerprint
from rounds.results.laboratory_results import LaboratoryResults
from rounds.results.submitting import append_version


def _lock(enrolment: Enrolment, reason: str) -> Enrolment:
    enrolment = enrolling.lock(enrolment)
    if enrolment.round.is_draft:
        raise Refusal(_("Open the round before entering results."))
    if enrolment.withdrawn_at:
        raise Refusal(_("This laboratory is withdrawn. Reinstate it first."))
    if not reason:
        raise Refusal(_("Give a reason."), "reason")
    return enrolment


def current_entry(enrolment: Enrolment, row: ItemMeasurand) -> Entry:
    result = enrolment.current_results().get(row.pk)
    return Entry.of(result) if result else Entry()


def already_entered(
    enrolment: Enrolment, entries: Mapping[ItemMeasurand, Entry], *, late: bool
) -> Submission | None:
    """The latest version, if these very results stand in it. Call inside a transaction."""
    lifecycle.lock(enrolment.round_id)
    current = enrolment.current_results()
    same = {
        row.pk: current[row.pk]
        for row in entries
        if row.pk in current and current[row.pk].late == late
    }
    stored = review_fingerprint({key: Entry.of(result) for key, result in same.items()})
    is_repeat = stored == review_fingerprint({row.pk: entry for row, entry in entries.items()})
    return enrolment.latest_submission() if is_repeat else None


@transaction.atomic
def enter_results(
    *,
    actor: User,
    enrolment: Enrolment,
    entries: Mapping[ItemMeasurand, Entry],
    reason: str,
    late: bool = False,
) -> Submission:
    """One new version, in which the laboratory's other results stay as they are."""
    enrolment = _lock(enrolment, reason)
    rows = enrolment.current_results()
    for row, entry in entries.items():
        result = rows[row.pk] = entry.as_row(row)
        result.entered_by, result.entry_reason, result.late = actor.name, reason, late
    own = LaboratoryResults(enrolment)
    drafts.drop_what_stands(own, {row.pk: entry for row, entry in entries.items()})
    return append_version(actor, own, rows, reason)


def enter_result(
    *,
    actor: User,
    enrolment: Enrolment,
    row: ItemMeasurand,
    entry: Entry,
    reason: str,
    late: bool = False,
) -> Submission:
    entries = {row: entry}
    return enter_results(
        actor=actor, enrolment=enrolment, entries=entries, reason=reason, late=late
    )


def mark_not_tested(
    *, actor: User, enrolment: Enrolment, row: ItemMeasurand, reason: str
) -> Submission:
    entry = Entry(readings=("not tested",))
    return enter_result(actor=actor, enrolment=enrolment, row=row, entry=entry, reason=reason)


@transaction.atomic
def exclude_result(*, actor: User, enrolment: Enrolment, row: ItemMeasurand, reason: str) -> None:
    enrolment = _lock(enrolment, reason)
    if row.pk not in enrolment.current_results():
        raise Refusal(_("There is no result to exclude."))
    if enrolment.exclusions.filter(item_measurand=row).exists():
        raise Refusal(_("This result is already excluded."))
    enrolment.exclusions.create(item_measurand=row, reason=reason, by=actor)
    enrolling.record(actor, "result.excluded", enrolment, reason=reason, after={"of": row.name})
    lifecycle.outdate_evaluation(enrolment.round, actor)


@transaction.atomic
def include_result(*, actor: User, enrolment: Enrolment, row: ItemMeasurand, reason: str) -> None:
    enrolment = _lock(enrolment, reason)
    if not enrolment.exclusions.filter(item_measurand=row).delete()[0]:
        raise Refusal(_("This result is not excluded."))
    enrolling.record(actor, "result.included", enrolment, reason=reason, after={"of": row.name})
    lifecycle.outdate_evaluation(enrolment.round, actor)
