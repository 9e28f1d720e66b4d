"""Write a round's reports into a folder, with no database."""

import hashlib
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import django
from django.conf import settings

from documents.issue import Status
from ptcore.model.outcomes import MeasurandEvaluation
from ptcore.model.overall import LaboratoryOutcome, Overall
from ptcore.model.results import code_order
from ptscheme.runtime.folders import ASSETS
from reports.pdf.report_info import Addressee, ReportInfo
from reports.pdf.report_set import ReportSet


def _file_names(codes: Sequence[str]) -> dict[str, str]:
    """Safe on every file system, and distinct even where letter case is ignored."""
    names: dict[str, str] = {}
    taken: set[str] = set()
    for code in codes:
        stem = re.sub(r"[^\w-]", "_", code)[:40]
        if stem != code or stem.casefold() in taken:
            stem += "-" + hashlib.sha256(code.encode()).hexdigest()[:8]
        taken.add(stem.casefold())
        names[code] = f"laboratory-{stem}.pdf"
    return names


def use_django_without_database() -> None:
    """PDFs need only its translation and date formats."""
    if not settings.configured:
        settings.configure(LANGUAGE_CODE="en-gb", LOCALE_PATHS=[ASSETS / "locale"], TIME_ZONE="UTC")
        django.setup()


def write_reports(
    folder: Path,
    evaluations: Sequence[MeasurandEvaluation],
    title: str,
    provider: str,
    *,
    show_codes: bool = False,
    overall: Overall | None = None,
    laboratories: Sequence[LaboratoryOutcome] | None = None,
) -> int:
    """Returns the number of reports."""
    use_django_without_database()
    codes = sorted({r.result.lab for each in evaluations for r in each.results}, key=code_order)
    now = datetime.now(UTC)
    info = ReportInfo(
        title=title,
        number=f"DRAFT-{now:%Y%m%d-%H%M}",
        status=Status.UNAPPROVED,
        issued_at=now,
        participants=len(codes),
        provider=provider,
        show_codes=show_codes,
    )
    reports = ReportSet(info, evaluations, overall=overall, laboratories=laboratories)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "general.pdf").write_bytes(reports.general())
    if annex := reports.annex():
        (folder / info.annex_name).write_bytes(annex)
    names = _file_names(codes)
    for addressee, pdf in reports.all_confidential((Addressee(code), ()) for code in codes):
        (folder / names[addressee.code]).write_bytes(pdf)
    return len(codes) + 1
