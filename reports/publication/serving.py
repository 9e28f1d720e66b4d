"""A report's files as the pages hand them out: marked once the report no longer stands."""

from datetime import datetime

from django.utils import timezone, translation
from django.utils.translation import gettext as _

from documents.notices import Notice
from records import files
from records.translation import format_date
from reports.models import Report, ReportFile
from reports.publication import rendering


def _notice(report: Report) -> Notice | None:
    def day(instant: datetime) -> str:
        return format_date(timezone.localdate(instant, report.info.zone))

    if not report.has_lapsed:
        return None
    later = Report.objects.released().filter(replaces=report).first()
    if report.state == Report.State.SUPERSEDED:
        assert later
        sentence = _("Superseded by report %(later)s on %(day)s. This report is no longer valid.")
        return Notice(_("SUPERSEDED"), sentence % {"later": later, "day": day(later.release.at)})
    withdrawn = _("Withdrawn on %(day)s. This report is no longer valid.")
    sentences = [withdrawn % {"day": day(report.withdrawal.at)}]
    if later:
        sentences.append(_("It was replaced by report %(later)s.") % {"later": later})
    if report.round.cancelled_at:
        sentences.append(_("The round was cancelled."))
    return Notice(_("WITHDRAWN"), " ".join(sentences))


def pdf(report_file: ReportFile, language: str) -> bytes:
    content = files.read(rendering.in_language(report_file, language))
    with translation.override(language):
        notice = _notice(report_file.report)
        return notice.on_pdf(content) if notice else content


def annex(report_file: ReportFile) -> bytes:
    assert report_file.annex
    content = files.read(report_file.annex)
    with translation.override(report_file.report.language):
        notice = _notice(report_file.report)
        return notice.on_workbook(content) if notice else content
