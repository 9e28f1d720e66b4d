"""A laboratory's working copy: what it last submitted, with its unsubmitted changes on top."""

from collections.abc import Container, Mapping

import msgspec
from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from records.refusal import Refusal
from records.wording import format_deadline
from rounds import lifecycle
from rounds.entries import Entry, fingerprint
from rounds.models import Draft, Enrolment, Result


class Conflict(Refusal):
    """Someone else changed the same measurands meanwhile. ``theirs`` is what now stands."""

    def __init__(self, theirs: dict[int, Entry]) -> None:
        super().__init__(
            _(
                "These results were changed while you were editing, by someone else or in another "
                "tab, so nothing was saved. Compare the entries below, then save again."
            )
        )
        self.theirs = theirs


def lock_for_entry(enrolment: Enrolment) -> Enrolment:
    """Hold the round, and refuse unless this laboratory can still send results."""
    round = lifecycle.lock(enrolment.round_id)
    enrolment = round.enrolments.get(pk=enrolment.pk)
    if enrolment.withdrawn_at:
        raise Refusal(_("Your laboratory is withdrawn from this round, so nothing was saved."))
    if round.cancelled_at:
        raise Refusal(_("This round is cancelled."))
    if not enrolment.accepts_results:
        closed_at = round.closed_early_at or round.deadline
        raise Refusal(
            _(
                "This round is closed, so nothing was saved. It closed on %(deadline)s. "
                "Contact the provider if your results should still count."
            )
            % {"deadline": format_deadline(max(closed_at, enrolment.extended_until or closed_at))}
        )
    return enrolment


def _last_used(enrolment: Enrolment) -> dict[int, Entry]:
    """The method and instrument last used for each measurand, if still on the laboratory's list."""
    techniques = enrolment.laboratory.techniques.filter(retired=False)
    listed = set(techniques.values_list("kind", "name"))
    earlier = (
        Result.objects.filter(submission__enrolment__laboratory=enrolment.laboratory_id)
        .filter(item_measurand__measurand__scheme=enrolment.round.scheme_id)
        .exclude(submission__enrolment=enrolment)
        .exclude(method="", instrument="")
        .order_by("submission__at")
        .values_list("item_measurand__measurand_id", "method", "instrument")
    )
    return {
        measurand_id: Entry(
            method=method if ("method", method) in listed else "",
            instrument=instrument if ("instrument", instrument) in listed else "",
        )
        for measurand_id, method, instrument in earlier
    }


def _baseline(enrolment: Enrolment) -> dict[int, Entry]:
    submitted, offered = enrolment.current_results(), _last_used(enrolment)
    return {
        row.pk: Entry.of(submitted[row.pk])
        if row.pk in submitted
        else offered.get(row.measurand_id, Entry())
        for row in enrolment.round.item_measurands()
    }


def _with_draft(enrolment: Enrolment, baseline: dict[int, Entry]) -> dict[int, Entry]:
    draft = Draft.objects.filter(enrolment=enrolment).first()
    changed = msgspec.convert(draft.entries, dict[int, Entry], str_keys=True) if draft else {}
    return {key: changed.get(key, entry) for key, entry in baseline.items()}


def working_copy(enrolment: Enrolment) -> dict[int, Entry]:
    """An entry for every measurand of the round, by the id of its item measurand."""
    return _with_draft(enrolment, _baseline(enrolment))


def discard(enrolment: Enrolment, only: Container[int] | None) -> None:
    drafts = Draft.objects.filter(enrolment=enrolment)
    entries = {} if only is None else drafts.values_list("entries", flat=True).first() or {}
    if kept := {key: entry for key, entry in entries.items() if int(key) not in (only or ())}:
        drafts.update(entries=kept)
    else:
        drafts.delete()


@transaction.atomic
def save_draft(
    *, actor: User, enrolment: Enrolment, entries: Mapping[int, Entry], seen: Mapping[int, str]
) -> bool:
    """Merge these entries into the working copy, a measurand at a time.

    ``seen`` holds the fingerprint of each entry as its user first saw it. Returns whether
    someone else's changes to other measurands were kept alongside.
    """
    enrolment = lock_for_entry(enrolment)
    baseline = _baseline(enrolment)
    current = _with_draft(enrolment, baseline)
    theirs = {key for key in current if key in seen and fingerprint(current[key]) != seen[key]}
    mine = {
        key: entry
        for key, entry in entries.items()
        if key in current and fingerprint(entry) != seen.get(key)
    }
    if clashes := {key: current[key] for key in theirs & mine.keys() if current[key] != mine[key]}:
        raise Conflict(clashes)
    changed = {key: entry for key, entry in (current | mine).items() if entry != baseline[key]}
    if changed:
        stored = {"entries": msgspec.to_builtins(changed, str_keys=True), "saved_by": actor}
        Draft.objects.update_or_create(enrolment=enrolment, defaults=stored)
    else:
        Draft.objects.filter(enrolment=enrolment).delete()
    return bool(theirs - mine.keys())
