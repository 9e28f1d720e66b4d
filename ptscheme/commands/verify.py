from argparse import Namespace
from collections.abc import Iterator

from ptcore.messages import InputError
from ptcore.model.editions import NEWEST
from ptscheme.backups import schema
from ptscheme.runtime import server


def _changed_verdicts() -> Iterator[str]:
    """Studies are left out: their verdicts are their laboratory's own business."""
    from django.urls import reverse

    from records.mail import absolute_url
    from reports.publication import editions

    count = 0
    for report in editions.earlier_reports().reverse():
        try:
            revisions = editions.revisions_of(report)
        except editions.Unreadable:  # the damage is named among the differences
            continue
        for each in revisions:
            lead = f"{report.number}: edition {NEWEST} would change {each.measurand}"
            for line in each.lines:
                before, after = (
                    f"{side.verdict} ({side.score})".replace(" (–)", "").replace("\u00a0", " ")
                    for side in (line.before, line.after)
                )
                yield f"{lead}, laboratory {line.lab}: {before} → {after}"
            yield from (f"{lead}, {c.subject}: {c.before} → {c.after}" for c in each.findings)
            yield from (f"{lead}: {note.finding}" for note in each.notes)
        if revisions:
            count += 1
            page = "amendment" if report.round.is_being_amended else "amend"
            link = absolute_url(reverse(page, args=[report.round_id]))
            yield f"{report.number}: to amend it, open {link}"
    yield f"Reports with verdicts that edition {NEWEST} of the calculations would change: {count}."


def run(arguments: Namespace) -> int:
    server.open_installation(arguments.data_dir)

    from records import audit
    from reports.models import Attachment, Report
    from reports.publication.verifying import verify, verify_evidence
    from validation import approving
    from validation.models import Approval

    if not schema.has_data():
        raise InputError("This installation is empty, so there is nothing to verify.")
    reports, differences = Report.objects.order_by("id"), 0
    for report in reports:
        found = verify(report)
        differences += len(found)
        intact = f"scores recomputed; {report.files.count()} files intact"
        for line in found or [f"{intact}; edition {report.evaluation.edition}"]:
            print(f"{report.number}: {line}")
    for line in _changed_verdicts():
        print(line)
    approvals = Approval.objects.order_by("id")
    found = [
        f"Study {each.study_id}: {line}" for each in approvals for line in approving.verify(each)
    ]
    differences += len(found)
    print("\n".join([*found, f"Approved validation studies checked: {len(approvals)}."]))
    found = verify_evidence()
    differences += len(found)
    print("\n".join([*found, f"Files of evidence checked: {Attachment.objects.count()}."]))
    head, found = audit.head(), audit.verify(arguments.trail_digest.lower())
    differences += len(found)
    for line in found or [f"{head.number} entries intact; digest {head.digest or 'none'}"]:
        print(f"Audit trail: {line}")
    print(f"Published reports checked: {len(reports)}. Differences: {differences}.")
    return 1 if differences else 0
