"""The confidential report: one laboratory's results, scores and verdicts, under its name."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block, Cell
from documents.issue import report_document
from ptcore.charts.canvas import Chart, label_of
from ptcore.comparing import amendment
from ptcore.evaluation.trends import Trend
from ptcore.messages import Message, joined, verbatim
from ptcore.model.outcomes import Outcome, ScoredResult
from ptcore.model.results import describe_reading
from ptcore.quantities.numbers import format_number
from ptcore.wording.explanations import (
    advice,
    assigned_text,
    remarks_for_laboratory,
    reservations,
    result_text,
    tally,
    verdict_text,
    worked_sum,
)
from records.translation import translate
from reports.pdf import common
from reports.pdf.amendment import own_section
from reports.pdf.report_info import Addressee, ReportInfo
from reports.pdf.trends import trends_section

# A measurand with this laboratory's result for it, where it gave one.
Line = tuple[Outcome, ScoredResult | None]


def _score_row(outcome: Outcome, scored: ScoredResult | None, *, name_score: bool) -> list[Cell]:
    target, score = outcome.target_of(scored), scored.score if scored else None
    zeta = scored.zeta if scored and outcome.shows_zeta else None
    return [
        outcome.measurand.label,
        outcome.unit,
        translate(result_text(scored)) if scored else _("no result"),
        assigned_text(outcome, scored),
        format_number(target.printed_sigma),
        _named(outcome, scored)
        if name_score and scored and score is not None
        else format_number(score),
        "" if zeta is None else format_number(zeta),
        blocks.verdict_cell(scored.verdict, _marked(outcome, scored)) if scored else "",
    ]


def _marked(outcome: Outcome, scored: ScoredResult) -> Message:
    mark = [verbatim("*")] if reservations(outcome, scored) else []
    return joined([verdict_text(scored), *mark], "")


def _reservations(lines: Sequence[Line]) -> list[Block]:
    """Each once, with the measurands that it applies to."""
    names = defaultdict(list)
    for outcome, scored in lines:
        for each in reservations(outcome, scored) if scored else ():
            names[translate(each)].append(outcome.measurand.label)
    return blocks.small_print(f"* {', '.join(each)}: {text}" for text, each in names.items())


def _named(outcome: Outcome, scored: ScoredResult) -> str:
    return f"{outcome.target_of(scored).symbol}\u00a0=\u00a0{format_number(scored.score)}"


def _performance(lines: Sequence[Line]) -> list[Block]:
    symbols = {o.target_of(scored).symbol for o, scored in lines if not o.agreement}
    score = next(iter(symbols)) if len(symbols) == 1 else _("Score")
    section = [
        blocks.heading(_("Your performance")),
        *blocks.paragraphs(translate(tally([scored for _outcome, scored in lines if scored]))),
        blocks.table(
            _("Your results and scores"),
            [
                (_("Measurand"), "name"),
                (_("Unit"), "name"),
                *[(title, "number") for title in (_("Your result"), "x_pt", "σ_pt", score, "ζ")],
                (_("Verdict"), "name"),
            ],
            [_score_row(*line, name_score=len(symbols) > 1) for line in lines],
        ),
        *_reservations(lines),
    ]
    if any(o.shows_zeta and scored and scored.zeta is not None for o, scored in lines):
        section += blocks.small_print(
            [_("The column ζ is for information, and decides no verdict.")]
        )
    return section


def _signals(lines: Sequence[Line]) -> list[Block]:
    callouts = []
    for outcome, scored in lines:
        if scored and (action := advice(scored)):
            title = outcome.measurand.label
            if scored.score is not None:
                title += f": {_named(outcome, scored)}"
            texts = [*(note.finding for note in scored.notes), action]
            callouts.append(blocks.callout(title, map(translate, texts), scored.verdict))
    return [blocks.heading(_("What to do")), *callouts] if callouts else []


def _details(outcome: Outcome, scored: ScoredResult, chart: Chart | None) -> Block:
    result = scored.result
    unit = outcome.rules.unit_reported(outcome.measurand.unit)
    reported = "; ".join(translate(describe_reading(reading)) for reading in result.readings)
    extras = {"s": result.sd, "U": result.uncertainty, "k": result.coverage_factor}
    given = [
        f"{name} = {format_number(value)}" for name, value in extras.items() if value is not None
    ]
    if scored.value is not None:
        reported = f"{reported} {unit}".strip()
    section = [
        blocks.heading(outcome.measurand.label, 2),
        blocks.facts(
            [
                (_("Reported"), f"{reported} ({'; '.join(given)})" if given else reported),
                (
                    _("Method, instrument"),
                    "; ".join(filter(None, [result.method, result.instrument])),
                ),
                (
                    _("Assigned answer") if outcome.agreement else _("Acceptable range"),
                    common.range_with_unit(outcome, scored),
                ),
                (_("Score"), worked_sum(outcome, scored) or ""),
                (_("Verdict"), blocks.verdict_cell(scored.verdict, verdict_text(scored))),
            ]
        ),
    ]
    section += blocks.small_print(map(translate, remarks_for_laboratory(outcome, scored)))
    if chart and scored.score is not None:
        caption = _("Your score among all %(n)s: %(name)s") % {
            "n": outcome.n_scored,
            "name": outcome.measurand.label,
        }
        label = _("You: %(score)s") % {"score": _named(outcome, scored)}
        section.append(blocks.figure(caption, chart, chart.spots[label_of(result)], label))
    return blocks.together(section)


def _confidentiality(info: ReportInfo) -> Block:
    statement = _(
        "This report links your laboratory to its code, and is issued to your laboratory alone. "
        "Read it with the general report %(number)s, which gives all results under codes and the "
        "statistics in full."
    ) % {"number": info.number}
    contact = " · ".join(filter(None, [info.provider, *info.provider_contact]))
    lines = [statement, common.appeals(info), ", ".join(contact.splitlines())]
    return blocks.callout(_("Confidential"), filter(None, lines))


def confidential_document(
    info: ReportInfo,
    addressee: Addressee,
    lines: Sequence[Line],
    charts: Mapping[int, Chart],
    changes: Sequence[amendment.Line] = (),
    trends: Sequence[Trend] = (),
) -> dict[str, Any]:
    """``charts`` holds the chart of each scored measurand, by its position in ``lines``."""
    number = info.confidential_number(addressee.code)
    outcomes = [outcome for outcome, _scored in lines]
    details = [
        _details(outcome, scored, charts.get(position))
        for position, (outcome, scored) in enumerate(lines)
        if scored
    ]
    if details:
        details[0]["blocks"].insert(0, blocks.heading(_("Each result in detail")))
    body = [
        *own_section(info, addressee.code, changes),
        *_performance(lines),
        *_signals(lines),
        _confidentiality(info),
        *details,
        *trends_section(trends),
        blocks.heading(_("How you were scored")),
        *common.score_definition(outcomes),
        *blocks.paragraphs(common.chart_key() if charts else ""),
        common.rules_table(outcomes),
    ]
    return report_document(
        info.issue,
        kind=_("Confidential proficiency test report"),
        number=number,
        running=_("Confidential · laboratory %(code)s") % {"code": addressee.code},
        cover=False,
        facts=[
            (_("Laboratory"), "\n".join(filter(None, [addressee.name, addressee.address]))),
            (_("Laboratory code"), addressee.code),
            *common.issue_facts(info, number, outcomes),
        ],
        body=blocks.with_numbers(body),
    )
