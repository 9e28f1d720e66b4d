"""Calibration in both reports: reference values, weighted means and deviations.

What others read holds no laboratory's date, and nothing that gives its reference value, such as
its result or its own U beside its deviation: those would tell the order of circulation. So would
the deviation alone, since on few days is x_pt + D a number that a laboratory would report.
"""

from decimal import Decimal

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block, Cell
from ptcore.charts.artefact import deviations, drift
from ptcore.charts.canvas import Chart, label_of
from ptcore.messages import Message, verbatim
from ptcore.model.definitions.scores import NEED_OWN_UNCERTAINTY, ScoreType
from ptcore.model.notes import note as note_of
from ptcore.model.outcomes import MeasurandEvaluation, Outcome, ScoredResult
from ptcore.model.own_units import in_round_unit
from ptcore.model.scores import USUAL_COVERAGE
from ptcore.quantities.numbers import format_number
from ptcore.wording.deviations import deviation_of, reference_sums, weight_of
from ptcore.wording.explanations import (
    for_information,
    remarks_for_laboratory,
    result_text,
    verdict_text,
)
from ptcore.wording.summaries import ColumnKind, consistency_facts
from records.translation import format_date, translate
from reports.pdf import common
from reports.pdf.layout import Layout, is_artefact
from reports.pdf.report_info import ReportInfo

_OF_THE_DATES = frozenset({"no-date-results", "date-outside-results"})


def withholds_deviations(info: ReportInfo, outcome: Outcome) -> bool:
    return outcome.rules.is_dated and not info.show_codes


def coverage_used(outcome: Outcome, scored: ScoredResult) -> Decimal | None:
    result = scored.result
    is_assumed = outcome.rules.is_weighted and result.uncertainty is not None
    return result.coverage_factor or (Decimal(USUAL_COVERAGE) if is_assumed else None)


class Charts:
    """Drawn once for a measurand."""

    def __init__(self, layout: Layout, evaluation: MeasurandEvaluation) -> None:
        self.drift: Chart | None = drift(evaluation, translate)
        with_codes = layout.has_codes and not layout.has_analysers  # whose names are private
        rough = withholds_deviations(layout.info, evaluation.outcome)
        self.deviations = deviations(
            evaluation, translate, with_codes=with_codes and not rough, rough=rough
        )
        self.key = "rough-deviations" if rough else "deviations"


def margin_title(outcome: Outcome) -> str:
    return "U(D)" if outcome.rules.score in NEED_OWN_UNCERTAINTY else _("Limit of D")


def deviation_cells(outcome: Outcome, scored: ScoredResult) -> list[str]:
    found = deviation_of(outcome, scored)
    return [*map(format_number, (found.value, found.margin) if found else (None, None))]


def _row(outcome: Outcome, scored: ScoredResult) -> list[Cell]:
    result, stated = in_round_unit(scored.result, outcome.rules), [""] * 4
    if not outcome.rules.is_dated:
        figures = result.uncertainty, coverage_used(outcome, scored), weight_of(outcome, scored)
        stated = [translate(result_text(scored)), *map(format_number, figures)]
    return [
        *(label_of(result), *stated, *deviation_cells(outcome, scored)),
        format_number(scored.score),
        blocks.verdict_cell(scored.verdict, verdict_text(scored)),
        common.public_remarks(scored, with_limit=False),
    ]


def _table(evaluation: MeasurandEvaluation, name: dict[str, str]) -> list[Block]:
    outcome = evaluation.outcome
    titles = _("Result"), "U", "k", _("Weight, %"), "D", margin_title(outcome), outcome.symbol
    columns: list[tuple[str, ColumnKind]] = [(_("Code"), "name")]
    columns += [(title, "number") for title in titles]
    columns += [(_("Verdict"), "name"), (_("Remarks"), "text")]
    rows = [_row(outcome, scored) for scored in evaluation.results]
    return [blocks.table(_("Deviations: %(name)s") % name, columns, rows)] if rows else []


def _scores_table(evaluation: MeasurandEvaluation) -> list[Block]:
    outcome = evaluation.outcome
    columns: list[tuple[str, ColumnKind]] = [(_("Code"), "name"), (outcome.symbol, "number")]
    columns.append((_("Verdict"), "text"))
    rows: list[list[Cell]] = [
        [
            label_of(r.result),
            format_number(r.score),
            blocks.verdict_cell(r.verdict, verdict_text(r)),
        ]
        for r in evaluation.results
    ]
    caption = _("Scores: %(name)s") % {"name": outcome.measurand.label}
    return [blocks.table(caption, columns, rows)] if rows else []


def keys(layout: Layout) -> list[str]:
    """To the tables of deviations."""
    outcomes = [*filter(is_artefact, layout.outcomes)]
    sentence = _("D is a result minus x_pt, and %(margin)s the largest D that is satisfactory.")
    found = [sentence % {"margin": title} for title in dict.fromkeys(map(margin_title, outcomes))]
    if any(withholds_deviations(layout.info, each) for each in outcomes):
        found.append(
            _(
                "Against the pilot’s measurements, a code has only its score and verdict here: a "
                "result, date or deviation would show the order of circulation. Each laboratory "
                "finds its own in its confidential report."
            )
        )
    elif any(each.rules.is_dated for each in outcomes):
        found.append(
            _(
                "Against the pilot’s measurements, both are rounded to two digits, and no result, "
                "date or reference value is listed."
            )
        )
    return [" ".join(found)]


