"""A list of substances in the general report: what was there, what was missed, what was not."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from ptcore.charts.canvas import Chart
from ptcore.charts.scores import score_rows
from ptcore.model.outcomes import MeasurandEvaluation, Outcome
from ptcore.model.results import Kind
from ptcore.quantities.numbers import format_number
from ptcore.wording.explanations import assigned_text
from ptcore.wording.summaries import ColumnKind, summary_facts
from records.translation import translate
from reports.pdf.common import with_zeros
from reports.pdf.layout import Layout, is_artefact, unreported_words

RowChart = tuple[Chart, list[int]]  # with the position of each row's measurand
_MOST_ROWS = 12  # of a chart, so that it finds room on a page that has been begun


def _analysed(evaluation: MeasurandEvaluation) -> str:
    return str(sum(scored.kind != Kind.NOT_TESTED for scored in evaluation.results))


def _findings(evaluations: Sequence[MeasurandEvaluation]) -> Counter[str | None]:
    return Counter(scored.finding for each in evaluations for scored in each.results)


def _columns(*numbers: str) -> list[tuple[str, ColumnKind]]:
    figures: list[tuple[str, ColumnKind]] = [(title, "number") for title in numbers]
    return [(_("Substance"), "text"), (_("Unit"), "name"), *figures]


def stacked(title: str) -> str:
    """A word on each line, for a narrow column."""
    return title.replace(" ", "\n")


def _present_row(evaluation: MeasurandEvaluation) -> list[str]:
    outcome, target = evaluation.outcome, evaluation.outcome.target
    figures = [
        assigned_text(outcome),
        *map(format_number, (target.printed_u, target.printed_sigma)),
    ]
    if outcome.all_in_groups or outcome.rules.is_dated:
        figures = [_("by group") if outcome.is_grouped else _("by date"), "", ""]
    return [
        *(outcome.measurand.label, outcome.unit, format_number(outcome.rules.required_limit)),
        *(*figures, _analysed(evaluation), str(_findings([evaluation])["false-negative"])),
    ]


def _absent_row(evaluation: MeasurandEvaluation) -> list[str]:
    outcome = evaluation.outcome
    below = sum(n.code == "below-required-limit" for r in evaluation.results for n in r.notes)
    return [
        *(outcome.measurand.label, outcome.unit, format_number(outcome.rules.required_limit)),
        *(_analysed(evaluation), str(_findings([evaluation])["false-positive"]), str(below or "")),
    ]


def opening_section(layout: Layout) -> list[Block]:
    if not layout.is_list:
        return []
    present = [each for each in layout.reported if not each.outcome.rules.is_absent]
    absent = [each for each in layout.reported if each.outcome.rules.is_absent]
    findings = _findings(layout.reported)
    sentence = _(
        "Present in the test item: %(present)s of the %(listed)s substances on the list. False "
        "negatives: %(missed)s. False positives: %(false)s."
    ) % {
        **{"present": len(present), "listed": len(layout.outcomes)},
        **{"missed": findings["false-negative"], "false": findings["false-positive"]},
    }
    section = [
        blocks.heading(_("Substances and false results")),
        *blocks.paragraphs(sentence, sticky=True),
    ]
    limit, analysed = stacked(_("Required limit")), stacked(_("Analysed by"))
    if present:
        columns = _columns(limit, "x_pt", "u_pt", "σ_pt", analysed, stacked(_("False negatives")))
        rows = [*map(_present_row, present)]
        section.append(blocks.dense(blocks.table(_("Substances present"), columns, rows)))
    if absent:
        titles = stacked(_("False positives")), stacked(_("Below the limit"))
        rows = with_zeros(sorted(map(_absent_row, absent), key=lambda row: -int(row[4])), 5)
        caption = _("Absent substances that were reported")
        section.append(
            blocks.dense(blocks.table(caption, _columns(limit, analysed, *titles), rows))
        )
    if layout.unreported:
        those = unreported_words(len(layout.unreported))
        section += blocks.paragraphs(_("The rest: %(those)s.") % {"those": those})
    return section


def row_charts(evaluations: Sequence[MeasurandEvaluation]) -> Iterator[RowChart]:
    """Both reports show these. Scores with the same limits share one."""
    alike = defaultdict(list)
    for position, outcome in enumerate(each.outcome for each in evaluations):
        if outcome.has_scores and not is_artefact(outcome):
            alike[outcome.rules.limits, outcome.rules.score].append(position)
    for positions in alike.values():
        size = -(-len(positions) // -(-len(positions) // _MOST_ROWS))  # parts of equal length
        for start in range(0, len(positions), size):
            part = positions[start : start + size]
            yield score_rows([evaluations[n] for n in part], translate), part


def _statistics_row(outcome: Outcome) -> list[str]:
    figures = [str(figure) for _label, figure in summary_facts(outcome)[:-1]]
    figures.insert(1, str(outcome.target.n_outliers or ""))
    return [outcome.measurand.label, "", *figures]


def statistics(outcomes: Sequence[Outcome], charts: Sequence[RowChart]) -> list[Block]:
    """With no code, and no single result but the highest and the lowest."""
    titles = "p", _("Outliers"), _("Median"), _("Mean"), "s", _("MADe"), _("Maximum"), _("Minimum")
    rows = with_zeros([*map(_statistics_row, outcomes)], 3)
    caption = _("Statistics of the p results in each consensus")
    section = [blocks.dense(blocks.table(caption, _columns(*titles), rows))] if rows else []
    for chart, _positions in charts:
        section += blocks.chart(_("Scores"), chart, "rows")
    return section
