"""Rules put into words."""

from decimal import Decimal

from ptcore.messages import Message, joined, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.base import Definition
from ptcore.model.definitions.keys import (
    ANALYSER_WORDS,
    CENSORED_WORDS,
    MEDIAN_SPREAD_WORDS,
    PARAMETERS,
    QUARTILE_WORDS,
    REPORTED_AS_WORDS,
    VERDICT_FROM_WORDS,
    Grouping,
)
from ptcore.model.definitions.scores import ScoreType
from ptcore.model.overall import OVERALL_KEYS, Overall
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
    if rules.answer or rules.assigned_value is not None:
        return verbatim(rules.answer or format_number(rules.assigned_value))
    return assigned_rule(rules)


def _with_figure(template: str, figure: Decimal | None) -> Message:
    return Message(template, {"figure": format_number(figure)})


def sigma_rule(rules: Rules, *, with_value: bool = False) -> Message:
    if rules.categories or (rules.score == ScoreType.LIMIT and not rules.uses_sigma):
        return verbatim("–")
    return sigma_of_items(rules, with_value=with_value)


def sigma_of_items(rules: Rules, *, with_value: bool = False) -> Message:
    """Test items are judged against σ_pt even where no verdict is."""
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


def limit_rule(rules: Rules) -> Message:
    """The acceptance limit. Its amount is in the round's unit."""
    percent, amount = format_number(rules.limit_percent), format_number(rules.limit_absolute)
    if rules.limit_switch is not None:
        template = _("±%(amount)s up to a target of %(switch)s, and ±%(percent)s %% above")
        switch = format_number(rules.limit_switch)
        return Message(template, {"amount": amount, "switch": switch, "percent": percent})
    figures = (
        (_("±%(figure)s %%"), rules.limit_percent),
        ("±%(figure)s", rules.limit_absolute),
        ("±%(figure)s σ_pt", rules.limit_sigma),
    )
    parts = [_with_figure(template, figure) for template, figure in figures if figure]
    if len(parts) == 1:
        return parts[0]
    values = {"others": joined(parts[:-1], ", "), "last": parts[-1]}
    return Message(_("%(others)s or %(last)s, whichever is greater"), values)


_WITHIN = {
    Grouping.METHOD: _("within methods"),
    Grouping.INSTRUMENT: _("within instruments"),
    Grouping.INSTRUMENT_THEN_METHOD: _("within instruments, or else methods"),
    Grouping.METHOD_THEN_INSTRUMENT: _("within methods, or else instruments"),
}


def score_rule(rules: Rules) -> Message:
    if rules.categories:
        return Message(_("Right or wrong"))
    parts = [_in_words(rules, rules.scored_by)]
    if rules.score == ScoreType.LIMIT:
        parts = [Message(_("Acceptance limit %(limit)s"), {"limit": limit_rule(rules)})]
    if rules.takes_logarithms:
        parts.append(Message(_("on log10 of the counts")))
    elif rules.is_logarithmic:
        parts.append(Message(_("on counts reported as log10")))
    if rules.group_by in _WITHIN:
        parts.append(Message(_WITHIN[rules.group_by]))
    return joined(parts, ", ")


def outlier_rule(rules: Rules) -> Message:
    if not rules.outliers:
        return Message(_("none"))
    template = _("results more than %(figure)s standard deviations from the mean")
    if rules.outliers.endswith("%"):
        template = _("results more than %(figure)s %% of the median from the median")
    return _with_figure(template, Decimal(rules.outliers[:-1]))


def _further_terms(rules: Rules) -> dict[str, Message]:
    """Those of conventions and of the other kinds of scheme, by their keys."""
    figures = (
        *("expanded_u_assigned", "u_drift", "result_decimals", "target_decimals", "min_group"),
        *("required_limit", "false_negative_score", "false_negative_from"),
    )
    values = {key: getattr(rules, key) for key in figures}
    factors = "; ".join(f"{unit} = {format_number(factor)}" for unit, factor in rules.units)
    return {
        "outliers": outlier_rule(rules),
        "quartiles": Message(QUARTILE_WORDS[rules.quartiles]),
        "median_spread": Message(MEDIAN_SPREAD_WORDS[rules.median_spread]),
        "verdict_from": Message(VERDICT_FROM_WORDS[rules.verdict_from]),
        "analysers": Message(ANALYSER_WORDS[rules.analysers]),
        "units": verbatim(factors or "–"),
        **{k: verbatim(format_number(v if v is None else Decimal(v))) for k, v in values.items()},
    }


def unusual_terms(rules: Rules) -> dict[str, tuple[Message, Message]]:
    """By key, the label and the value of each further rule that is set."""
    usual = _further_terms(Rules())
    return {
        key: (Message(PARAMETERS[key].label), words)
        for key, words in _further_terms(rules).items()
        if words != usual[key]
    }


def _terms(rules: Rules) -> dict[str, Message]:
    """Every rule in words, keyed by its untranslated heading."""
    references = (
        f"{each.date}: {format_number(each.value)} (u = {format_number(each.u)})"
        for each in rules.references
    )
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
        _("Least agreement, in percent"): verbatim(rules.min_agreement or "–"),
        **{PARAMETERS[key].label: words for key, words in _further_terms(rules).items()},
        _("The pilot’s measurements"): verbatim("; ".join(references) or "–"),
    }


def _differences(old: dict[str, Message], new: dict[str, Message]) -> list[Message]:
    return [
        Message(
            _("%(rule)s: from “%(before)s” to “%(after)s”"),
            {"rule": Message(heading), "before": old[heading], "after": new[heading]},
        )
        for heading in old
        if old[heading] != new[heading]
    ]


def rule_differences(before: Rules, after: Rules) -> list[Message]:
    return _differences(_terms(before), _terms(after))


def overall_differences(before: Overall, after: Overall) -> list[Message]:
    old, new = (
        {p.label: verbatim(format_number(getattr(each, key))) for key, p in OVERALL_KEYS.items()}
        for each in (before, after)
    )
    return _differences(old, new)
