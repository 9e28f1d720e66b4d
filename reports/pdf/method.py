"""The general report's account of the statistics, written from the rules that were applied."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from ptcore.messages import Message
from ptcore.model.definitions.keys import CENSORED_WORDS
from ptcore.model.definitions.scores import ScoreType
from ptcore.model.editions import Correction
from ptcore.model.outcomes import Outcome
from ptcore.model.overall import Overall
from ptcore.model.results import Kind
from ptcore.wording.overall_words import overall_rules
from ptcore.wording.rule_words import overall_differences, rule_differences
from ptcore.wording.summaries import reference_facts
from records.translation import format_date, translate
from reports.pdf import common
from reports.pdf.conventions import further_rules
from reports.pdf.layout import Layout, is_artefact
from reports.pdf.report_info import ChangedRules

_MOST_NAMED = 10


def _less_than_results(layout: Layout) -> list[str]:
    found = [
        (translate(Message(CENSORED_WORDS[each.outcome.rules.censored])), each.outcome)
        for each in layout.evaluations
        if any(scored.kind == Kind.LESS_THAN for scored in each.results)
    ]
    if layout.is_simple:
        sentence = _("Less-than results for %(name)s: %(treatment)s.")
        return [sentence % {"name": o.measurand.label, "treatment": words} for words, o in found]
    sentences = [
        (_("Less-than results: %(treatment)s.") % {"treatment": words}, outcome)
        for words, outcome in found
        if not outcome.rules.is_absent and not is_artefact(outcome)
    ]
    return layout.said_once(sentences, [outcome for _words, outcome in sentences])


def _special_results(layout: Layout) -> list[str]:
    """How each unusual kind of result was treated, for the kinds that occur in this round."""
    evaluations = layout.evaluations
    results = [scored for evaluation in evaluations for scored in evaluation.results]
    # A required limit or an acceptance limit replaces the flags that go by σ_pt.
    by_sigma = [
        each
        for each in evaluations
        if not each.outcome.rules.required_limit and each.outcome.rules.score != ScoreType.LIMIT
    ]
    flagged = [(each.outcome, scored) for each in by_sigma for scored in each.results]

    def for_those(sentence: str, outcomes: list[Outcome]) -> list[str]:
        has_others = len(by_sigma) < len(evaluations)
        said = layout.said_once((sentence, each) for each in outcomes)
        return said if has_others else [sentence] * len(said)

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
    if evaluations and evaluations[0].outcome.edition.has(Correction.ZERO_COUNT):
        sentences += for_those(
            _(
                "A count of zero gets no score. It is flagged as a possible false negative where "
                "x_pt − 2σ_pt is above zero."
            ),
            [o for o, scored in flagged if any(n.code == "no-logarithm" for n in scored.notes)],
        )
    if any(scored.result.exclusion_reason for scored in results):
        sentences.append(
            _("A result that the coordinator excluded from the consensus is still scored.")
        )
    limits = [o for o, scored in flagged if scored.kind in {Kind.LESS_THAN, Kind.GREATER_THAN}]
    unscored = [each for each in limits if each.rules.false_negative_score is None]
    sentence = _(
        "A less-than or greater-than result gets no score. It is flagged where its limit "
        "lies more than 2σ_pt on the wrong side of the assigned value."
    )
    if len(unscored) < len(limits):
        sentences += layout.said_once((sentence, each) for each in unscored)
    else:
        sentences += for_those(sentence, unscored)
    sentences += _less_than_results(layout)
    return sentences + for_those(
        _(
            "“Not detected” and <LOQ state no limit. They stay out of the consensus, and are "
            "flagged as a possible false negative where x_pt − 2σ_pt is above zero."
        ),
        [outcome for outcome, scored in flagged if scored.kind == Kind.NOT_DETECTED],
    )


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


def _differences(change: ChangedRules) -> str | None:
    """None for a pilot's measurement that was added, as is meant to happen during a round."""
    before, after = change.before, change.after
    if set(before.references) < set(after.references):
        after = replace(after, references=before.references)
        if not rule_differences(before, after):
            return None
    return "\n".join(map(translate, rule_differences(before, after)))


def _changed_rules(layout: Layout) -> Iterator[list[str]]:
    """A change that many measurands share is said once."""
    changes = [
        (c, words) for c in layout.info.rule_changes if (words := _differences(c)) is not None
    ]
    alike: dict[tuple[date, str, str], list[str]] = defaultdict(list)
    for change, words in changes:
        alike[change.on, words, change.reason].append(change.measurand)
    for change, words in changes:
        names, name = alike[change.on, words, change.reason], change.measurand
        if len(names) > (_MOST_NAMED if layout.is_simple else 1):
            if name != names[0]:
                continue
            name = "; ".join(names)
        if len(names) > _MOST_NAMED:
            values = {"names": "; ".join(names[:3]), "n": len(names) - 3}
            name = _("%(names)s and %(n)s others") % values
        yield [name, format_date(change.on), words, change.reason]
    for each in layout.info.overall_changes:
        words = "\n".join(map(translate, overall_differences(each.before, each.after)))
        yield [_("A laboratory as a whole"), format_date(each.on), words, each.reason]


def _rule_changes(layout: Layout) -> list[Block]:
    if not (rows := [*_changed_rules(layout)]):
        return []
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


def further_sentences(layout: Layout, overall: Overall | None) -> list[str]:
    return [*further_rules(layout), *map(translate, overall_rules(overall) if overall else ())]


def evaluation_section(layout: Layout, overall: Overall | None) -> list[Block]:
    special = [*_special_results(layout), *further_sentences(layout, overall)]
    # Other targets are in the tables of substances and of peer groups, or beside the deviations.
    ordinary = [] if layout.is_tabular else [o for o in layout.outcomes if not is_artefact(o)]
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
        common.rules_table(layout),
        *([common.targets_table(ordinary)] if ordinary else []),
        *_given_values(layout.present),
        blocks.heading(_("Scores and limits"), 2),
        *common.score_definition(layout),
        *([blocks.listing(special)] if special else []),
        *_rule_changes(layout),
    ]
