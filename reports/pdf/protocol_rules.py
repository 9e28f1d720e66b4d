"""What the protocol says is asked for, and how it will be judged."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from ptcore.messages import Message
from ptcore.model.definitions.assigned import AssignedRule
from ptcore.model.definitions.base import Definition
from ptcore.model.definitions.keys import CENSORED_WORDS, Grouping
from ptcore.model.definitions.scores import SYMBOLS, ScoreType
from ptcore.model.outcomes import Measurand
from ptcore.model.overall import Overall
from ptcore.model.rules import Rules
from ptcore.model.scores import VERDICT_WORDS
from ptcore.quantities.numbers import format_number
from ptcore.wording.overall_words import overall_rules
from ptcore.wording.rule_words import assigned_rule, score_rule, sigma_rule, unusual_terms
from ptcore.wording.summaries import ColumnKind
from records.translation import translate
from reports.pdf import common, general

_LONG_LIST = 10
# A further rule that is not named here could hold a figure which tells of the answer.
_PUBLIC_TERMS = (
    *("outliers", "quartiles", "median_spread", "result_decimals", "target_decimals"),
    *("verdict_from", "analysers"),
)


@dataclass(frozen=True)
class Plan:
    rules: Mapping[Measurand, Rules]
    overall: Overall | None = None
    # Where a substance can be absent, ``rules`` holds only what is typed and the required limits.
    is_secret: bool = False
    common: Rules | None = None
    if_present: AssignedRule | None = None  # where one set of rules is meant for the whole list


def _tells_level(rule: Definition) -> bool:
    """Any figure in the measurand's unit would give its level away."""
    return any(each.in_unit for each in rule.all_parameters)


def _assigned(rules: Rules) -> str:
    is_secret = not rules.categories and (rules.is_stated or _tells_level(rules.assigned_by))
    return translate(Message(rules.assigned_by.label) if is_secret else assigned_rule(rules))


def _sigma(rules: Rules) -> str:
    if not rules.categories and not rules.uses_sigma:
        return ""
    if _tells_level(rules.sigma_by):
        words = translate(Message(rules.sigma_by.label))
        if rules.widen_sigma:
            words += f", {_('widened for inhomogeneity')}"
    else:
        words = translate(sigma_rule(replace(rules, sigma_min=None, sigma_max=None)))
    is_bounded = rules.sigma_min or rules.sigma_max
    return _("%(rule)s, within set limits") % {"rule": words} if is_bounded else words


def _censored(rules: Rules) -> str:
    return "" if rules.categories else translate(Message(CENSORED_WORDS[rules.censored]))


def _once_for_all_items(
    plan: Mapping[Measurand, Rules], said: Mapping[Measurand, object]
) -> dict[Measurand, Rules]:
    """A measurand that is alike in every item is named once, without an item."""
    items, alike = {each.item for each in plan}, defaultdict(list)
    for measurand in plan:
        alike[replace(measurand, item=None), said[measurand]].append(measurand)
    return {
        (bare if len(same) == len(items) else each): plan[each]
        for (bare, _said), same in alike.items()
        for each in same
    }


def _in_columns(caption: str, rows: Sequence[Sequence[str]]) -> Block:
    """Two lists side by side, so that 300 substances take a few pages."""
    columns: list[tuple[str, ColumnKind]] = [(_("Substance"), "text")]
    columns += [(_("Required limit"), "number"), (_("Unit"), "name")]
    if len(rows) <= 2 * _LONG_LIST:
        return blocks.table(caption, columns, rows)
    half, padded = (len(rows) + 1) // 2, [*rows, ["", "", ""]]
    return blocks.table(
        caption, columns * 2, [[*padded[n], *padded[half + n]] for n in range(half)]
    )


