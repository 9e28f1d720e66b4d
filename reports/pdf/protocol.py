"""The protocol: a round's plan and rules, with no figure that hints at an answer."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from documents.issue import report_document
from records.translation import format_date, format_deadline
from reports.pdf import common, general
from reports.pdf.protocol_rules import Plan, asked, evaluation
from reports.pdf.report_info import ReportInfo


def _circulation() -> list[Block]:
    return blocks.paragraphs(
        _(
            "One artefact travels, and returns to the provider after every laboratory. Each "
            "laboratory is given its own dates and its own deadline, and is told nobody else’s."
        ),
        _(
            "Confirm on the provider’s site when the artefact arrives and when you send it back, "
            "and report any damage at once. Send it only to the provider’s address, and leave "
            "nothing in the case that names your laboratory."
        ),
        _("Give each result with its expanded uncertainty U, and give the date of measurement."),
    )


def protocol_document(
    info: ReportInfo, plan: Plan, *, is_circulated: bool = False
) -> dict[str, Any]:
    with timezone.override(info.zone):
        deadline = format_deadline(info.deadline) if info.deadline else ""
    sent = info.dispatch_date
    items = [(_("Item %(label)s") % {"label": n}, text or "–") for n, text in info.items]
    dates = [(_("Dispatch date"), format_date(sent) if sent else ""), (_("Results due"), deadline)]
    on_arrival = _(
        "Confirm on the provider’s site that the items have arrived. Report damage or loss "
        "there at once, so that they can be replaced."
    )
    body = [
        blocks.heading(_("Aim")),
        *blocks.paragraphs(general.standard_aim()),  # the report's own may speak of the outcome
        blocks.heading(_("Test items and schedule")),
        blocks.facts([*items, *([] if is_circulated else dates)]),
        *(_circulation() if is_circulated else blocks.paragraphs(on_arrival)),
        blocks.heading(_("Reporting of results")),
        *blocks.paragraphs(
            _(
                "Treat the items as routine samples, and do not discuss results with other "
                "laboratories before the report is issued. Submit on the provider’s site, where "
                "you can amend your results until the deadline."
            ),
            info.instructions,
        ),
        *([*asked(plan), *evaluation(plan)] if plan.rules else []),
        blocks.heading(_("Reports and confidentiality")),
        *blocks.paragraphs(
            _(
                "Each laboratory gets a confidential report, and a general report in which all "
                "appear under codes. A code is known to the provider and to its holder alone."
            ),
            common.appeals(info),
        ),
    ]
    contact = "\n".join([info.provider, *info.provider_contact])
    return report_document(
        info.issue,
        kind=_("Proficiency test protocol"),
        number=info.round_code,
        running=_("Protocol"),
        cover=False,
        is_report=False,
        facts=[
            (_("Provider"), contact),
            (_("Coordinator"), info.coordinator),
            (_("As planned on"), info.issue.date),
        ],
        body=body,
    )
