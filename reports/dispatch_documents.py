"""The papers before a round: its protocol, packing list and labels. Written as things stand."""

from dataclasses import replace
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from documents import blocks
from documents.issue import report_document
from documents.typesetting import Typesetter
from participants import logo
from participants.models import Provider
from ptcore.wording.summaries import ColumnKind
from records.translation import current_language
from reports.pdf.protocol import protocol_document
from reports.pdf.protocol_rules import Plan
from reports.publication.preparing import report_info_of
from rounds import secrecy
from rounds.models import Enrolment, Parcel, Round


def typeset(document: dict[str, Any], template: str = "report.typ") -> bytes:
    picture = logo.for_document(Provider.current().logo)
    return Typesetter(picture, template).typeset(document, timezone.now())


def _plan(round: Round) -> Plan:
    """As a laboratory may know it."""
    rules = {measurand: row.rules for row, measurand in secrecy.as_asked(round).items()}
    rows = round.item_measurands()
    plan = Plan(rules, round.overall, secrecy.keeps_secret(round, rows))
    if not round.is_target_list:
        return plan
    return replace(
        plan, common=secrecy.common_rules(round, rows), if_present=secrecy.if_present(round)
    )


def protocol(round: Round) -> bytes:
    plan = _plan(round)
    return typeset(
        protocol_document(report_info_of(round), plan, is_circulated=round.is_circulated)
    )


def _addressees(round: Round) -> list[Enrolment]:
    taking_part = round.enrolments.filter(withdrawn_at=None).select_related("laboratory")
    return list(taking_part.order_by("laboratory__name"))


def packing_list(round: Round) -> bytes:
    items = "  ".join(f"☐\u00a0{item.label}" for item in round.items.all())
    latest = Parcel.objects.filter(enrolment__round=round, is_replaced=False)
    tracking = dict(latest.values_list("enrolment", "tracking_number"))
    rows = [
        [
            "\n".join(filter(None, [lab.name, lab.address])),
            "\n".join(filter(None, [lab.contact_name, lab.phone, lab.contact_email])),
            *(each.code, items, tracking.get(each.pk) or " "),
        ]
        for each, lab in ((each, each.laboratory) for each in _addressees(round))
    ]
    columns: list[tuple[str, ColumnKind]] = [(_("Laboratory"), "text"), (_("Contact"), "text")]
    columns += [(_("Code"), "name"), (_("Packed"), "name"), (_("Tracking number"), "text")]
    warning = _("This list links laboratories to their codes. Do not put it in a parcel.")
    document = report_document(
        report_info_of(round).issue,
        kind=_("Packing list"),
        number=round.code,
        running=_("Confidential"),
        cover=False,
        is_report=False,
        facts=[(_("Laboratories"), str(len(rows)))],
        body=[
            blocks.callout(_("Confidential"), [warning]),
            *([blocks.table(_("Packing list"), columns, rows)] if rows else []),
        ],
    )
    return typeset(document)


def labels(round: Round, only: Enrolment | None = None) -> bytes:
    """In the order of the packing list. They carry codes and no names."""
    items = [_("Item %(label)s") % {"label": item.label} for item in round.items.all()]
    document = {
        "language": current_language()[:2],
        "provider": Provider.current().name,
        "title": round.title,
        "round": round.code,
        "labels": [
            {"item": item, "code": f"{_('Laboratory code')}: {enrolment.code}"}
            for enrolment in ([only] if only else _addressees(round))
            for item in items
        ],
    }
    return typeset(document, "labels.typ")