def asked(plan: Plan) -> list[Block]:
    said = {m: (r.categories, r.required_limit, r.reported_as) for m, r in plan.rules.items()}
    is_long = plan.if_present or len(plan.rules) >= _LONG_LIST
    rules = _once_for_all_items(plan.rules, said) if is_long else plan.rules
    listed = [
        [
            m.label,
            format_number(r.required_limit) if r.required_limit else "",
            r.unit_reported(m.unit),
        ]
        for m, r in rules.items()
    ]
    if not plan.if_present:
        limits = (
            [_in_columns(_("Required limits"), listed)] if any(row[1] for row in listed) else []
        )
        return [general.asked_table(rules.items()), *limits]
    first = next(iter(rules))
    particular = [(m, r) for m, r in rules.items() if m.instruction or r.categories]
    decimals = "" if first.decimals is None else str(first.decimals)
    return [
        *blocks.paragraphs(
            _(
                "Say on the provider’s site which of the substances below you analyse, and your "
                "reporting limits. Then enter what you find, and confirm that you detected nothing "
                "else. The required limit is the lowest level that you must be able to report."
            )
        ),
        blocks.facts([(_("Replicates"), str(first.replicates)), (_("Decimals"), decimals)]),
        _in_columns(_("The list of substances"), listed),
        *([general.asked_table(particular)] if particular else []),
    ]


def _rules_table(plan: Mapping[Measurand, Rules]) -> list[Block]:
    def cells(measurand: Measurand, rules: Rules) -> tuple[str, ...]:
        has_amount = rules.limit_absolute is not None
        unit = rules.unit_of(measurand.unit) if has_amount else ""
        return _assigned(rules), _sigma(rules), translate(score_rule(rules)), unit, _censored(rules)

    said = {measurand: cells(measurand, rules) for measurand, rules in plan.items()}
    columns: list[tuple[str, ColumnKind]] = [(_("Assigned value x_pt"), "text"), ("σ_pt", "text")]
    columns += [(_("Score"), "text"), (_("Unit"), "name"), (_("Less-than results"), "text")]
    shared: dict[int, str] = {}
    if len(plan) >= _LONG_LIST:  # what all have in common is said once
        said = {m: cells(m, rules) for m, rules in _once_for_all_items(plan, said).items()}
        by_column = enumerate(zip(*said.values(), strict=True))
        shared = {n: column[0] for n, column in by_column if len(set(column)) == 1}
    facts = [blocks.facts((columns[n][0], text) for n, text in shared.items())] if shared else []
    if len(shared) == len(columns):
        return facts
    rows = [
        [m.label, *("" if n in shared else cell for n, cell in enumerate(row))]
        for m, row in said.items()
    ]
    return [*facts, blocks.table(_("Rules"), [(_("Measurand"), "name"), *columns], rows)]


def _further(rules: Rules) -> Iterable[tuple[str, str]]:
    terms = unusual_terms(rules)
    yield from (
        (translate(terms[k][0]), translate(terms[k][1])) for k in _PUBLIC_TERMS if k in terms
    )
    if rules.group_by != Grouping.NONE:
        yield _("Fewest results in a peer group"), str(rules.min_group or rules.min_results)
    if rules.min_agreement and not rules.categories:
        yield _("Least agreement, in percent"), str(rules.min_agreement)


def _further_table(plan: Mapping[Measurand, Rules]) -> list[Block]:
    having: dict[tuple[str, str], list[str]] = defaultdict(list)
    for measurand, rules in plan.items():
        for term in _further(rules):
            having[term].append(measurand.label)
    rows = [
        [*term, _("All") if len(labels) == len(plan) else "; ".join(labels)]
        for term, labels in having.items()
    ]
    columns: list[tuple[str, ColumnKind]] = [(_("Rule"), "text"), (_("Value"), "text")]
    return (
        [blocks.table(_("Further rules"), [*columns, (_("Measurands"), "text")], rows)]
        if rows
        else []
    )


def _other_units(plan: Mapping[Measurand, Rules]) -> list[Block]:
    rows = {
        (measurand.name, f"1 {unit} = {format_number(factor)} {measurand.unit}"): None
        for measurand, rules in plan.items()
        for unit, factor in rules.units
    }
    columns: list[tuple[str, ColumnKind]] = [(_("Measurand"), "name"), (_("Unit"), "text")]
    return [blocks.table(_("Other units that you may report in"), columns, [*rows])] if rows else []


