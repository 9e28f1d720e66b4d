"""One download for a laboratory's assessor."""

import io
import zipfile
from collections.abc import Sequence
from datetime import date

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.text import get_valid_filename
from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from documents.issue import Issue, Status, report_document
from participants.access import own_laboratory
from participants.models import Provider, User
from records import files
from records.translation import format_date, translate
from reports import access, dispatch_documents
from reports.followup.standing import standings_in
from reports.models import CorrectiveAction, Report
from reports.pdf.trends import standings_table, trends_section
from reports.publication import certificates, serving
from scoring.history import History


def _evidence_path(record: CorrectiveAction, number: int, name: str) -> str:
    place = record.signal.outcome.position + 1 if record.signal else f"m{record.item_measurand_id}"
    analyser = "" if record.set_number == 1 else f"a{record.set_number}-"
    stem = f"{analyser}{place}-{number}-{name}"
    return f"{record.enrolment.round}/evidence/{files.short_name(get_valid_filename(stem))}"


def _rounds(reports: Sequence[Report]) -> Block:
    titles = (_("Round"), _("Results due"), _("Report"), _("Status"))
    return blocks.table(
        _("Rounds and reports"),
        list(zip(titles, ("text", "name", "name", "name"), strict=True)),
        [
            [
                each.info.title,
                format_date(timezone.localdate(each.round.deadline)),
                *(each.number, str(each.state.label)),
            ]
            for each in reports
        ],
    )


def _corrective_action(record: CorrectiveAction) -> list[Block]:
    line, signal = record.line, _("Failed: results not returned")
    signal = f"{line.score} · {translate(line.verdict)}" if line else signal
    attached = enumerate(record.attachments.all(), start=1)
    closure = str(record.stage)
    if record.closed_at:
        closure += f" · {record.closed_by} · {format_date(timezone.localdate(record.closed_at))}"
    lapsed = _("The report that gave this signal no longer stands.") if record.is_lapsed else ""
    facts = [
        (_("Signal"), f"{signal}\n{lapsed}".strip("–· \n")),
        (_("Cause"), record.cause or "–"),
        (_("Action taken"), record.action or "–"),
        (_("Evidence that it worked"), record.evidence or "–"),
        (_("Files"), "\n".join(_evidence_path(record, n, each.name) for n, each in attached)),
        (_("Status"), closure),
    ]
    return [blocks.heading(str(record), 2), blocks.facts(facts)]


def _summary(
    user: User, period: str, reports: Sequence[Report], records: Sequence[CorrectiveAction]
) -> bytes:
    laboratory, provider = own_laboratory(user), Provider.current()
    body = [blocks.heading(_("Rounds and reports")), _rounds(reports)]
    current = [each for each in reports if each.state == Report.State.CURRENT]
    for scheme in dict.fromkeys(each.round.scheme for each in current):
        history = History([each.evaluation_id for each in current if each.round.scheme == scheme])
        section = trends_section(list(history.trends(laboratory.pk).values()), with_scores=True)
        title = f"{_('Performance over time')}: {scheme}"
        whole = standings_table(
            standings_in(scheme.pk, laboratory.pk, {e.round.code for e in current})
        )
        body += [blocks.heading(title), *whole, *section[1:]] if section or whole else []
    body.append(blocks.heading(_("Corrective actions")))
    body += [block for record in records for block in _corrective_action(record)]
    body += [] if records else blocks.paragraphs(_("No score in this period needed one."))
    issue = Issue(
        laboratory.name, provider.name, Status.AUTOMATIC, timezone.now(), provider.time_zone
    )
    note = _("The corrective actions are the laboratory’s own records, not the provider’s.")
    return dispatch_documents.typeset(
        report_document(
            issue,
            kind=_("Record of proficiency testing"),
            number=period,
            running=_("Confidential"),
            cover=False,
            is_report=False,
            facts=[(_("Period"), period), (_("Compiled by"), user.name), (_("Note"), note)],
            body=body,
        )
    )


def assessor_zip(user: User, due: QuerySet[Report], start: date | None, end: date | None) -> bytes:
    """A ZIP file of these reports, of which there is at least one, and all that goes with them."""
    reports = list(due.select_related("round__scheme").order_by("round__deadline", "id"))
    start = start or timezone.localdate(reports[0].round.deadline)
    end = end or timezone.localdate(reports[-1].round.deadline)
    rounds = {each.round_id for each in reports}
    own = access.own_corrective_actions(user).filter(enrolment__round__in=rounds)
    records = list(
        own.order_by("enrolment__round__deadline", "set_number", "signal__outcome__position")
    )
    period = f"{format_date(start)} – {format_date(end)}"
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("summary.pdf", _summary(user, period, reports, records))
        for file in access.visible_files(user).filter(report__in=reports):
            pdf = serving.pdf(file, file.report.language)
            archive.writestr(f"{file.report.round}/{file.file_name()}", pdf)
            if file.annex:
                archive.writestr(f"{file.report.round}/{file.annex_name}", serving.annex(file))
        for each in access.current_certificates(user).filter(enrolment__round__in=rounds):
            path = f"{each.enrolment.round}/{certificates.file_name(each)}"
            archive.writestr(path, certificates.as_pdf(each))
        for record in records:
            for n, attachment in enumerate(record.attachments.all(), start=1):
                path = _evidence_path(record, n, attachment.name)
                archive.writestr(path, files.read(attachment.file))
    return packed.getvalue()
