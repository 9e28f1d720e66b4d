"""A laboratory's working copy: what it last submitted, with its unsubmitted changes on top."""

from collections.abc import Mapping
from dataclasses import replace

import msgspec
from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from ptcore.model.results import Kind
from records.refusal import Refusal
from rounds import enrolling
from rounds.models import Draft, Enrolment, ItemMeasurand, LateOffer, Result
from rounds.results.entries import Entry, other_units, review_fingerprint
from rounds.results.laboratory_results import LaboratoryResults


class Outdated(Refusal):
    """The entries were merged with a working copy that has changed since."""

    def __init__(self) -> None:
        super().__init__(_("A colleague saved at the same moment. Save again."))


def lock_for_entry(enrolment: Enrolment, number: int | None = None) -> LaboratoryResults:
    """A draft is kept after the deadline too, so that it can be offered as a late result."""
    own = LaboratoryResults.held(enrolment, number)
    if not own.enrolment.keeps_drafts:
        own.refuse_unless_open()
    return own


def _last_used(own: LaboratoryResults) -> dict[int, Entry]:
    """The unit, method and instrument that this set last used for each measurand.

    A method or instrument must still be on the laboratory's list.
    """
    enrolment = own.enrolment
    techniques = enrolment.laboratory.techniques.filter(retired=False)
    listed = set(techniques.values_list("kind", "name"))
    earlier = (
        Result.objects.filter(submission__enrolment__laboratory=enrolment.laboratory_id)
        .filter(item_measurand__measurand__scheme=enrolment.round.scheme_id)
        .filter(submission__set_number=own.number)
        .exclude(submission__enrolment=enrolment)
        .order_by("submission__at")
        .values_list(
            *("item_measurand__measurand_id", "method", "instrument"),
            *("unit", "item_measurand__unit", "readings__0__kind"),
        )
    )
    used: dict[int, Entry] = {}
    for measurand_id, method, instrument, own_unit, unit, kind in earlier:
        entry = used.get(measurand_id, Entry())
        if method or instrument:
            entry = replace(
                entry,
                method=method if ("method", method) in listed else "",
                instrument=instrument if ("instrument", instrument) in listed else "",
            )
        is_tested = kind != Kind.NOT_TESTED
        used[measurand_id] = replace(entry, unit=own_unit or unit) if is_tested else entry
    return used


def _baseline(own: LaboratoryResults) -> dict[int, Entry]:
    used = _last_used(own)

    def offered(row: ItemMeasurand) -> Entry:
        entry = used.get(row.measurand_id, Entry())
        return entry if entry.unit in other_units(row) else replace(entry, unit="")

    return {row.pk: own.submitted.get(row.pk) or offered(row) for row in own.described}


def as_typed(own: LaboratoryResults) -> dict[int, Entry]:
    """The working copy, with each replicate in the box that it was typed in."""
    return {key: own.typed.get(key, entry) for key, entry in _baseline(own).items()}


def working_copy(enrolment: Enrolment, number: int | None = None) -> dict[int, Entry]:
    """An entry for every measurand of the set, by the id of its item measurand."""
    own = LaboratoryResults(enrolment, number)
    return _baseline(own) | own.entries


def keep_only(own: LaboratoryResults, entries: Mapping[int, Entry]) -> None:
    """What is left of a draft keeps its author and its time."""
    draft = Draft.objects.filter(enrolment=own.enrolment, set_number=own.number)
    if entries:
        draft.update(entries=msgspec.to_builtins(entries, str_keys=True))
    else:
        draft.delete()


def drop_what_stands(own: LaboratoryResults, stored: Mapping[int, Entry]) -> None:
    """Entries that someone else has now stored for the laboratory are no longer unsent."""
    left = {
        key: own.typed[key]
        for key, entry in own.draft.items()
        if key not in stored
        or review_fingerprint({key: entry}) != review_fingerprint({key: stored[key]})
    }
    if left != own.typed:
        keep_only(own, left)


def take_back_offer(own: LaboratoryResults) -> bool:
    waiting = own.offers.filter(state=LateOffer.State.WAITING)
    return bool(waiting.update(state=LateOffer.State.TAKEN_BACK))


@transaction.atomic
def save_draft(
    *,
    actor: User,
    enrolment: Enrolment,
    entries: Mapping[int, Entry],
    seen: Mapping[int, Entry] | None = None,
    number: int | None = None,
) -> None:
    """Put these entries into the working copy. ``seen`` is the one that they were merged with."""
    own = lock_for_entry(enrolment, number)
    baseline = _baseline(own)
    current = {key: own.typed.get(key, entry) for key, entry in baseline.items()}
    entries = {key: entry.without_overwritten() for key, entry in entries.items()}
    mine = {key: entry for key, entry in entries.items() if current.get(key, entry) != entry}
    if seen and any(seen[key] != current[key] for key in mine):
        raise Outdated
    if not mine:
        return  # so its time stays that of the last change, which a late offer tells
    changed = {key: entry for key, entry in (current | mine).items() if entry != baseline[key]}
    if changed:
        facts = {"entries": msgspec.to_builtins(changed, str_keys=True), "saved_by": actor}
        Draft.objects.update_or_create(enrolment=enrolment, set_number=own.number, defaults=facts)
    else:
        keep_only(own, {})


@transaction.atomic
def discard_draft(
    *, actor: User, enrolment: Enrolment, seen: str, number: int | None = None
) -> None:
    """With any late offer that waits. ``seen`` is the fingerprint of the draft that was shown."""
    own = LaboratoryResults.held(enrolment, number)
    if own.draft and seen != own.draft_fingerprint:
        raise Refusal(
            _("The draft was changed after you opened this page. Check it below before you decide.")
        )
    if take_back_offer(own):
        enrolling.record(actor, "results.offer-taken-back", own.enrolment)
    if own.draft:
        keep_only(own, {})
        enrolling.record(actor, "results.draft-discarded", own.enrolment, is_private=True)
