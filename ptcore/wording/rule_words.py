"""Rules put into words."""

from decimal import Decimal

from ptcore.messages import Message, joined, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.rules import Assigned, Censored, Grouping, ReportedAs, Rules, Sigma
from ptcore.model.scores import ScoreType
from ptcore.quantities.numbers import format_number

ASSIGNED_WORDS = {
    Assigned.MEDIAN: _("Median of the results"),
    Assigned.ALGORITHM_A: _("Robust mean by Algorithm A"),
    Assigned.HAMPEL: _("Hampel mean of the results"),
    Assigned.MODE: _("Mode of the kernel density"),
    Assigned.MEAN: _("Mean of the results"),
    Assigned.GIVEN: _("Value given by the provider"),
    Assigned.REFERENCE: _("Reference value"),
}
SIGMA_WORDS = {
    Sigma.MADE: _("MADe of the results"),
    Sigma.NIQR: _("nIQR of the results"),
    Sigma.ALGORITHM_A: _("Robust SD by Algorithm A"),
    Sigma.QN: _("Qn of the results"),
    Sigma.Q: _("Robust SD by the Q method"),
    Sigma.SD: _("Standard deviation of the results"),
    Sigma.PERCENT: _("Percentage of the assigned value"),
    Sigma.GIVEN: _("Value given by the provider"),
    Sigma.HORWITZ: _("Horwitz–Thompson model"),
    Sigma.PRECISION: _("From a method’s r and R"),
}
SCORE_WORDS = {
    ScoreType.Z: _("z"),
    ScoreType.AUTO: _("z, or z′ where u_pt is above 0.3 σ_pt"),
    ScoreType.Z_PRIME: _("z′, which allows for u_pt"),
    ScoreType.ZETA: _("ζ, from each laboratory’s uncertainty"),
    ScoreType.EN: _("En, from the expanded uncertainties"),
    ScoreType.D_PERCENT: _("D%, the deviation in percent"),
}
CENSORED_WORDS = {
    Censored.OMIT: _("Left out of the consensus"),
    Censored.LIMIT: _("Counted in the consensus at their limit"),
    Censored.HALF: _("Counted in the consensus at half their limit"),
}
REPORTED_AS_WORDS = {
    None: _("Not stated: counts are expected"),
    ReportedAs.COUNTS: _("The counts themselves"),
    ReportedAs.LOG10: _("The log10 of the counts"),
}
GROUPING_WORDS = {
    Grouping.NONE: _("Among all results"),
    Grouping.METHOD: _("Within each method"),
    Grouping.INSTRUMENT: _("Within each instrument"),
}


def assigned_rule(rules: Rules) -> Message:
    if rules.categories:
        return Message(_("Known answer") if rules.answer else _("Commonest answer"))
    return Message(ASSIGNED_WORDS[rules.assigned])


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
    parts = [Message(SIGMA_WORDS[rules.sigma])]
    if rules.sigma == Sigma.PERCENT:
        parts = [_with_figure(_("%(figure)s %% of the assigned value"), rules.sigma_value)]
    elif rules.sigma == Sigma.GIVEN and with_value:
        parts = [verbatim(format_number(rules.sigma_value))]
    elif rules.sigma == Sigma.PRECISION:
        limits = {
            "r": format_number(rules.repeatability_limit),
            "R": format_number(rules.reproducibility_limit),
        }
        parts = [Message(_("From the method’s r = %(r)s and R = %(R)s"), limits)]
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
    parts = [Message(SCORE_WORDS[rules.score])]
    if rules.max_deviation:
        parts = [_with_figure(_("D%%, satisfactory within ±%(figure)s"), rules.max_deviation)]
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
