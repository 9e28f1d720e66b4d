"""The general report's account of the statistics, written from the rules that were applied."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from ptcore.messages import Message
from ptcore.model.definitions.keys import CENSORED_WORDS
from ptcore.model.editions import Correction
from ptcore.model.outcomes import MeasurandEvaluation, Outcome
from ptcore.model.results import Kind
from ptcore.wording.rule_words import rule_differences
from ptcore.wording.summaries import reference_facts
from records.translation import format_date, translate
from reports.pdf import common
from reports.pdf.report_info import ReportInfo


def _special_results(evaluations: Sequence[MeasurandEvaluation]) -> list[str]:
    """How each unusual kind of result was treated, for the kinds that occur in this round."""
    results = [scored for evaluation in evaluations for scored in evaluation.results]
    kinds = {scored.kind for scored in results}
    sentences = []
    if any(len(scored.result.readings) > 1 for scored in results):
        sentences.append(_("Replicates count as one result, their mean."))
    rules = [evaluation.outcome.rules for evaluation in evaluations]
    if any(each.is_logarithmic and not each.takes_logarithms for each in rules):
        sentences.append(_("Where counts were reported as log10, they are evaluated as reported."))
    if any(each.takes_logarithms for each in rules):
        sentences.append(
            _(
                "Counts are evaluated as the mean of their common logarithms. For them x_pt, u_pt, "
                "σ_pt, s and U are in log10 units."
            )
        )
    has_zero = any(note.code == "no-logarithm" for scored in results for note in scored.notes)
    if has_zero and evaluations[0].outcome.edition.has(Correction.ZERO_COUNT):
        sentences.append(
            _(
                "A count of zero gets no score. It is flagged as a possible false negative where "
                "x_pt − 2σ_pt is above zero."
            )
        )
    if any(scored.result.exclusion_reason for scored in results):
        sentences.append(
            _("A result that the coordinator excluded from the consensus is still scored.")
        )
    if kinds & {Kind.LESS_THAN, Kind.GREATER_THAN}:
        sentences.append(
            _(
                "A less-than or greater-than result gets no score. It is flagged where its limit "
                "lies more than 2σ_pt on the wrong side of the assigned value."
            )
        )
    for evaluation in evaluations:
        if any(scored.kind == Kind.LESS_THAN for scored in evaluation.results):
            treatment = translate(Message(CENSORED_WORDS[evaluation.outcome.rules.censored]))
            sentences.append(
                _("Less-than results for %(name)s: %(treatment)s.")
                % {"name": evaluation.outcome.measurand.label, "treatment": treatment}
            )
    if Kind.NOT_DETECTED in kinds:
        sentences.append(
            _(
                "“Not detected” and <LOQ state no limit. They stay out of the consensus, and are "
                "flagged as a possible false negative where x_pt − 2σ_pt is above zero."
            )
        )
    return sentences


def _given_values(outcomes: Sequence[Outcome]) -> list[Block]:
    caption = _("The given value and the consensus: %(name)s")
    return [
        block
        for outcome in outcomes
        for block in blocks.summary_facts(
            caption % {"name": common.with_unit(outcome.measurand.label, outcome.unit)},
            reference_facts(outcome),
        )
    ]


def _rule_changes(info: ReportInfo) -> list[Block]:
    if not info.rule_changes:
        return []
    rows = [
        [
            change.measurand,
            format_date(change.on),
            "\n".join(map(translate, rule_differences(change.before, change.after))),
            change.reason,
        ]
        for change in info.rule_changes
    ]
    title = _("Changes to the rules after the round opened")
    return [
        blocks.heading(title, 2),
        blocks.table(
            title,
            [
                (_("Measurand"), "name"),
                (_("Date"), "name"),
                (_("What changed"), "text"),
                (_("Reason"), "text"),
            ],
            rows,
        ),
    ]


def evaluation_section(info: ReportInfo, evaluations: Sequence[MeasurandEvaluation]) -> list[Block]:
    outcomes = [evaluation.outcome for evaluation in evaluations]
    special = _special_results(evaluations)
    return [
        blocks.heading(_("Evaluation")),
        blocks.heading(_("Assigned values and σ_pt"), 2),
        *blocks.paragraphs(
            _(
                "Each measurand of each test item was evaluated on its own, by the rules below. "
                "u_pt, the standard uncertainty of the assigned value, is given where it is "
                "known. The annex defines the statistics."
            )
        ),
        common.rules_table(outcomes),
        common.targets_table(outcomes),
        *_given_values(outcomes),
        blocks.heading(_("Scores and limits"), 2),
        *common.score_definition(outcomes),
        *([blocks.listing(special)] if special else []),
        *_rule_changes(info),
    ]
