"""A laboratory's working copy: what it last submitted, with its unsubmitted changes on top."""

from collections.abc import Mapping

import msgspec
from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from records.refusal import Refusal
from rounds.models import Draft, Enrolment, Result
from rounds.results.entries import Entry, fingerprint
from rounds.results.laboratory_results import LaboratoryResults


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


def lock_for_entry(enrolment: Enrolment) -> LaboratoryResults:
    own = LaboratoryResults.held(enrolment)
    own.refuse_unless_open()
    return own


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


def _baseline(own: LaboratoryResults) -> dict[int, Entry]:
    offered = _last_used(own.enrolment)
    return {
        row.pk: own.submitted.get(row.pk) or offered.get(row.measurand_id, Entry())
        for row in own.described
    }


def working_copy(enrolment: Enrolment) -> dict[int, Entry]:
    """An entry for every measurand of the round, by the id of its item measurand."""
    own = LaboratoryResults(enrolment)
    return _baseline(own) | own.entries


def store(enrolment: Enrolment, entries: Mapping[int, Entry], **facts: object) -> None:
    if entries:
        facts["entries"] = msgspec.to_builtins(entries, str_keys=True)
        Draft.objects.update_or_create(enrolment=enrolment, defaults=facts)
    else:
        Draft.objects.filter(enrolment=enrolment).delete()


@transaction.atomic
def save_draft(
    *, actor: User, enrolment: Enrolment, entries: Mapping[int, Entry], seen: Mapping[int, str]
) -> bool:
    """Merge these entries into the working copy, a measurand at a time.

    ``seen`` holds the fingerprint of each entry as its user first saw it. Returns whether
    someone else's changes to other measurands were kept alongside.
    """
    own = lock_for_entry(enrolment)
    baseline = _baseline(own)
    current = baseline | own.entries
    theirs = {key for key in current if key in seen and fingerprint(current[key]) != seen[key]}
    mine = {
        key: entry
        for key, entry in entries.items()
        if key in current and fingerprint(entry) != seen.get(key)
    }
    if clashes := {key: current[key] for key in theirs & mine.keys() if current[key] != mine[key]}:
        raise Conflict(clashes)
    changed = {key: entry for key, entry in (current | mine).items() if entry != baseline[key]}
    store(enrolment, changed, saved_by=actor)
    return bool(theirs - mine.keys())
