"""The confidential report: one laboratory's results, scores and verdicts, under its name."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block, Cell
from documents.issue import report_document
from ptcore.charts.canvas import Chart, label_of
from ptcore.model.outcomes import Outcome, ScoredResult
from ptcore.model.overall import Overall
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
from reports.pdf import artefact, common, own_tables
from reports.pdf.charts import RoundCharts
from reports.pdf.common import Line
from reports.pdf.layout import Layout, is_artefact
from reports.pdf.method import further_sentences
from reports.pdf.overall import own_conclusion
from reports.pdf.own_tables import OwnSet, marked_verdict
from reports.pdf.report_info import Addressee


def _shows_zeta(outcome: Outcome) -> bool:
    return outcome.shows_zeta and not is_artefact(outcome)


def _score_row(outcome: Outcome, scored: ScoredResult | None, *, name_score: bool) -> list[Cell]:
    target, score = outcome.target_of(scored), scored.score if scored else None
    zeta = scored.zeta if scored and _shows_zeta(outcome) else None
    uncertainty = scored.result.uncertainty if scored else None
    return [
        outcome.measurand.label,
        outcome.unit,
        translate(result_text(scored)) if scored else _("no result"),
        format_number(uncertainty) if is_artefact(outcome) else "",
        assigned_text(outcome, scored),
        ""
        if is_artefact(outcome) and not outcome.rules.uses_sigma
        else format_number(target.printed_sigma),
        common.named_score(outcome, scored)
        if name_score and scored and score is not None
        else format_number(score),
        "" if zeta is None else format_number(zeta),
        marked_verdict(outcome, scored) if scored else "",
    ]


def _reservations(lines: Sequence[Line]) -> list[Block]:
    """Each once, with the measurands that it applies to."""
    names = defaultdict(list)
    for outcome, scored in lines:
        for each in reservations(outcome, scored) if scored else ():
            names[translate(each)].append(outcome.measurand.label)
    return blocks.small_print(f"* {', '.join(each)}: {text}" for text, each in names.items())


def _tally(own: OwnSet) -> list[Block]:
    """A pass rate counts the results itself, and with those that are missing."""
    whole, results = own.as_a_whole, [scored for _outcome, scored in own.results]
    is_counted = whole and whole.pass_rate and results
    sentence = translate(tally(results, [whole] if whole else [], own.n_missing))
    return [
        *([own_conclusion(whole, own.findings)] if whole else []),
        *blocks.paragraphs("" if is_counted else sentence),
    ]


def _performance(own: OwnSet) -> list[Block]:
    lines = [*own.lines.values()]
    symbols = {o.target_of(scored).symbol for o, scored in lines if not o.agreement}
    score = next(iter(symbols)) if len(symbols) == 1 else _("Score")
    section = [
        blocks.heading(_("Your performance")),
        *_tally(own),
        blocks.table(
            _("Your results and scores"),
            [
                (_("Measurand"), "name"),
                (_("Unit"), "name"),
                *[
                    (title, "number")
                    for title in (_("Your result"), "U", "x_pt", "σ_pt", score, "ζ")
                ],
                (_("Verdict"), "name"),
            ],
            [_score_row(*line, name_score=len(symbols) > 1) for line in lines],
        ),
        *_reservations(lines),
    ]
    if any(_shows_zeta(o) and scored and scored.zeta is not None for o, scored in lines):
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
                title += f": {common.named_score(outcome, scored)}"
            texts = [*(note.finding for note in scored.notes), action]
            callouts.append(blocks.callout(title, map(translate, texts), scored.verdict))
    return [blocks.heading(_("What to do")), *callouts] if callouts else []


def _details(outcome: Outcome, scored: ScoredResult, chart: Chart | None = None) -> Block:
    result = scored.result
    unit = result.unit or outcome.rules.unit_reported(outcome.measurand.unit)
    reported = "; ".join(translate(describe_reading(reading)) for reading in result.readings)
    extras = {"s": result.sd, "U": result.uncertainty, "k": result.coverage_factor}
    given = [
        f"{name} = {format_number(value)}" for name, value in extras.items() if value is not None
    ]
    if scored.value is not None:
        reported = f"{reported} {unit}".strip()
    remarks = remarks_for_laboratory(outcome, scored)
    title = _("Assigned answer") if outcome.agreement else _("Acceptable range")
    target: list[tuple[str, Cell]] = [(title, common.range_with_unit(outcome, scored))]
    if is_artefact(outcome):
        target = artefact.own_facts(outcome, scored)
        remarks = artefact.own_remarks(outcome, scored)
    section = [
        blocks.heading(" · ".join(filter(None, [outcome.measurand.label, result.analyser])), 2),
        blocks.facts(
            [
                (_("Reported"), f"{reported} ({'; '.join(given)})" if given else reported),
                (
                    _("Method, instrument"),
                    "; ".join(filter(None, [result.method, result.instrument])),
                ),
                *target,
                (_("Score"), worked_sum(outcome, scored) or ""),
                (_("Verdict"), blocks.verdict_cell(scored.verdict, verdict_text(scored))),
            ]
        ),
    ]
    section += blocks.small_print(map(translate, remarks))
    if chart and scored.score is not None:
        caption = _("Your score among all %(n)s: %(name)s") % {
            "n": outcome.n_scored,
            "name": outcome.measurand.label,
        }
        label = _("You: %(score)s") % {"score": common.named_score(outcome, scored)}
        section.append(blocks.figure(caption, chart, chart.spots[label_of(result)], label))
    return blocks.together(section)


def _confidentiality(layout: Layout) -> Block:
    info = layout.info
    statement = _(
        "This report links your laboratory to its code, and is issued to your laboratory alone. "
        "Read it with the general report %(number)s, which gives all results under codes and the "
        "statistics in full."
    )
    if not layout.is_simple:
        statement = _(
            "This report links your laboratory to its code, and is issued to your laboratory "
            "alone. Read it with the general report %(number)s, which gives the statistics in full."
        )
    statement %= {"number": info.number}
    contact = " · ".join(filter(None, [info.provider, *info.provider_contact]))
    lines = [statement, common.appeals(info), ", ".join(contact.splitlines())]
    return blocks.callout(_("Confidential"), filter(None, lines))


def _each_in_detail(layout: Layout, sets: Sequence[OwnSet], charts: RoundCharts) -> list[Block]:
    details = []
    for position, (outcome, scored) in (line for own in sets for line in own.lines.items()):
        if scored and is_artefact(outcome):
            figures = artefact.own_figures(outcome, scored, charts.of_artefacts[position])
            details += [_details(outcome, scored), *figures]
        elif scored and not layout.is_tabular:
            details.append(_details(outcome, scored, charts.to_mark.get(position)))
            details += artefact.own_deviation(outcome, scored, charts.deviations.get(position))
    if details:
        details[0]["blocks"].insert(0, blocks.heading(_("Each result in detail")))
    return details


def _tables(layout: Layout, sets: Sequence[OwnSet], charts: RoundCharts) -> list[Block]:
    """Every analyser's conclusion comes before the first table."""
    section = [blocks.heading(_("Your performance"))]
    for own in sets:
        if own.analyser and not own.as_a_whole:
            section.append(blocks.heading(_("Analyser %(name)s") % {"name": own.analyser}, 2))
        section += _tally(own)
        section += [] if layout.is_panel else own_tables.without_result(own)
    table = own_tables.analyser_table if layout.is_panel else own_tables.substances_table
    tables = [block for own in sets for block in (*table(own), *own_tables.remarks(layout, own))]
    tables += [figure for own in sets for figure in own_tables.marked_rows(own, charts.rows)]
    signals = own_tables.signals_section(layout, sets)
    if signals and layout.is_panel:  # whose tables run to pages
        return [*section, *signals, blocks.heading(_("Your results and scores")), *tables]
    return [*section, *tables, *signals]


