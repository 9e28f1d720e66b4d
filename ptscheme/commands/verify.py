from argparse import Namespace

from ptcore.messages import InputError
from ptscheme import server
from ptscheme.backups import schema


def run(arguments: Namespace) -> int:
    server.open_installation(arguments.data_dir)

    from records import audit
    from reports.models import Attachment, Report
    from reports.verifying import verify, verify_evidence
    from validation import approving
    from validation.models import Approval

    if not schema.has_data():
        raise InputError("This installation is empty, so there is nothing to verify.")
    reports, differences = Report.objects.order_by("id"), 0
    for report in reports:
        found = verify(report)
        differences += len(found)
        for line in found or [f"scores recomputed; {report.files.count()} files intact"]:
            print(f"{report.number}: {line}")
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
