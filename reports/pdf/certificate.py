"""The certificate of participation. It says what was tested, and nothing of how well."""

from typing import Any

import qrcode
from django.utils.translation import gettext as _
from qrcode.image.svg import SvgPathFillImage

from records.translation import current_language, format_date
from reports.pdf.report_info import ReportInfo


def certificate_document(
    info: ReportInfo,
    *,
    number: str,
    laboratory: tuple[str, str],
    tested: tuple[str, str],  # a label and its text
    link: str,
) -> dict[str, Any]:
    due = info.deadline and info.deadline.astimezone(info.zone).date()
    code = qrcode.make(link, image_factory=SvgPathFillImage)
    return {
        "language": current_language()[:2],
        "provider": info.provider,
        "kind": _("Certificate of participation"),
        "name": laboratory[0],
        "address": ", ".join(laboratory[1].splitlines()),
        "statement": _("took part in this round of proficiency testing:"),
        "title": info.title,
        "facts": [
            (_("Scheme"), info.scheme),
            (_("Round"), info.round_code),
            (_("Results due"), format_date(due) if due else "–"),
            tested,
            (_("Certificate number"), number),
            (_("Date of issue"), info.issue.date),
            (_("Approved by"), info.approver),
        ],
        "limits": _(
            "This certificate confirms participation only. It says nothing of the laboratory’s "
            "performance or competence, and is not an accreditation."
        ),
        "check": _("To check that it is current, scan the code or open:"),
        "link": link,
        "svg": code.to_string(encoding="unicode"),
    }