def pilot_table(outcome: Outcome) -> list[Block]:
    rows = [
        [format_date(each.date), format_number(each.value), format_number(each.u)]
        for each in outcome.rules.references
    ]
    name = {"name": common.with_unit(outcome.measurand.label, outcome.unit)}
    columns: list[tuple[str, ColumnKind]] = [(_("Date"), "name"), (_("Value"), "number")]
    columns.append((_("Standard uncertainty u"), "number"))
    caption = _("The pilot’s measurements: %(name)s") % name
    return [blocks.table(caption, columns, rows)] if rows else []


def _opening(outcome: Outcome) -> str:
    target = outcome.target
    if outcome.rules.is_dated:
        sentence = _("Each result is compared with the reference value at its own date.")
        return sentence if target.scorable else ""
    if target.assigned is None:
        return ""
    value, u = (
        f"{format_number(each)} {outcome.unit}".strip()
        for each in (target.printed_assigned, target.printed_u)
    )
    sentence = _("The weighted mean of %(n)s results is x_pt = %(value)s, with u_pt = %(u)s.")
    return sentence % {"n": outcome.summary.n, "value": value, "u": u}


def general_section(
    layout: Layout, evaluation: MeasurandEvaluation, charts: Charts, *, annexed: bool
) -> list[Block]:
    outcome, label = evaluation.outcome, {"name": evaluation.outcome.measurand.label}
    name = {"name": common.with_unit(outcome.measurand.label, outcome.unit)}
    notes = [
        translate(note.finding)
        for note in outcome.notes
        if note.code not in _OF_THE_DATES and (layout.has_codes or not note.lists_laboratories)
        if note.code != "inconsistent"  # the table of the check says it
    ]
    consistency = consistency_facts(outcome.target)
    is_withheld = withholds_deviations(layout.info, outcome)
    table = _scores_table(evaluation) if is_withheld else _table(evaluation, name)
    return [
        blocks.heading(outcome.measurand.label, 2),
        *blocks.paragraphs(_opening(outcome), *notes, sticky=True),
        *pilot_table(outcome),
        *blocks.chart(
            _("Drift since the pilot’s first measurement: %(name)s") % label, charts.drift, "drift"
        ),
        *blocks.summary_facts(_("Consistency check: %(name)s") % label, consistency),
        *(table if layout.has_codes and not annexed else []),
        *deviations_figure(outcome, charts.deviations, charts.key),
    ]


def own_facts(outcome: Outcome, scored: ScoredResult) -> list[tuple[str, Cell]]:
    """Where the figures in its worked score come from."""
    target, day = outcome.target_of(scored), scored.result.analysed_on
    facts: list[tuple[str, Cell]] = []
    if outcome.rules.is_dated:
        facts.append((_("Date of measurement"), format_date(day) if day else ""))
        facts.append((_("Reference value"), "\n".join(reference_sums(outcome, scored))))
    elif weighting := target.printed_weighting:
        terms = [f"x_pt = {format_number(target.printed_assigned)}"]
        terms.append(f"1/√Σw = {format_number(weighting.u_mean)}")
        terms += [f"τ = {format_number(weighting.tau)}"] if weighting.tau else []
        words = _("Your result is not in it.")
        if (weight := weight_of(outcome, scored)) is not None:
            words = _("Your result has %(share)s %% of its weight.")
            words %= {"share": format_number(weight)}
        facts.append((_("Weighted mean"), f"{'; '.join(terms)}. {words}"))
    if deviation_of(outcome, scored):
        value, margin = deviation_cells(outcome, scored)
        words = f"D = {value}; {margin_title(outcome)} = {margin} {outcome.unit}"
        facts.append((_("Deviation"), words.strip()))
    return facts


def own_remarks(outcome: Outcome, scored: ScoredResult) -> list[Message]:
    """These reports give no ζ for information, so none speaks of it."""
    remarks, on_zeta = remarks_for_laboratory(outcome, scored), note_of("k-assumed").finding
    if outcome.target_of(scored).score_type == ScoreType.ZETA:
        return [each for each in remarks if each != for_information(outcome, scored)]
    kept = [each for each in remarks if each not in (for_information(outcome, scored), on_zeta)]
    if outcome.rules.is_weighted and on_zeta in remarks:
        kept.append(verbatim(_("No coverage factor was given, so k = 2.")))
    return kept


def deviations_figure(
    outcome: Outcome, chart: Chart | None, key: str = "deviations"
) -> list[Block]:
    caption = _("Deviations: %(name)s") % {"name": outcome.measurand.label}
    return blocks.chart(caption, chart, key)


def own_deviation(
    outcome: Outcome, scored: ScoredResult, chart: Chart | None, key: str = "deviations"
) -> list[Block]:
    if not chart or (label := label_of(scored.result)) not in chart.spots:
        return []
    flag = _("You: %(score)s") % {"score": common.named_score(outcome, scored)}
    (figure,) = deviations_figure(outcome, chart, key)
    return [figure | {"spot": vars(chart.spots[label]), "spot_label": flag}]


def own_figures(outcome: Outcome, scored: ScoredResult, charts: Charts) -> list[Block]:
    label, name = label_of(scored.result), {"name": outcome.measurand.label}
    section = own_deviation(outcome, scored, charts.deviations, charts.key)
    section += pilot_table(outcome)
    if (chart := charts.drift) and label in chart.spots:
        caption = _("Drift since the pilot’s first measurement: %(name)s") % name
        section.append(blocks.figure(caption, chart, chart.spots[label], _("Your date")))
    return section
