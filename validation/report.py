"""The report of a study, in the active language."""

from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block, Cell
from documents.issue import Issue, Status, edition_words, report_document
from documents.notices import Notice
from documents.typesetting import Typesetter
from participants.models import Provider
from ptcore.charts.studies import draw
from ptcore.messages import Message
from ptcore.studies import layout
from ptcore.studies.assessment import (
    FROM_ROUNDS,
    NORDTEST,
    Assessment,
    Line,
    StudiedParameter,
    StudyData,
)
from ptcore.studies.changes import Finding
from ptcore.wording.summaries import ColumnKind
from records.translation import format_date, translate
from validation.editions import changes_from_before
from validation.models import Approval, Study


def _day(day: date | None) -> str:
    return format_date(day) if day else ""


def header(study: Study, data: StudyData, approval: Approval | None) -> list[tuple[str, str]]:
    replaces = study.replaces and f"{study.replaces.approval}, {_('Version')} {study.version - 1}"
    return [
        (_("Method"), study.method),
        (_("Report number"), approval.number if approval else ""),
        (_("Version"), str(study.version)),
        (_("Replaces"), replaces or ""),
        (_("Effective date"), _day(approval.effective_on) if approval else ""),
        (_("Standard followed"), study.standard or "–"),
        (_("Scope"), study.scope or "–"),
        (_("Samples"), study.samples or "–"),
        (_("Instrument"), study.instrument or "–"),
        (_("Unit"), study.unit or "–"),
        (_("The unit counts as"), study.mass_unit),
        (_("Analysts"), ", ".join(study.analyst_names) or "–"),
        (_("Dates of the work"), f"{_day(study.started_on)} – {_day(study.ended_on)}".strip()),
        (_("Calculations"), edition_words(data.edition)),
    ]


def _changes(study: Study, data: StudyData) -> list[Block]:
    def side(finding: Finding) -> str:
        return "\n".join(map(translate, [finding.word, *finding.details]))

    titles = (_("Parameter"), _("Before"), _("By the new edition alone"), _("Now"), _("Changed by"))
    rows = [
        [
            *(translate(each.title), side(each.before)),
            *(side(each.recalculated) if each.recalculated else "", side(each.after)),
            translate(each.cause) if each.cause else "",
        ]
        for each in changes_from_before(study, data)
    ]
    caption = _("Changes from the version before")
    return [blocks.table(caption, [(title, "text") for title in titles], rows)] if rows else []


def _overview(assessment: Assessment) -> Block:
    def lacking(line: Line) -> list[Cell]:
        word = _("Not applicable") if line.not_applicable else _("To do")
        return [_(line.requirement.title), word, line.not_applicable]

    rows = [
        [
            translate(each.title),
            blocks.verdict_cell(each.judgement.tone, each.judgement.word),
            " ".join(map(translate, [each.verdict, *each.analysis.warnings])),
        ]
        for each in assessment.parameters
    ]
    rows += [lacking(line) for line in assessment.lines if not line.parameters]
    columns: list[tuple[str, ColumnKind]] = [(_("Parameter"), "text"), (_("Verdict"), "name")]
    return blocks.table(_("Parameters studied"), [*columns, (_("Finding"), "text")], rows)


def _checks(parameter: StudiedParameter) -> list[Block]:
    titles = (_("Figure checked"), _("Found"), _("Criterion"), _("Source"), _("Verdict"))
    kinds: tuple[ColumnKind, ...] = ("text", "name", "name", "text", "name")
    rows: list[list[Cell]] = [
        [
            *(translate(check.subject), check.found, check.criterion, translate(check.source)),
            blocks.verdict_cell(check.judgement.tone, check.judgement.word),
        ]
        for check in parameter.analysis.checks
    ]
    return (
        [blocks.table(_("Criteria"), list(zip(titles, kinds, strict=True)), rows)] if rows else []
    )


