"""Who issues a document and when, and the frame of cover, header and footer that says so."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any
from zoneinfo import ZoneInfo

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from records.translation import format_date


class Status(StrEnum):
    FINAL = "final"
    RECORD = "record"  # of a past round, whose own reports were issued elsewhere
    PREVIEW = "preview"
    UNAPPROVED = "unapproved"  # written by `ptscheme score`, where nobody approves
    AUTOMATIC = "automatic"  # such as by `ptscheme selfcheck`


@dataclass(frozen=True)
class Issue:
    title: str
    issuer: str
    status: Status
    at: datetime
    time_zone: str = "UTC"
    version: int = 1
    subtitle: str = ""

    @property
    def status_words(self) -> str:
        return {
            Status.FINAL: _("Final, version %(n)s") % {"n": self.version},
            Status.RECORD: _("Record of a past round, not its original report"),
            Status.PREVIEW: _("Preview, not issued"),
            Status.UNAPPROVED: _("Draft, not approved"),
            Status.AUTOMATIC: _("Written automatically"),
        }[self.status]

    @property
    def date(self) -> str:
        return format_date(self.at.astimezone(ZoneInfo(self.time_zone)).date())


def edition_words(edition: int) -> str:
    return _("Edition %(n)s") % {"n": edition}


def report_document(
    issue: Issue,
    *,
    kind: str,
    number: str,
    running: str,
    cover: bool,
    facts: list[tuple[str, str]],
    body: list[Block],
    is_report: bool = True,
) -> dict[str, Any]:
    """What report.typ lays out."""
    footer = " · ".join([_("Report %(number)s") % {"number": number}, issue.status_words])
    return {
        "kind": kind,
        "title": issue.title,
        "subtitle": issue.subtitle,
        "provider": issue.issuer,
        "number": number,
        "running": running,
        "footer": footer if is_report else f"{kind} · {issue.date}",
        "watermark": _("PREVIEW") if is_report and issue.status == Status.PREVIEW else "",
        "language": (get_language() or "en").split("-")[0],
        "cover": cover,
        "facts": blocks.facts(facts)["pairs"],
        "blocks": body,
        "words": {
            "page": _("Page %(page)s of %(pages)s"),
            "table": _("Table"),
            "figure": _("Figure"),
            "contents": _("Contents"),
            "tables": _("List of tables"),
            "figures": _("List of figures"),
            "end": _("End of report") if is_report else _("End of document"),
        },
    }
