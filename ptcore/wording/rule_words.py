"""Rules put into words."""

from decimal import Decimal

from ptcore.messages import Message, joined, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.base import Definition
from ptcore.model.definitions.keys import (
    CENSORED_WORDS,
    REPORTED_AS_WORDS,
    Grouping,
)
from ptcore.model.rules import Rules
from ptcore.quantities.numbers import format_number


def _in_words(rules: Rules, definition: Definition) -> Message:
    return definition.in_words(rules.values_for(definition))


def assigned_rule(rules: Rules) -> Message:
    if rules.categories:
        return Message(_("Known answer") if rules.answer else _("Commonest answer"))
    return _in_words(rules, rules.assigned_by)


def assigned_term(rules: Rules) -> Message:
    """The rule, or the value where the provider gives it."""
    if rules.is_stated:
        return verbatim(rules.answer or format_number(rules.assigned_value))
    return assigned_rule(rules)


def _with_figure(template: str, figure: Decimal | None) -> Message:
    return Message(template, {"figure": format_number(figure)})


def sigma_rule(rules: Rules, *, with_value: bool = False) -> Message:
    if rules.categories:
        return verbatim("–")
    rule = rules.sigma_by
    parts = [_in_words(rules, rule)]
    if with_value and rule.written_as and not rule.suffix:
        parts = [verbatim(format_number(rules.values()[rule.written_as.key]))]
    if rules.sigma_min:
        parts.append(_with_figure(_("at least %(figure)s"), rules.sigma_min))
    if rules.sigma_max:
        parts.append(_with_figure(_("at most %(figure)s"), rules.sigma_max))
    if rules.widen_sigma:
        parts.append(Message(_("widened for inhomogeneity")))
    return joined(parts, ", ")


def sigma_term(rules: Rules) -> Message:
    return sigma_rule(rules, with_value=True)


def score_rule(rules: Rules) -> Message:
    if rules.categories:
        return Message(_("Right or wrong"))
    parts = [_in_words(rules, rules.scored_by)]
    if rules.takes_logarithms:
        parts.append(Message(_("on log10 of the counts")))
    elif rules.is_logarithmic:
        parts.append(Message(_("on counts reported as log10")))
    within = {Grouping.METHOD: _("within methods"), Grouping.INSTRUMENT: _("within instruments")}
    if rules.group_by in within:
        parts.append(Message(within[rules.group_by]))
    return joined(parts, ", ")


def _terms(rules: Rules) -> dict[str, Message]:
    """Every rule in words, keyed by its untranslated heading."""
    return {
        _("Assigned value"): assigned_term(rules),
        _("Uncertainty of a given value"): verbatim(format_number(rules.u_assigned)),
        _("Traceability"): verbatim(rules.traceability or "–"),
        _("σ_pt"): sigma_term(rules),
        _("Score"): score_rule(rules),
        _("Decimals of the score"): verbatim(rules.score_decimals),
        _("Laboratories report"): Message(REPORTED_AS_WORDS[rules.reported_as]),
        _("Fewest results for a consensus"): verbatim(rules.min_results),
        _("Less-than results"): Message(CENSORED_WORDS[rules.censored]),
        _("Possible answers"): verbatim(", ".join(rules.categories) or "–"),
        _("Least agreement, in percent"): verbatim(rules.min_agreement),
    }


def rule_differences(before: Rules, after: Rules) -> list[Message]:
    old, new = _terms(before), _terms(after)
    return [
        Message(
            _("%(rule)s: from “%(before)s” to “%(after)s”"),
            {"rule": Message(heading), "before": old[heading], "after": new[heading]},
        )
        for heading in old
        if old[heading] != new[heading]
    ]
