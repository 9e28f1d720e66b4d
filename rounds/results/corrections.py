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


def _about(own: LaboratoryResults, row: ItemMeasurand) -> dict[str, str]:
    return {"of": f"{own.set.analyser}: {row.name}" if own.set.analyser else row.name}


def current_entry(enrolment: Enrolment, row: ItemMeasurand, number: int | None = None) -> Entry:
    result = LaboratoryResults(enrolment, number).results.get(row.pk)
    return Entry.of(result) if result else Entry()


def already_entered(
    enrolment: Enrolment,
    entries: Mapping[ItemMeasurand, Entry],
    *,
    late: bool,
    number: int | None = None,
) -> Submission | None:
    """The latest version, if these very results stand in it. Call inside a transaction."""
    lifecycle.lock(enrolment.round_id)
    own = LaboratoryResults(enrolment, number)
    current = own.results
    same = {
        row.pk: current[row.pk]
        for row in entries
        if row.pk in current and current[row.pk].late == late
    }
    stored = review_fingerprint({key: Entry.of(result) for key, result in same.items()})
    is_repeat = stored == review_fingerprint({row.pk: entry for row, entry in entries.items()})
    return own.latest if is_repeat else None


@transaction.atomic
def enter_results(
    *,
    actor: User,
    enrolment: Enrolment,
    entries: Mapping[ItemMeasurand, Entry],
    reason: str,
    late: bool = False,
    number: int | None = None,
) -> Submission:
    """One new version, in which the laboratory's other results stay as they are."""
    enrolment = _lock(enrolment, reason)
    own = LaboratoryResults(enrolment, number)
    rows = enrolment.current_results(own.number)
    for row, entry in entries.items():
        result = rows[row.pk] = entry.as_row(row)
        result.entered_by, result.entry_reason, result.late = actor.name, reason, late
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
    number: int | None = None,
) -> Submission:
    entries = {row: entry}
    return enter_results(
        actor=actor, enrolment=enrolment, entries=entries, reason=reason, late=late, number=number
    )


def mark_not_tested(
    *, actor: User, enrolment: Enrolment, row: ItemMeasurand, reason: str, number: int | None = None
) -> Submission:
    entry = Entry(readings=("not tested",))
    return enter_result(
        actor=actor, enrolment=enrolment, row=row, entry=entry, reason=reason, number=number
    )


@transaction.atomic
def exclude_result(
    *, actor: User, enrolment: Enrolment, row: ItemMeasurand, reason: str, number: int | None = None
) -> None:
    enrolment = _lock(enrolment, reason)
    own = LaboratoryResults(enrolment, number)
    if row.pk not in own.results:
        raise Refusal(_("There is no result to exclude."))
    if own.exclusions.filter(item_measurand=row).exists():
        raise Refusal(_("This result is already excluded."))
    enrolment.exclusions.create(set_number=own.number, item_measurand=row, reason=reason, by=actor)
    enrolling.record(actor, "result.excluded", enrolment, reason=reason, after=_about(own, row))
    lifecycle.outdate_evaluation(enrolment.round, actor)


@transaction.atomic
def include_result(
    *, actor: User, enrolment: Enrolment, row: ItemMeasurand, reason: str, number: int | None = None
) -> None:
    enrolment = _lock(enrolment, reason)
    own = LaboratoryResults(enrolment, number)
    if not own.exclusions.filter(item_measurand=row).delete()[0]:
        raise Refusal(_("This result is not excluded."))
    enrolling.record(actor, "result.included", enrolment, reason=reason, after=_about(own, row))
    lifecycle.outdate_evaluation(enrolment.round, actor)
