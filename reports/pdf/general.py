"""The general report: every laboratory's results, under codes only."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from documents import blocks
from documents.blocks import Block
from documents.issue import report_document
from ptcore.charts.scores import verdict_shares
from ptcore.comparing.amendment import Comparison
from ptcore.evaluation.groups import FEWEST_TO_SHOW
from ptcore.messages import Message
from ptcore.model.outcomes import Measurand, MeasurandEvaluation, Outcome
from ptcore.model.overall import LaboratoryOutcome, Overall
from ptcore.model.results import Kind
from ptcore.model.rules import Rules
from ptcore.model.scores import JUDGED, VERDICT_WORDS, Verdict
from ptcore.quantities.numbers import format_number
from ptcore.wording.overall_words import percent_text
from ptcore.wording.summaries import ColumnKind, summary_facts
from records.translation import format_date, format_deadline, format_instant, translate
from reports.pdf import artefact, common, method, peer_groups, results, substances
from reports.pdf import overall as as_a_whole
from reports.pdf.amendment import general_section
from reports.pdf.charts import RoundCharts
from reports.pdf.item_checks import item_checks_section
from reports.pdf.layout import Layout, is_artefact, unreported_words
from reports.pdf.report_info import ReportInfo
from reports.pdf.spreadsheet import needs_annex
from reports.pdf.statistics_annex import annex
from reports.pdf.techniques import techniques_section

Evaluations = Sequence[MeasurandEvaluation]
_MEASURANDS_A_CHART = 25


def _on_codes(layout: Layout) -> str:
    if layout.has_codes:
        return _(
            "Laboratories appear in this report under codes only. A code is known to the "
            "provider and to the laboratory that holds it, and is not disclosed to others "
            "without that laboratory’s consent, unless the law requires it. This report may be "
            "reproduced only in full."
        )
    return _(
        "This report names no laboratory and gives no code, since what a laboratory measures, and "
        "with what, would let a reader follow it from round to round. Each laboratory finds its "
        "own results in its confidential report. This report may be reproduced only in full."
    )


def _front_matter(layout: Layout) -> list[Block]:
    info = layout.info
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
        *blocks.paragraphs(_on_codes(layout), common.appeals(info)),
        {"type": "contents", "runs_on": not layout.is_simple},
        *([blocks.page_break()] if layout.is_simple else []),
    ]


def _took_part(evaluations: Evaluations) -> int:
    results = (scored for evaluation in evaluations for scored in evaluation.results)
    return len({scored.result.lab for scored in results if scored.kind != Kind.NOT_TESTED})


def standard_aim() -> str:
    return _(
        "The round gives each laboratory an independent check of its routine measurements, and "
        "evidence of its performance for its customers and its accreditation body."
    )


def _purpose(layout: Layout) -> list[Block]:
    info = layout.info
    introduction = _(
        "In a proficiency test, laboratories measure the same material independently, and each "
        "result is compared with an assigned value. This report gives the results of one round "
        "and how they were evaluated."
    )
    if any(each.rules.is_dated for each in layout.outcomes):
        introduction = _(
            "In this comparison, laboratories measured the same artefact in turn, and each result "
            "is compared with an assigned value. This report gives the results and how they were "
            "evaluated."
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


def _asked_in_short(layout: Layout) -> Block:
    """Measurands for which the same was asked share a row."""
    alike = defaultdict(list)
    for each in (evaluation.outcome for evaluation in layout.reported):
        rules, asked = each.rules, layout.info.as_asked(each.measurand, "")
        alike[asked, rules.unit_reported(asked.unit), rules.categories].append(each)
    rows = layout.rows_of(alike.values())
    rows = rows or [(unreported_words(len(layout.unreported)), layout.unreported)]
    plan = [(layout.info.as_asked(of[0].measurand, name), of[0].rules) for name, of in rows]
    return asked_table(plan)


def _reporting(layout: Layout) -> list[Block]:
    sentence = _(
        "Laboratories reported in the units below. With a result they could give a "
        "standard deviation s, and an expanded uncertainty U with its coverage factor k. "
        "These are printed as reported."
    )
    if layout.is_tabular:
        sentence = _("This report gives results in the units below.")
    if layout.unreported and layout.reported:
        sentence = _("For the substances that were present or reported, the units are below.")
    if all(each.rules.needs_own_uncertainty and is_artefact(each) for each in layout.outcomes):
        sentence = _(
            "Laboratories reported in the units below, with an expanded uncertainty U and its "
            "coverage factor k."
        )
    plan = ((outcome.measurand, outcome.rules) for outcome in layout.outcomes)
    return [
        blocks.heading(_("Reporting of results")),
        *blocks.paragraphs(sentence, layout.info.instructions),
        _asked_in_short(layout) if layout.is_tabular else asked_table(plan),
    ]


def _optional(number: int | None) -> str:
    return "" if number is None else str(number)


def _comments(layout: Layout) -> list[Block]:
    info, outcomes = layout.info, layout.outcomes
    counts = {verdict.name.lower(): sum(o.counts[verdict] for o in outcomes) for verdict in Verdict}
    total = sum(outcome.n_scored for outcome in outcomes)
    tally = ngettext(
        "%(total)s result was scored: %(satisfactory)s satisfactory, "
        "%(questionable)s questionable and %(unsatisfactory)s unsatisfactory.",
        "%(total)s results were scored: %(satisfactory)s satisfactory, "
        "%(questionable)s questionable and %(unsatisfactory)s unsatisfactory.",
        total,
    ) % {"total": total, **counts}
    is_few = not layout.has_codes and _took_part(layout.evaluations) < FEWEST_TO_SHOW
    body = blocks.paragraphs("" if is_few else tally, info.comments)
    return [blocks.heading(_("Comments")), *body] if body else []


def _distribution(layout: Layout) -> list[Block]:
    def counts(outcome: Outcome) -> list[str]:
        shares = (each for each in outcome.distribution if each[0] in verdicts)
        return [
            f"{n} ({translate(percent_text(share))})" if n else "0" for _verdict, n, share in shares
        ]

    if layout.is_panel or not (outcomes := layout.present):
        return []  # the tables of peer groups count the verdicts
    scored = [outcome for outcome in outcomes if outcome.n_scored and layout.is_simple]
    # Where all measurands have the same limits, those head the columns.
    ranges = [outcome.score_ranges for outcome in outcomes]
    shared = ranges[0] if all(each == ranges[0] for each in ranges) else {}
    verdicts = JUDGED if layout.is_simple or not shared else [*shared]
    titles = [shared.get(v) or translate(Message(VERDICT_WORDS[v])) for v in verdicts]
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

    numeric = [
        outcome for outcome in outcomes if not outcome.agreement and not is_artefact(outcome)
    ]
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


def _pointer(layout: Layout) -> str:
    if not needs_annex(layout):
        return ""
    pointer = _(
        "Every result and score is in the spreadsheet %(name)s, which is part of this report."
    )
    if not layout.has_codes and layout.is_panel:
        pointer = _(
            "The scores are in the spreadsheet %(name)s, in order of size and without codes. It "
            "is part of this report."
        )
    elif not layout.has_codes:
        pointer = _(
            "The results and scores are in the spreadsheet %(name)s, in order of size and without "
            "codes. It is part of this report."
        )
    elif any(map(layout.info.withholds_results, layout.outcomes)):
        pointer = _("Every score is in the spreadsheet %(name)s, which is part of this report.")
    return pointer % {"name": layout.info.annex_name}


def _tables(layout: Layout, charts: RoundCharts) -> list[Block]:
    """What stands in place of a section for each measurand."""
    numeric = [each for each in layout.present if not (each.agreement or is_artefact(each))]
    return [
        *([] if layout.is_panel else substances.statistics(numeric, charts.rows)),
        *peer_groups.section(layout),
        *peer_groups.remarks(layout),
    ]


def _results(layout: Layout, charts: RoundCharts, on_progress: Callable[[], None]) -> list[Block]:
    info, annexed = layout.info, needs_annex(layout)
    unreported = {id(each) for each in layout.unreported}
    tables, sections = _tables(layout, charts) if layout.is_tabular else [], []
    for position, each in enumerate(layout.evaluations):
        if is_artefact(each.outcome):
            drawn = charts.of_artefacts[position]
            sections += artefact.general_section(layout, each, drawn, annexed=annexed)
        elif not layout.is_tabular:
            bars = charts.bars.get(position)
            sections += results.measurand_section(info, each, bars, annexed=annexed)
            sections += artefact.deviations_figure(each.outcome, charts.deviations.get(position))
        elif each.outcome.agreement:
            sections += results.answers_section(each)
        is_listed = layout.is_tabular and info.show_codes and not annexed
        if is_listed and not is_artefact(each.outcome) and id(each.outcome) not in unreported:
            tables += results.results_table(info, each)
        on_progress()
    return [
        blocks.heading(_("Results and scores")),
        *blocks.paragraphs(_pointer(layout)),
        *blocks.paragraphs(common.chart_key() if charts.bars or charts.rows else "", sticky=True),
        *blocks.paragraphs(*artefact.keys(layout), sticky=True),
        *tables,
        *sections,
        *([] if layout.is_tabular else results.youden_section(info, layout.evaluations)),
    ]


def general_document(
    layout: Layout,
    charts: RoundCharts,
    comparisons: Sequence[Comparison] = (),
    on_progress: Callable[[], None] = lambda: None,
    overall: Overall | None = None,
    laboratories: Sequence[LaboratoryOutcome] = (),
    n_changed: int = 0,
) -> dict[str, Any]:
    """``n_changed`` counts the verdicts on laboratories as a whole that an amendment changes."""
    info, outcomes = layout.info, layout.outcomes
    whole = as_a_whole.general_section(layout, overall, laboratories)
    body = [
        *_front_matter(layout),
        *general_section(layout, comparisons, n_changed),
        *substances.opening_section(layout),
        *(whole if layout.is_tabular else []),
        *_purpose(layout),
        *_items_and_schedule(info, layout.evaluations),
        *item_checks_section(layout),
        *techniques_section(layout, "method"),
        *techniques_section(layout, "instrument"),
        *_reporting(layout),
        *method.evaluation_section(layout, overall),
        *_comments(layout),
        *_results(layout, charts, on_progress),
        *_distribution(layout),
        *([] if layout.is_tabular else [*_summary(outcomes), *whole]),
        *_references(info),
        *annex(layout),
    ]
    return report_document(
        info.issue,
        kind=_("Proficiency test report"),
        number=info.number,
        running=_("General report"),
        cover=True,
        facts=list(common.issue_facts(info, info.number, outcomes)),
        body=body if layout.is_simple else blocks.with_keys_once(body),
    )
