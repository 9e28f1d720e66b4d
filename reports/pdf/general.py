"""The general report: every laboratory's results, under codes only."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from ptcore import charts
from ptcore.evaluation import MeasurandEvaluation, Outcome, ScoredResult
from ptcore.explanations import result_text, summary_rows
from ptcore.numbers import typeset
from ptcore.results import Kind, describe_reading
from ptcore.scores import SCORE_LIMITS, Verdict
from records.wording import format_date, format_instant, translate
from reports.pdf import blocks, common, method
from reports.pdf.blocks import Block, Cell
from reports.pdf.particulars import Particulars

Evaluations = Sequence[MeasurandEvaluation]
_MEASURANDS_A_CHART = 25


def _front_matter(particulars: Particulars) -> list[Block]:
    contact = [
        (
            _("Provider"),
            "\n".join(filter(None, [particulars.provider, *particulars.provider_contact])),
        ),
        (_("Coordinator"), particulars.coordinator),
    ]
    return [
        blocks.heading(_("Contact"), numbered=False),
        blocks.facts(contact)
        if particulars.provider
        else blocks.paragraphs(_("Contact the provider that sent you this report."))[0],
        blocks.heading(_("Confidentiality"), numbered=False),
        *blocks.paragraphs(
            _(
                "Laboratories appear in this report under codes only. A code is known to the "
                "provider and to the laboratory that holds it, and is not disclosed to others "
                "without that laboratory’s consent, unless the law requires it. This report may be "
                "reproduced only in full."
            )
        ),
        {"type": "contents"},
        blocks.page_break(),
    ]


def _took_part(evaluations: Evaluations) -> int:
    results = (scored for evaluation in evaluations for scored in evaluation.results)
    return len({scored.result.lab for scored in results if scored.kind != Kind.NOT_TESTED})


def _purpose(particulars: Particulars) -> list[Block]:
    introduction = _(
        "In a proficiency test, laboratories measure the same material independently, and each "
        "result is compared with an assigned value. This report gives the results of one round "
        "and how they were evaluated."
    )
    aim = _(
        "The round gives each laboratory an independent check of its routine measurements, and "
        "evidence of its performance for its customers and its accreditation body."
    )
    return [
        blocks.heading(_("Introduction")),
        *blocks.paragraphs(particulars.introduction or introduction),
        blocks.heading(_("Aim")),
        *blocks.paragraphs(particulars.aim or aim),
    ]


def _items_and_schedule(particulars: Particulars, evaluations: Evaluations) -> list[Block]:
    with timezone.override(particulars.zone):
        deadline = format_instant(particulars.deadline) if particulars.deadline else ""
    sent = particulars.dispatch_date
    participation = _("%(enrolled)s, of which %(reporting)s reported results") % {
        "enrolled": particulars.participants,
        "reporting": _took_part(evaluations),
    }
    items = [(_("Item %(label)s") % {"label": label}, text) for label, text in particulars.items]
    return [
        blocks.heading(_("Test items and schedule")),
        blocks.facts(
            [
                *items,
                (_("Laboratories"), participation),
                (_("Items dispatched"), format_date(sent) if sent else ""),
                (_("Results due"), deadline),
                (_("Report issued"), common.issue_date(particulars)),
            ]
        ),
    ]


def _techniques(particulars: Particulars, evaluations: Evaluations, kind: str) -> list[Block]:
    title, column, caption = {
        "method": (_("Methods"), _("Method"), _("Methods by laboratory code")),
        "instrument": (_("Instruments"), _("Instrument"), _("Instruments by laboratory code")),
    }[kind]
    if kind not in particulars.tables:
        withheld = _("These are not listed, since they could identify a laboratory.")
        return [blocks.heading(title), *blocks.paragraphs(withheld)]
    wording = particulars.wording.get(kind, {})
    rows = []
    for evaluation in evaluations:
        codes = defaultdict(list)
        for scored in evaluation.results:
            typed = getattr(scored.result, kind)
            if scored.kind != Kind.NOT_TESTED and (text := wording.get(typed, typed)):
                codes[text].append(scored.result.lab)
        for n, text in enumerate(sorted(codes, key=lambda text: (-len(codes[text]), text))):
            name = "" if n else evaluation.outcome.measurand.label
            rows.append([name, text, ", ".join(codes[text])])
    if not rows:
        return [blocks.heading(title), *blocks.paragraphs(_("None was reported."))]
    columns: list[tuple[str, blocks.ColumnKind]] = [
        (_("Measurand"), "name"),
        (column, "text"),
        (_("Laboratory codes"), "text"),
    ]
    return [blocks.heading(title), blocks.table(caption, columns, rows)]


def _reporting(particulars: Particulars, outcomes: Sequence[Outcome]) -> list[Block]:
    measurands = [outcome.measurand for outcome in outcomes]
    return [
        blocks.heading(_("Reporting of results")),
        *blocks.paragraphs(
            _(
                "Laboratories reported in the units below. With a result they could give a "
                "standard deviation s, and an expanded uncertainty U with its coverage factor k. "
                "These are printed as reported, and do not enter the z-score."
            ),
            particulars.instructions,
        ),
        blocks.table(
            _("What was asked for"),
            [
                (_("Measurand"), "text"),
                (_("Unit"), "name"),
                (_("Replicates"), "number"),
                (_("Decimals"), "number"),
                (_("Instruction"), "text"),
            ],
            [
                [m.label, m.unit, str(m.replicates), _optional(m.decimals), m.instruction]
                for m in measurands
            ],
        ),
    ]


def _optional(number: int | None) -> str:
    return "" if number is None else str(number)


def _comments(particulars: Particulars, outcomes: Sequence[Outcome]) -> list[Block]:
    counts = {verdict.name.lower(): sum(o.counts[verdict] for o in outcomes) for verdict in Verdict}
    total = sum(outcome.n_scored for outcome in outcomes)
    tally = ngettext(
        "%(total)s result was scored: %(satisfactory)s satisfactory, "
        "%(questionable)s questionable and %(unsatisfactory)s unsatisfactory.",
        "%(total)s results were scored: %(satisfactory)s satisfactory, "
        "%(questionable)s questionable and %(unsatisfactory)s unsatisfactory.",
        total,
    ) % {"total": total, **counts}
    return [blocks.heading(_("Comments")), *blocks.paragraphs(tally, particulars.comments)]


def _remarks(scored: ScoredResult) -> str:
    """What happened to a result. Never why: a reason could name the laboratory."""
    result = scored.result
    flags = {
        "false-negative": _("false negative"),
        "false-positive": _("false positive"),
        "possible-false-negative": _("possible false negative"),
    }
    remarks = [flags[note.code] for note in scored.notes if note.code in flags]
    if scored.limit_score is not None:
        remarks.append(_("limit at z = %(z)s") % {"z": typeset(scored.limit_score)})
    if result.exclusion_reason:
        remarks.append(_("not in the consensus"))
    if result.entered_by:
        remarks.append(_("entered by the provider"))
    if result.late:
        remarks.append(_("late"))
    return "; ".join(remarks)


def _result_row(scored: ScoredResult) -> list[Cell]:
    result = scored.result
    replicates = [translate(describe_reading(reading)) for reading in result.readings]
    figures = (result.sd, result.uncertainty, result.coverage_factor)
    return [
        result.lab,
        "; ".join(replicates) if len(replicates) > 1 else "",
        translate(result_text(scored)),
        *("" if figure is None else typeset(figure) for figure in figures),
        typeset(scored.score),
        blocks.verdict_cell(scored.verdict),
        _remarks(scored),
    ]


def _measurand_section(evaluation: MeasurandEvaluation, chart: charts.Chart | None) -> list[Block]:
    outcome, measurand = evaluation.outcome, evaluation.outcome.measurand
    name = {"name": measurand.label}
    section = [blocks.heading(measurand.label, 2)]
    if outcome.n_scored:
        section += blocks.paragraphs(
            _("x_pt = %(assigned)s, σ_pt = %(sigma)s; acceptable range %(range)s.")
            % {
                "assigned": f"{typeset(outcome.printed_assigned)} {measurand.unit}".strip(),
                "sigma": f"{typeset(outcome.printed_sigma)} {measurand.unit}".strip(),
                "range": common.range_with_unit(outcome),
            }
        )
    section += blocks.paragraphs(*(translate(note.finding) for note in outcome.notes))
    if evaluation.results:
        columns: list[tuple[str, blocks.ColumnKind]] = [
            (_("Code"), "name"),
            (_("Replicates"), "text"),
            (common.with_unit(_("Result"), measurand), "number"),
            ("s", "number"),
            ("U", "number"),
            ("k", "number"),
            ("z", "number"),
            (_("Verdict"), "name"),
            (_("Remarks"), "text"),
        ]
        rows = [_result_row(scored) for scored in evaluation.results]
        section.append(blocks.table(_("Results and z-scores: %(name)s") % name, columns, rows))
    if chart:
        section.append(blocks.figure(_("z-scores: %(name)s") % name, chart))
    return section


def _distribution(outcomes: Sequence[Outcome]) -> list[Block]:
    def counts(outcome: Outcome) -> list[str]:
        return [f"{n} ({share} %)" if n else "0" for _verdict, n, share in outcome.distribution]

    scored = [outcome for outcome in outcomes if outcome.n_scored]
    caption = _("Share of each verdict, with the number of results")
    return [
        blocks.heading(_("Distribution of z-scores")),
        blocks.table(
            _("Distribution of z-scores"),
            [
                (_("Measurand"), "name"),
                (_("Scored"), "number"),
                *[(limits, "number") for limits in SCORE_LIMITS.values()],
            ],
            [[o.measurand.label, str(o.n_scored), *counts(o)] for o in outcomes],
        ),
        *(
            blocks.figure(
                caption, charts.verdict_shares(scored[n : n + _MEASURANDS_A_CHART], translate)
            )
            for n in range(0, len(scored), _MEASURANDS_A_CHART)
        ),
    ]


def _summary(outcomes: Sequence[Outcome]) -> list[Block]:
    """A column for each measurand, five to a table."""

    def column(outcome: Outcome) -> list[str]:
        targets = map(typeset, (outcome.printed_assigned, outcome.printed_sigma))
        return [*(figure for _label, figure in summary_rows(outcome)), *targets]

    labels = [translate(label) for label, _figure in summary_rows(outcomes[0])]
    labels += [_("Assigned value x_pt"), "σ_pt"]
    section = [blocks.heading(_("Summary of results"))]
    for start in range(0, len(outcomes), 5):
        part = outcomes[start : start + 5]
        columns: list[tuple[str, blocks.ColumnKind]] = [(_("Statistic"), "name")]
        columns += [(common.with_unit(o.measurand.label, o.measurand), "number") for o in part]
        caption = _("Summary of results (continued)") if start else _("Summary of results")
        rows = list(zip(labels, *map(column, part), strict=True))
        section.append(blocks.table(caption, columns, rows))
    return section


def _references(particulars: Particulars) -> list[Block]:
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
    own = [line.strip() for line in particulars.references.splitlines() if line.strip()]
    return [
        blocks.heading(_("References"), numbered=False),
        blocks.listing(standards + own, numbered=True),
    ]


def general_document(
    particulars: Particulars, evaluations: Evaluations, bars: Mapping[int, charts.Chart]
) -> dict[str, Any]:
    """``bars`` holds the bar chart of each scored measurand, by its position."""
    outcomes = [evaluation.outcome for evaluation in evaluations]
    results = []
    for position, evaluation in enumerate(evaluations):
        section = _measurand_section(evaluation, bars.get(position))
        short = position and len(evaluation.results) <= 22
        results += [blocks.together(section)] if short else section
    body = [
        *_front_matter(particulars),
        *_purpose(particulars),
        *_items_and_schedule(particulars, evaluations),
        *_techniques(particulars, evaluations, "method"),
        *_techniques(particulars, evaluations, "instrument"),
        *_reporting(particulars, outcomes),
        *method.evaluation_section(particulars, evaluations),
        *_comments(particulars, outcomes),
        blocks.page_break(),
        blocks.heading(_("Results and z-scores")),
        *blocks.paragraphs(
            _("The charts show scores in order of size.") + " " + common.chart_key()
        ),
        *results,
        *_distribution(outcomes),
        *_summary(outcomes),
        *_references(particulars),
        *method.annex(evaluations),
    ]
    return common.document(
        particulars,
        kind=_("Proficiency test report"),
        number=particulars.number,
        running=_("General report"),
        cover=True,
        facts=list(common.issue_facts(particulars, particulars.number)),
        body=body,
    )