def _parameter(parameter: StudiedParameter, data: StudyData) -> list[Block]:
    analysis, approach = parameter.analysis, parameter.approach
    body = [blocks.heading(translate(parameter.title), 2)]
    body += blocks.paragraphs(translate(parameter.method))
    options = data.entered[parameter.key].options if parameter.key in data.entered else {}
    chosen = layout.option_facts(approach, options, data.unit)
    body += blocks.small_print(["; ".join(map(translate, chosen))] if chosen else [])
    if parameter.key == FROM_ROUNDS and (numbers := [row["report"] for row in data.rounds]):
        used = _("Published reports used: %(numbers)s.")
        body += blocks.small_print([used % {"numbers": ", ".join(dict.fromkeys(numbers))}])
    if parameter.rows and parameter.key != NORDTEST:
        body += blocks.summary_table(
            _("Data"), layout.data_table(approach, parameter.rows, data.unit)
        )
    for caption, table in layout.tables(analysis, data.unit):
        body += blocks.summary_table(translate(caption), table)
    for plot in analysis.plots:
        body += blocks.chart(translate(plot.caption), draw(plot, translate), plot.key)
    lines = [analysis.statement] if analysis.statement not in (None, parameter.verdict) else []
    lines += analysis.warnings + analysis.shortfalls + analysis.notes
    texts = [translate(line) for line in lines if line]
    verdict = blocks.callout(translate(parameter.verdict), texts, parameter.judgement.tone)
    return [*body, *_checks(parameter), verdict]


def _conclusion(assessment: Assessment, approval: Approval | None) -> list[Block]:
    statements = [each.analysis.statement for each in assessment.parameters]
    conclusion = (
        Message(_("The study is not complete.")) if assessment.obstacles else assessment.conclusion
    )
    statements += [warning for each in assessment.parameters for warning in each.analysis.warnings]
    lines = [translate(each) for each in statements if each]
    body = [blocks.callout(translate(conclusion), lines, assessment.judgement.tone)]
    if assessment.shortfalls:
        body += blocks.paragraphs(_("The data fall short of these minimums:"), sticky=True)
        body.append(blocks.listing(map(translate, assessment.shortfalls)))
    if approval:
        body += blocks.paragraphs(approval.assessment)
        day = _day(timezone.localdate(approval.at))
        body.append(
            blocks.facts([(_("Approved by"), approval.approver), (_("Date of issue"), day)])
        )
    return body + blocks.small_print(
        [
            _(
                "The default criteria are those of the guide to the validation and "
                "verification of chemical and physical methods (General Directorate of Food "
                "and Control, Türkiye, 2018)."
            )
        ]
    )


def report_pdf(study: Study, data: StudyData, approval: Approval | None) -> bytes:
    """A preview, without an approval. It is the laboratory's, so it has no provider's logo."""
    assessment, number = Assessment(data), approval.number if approval else "–"
    issued_at = approval.at if approval else timezone.now()
    body = [blocks.heading(_("Parameters studied")), _overview(assessment)]
    body.append(blocks.heading(_("Summary of the work")))
    facts = [
        (_("Purpose"), study.get_purpose_display()),
        (_("Kind of method"), study.get_nature_display()),
    ]
    body.append(blocks.facts([*facts, (_("What changed, and why"), study.change)]))
    body += _changes(study, data)
    body += [*blocks.paragraphs(study.summary), blocks.heading(_("Data and results"))]
    body += [block for each in assessment.parameters for block in _parameter(each, data)]
    body += [blocks.heading(_("Assessment")), *_conclusion(assessment, approval)]
    issue = Issue(
        title=study.measurand,
        issuer=study.laboratory.name,
        status=Status.FINAL if approval else Status.PREVIEW,
        at=issued_at,
        time_zone=Provider.current().time_zone,
        version=study.version,
        subtitle=study.get_purpose_display(),
    )
    document = report_document(
        issue,
        kind=_("Method validation report"),
        number=number,
        running=study.method,
        cover=False,
        facts=header(study, data, approval),
        body=body,
    )
    return Typesetter().typeset(document, issued_at)


def superseded_notice(study: Study) -> Notice:
    """It names the first later version that has taken effect."""
    later = study.successor
    while later.is_pending:
        later = later.successor
    sentence = _(
        "Superseded by version %(version)s of %(number)s on %(day)s. This report is no longer "
        "valid."
    )
    values = {"version": later.version, "number": later.approval.number}
    return Notice(_("SUPERSEDED"), sentence % (values | {"day": _day(later.approval.effective_on)}))
