"""The general report's annex, which defines the statistics that this round used."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from ptcore import __version__
from ptcore.messages import gettext_noop
from ptcore.model.definitions.assigned import ASSIGNED_RULES, MEDIAN
from ptcore.model.definitions.base import Definition, Explanation
from ptcore.model.definitions.sigma import ALGORITHM_A, MADE, NIQR, SD, SIGMA_RULES, Source
from ptcore.model.outcomes import Outcome
from reports.pdf.common import CORRELATED_EN
from reports.pdf.conventions import further_rules, takes_niqr_for_u
from reports.pdf.layout import Layout, is_artefact

_U_BY_NIQR = gettext_noop(
    "The uncertainty of a robust assigned value comes from the robust standard deviation s* "
    "that goes with it, which for the median is MADe unless the rules say nIQR:"
)


def _estimators(layout: Layout, outcomes: Sequence[Outcome]) -> list[Explanation]:
    used: list[Definition] = []
    if not all(map(is_artefact, outcomes)):  # those of the summaries
        used += [SD] if layout.is_panel else [MADE, SD]
    used += [NIQR] if any(takes_niqr_for_u(outcome.rules) for outcome in outcomes) else []
    used += [ALGORITHM_A] if any(outcome.reference_check for outcome in outcomes) else []
    used += [each.rules.assigned_by for each in outcomes]
    used += [each.rules.sigma_by for each in outcomes if layout.is_simple or each.rules.uses_sigma]
    needed = {each for rule in used for each in rule.explanations} - {CORRELATED_EN}
    spreads = [rule for rule in SIGMA_RULES if rule.source == Source.RESULTS]
    estimators = (MADE, SD, *spreads, *ASSIGNED_RULES)
    in_order = [
        *(each for rule in estimators for each in rule.explanations if each in needed),
        *(rule.uncertainty for rule in ASSIGNED_RULES if rule in used and rule.uncertainty),
        *(each for rule in SIGMA_RULES for each in rule.explanations if each in needed),
    ]
    if MEDIAN.uncertainty and any(takes_niqr_for_u(each.rules) for each in outcomes):
        by_niqr = Explanation(_U_BY_NIQR, MEDIAN.uncertainty.formula)
        in_order = [by_niqr if each == MEDIAN.uncertainty else each for each in in_order]
    return list(dict.fromkeys(in_order))


def _diagnostics(layout: Layout, outcomes: Sequence[Outcome]) -> Iterator[Explanation]:
    if any(outcome.homogeneity for outcome in outcomes):
        yield Explanation(
            gettext_noop(
                "For g containers measured m times, s_x is the standard deviation of their means "
                "and s_w that within them. In the expanded limit L, F₁ and F₂ follow from the χ² "
                "and F distributions at 95 percent."
            ),
            "s_s = sqrt(max(0 listed s_x^2 - s_w^2 slash m)), "
            'quad L = sqrt(F_1 (0.3 sigma_"pt")^2 + F_2 s_w^2)',
        )
    if any(outcome.stability for outcome in outcomes):
        yield Explanation(
            gettext_noop(
                "The expanded limit for stability adds twice the uncertainty of the difference."
            ),
        )
    has_sections = layout.has_codes and not layout.is_panel
    if has_sections and any(each.precision and not is_artefact(each) for each in outcomes):
        yield Explanation(
            gettext_noop(
                "Precision follows ISO 5725-2, from the replicates of the results in the "
                "consensus. Cochran’s and Grubbs’ tests and Mandel’s h and k point out unusual "
                "laboratories. None was removed on their account, and no verdict depends on them."
            ),
        )


def annex(layout: Layout) -> list[Block]:
    numeric = [outcome for outcome in layout.present if not outcome.agreement]
    body = [blocks.heading(_("Annex: the statistics used"), numbered=False)]
    for explanation in (
        [*_estimators(layout, numeric), *_diagnostics(layout, numeric)] if numeric else []
    ):
        body += blocks.explained(explanation)
    closing = _("The calculations follow ISO 13528 [1] and were made with ptscheme %(version)s.")
    if not layout.is_simple or further_rules(layout):
        closing = _(
            "The calculations follow the rules in this report, and otherwise ISO 13528 [1]. They "
            "were made with ptscheme %(version)s."
        )
    return body + blocks.paragraphs(closing % {"version": __version__})