def _methods(rules: Sequence[Rules]) -> list[Block]:
    """Of the scores, and of the assigned values that decide how a score is worked out."""
    special = {
        each.assigned: each.assigned_by for each in rules if each.is_dated or each.is_weighted
    }
    explanations = [each for rule in special.values() for each in rule.explanations]
    once = [each for n, each in enumerate(explanations) if each not in explanations[:n]]
    used = {
        kind
        for each in rules
        for kind in each.scored_by.score_types
        if not (each.is_weighted and kind in {ScoreType.EN, ScoreType.ZETA})  # given with the mean
    }
    sentences = []
    if any(each.group_by != Grouping.NONE for each in rules):
        sentences.append(
            _(
                "A result is scored within the first of its peer groups that is large enough, and "
                "failing that against all results. So name your method and your instrument."
            )
        )
    if any(each.min_agreement for each in rules):
        sentences.append(
            _("A group in which fewer are satisfactory than the least agreement is not scored.")
        )
    return [
        *blocks.paragraphs(*sentences),
        *(block for each in once for block in blocks.explained(each)),
        *common.formulas(used),
    ]


def _verdicts(rules: Sequence[Rules]) -> list[Block]:
    rows = {
        text: [text, translate(Message(VERDICT_WORDS[verdict]))]
        for each in rules
        for kind in each.scored_by.score_types
        for verdict, text in each.limits.ranges(SYMBOLS[kind]).items()
    }
    columns: list[tuple[str, ColumnKind]] = [(_("Score"), "name"), (_("Verdict"), "text")]
    return [blocks.table(_("Verdicts"), columns, list(rows.values()))] if rows else []


def _false_results(rules: Rules | None) -> list[Block]:
    sentences = [
        _(
            "A number at or above the required limit, for a substance that is not in the item, is "
            "a false positive, and unsatisfactory. “Not detected” or a less-than result, for a "
            "substance that is in it, is a false negative, whatever your own reporting limit. "
            "“Not tested” is never either."
        )
    ]
    if rules:
        sentences.append(
            _("There is no false negative where x_pt is below %(n)s times the required limit.")
            % {"n": format_number(rules.false_negative_multiple)}
        )
        score = {"z": format_number(rules.false_negative_score)}
        sentences.append(
            _("A false negative is flagged, and gets no score.")
            if rules.false_negative_score is None
            else _("A false negative gets the score %(z)s.") % score
        )
    return blocks.paragraphs(" ".join(sentences))


def _secret_rules(plan: Plan) -> list[Block]:
    """The same whichever substances are present, and whatever rules those have of their own."""
    if not (plan.common and plan.if_present):
        return [
            *blocks.paragraphs(
                _(
                    "A measurand may be absent from an item. The rules of each could tell which, "
                    "so they are given only in the report."
                )
            ),
            *_other_units(plan.rules),
            *_false_results(None),
        ]
    rules = plan.common
    return [
        *blocks.paragraphs(
            _(
                "Which substances are present is told only in the report. Each of those is scored "
                "by the rules below, unless the report gives it rules of its own."
            ),
            sticky=True,
        ),
        blocks.facts(
            [
                (_("Assigned value x_pt"), translate(Message(plan.if_present.label))),
                ("σ_pt", _sigma(rules)),
                (_("Score"), translate(score_rule(rules))),
                (_("Less-than results"), _censored(rules)),
                *_further(rules),
            ]
        ),
        *_methods([rules]),
        *_verdicts([rules]),
        *_false_results(rules),
    ]


def _open_rules(plan: Mapping[Measurand, Rules]) -> list[Block]:
    numeric = [rules for rules in plan.values() if not rules.categories]
    tables = [*_rules_table(plan), *_further_table(plan), *_other_units(plan)]
    return [*tables, *_methods(numeric), *_verdicts(numeric)]


def evaluation(plan: Plan) -> list[Block]:
    body = [
        blocks.heading(_("Evaluation")),
        *blocks.paragraphs(
            _(
                "The statistics follow ISO 13528. Assigned values and known answers are disclosed "
                "only in the report. The rules are fixed when the round opens; the report gives "
                "any later change, with its reason."
            ),
            sticky=True,
        ),
        *(_secret_rules(plan) if plan.is_secret else _open_rules(plan.rules)),
    ]
    if plan.overall:
        body.append(blocks.heading(_("A laboratory as a whole"), 2))
        body += blocks.paragraphs(*map(translate, overall_rules(plan.overall)))
    return body
