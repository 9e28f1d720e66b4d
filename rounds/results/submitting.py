"""Actions that add a version to a laboratory's results. No earlier version is touched."""

import secrets
from collections.abc import Container, Mapping

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from participants.models import Technique, User
from participants.notices import notify_user
from participants.organisations import keep_techniques
from ptcore.messages import listed
from records import audit
from records.refusal import Refusal
from rounds import enrolling, lifecycle
from rounds.findings.rest import refuse_outdated
from rounds.models import Enrolment, Result, Submission
from rounds.results import drafts
from rounds.results.entries import Entry, review_fingerprint
from rounds.results.laboratory_results import LaboratoryResults

_RECEIPT_LETTERS = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"  # none that is easily misread


def _new_receipt() -> str:
    return "-".join("".join(secrets.choice(_RECEIPT_LETTERS) for _n in range(4)) for _g in range(3))


def _as_text(rows: Mapping[int, Result], labels: Mapping[int, str]) -> dict[str, str]:
    def described(row: Result) -> str:
        figures = {"s": row.sd, "U": row.uncertainty, "k": row.coverage_factor}
        given = [f"{name} = {value}" for name, value in figures.items() if value is not None]
        parts = [row, row.unit, *given, row.method, row.instrument, row.analysed_on, row.remarks]
        return " · ".join(str(part) for part in parts if part)

    return {labels[key]: described(row) for key, row in rows.items()}


def _values(row: Result | None) -> list[object]:
    return [(each.kind, each.value, row.unit) for each in row.parsed_readings] if row else []


def append_version(
    actor: User,
    own: LaboratoryResults,
    rows: Mapping[int, Result],
    reason: str = "",
    sender: User | None = None,
) -> Submission:
    """Store these as the results that stand. The caller holds the round's lock.

    ``sender`` is whose results they are, where the actor only admits them.
    """
    sender = sender or actor
    enrolment, earlier, latest = own.enrolment, own.results, own.latest
    last = enrolment.submissions.first() if own.set.analyser else latest  # of any set
    submission = enrolment.submissions.create(
        version=last.version + 1 if last else 1,
        set_number=own.number,
        receipt=_new_receipt(),
        by=sender,
        by_name=sender.name,
        by_provider=sender.is_coordinator,
        reason=reason,
    )
    for row in rows.values():
        row.pk, row.submission = None, submission
    Result.objects.bulk_create(rows.values())
    analyser = f"{own.set.analyser}: " if own.set.analyser else ""
    labels = {row.pk: analyser + each.label for row, each in own.asked.items()}
    old, new = _as_text(earlier, labels), _as_text(rows, labels)
    before = {label: text for label, text in old.items() if new.get(label) != text}
    after = {label: text for label, text in new.items() if old.get(label) != text}
    enrolling.record(actor, "results.stored", enrolment, reason=reason, before=before, after=after)
    for exclusion in own.exclusions if latest else ():
        # An exclusion was a judgement on one value, and does not pass to its successor.
        key = exclusion.item_measurand_id
        if _values(earlier.get(key)) != _values(rows.get(key)):
            lapsed = {labels[key]: exclusion.reason}
            enrolling.record(actor, "exclusion.lapsed", enrolment, before=lapsed)
            exclusion.delete()
    lifecycle.outdate_evaluation(enrolment.round, actor)
    return submission


def rows_of(own: LaboratoryResults, entries: Mapping[int, Entry]) -> dict[int, Result]:
    """A whole version of a laboratory's results. Refuses entries that do not make one."""
    rows = {}
    for row, measurand in own.described.items():
        entry = entries.get(row.pk, Entry())
        if entry.unread:
            message = _("%(measurand)s: “%(text)s” cannot be read. Correct it or empty its box.")
            raise Refusal(message % {"measurand": measurand.label, "text": entry.unread[0][1]})
        if entry == own.submitted.get(row.pk):
            rows[row.pk] = own.results[row.pk]  # keeps the note of who entered it
        elif entry.readings or entry.lacks_result:
            try:
                rows[row.pk] = entry.as_row(row)
            except Refusal as refusal:
                raise Refusal(f"{measurand.label}: {refusal}") from None
            rows[row.pk].late = own.is_late
    for _row, measurand, _box, problem in own.lacking(entries):
        raise Refusal(f"{measurand.label}: {problem}")
    if not rows:
        raise Refusal(_("Enter at least one result, or write “not tested”."))
    return rows


