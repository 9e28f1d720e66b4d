"""The spreadsheet of results that goes with the general report of a large round."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache

from django.utils.translation import gettext as _

from documents import blocks
from ptcore.charts.canvas import label_of
from ptcore.evaluation.disclosure import n_laboratories
from ptcore.evaluation.groups import FEWEST_TO_SHOW, KINDS
from ptcore.messages import Message
from ptcore.model.outcomes import MeasurandEvaluation, ScoredResult
from ptcore.model.results import Kind, describe_reading
from ptcore.tables.writing import Export, Value
from ptcore.wording.deviations import deviation_of
from ptcore.wording.explanations import result_text, verdict_text
from records.translation import translate
from reports.pdf.artefact import coverage_used, deviation_cells, margin_title, withholds_deviations
from reports.pdf.layout import Layout, is_artefact, unreported_words
from reports.pdf.report_info import ReportInfo
from reports.pdf.results import names_by_code, remarks_by_code, unscored_result


def _listed(evaluation: MeasurandEvaluation) -> list[ScoredResult]:
    """Of an absent substance, only the results that report it."""
    return [r for r in evaluation.results if r.notes or not evaluation.outcome.rules.is_absent]


def needs_annex(layout: Layout) -> bool:
    return sum(len(_listed(each)) for each in layout.reported) > blocks.MOST_ROWS


def _result(scored: ScoredResult) -> Value:
    is_number = scored.kind == Kind.NUMBER and scored.value is not None
    return scored.printed_value if is_number else translate(result_text(scored))


def _rows_by_code(info: ReportInfo, evaluation: MeasurandEvaluation) -> Iterator[list[Value]]:
    outcome = evaluation.outcome
    names, is_withheld = names_by_code(info, outcome), info.withholds_results(outcome)
    words = cache(lambda template: translate(Message(template)))
    for scored in _listed(evaluation):
        result = scored.result
        figures: list[Value]
        if is_withheld:
            text = "" if outcome.rules.is_dated else unscored_result(scored)
            figures = ["", text, outcome.unit, None, None, None]
            figures += ["" if scored.score is None else outcome.symbol, scored.score, None]
        else:
            figures = [
                "; ".join(translate(describe_reading(reading)) for reading in result.readings),
                *(_result(scored), outcome.unit),
                *(result.sd, result.uncertainty, coverage_used(outcome, scored)),
                "" if scored.score is None else outcome.target_of(scored).symbol,
                *(scored.score, scored.zeta if outcome.shows_zeta else None),
            ]
        remarks = remarks_by_code(outcome, scored, names, with_limit=not is_withheld)
        if withholds_deviations(info, outcome):
            remarks = []
        elif is_artefact(outcome) and deviation_of(outcome, scored):
            value, margin = deviation_cells(outcome, scored)
            remarks.insert(0, f"D = {value}; {margin_title(outcome)} = {margin}")
        yield [
            *(outcome.measurand.label, label_of(result), *figures),
            *(words(verdict_text(scored).template), "; ".join(remarks)),
            *(info.printed(kind, scored) if info.show_codes else "" for kind in KINDS),
        ]


def _rows_by_size(layout: Layout, evaluation: MeasurandEvaluation) -> list[list[Value]]:
    """With no code, and in an order that owes nothing to the codes.

    Nor is there what a laboratory would repeat from row to row: its unit, limit, U or lateness.
    A result beside its score would give its group, however small, and a converted one its unit.
    """
    outcome = evaluation.outcome
    is_withheld = layout.is_panel or outcome.is_grouped or outcome.rules.is_dated
    tested = [scored for scored in evaluation.results if scored.kind != Kind.NOT_TESTED]
    if layout.is_panel and n_laboratories(tested) < FEWEST_TO_SHOW:
        return []
    words = cache(lambda template: translate(Message(template)))
    rows: list[tuple[Decimal, list[Value]]] = []
    for scored in _listed(evaluation):
        if scored.kind == Kind.NOT_TESTED:
            continue
        result, size = _result(scored), scored.value or Decimal(0)
        if scored.kind == Kind.LESS_THAN:
            result, size = _("below its limit"), Decimal(0)
        if is_withheld:
            result, size = "", scored.score or Decimal(0)
        remark = _("outlier") if scored.is_outlier else ""
        row: list[Value] = [outcome.measurand.label, "", "", result, outcome.unit, None, None, None]
        row += [
            "" if scored.score is None else outcome.symbol,
            scored.score,
            None,
        ]
        row += [words(verdict_text(scored).template), remark, "", ""]
        rows.append((size, row))
    return [row for _size, row in sorted(rows, key=lambda pair: (pair[0], str(pair[1])))]


def results_annex(layout: Layout) -> Export:
    """No more than the report itself may say. Its columns are always the same."""
    header = [_("Measurand"), _("Code"), _("Reported"), _("Result"), _("Unit"), "s", "U", "k"]
    header += [_("Kind of score"), _("Score"), "ζ", _("Verdict"), _("Group, remarks")]
    header += [_("Method"), _("Instrument")]
    rows: list[list[Value]] = []
    for each in layout.reported:
        rows += (
            _rows_by_code(layout.info, each) if layout.has_codes else _rows_by_size(layout, each)
        )
    if layout.unreported:
        rows.append([unreported_words(len(layout.unreported)), *[None] * (len(header) - 1)])
    return Export(layout.info.number, header, rows)
