"""The general report: every laboratory's results, under codes only."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from documents import blocks
from documents.blocks import Block
from documents.issue import report_document
from ptcore.charts.canvas import Chart
from ptcore.charts.scores import verdict_shares
from ptcore.comparing.amendment import Comparison
from ptcore.messages import Message
from ptcore.model.outcomes import Measurand, MeasurandEvaluation, Outcome
from ptcore.model.results import Kind
from ptcore.model.rules import Rules
from ptcore.model.scores import JUDGED, VERDICT_WORDS, Verdict
from ptcore.quantities.numbers import format_number
from ptcore.wording.summaries import ColumnKind, summary_facts
from records.translation import format_date, format_deadline, format_instant, translate
from reports.pdf import common, method
from reports.pdf.amendment import general_section
from reports.pdf.item_checks import item_checks_section
from reports.pdf.report_info import ReportInfo
from reports.pdf.results import measurand_section, needs_annex, youden_section
from reports.pdf.statistics_annex import annex
from reports.pdf.techniques import techniques_section

Evaluations = Sequence[MeasurandEvaluation]
_MEASURANDS_A_CHART = 25


def _front_matter(info: ReportInfo) -> list[Block]:
    contact = [
        (
            _("Provider"),
            "\n".join(filter(None, [info.provider, *info.provider_contact])),
        ),
        (_("Coordinator"), info.coordinator),
    ]
    return [
        blocks.heading(_("Contact"), numbered=False),
        blocks.facts(contact)
        if info.provider
        else blocks.paragraphs(_("Contact the provider that sent you this report."))[0],
        blocks.heading(_("Confidentiality"), numbered=False),
        *blocks.paragraphs(
            _(
                "Laboratories appear in this report under codes only. A code is known to the "
                "provider and to the laboratory that holds it, and is not disclosed to others "
                "without that laboratory’s consent, unless the law requires it. This report may be "
                "reproduced only in full."
            ),
            common.appeals(info),
        ),
        {"type": "contents"},
        blocks.page_break(),
    ]


def _took_part(evaluations: Evaluations) -> int:
    results = (scored for evaluation in evaluations for scored in evaluation.results)
    return len({scored.result.lab for scored in results if scored.kind != Kind.NOT_TESTED})


def standard_aim() -> str:
    return _(
        "The round gives each laboratory an independent check of its routine measurements, and "
        "evidence of its performance for its customers and its accreditation body."
    )


def _purpose(info: ReportInfo) -> list[Block]:
    introduction = _(
        "In a proficiency test, laboratories measure the same material independently, and each "
        "result is compared with an assigned value. This report gives the results of one round "
        "and how they were evaluated."
    )
    return [
        blocks.heading(_("Introduction")),
        *blocks.paragraphs(info.introduction or introduction),
        blocks.heading(_("Aim")),
        *blocks.paragraphs(info.aim or standard_aim()),
    ]


def _items_and_schedule(info: ReportInfo, evaluations: Evaluations) -> list[Block]:
    with timezone.override(info.zone):
        deadline = format_deadline(info.deadline) if info.deadline else ""
        closed = format_instant(info.closed_early_at) if info.closed_early_at else ""
    sent = info.dispatch_date
    participation = _("%(enrolled)s, of which %(reporting)s reported results") % {
        "enrolled": info.participants,
        "reporting": _took_part(evaluations),
    }
    blank = _("No description was given.") if len(info.items) > 1 else ""
    items = [(_("Item %(label)s") % {"label": n}, text or blank) for n, text in info.items]
    return [
        blocks.heading(_("Test items and schedule")),
        blocks.facts(
            [
                *items,
                (_("Laboratories"), participation),
                (_("Items dispatched"), format_date(sent) if sent else ""),
                (_("Results due"), deadline),
                (_("Closed early"), closed),
                (_("Report issued"), info.issue.date),
            ]
        ),
    ]


def asked_table(plan: Iterable[tuple[Measurand, Rules]]) -> Block:
    measurands = [
        (
            measurand,
            rules.unit_reported(measurand.unit),
            ". ".join(filter(None, [" / ".join(rules.categories), measurand.instruction])),
        )
        for measurand, rules in plan
    ]
    return blocks.table(
        _("What was asked for"),
        [
            (_("Measurand"), "text"),
            (_("Unit"), "name"),
            (_("Replicates"), "number"),
            (_("Decimals"), "number"),
            (_("Instruction"), "text"),
        ],
        [
            [m.label, unit, str(m.replicates), _optional(m.decimals), text]
            for m, unit, text in measurands
        ],
    )


def _reporting(info: ReportInfo, outcomes: Sequence[Outcome]) -> list[Block]:
    return [
        blocks.heading(_("Reporting of results")),
        *blocks.paragraphs(
            _(
                "Laboratories reported in the units below. With a result they could give a "
                "standard deviation s, and an expanded uncertainty U with its coverage factor k. "
                "These are printed as reported."
            ),
            info.instructions,
        ),
        asked_table((outcome.measurand, outcome.rules) for outcome in outcomes),
    ]


def _optional(number: int | None) -> str:
    return "" if number is None else str(number)


def _comments(info: ReportInfo, outcomes: Sequence[Outcome]) -> list[Block]:
    counts = {verdict.name.lower(): sum(o.counts[verdict] for o in outcomes) for verdict in Verdict}
    total = sum(outcome.n_scored for outcome in outcomes)
    tally = ngettext(
        "%(total)s result was scored: %(satisfactory)s satisfactory, "
        "%(questionable)s questionable and %(unsatisfactory)s unsatisfactory.",
        "%(total)s results were scored: %(satisfactory)s satisfactory, "
        "%(questionable)s questionable and %(unsatisfactory)s unsatisfactory.",
        total,
    ) % {"total": total, **counts}
    return [blocks.heading(_("Comments")), *blocks.paragraphs(tally, info.comments)]


def _distribution(outcomes: Sequence[Outcome]) -> list[Block]:
    def counts(outcome: Outcome) -> list[str]:
        return [f"{n} ({share} %)" if n else "0" for _verdict, n, share in outcome.distribution]

    scored = [outcome for outcome in outcomes if outcome.n_scored]
    # Where all measurands have the same limits, those head the columns.
    ranges = [outcome.score_ranges for outcome in outcomes]
    shared = ranges[0] if all(each == ranges[0] for each in ranges) else {}
    titles = [shared.get(v) or translate(Message(VERDICT_WORDS[v])) for v in JUDGED]
    caption = _("Share of each verdict, with the number of results")
    return [
        blocks.heading(_("Distribution of scores")),
        blocks.table(
            _("Distribution of scores"),
            [(_("Measurand"), "name"), *[(title, "number") for title in (_("Scored"), *titles)]],
            [[o.measurand.label, str(o.n_scored), *counts(o)] for o in outcomes],
        ),
        *(
            blocks.figure(caption, verdict_shares(scored[n : n + _MEASURANDS_A_CHART], translate))
            for n in range(0, len(scored), _MEASURANDS_A_CHART)
        ),
    ]


def _summary(outcomes: Sequence[Outcome]) -> list[Block]:
    """A column for each measurand that is a number, five to a table or fewer if names are long."""

    def column(outcome: Outcome) -> list[str]:
        targets = [
            format_number(outcome.target.printed_assigned),
            format_number(outcome.target.printed_sigma),
        ]
        if outcome.all_in_groups:
            targets = [_("by group")] * 2
        return [*(str(figure) for _label, figure in summary_facts(outcome)), *targets]

    numeric = [outcome for outcome in outcomes if not outcome.agreement]
    if not numeric:
        return []
    labels = [translate(label) for label, _figure in summary_facts(numeric[0])]
    labels += [_("Assigned value x_pt"), "σ_pt"]
    section = [blocks.heading(_("Summary of results"))]
    width = 5 if all(len(outcome.measurand.label) <= 30 for outcome in numeric) else 3
    for start in range(0, len(numeric), width):
        part = numeric[start : start + width]
        columns: list[tuple[str, ColumnKind]] = [(_("Statistic"), "name")]
        columns += [(f"{o.measurand.label}\n{o.unit}".strip(), "number") for o in part]
        caption = _("Summary of results (continued)") if start else _("Summary of results")
        rows = list(zip(labels, *map(column, part), strict=True))
        section.append(blocks.table(caption, columns, rows))
    return section


def _references(info: ReportInfo) -> list[Block]:
    standards = [
        _(
            "ISO 13528:2022, Statistical methods for use in proficiency testing by "
            "interlaboratory comparison."
        ),
        _(
            "ISO/IEC 17043:2023, Conformity assessment — General requirements for the "
            "competence of proficiency testing providers."
        ),
    ]
    own = [line.strip() for line in info.references.splitlines() if line.strip()]
    return [
        blocks.heading(_("References"), numbered=False),
        blocks.listing(standards + own, numbered=True),
    ]


def general_document(
    info: ReportInfo,
    evaluations: Evaluations,
    bars: Mapping[int, Chart],
    comparisons: Sequence[Comparison] = (),
    on_progress: Callable[[], None] = lambda: None,
) -> dict[str, Any]:
    """``bars`` holds the bar chart of each scored measurand, by its position."""
    outcomes = [evaluation.outcome for evaluation in evaluations]
    annexed = needs_annex(evaluations)
    pointer = _(
        "Every result and score is in the spreadsheet %(name)s, which is part of this report."
    )
    if any(map(info.withholds_results, outcomes)):
        pointer = _("Every score is in the spreadsheet %(name)s, which is part of this report.")
    results = []
    for position, evaluation in enumerate(evaluations):
        results += measurand_section(info, evaluation, bars.get(position), annexed=annexed)
        on_progress()
    body = [
        *_front_matter(info),
        *general_section(info, comparisons),
        *_purpose(info),
        *_items_and_schedule(info, evaluations),
        *item_checks_section(outcomes),
        *techniques_section(info, evaluations, "method"),
        *techniques_section(info, evaluations, "instrument"),
        *_reporting(info, outcomes),
        *method.evaluation_section(info, evaluations),
        *_comments(info, outcomes),
        blocks.heading(_("Results and scores")),
        *blocks.paragraphs(pointer % {"name": info.annex_name} if annexed else ""),
        *blocks.paragraphs(common.chart_key() if bars else "", sticky=True),
        *results,
        *youden_section(info, evaluations),
        *_distribution(outcomes),
        *_summary(outcomes),
        *_references(info),
        *annex(outcomes),
    ]
    return report_document(
        info.issue,
        kind=_("Proficiency test report"),
        number=info.number,
        running=_("General report"),
        cover=True,
        facts=list(common.issue_facts(info, info.number, outcomes)),
        body=body,
    )