def receive(
    actor: User, own: LaboratoryResults, rows: Mapping[int, Result], sender: User
) -> Submission:
    """Store a laboratory's own version, and send its receipt."""
    enrolment, earlier = own.enrolment, own.results
    # Only what is newly typed, so that an amendment does not bring back a removed name.
    new = [row for key, row in rows.items() if row is not earlier.get(key)]
    amended = [
        measurand.label
        for row, measurand in own.described.items()
        if earlier and rows.get(row.pk) is not earlier.get(row.pk)
    ]
    with audit.last():
        submission = append_version(actor, own, rows, sender=sender)
        for kind in Technique.Kind:
            typed = {getattr(row, kind) for row in new}
            keep_techniques(
                actor=sender, laboratory_id=enrolment.laboratory_id, kind=kind, names=typed
            )
        path, round = reverse("receipt", args=[enrolment.pk, submission.version]), enrolment.round
        facts = {"round": round, "sent": submission, "amended": listed(amended)}
        facts["analyser"] = own.set.analyser
        if sender.is_active:
            notify_user(sender, "receipt", path, round.pk, **facts)
    return submission


def _submit(
    actor: User,
    own: LaboratoryResults,
    entries: Mapping[int, Entry],
    sent: Container[int] | None = None,
) -> Submission:
    """The draft is used up, or only its entries for the measurands in ``sent``."""
    own.refuse_unless_open()
    rows = rows_of(own, entries)
    if own.draft:
        kept = {} if sent is None else {k: e for k, e in own.typed.items() if k not in sent}
        drafts.keep_only(own, kept)
    drafts.take_back_offer(own)  # accepting it afterwards would undo this version
    return receive(actor, own, rows, actor)


def refuse_unless_reviewed(own: LaboratoryResults, reviewed: str, *, checked: bool) -> None:
    if reviewed != review_fingerprint(own.entries):
        raise Refusal(
            _(
                "These results were changed after you opened this page, so nothing was submitted. "
                "Check them again below."
            )
        )
    refuse_outdated(own)
    if own.questions() and not checked:
        raise Refusal(_("Answer the questions: change the entries, or tick this."), "checked")


@transaction.atomic
def submit_results(
    *, actor: User, enrolment: Enrolment, entries: Mapping[int, Entry], number: int | None = None
) -> Submission:
    """Submit a whole result set, by the id of their item measurand."""
    return _submit(actor, LaboratoryResults.held(enrolment, number), entries)


def amend_results(
    *, actor: User, own: LaboratoryResults, entries: Mapping[int, Entry]
) -> tuple[Submission, bool]:
    """Submit these beside the other results, which the caller holds.

    Also gives whether a version was added.
    """
    latest, merged = own.latest, own.submitted | dict(entries)
    if latest and review_fingerprint(merged) == review_fingerprint(own.submitted):
        return latest, False  # also after the deadline, so that a retry still gets its receipt
    return _submit(actor, own, merged, sent=entries), True


@transaction.atomic
def submit_working_copy(
    *, actor: User, enrolment: Enrolment, reviewed: str, checked: bool, number: int | None = None
) -> Submission:
    """Submit exactly what was reviewed. Sending the same review again gives the same receipt."""
    own = LaboratoryResults.held(enrolment, number)
    if own.latest and not own.draft and reviewed == review_fingerprint(own.entries):
        return own.latest
    own.refuse_unless_open()
    refuse_unless_reviewed(own, reviewed, checked=checked)
    return _submit(actor, own, own.entries)
