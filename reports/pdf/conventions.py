"""Sentences for the rules that go beyond x_pt, σ_pt and the score, where a round applied them."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from ptcore.model.definitions.assigned import MEDIAN
from ptcore.model.definitions.keys import Analysers, Grouping, MedianSpread, Quartiles
from ptcore.model.definitions.scores import ScoreType
from ptcore.model.definitions.sigma import NIQR
from ptcore.model.rules import Rules
from ptcore.quantities.numbers import format_number
from ptcore.wording.rule_words import outlier_rule
from records.translation import translate
from reports.pdf.layout import Layout


def takes_niqr_for_u(rules: Rules) -> bool:
    return rules.assigned_by is MEDIAN and rules.median_spread == MedianSpread.NIQR


def _conventions(rules: Rules) -> Iterator[str]:
    if rules.outliers:
        yield _(
            "Outliers are %(rule)s. They leave the consensus in one pass, and are still scored."
        ) % {"rule": translate(outlier_rule(rules))}
    if takes_niqr_for_u(rules):
        yield _("The uncertainty of the median is taken from nIQR.")
    takes_quartiles = takes_niqr_for_u(rules) or rules.sigma_by is NIQR
    if takes_quartiles and rules.quartiles == Quartiles.EXCLUSIVE:
        yield _("The quartiles are exclusive, as in Excel’s QUARTILE.EXC.")
    if (n := rules.result_decimals) is not None:
        yield ngettext(
            "A laboratory’s mean is rounded to %(n)s decimal before it is scored.",
            "A laboratory’s mean is rounded to %(n)s decimals before it is scored.",
            n,
        ) % {"n": n}
    if (n := rules.target_decimals) is not None:
        yield ngettext(
            "x_pt, u_pt and σ_pt are rounded to %(n)s decimal before scoring.",
            "x_pt, u_pt and σ_pt are rounded to %(n)s decimals before scoring.",
            n,
        ) % {"n": n}
    if rules.expanded_u_assigned is not None and rules.score == ScoreType.EN:
        yield _(
            "En takes the assigned value’s stated expanded uncertainty, %(figure)s, in place of "
            "2 u_pt."
        ) % {"figure": format_number(rules.expanded_u_assigned)}
    if rules.u_drift:
        yield _(
            "A standard uncertainty of %(figure)s for drift is added in quadrature, and is part "
            "of u_pt."
        ) % {"figure": format_number(rules.u_drift)}


def _results_without_a_number(rules: Rules) -> Iterator[str]:
    score = {"score": format_number(rules.false_negative_score)}
    if rules.required_limit:
        sentence = _("“Not detected” or a less-than result is a false negative.")
        if multiple := rules.false_negative_multiple:
            sentence = _(
                "For a substance that is present, “not detected” or any less-than result is a "
                "false negative, unless x_pt is below %(multiple)s times the required limit."
            ) % {"multiple": format_number(multiple)}
        if rules.false_negative_score is not None:
            then = _("It is given the score %(score)s, which decides its verdict.") % score
        else:
            then = _("It is flagged, and gets no score.")
        yield " ".join([sentence, then, _("“Not tested” is never a false result.")])
    elif rules.false_negative_score is not None and rules.score != ScoreType.LIMIT:
        yield (
            _(
                "A less-than result whose limit lies more than 2σ_pt below the assigned value is a "
                "false negative, and is given the score %(score)s. Any other limit gets no score, "
                "and a greater-than limit is flagged where it lies as far above."
            )
            % score
        )
    if rules.score == ScoreType.LIMIT and rules.required_limit:
        yield _("A false negative that lies outside the acceptable range is unsatisfactory.")
    elif rules.score == ScoreType.LIMIT:
        yield _(
            "A less-than or greater-than result is unsatisfactory where all that it allows lies "
            "outside the acceptable range, and so is “not detected” where that range is above "
            "zero. Otherwise it is not scored."
        )


def _groups(rules: Rules) -> str:
    sentences = {
        Grouping.METHOD: _("A result’s peer group is its method."),
        Grouping.INSTRUMENT: _("A result’s peer group is its instrument."),
        Grouping.INSTRUMENT_THEN_METHOD: _(
            "A result’s peer group is its instrument, or else its method. A method’s group holds "
            "everyone who used it, also those scored by instrument."
        ),
        Grouping.METHOD_THEN_INSTRUMENT: _(
            "A result’s peer group is its method, or else its instrument. An instrument’s group "
            "holds everyone who used it, also those scored by method."
        ),
    }
    size = _(
        "A group needs %(n)s results, counted before any outliers leave it. A result with no such "
        "group is scored against all results."
    )
    return f"{sentences[rules.group_by]} {size % {'n': rules.smallest_group}}"


def _peers(layout: Layout, rules: Rules, unit: str) -> Iterator[str]:
    is_further = layout.is_panel or rules.min_group or len(rules.group_by.kinds) > 1
    if rules.group_by != Grouping.NONE and is_further:
        yield _groups(rules)
    if rules.min_agreement:
        yield _(
            "A group is not scored where fewer than %(share)s %% of its results are satisfactory."
        ) % {"share": rules.min_agreement}
    if layout.has_analysers and rules.analysers == Analysers.ALL:
        yield _("Every analyser of a laboratory is scored, and enters the consensus.")
    elif layout.has_analysers:
        yield _("Every analyser of a laboratory is scored. Only its first enters the consensus.")
    if factors := [f"1 {other} = {format_number(factor)} {unit}" for other, factor in rules.units]:
        yield _("Other units are converted before scoring: %(factors)s.") % {
            "factors": "; ".join(factors)
        }


def further_rules(layout: Layout) -> list[str]:
    numeric = [each for each in layout.present if not each.rules.categories]
    sentences = [
        (sentence, each)
        for each in numeric
        for sentence in (
            *_conventions(each.rules),
            *_results_without_a_number(each.rules),
            *_peers(layout, each.rules, each.measurand.unit),
        )
    ]
    said = layout.said_once(sentences, numeric)
    if len(layout.present) < len(layout.outcomes):
        said.append(
            _(
                "For an absent substance, a number or a greater-than limit at or above the "
                "required limit is a false positive. It is unsatisfactory, with no score. Other "
                "results for an absent substance are not scored."
            )
        )
    return said