def method_section(layout: Layout, charts: RoundCharts, overall: Overall | None) -> list[Block]:
    """The same for every laboratory."""
    further = further_sentences(layout, overall)
    rules = (each.rules.assigned_by for each in layout.outcomes if is_artefact(each))
    explanations = dict.fromkeys(e for rule in rules for e in rule.explanations[:1])
    return [
        blocks.heading(_("How you were scored")),
        *(block for each in explanations for block in blocks.explained(each)),
        *common.score_definition(layout),
        *blocks.paragraphs(common.chart_key() if charts.bars or charts.rows else ""),
        *([blocks.listing(further)] if further else []),
        common.rules_table(layout),
    ]


def confidential_document(
    layout: Layout,
    addressee: Addressee,
    sets: Sequence[OwnSet],
    charts: RoundCharts,
    method: Sequence[Block],
    amendment: Sequence[Block] = (),
    history: Sequence[Block] = (),
) -> dict[str, Any]:
    """There is one set, unless the round has analysers."""
    info, outcomes = layout.info, layout.outcomes
    number = info.confidential_number(addressee.code)
    if layout.is_tabular:
        performance = _tables(layout, sets, charts)
    else:
        performance = [*_performance(sets[0]), *_signals([*sets[0].lines.values()])]
    body = [
        *amendment,
        *performance,
        _confidentiality(layout),
        *_each_in_detail(layout, sets, charts),
        *history,
        *method,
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
        body=blocks.with_numbers(body if layout.is_simple else blocks.with_keys_once(body)),
    )
