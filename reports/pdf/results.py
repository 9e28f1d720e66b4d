"""The general report's section on one measurand."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block, Cell
from ptcore.charts import replicates, results
from ptcore.charts.canvas import Chart, label_of
from ptcore.evaluation.groups import FEWEST_TO_SHOW, KINDS
from ptcore.model.outcomes import MeasurandEvaluation, Outcome, ScoredResult
from ptcore.model.results import describe_reading
from ptcore.quantities.numbers import format_number
from ptcore.wording import summaries
from ptcore.wording.explanations import result_text, verdict_text
from ptcore.wording.summaries import ColumnKind
from records.translation import translate
from reports.pdf import common
from reports.pdf.layout import is_artefact
from reports.pdf.report_info import ReportInfo


def group_names(info: ReportInfo, outcome: Outcome, kind: str) -> dict[int, str]:
    """As the coordinator worded them. A withheld group appears only if it was scored on its own."""
    names = {}
    unnamed = _("Method %(n)s") if kind == "method" else _("Instrument %(n)s")
    for number, (position, typed) in enumerate(summaries.group_names(outcome, kind).items(), 1):
        group = outcome.groups[position]
        printed = info.worded(kind, typed)
        if group.target or (printed and group.summary.n >= FEWEST_TO_SHOW):
            names[position] = printed or unnamed % {"n": number}
    is_scored = any(outcome.groups[position].target for position in names)
    return names if len(names) > 1 or is_scored else {}


def names_by_code(info: ReportInfo, outcome: Outcome) -> dict[int, str]:
    """Of the groups that are scored on their own, where those may stand beside a code."""
    kinds = KINDS if info.show_codes else ()
    names = {n: name for kind in kinds for n, name in group_names(info, outcome, kind).items()}
    return {n: name for n, name in names.items() if outcome.groups[n].target}


def unscored_result(scored: ScoredResult) -> str:
    """All that is printed of a result where results are withheld."""
    return translate(result_text(scored)) if scored.score is None else ""


def remarks_by_code(
    outcome: Outcome, scored: ScoredResult, names: Mapping[int, str], *, with_limit: bool = True
) -> list[str]:
    group, unit = outcome.group_of(scored), scored.result.unit
    remarks = [names[n] for n in scored.groups if n in names and outcome.groups[n] is group]
    remarks.append(unit and _("reported in %(unit)s") % {"unit": unit})
    return [*filter(None, [*remarks, common.public_remarks(scored, with_limit=with_limit)])]


def _score_row(scored: ScoredResult) -> list[Cell]:
    return [
        *(scored.result.lab, "", unscored_result(scored), "", "", ""),
        *(format_number(scored.score), ""),
        blocks.verdict_cell(scored.verdict, verdict_text(scored)),
        common.public_remarks(scored, with_limit=False),
    ]


def _result_row(outcome: Outcome, scored: ScoredResult, names: Mapping[int, str]) -> list[Cell]:
    result = scored.result
    readings = [translate(describe_reading(reading)) for reading in result.readings]
    shows_readings = (
        len(readings) > 1
        or bool(result.unit)
        or (outcome.rules.takes_logarithms and scored.value is not None)
    )
    figures = (result.sd, result.uncertainty, result.coverage_factor)
    within = remarks_by_code(outcome, scored, names)
    if len(outcome.score_types) > 1 and scored.score is not None:
        within.insert(0, outcome.target_of(scored).symbol)
    zeta = scored.zeta if outcome.shows_zeta else None
    return [
        label_of(result),
        "; ".join(readings) if shows_readings else "",
        translate(result_text(scored)),
        *("" if figure is None else format_number(figure) for figure in figures),
        format_number(scored.score) if outcome.has_scores else "",
        "" if zeta is None else format_number(zeta),
        blocks.verdict_cell(scored.verdict, verdict_text(scored)),
        "; ".join(within),
    ]


def results_table(info: ReportInfo, evaluation: MeasurandEvaluation) -> list[Block]:
    outcome = evaluation.outcome
    names, is_withheld = names_by_code(info, outcome), info.withholds_results(outcome)
    has_units = any(scored.result.unit for scored in evaluation.results)
    readings = _("Reported") if has_units else _("Replicates")
    columns: list[tuple[str, ColumnKind]] = [
        (_("Code"), "name"),
        (_("Counts") if outcome.rules.takes_logarithms else readings, "name"),
        (common.with_unit(_("Result"), outcome.unit), "name" if outcome.agreement else "number"),
        *[(title, "number") for title in ("s", "U", "k", outcome.symbol, "ζ")],
        (_("Verdict"), "name"),
        (_("Group, remarks") if names else _("Remarks"), "text"),
    ]
    rows = [
        _score_row(scored) if is_withheld else _result_row(outcome, scored, names)
        for scored in evaluation.results
        if scored.notes or not outcome.rules.is_absent
    ]
    caption = _("Results: %(name)s") % {"name": outcome.measurand.label}
    return [blocks.table(caption, columns, rows)] if rows else []


def _opening(outcome: Outcome, *, with_codes: bool = True) -> list[str]:
    told = (note for note in outcome.notes if with_codes or not note.lists_laboratories)
    target, notes = outcome.target, [translate(note.finding) for note in told]
    if outcome.agreement and (answer := outcome.agreement.answer):
        sentence = _("The assigned answer is “%(answer)s”; %(share)s %% of laboratories gave it.")
        return [sentence % {"answer": answer, "share": outcome.agreement.share(answer)}, *notes]
    if outcome.all_in_groups:
        return [_("Each result is scored within its group, whose figures are below."), *notes]
    if not target.scorable or not outcome.n_scored:
        return notes
    figures = {
        "x_pt": target.printed_assigned,
        "u_pt": target.printed_u,
        "σ_pt": target.printed_sigma,
    }
    known = [
        f"{name} = {format_number(x)} {outcome.unit}".strip()
        for name, x in figures.items()
        if x is not None
    ]
    sentence = _("%(figures)s; acceptable range %(range)s.")
    if outcome.is_grouped:
        sentence = _("For results outside the groups below: %(figures)s.")
    return [
        sentence % {"figures": ", ".join(known), "range": common.range_with_unit(outcome)},
        *notes,
    ]


def _groups(info: ReportInfo, evaluation: MeasurandEvaluation, kind: str) -> list[Block]:
    outcome = evaluation.outcome
    names = group_names(info, outcome, kind)
    name = {"name": outcome.measurand.label}
    if kind == "method":
        captions = _("Statistics by method: %(name)s"), _("Results by method: %(name)s")
    else:
        captions = _("Statistics by instrument: %(name)s"), _("Results by instrument: %(name)s")
    notes = [
        f"{label}: {translate(note.finding)}"
        for position, label in names.items()
        if (target := outcome.groups[position].target)
        for note in target.notes
    ]
    table = summaries.groups_table(outcome, names, rounded=not info.show_codes)
    if info.show_codes:
        chart = blocks.chart(captions[1] % name, results.box_plots(evaluation, names), "boxes")
    else:  # a box's points and ends are results, which the table of results gives by code
        chart = blocks.chart(captions[1] % name, results.group_medians(outcome, names), "medians")
    return [*blocks.summary_table(captions[0] % name, table), *blocks.small_print(notes), *chart]


def answers_section(evaluation: MeasurandEvaluation) -> list[Block]:
    """With no code."""
    outcome = evaluation.outcome
    caption = _("Answers: %(name)s") % {"name": outcome.measurand.label}
    return [
        blocks.heading(outcome.measurand.label, 2),
        *blocks.paragraphs(*_opening(outcome, with_codes=False), sticky=True),
        *blocks.summary_table(caption, summaries.answers_table(outcome)),
    ]


def measurand_section(
    info: ReportInfo, evaluation: MeasurandEvaluation, bars: Chart | None, *, annexed: bool
) -> list[Block]:
    outcome, name = evaluation.outcome, {"name": evaluation.outcome.measurand.label}
    is_withheld = info.withholds_results(outcome)
    why = _(
        "Scores are listed without their results, since the two together would show each code’s "
        "group. A laboratory finds its own result and target in its confidential report."
    )
    section = [
        blocks.heading(outcome.measurand.label, 2),
        *blocks.paragraphs(*_opening(outcome), why if is_withheld else "", sticky=True),
        *([] if annexed else results_table(info, evaluation)),
    ]
    if outcome.agreement and outcome.summary.n:
        answers = summaries.answers_table(outcome)
        section += blocks.summary_table(_("Answers: %(name)s") % name, answers)
    if bars is None:
        return section
    section.append(blocks.figure(_("Scores: %(name)s") % name, bars))
    if not is_withheld and any(scored.result.uncertainty for scored in evaluation.results):
        ordered = results.ordered_results(evaluation, translate)
        section += blocks.chart(_("Ordered results: %(name)s") % name, ordered, "ordered")
    density = results.kernel_density(evaluation, translate, with_results=not is_withheld)
    section += blocks.chart(_("Kernel density: %(name)s") % name, density, "density")
    for kind in KINDS:
        section += _groups(info, evaluation, kind)
    if not is_withheld and (facts := summaries.precision_facts(evaluation)):
        section += blocks.summary_facts(_("Precision: %(name)s") % name, facts)
        for letter in "hk":
            caption = _("Mandel’s %(letter)s: %(name)s") % (name | {"letter": letter})
            section += blocks.chart(
                caption, replicates.mandel(evaluation, translate, letter), letter
            )
    return section


def youden_section(info: ReportInfo, evaluations: Sequence[MeasurandEvaluation]) -> list[Block]:
    figures = []
    for a, b in results.paired_items([each.outcome for each in evaluations]):
        first, second = evaluations[a], evaluations[b]
        if any(
            info.withholds_results(e.outcome) or is_artefact(e.outcome) for e in (first, second)
        ):
            continue
        names = {"a": first.outcome.measurand.label, "b": second.outcome.measurand.label}
        caption = _("Youden plot: %(b)s against %(a)s") % names
        figures += blocks.chart(caption, results.youden(first, second), "youden")
    return [blocks.heading(_("Paired items"), 2), *figures] if figures else []
