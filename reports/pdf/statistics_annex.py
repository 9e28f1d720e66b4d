"""The general report's annex, which defines the statistics that this round used."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from ptcore import __version__
from ptcore.model.outcomes import Outcome
from ptcore.model.rules import Assigned, Sigma

Definition = tuple[str, str]  # a sentence, and the name of its formula in report.typ if it has one


def _estimators(outcomes: Sequence[Outcome]) -> Iterator[Definition]:
    assigned = {outcome.rules.assigned for outcome in outcomes}
    sigma = {outcome.rules.sigma for outcome in outcomes}
    yield (
        _(
            "The median is the middle one of the p results in order of size, or the mean of the "
            "middle two. It is robust: a few gross errors hardly move it. The matching robust "
            "standard deviation is the scaled median absolute deviation:"
        ),
        "made",
    )
    yield (
        _("The arithmetic mean and the standard deviation s are not robust against outliers:"),
        "sd",
    )
    if Sigma.NIQR in sigma:
        yield _("The normalised interquartile range takes linearly interpolated quartiles:"), "niqr"
    if "algorithm-a" in assigned | sigma or any(outcome.reference_check for outcome in outcomes):
        yield (
            _(
                "Algorithm A starts from the median and MADe. Results beyond x* ± 1.5 s* are moved "
                "to that limit; x* becomes their mean and s* 1.134 times their standard deviation. "
                "This is repeated until nothing changes."
            ),
            "",
        )
    if Sigma.QN in sigma:
        yield (
            _(
                "Qn takes the k-th smallest distance d between two results, where k = h(h − 1)/2 "
                "and h = ⌊p/2⌋ + 1, with a correction b for the number of results:"
            ),
            "qn",
        )
    if Sigma.Q in sigma or Assigned.HAMPEL in assigned:
        yield (
            _(
                "The Q method takes the distances between all results of different laboratories, "
                "replicates included. G is their interpolated distribution function, and h the "
                "share of them that are zero:"
            ),
            "q",
        )
    if Assigned.HAMPEL in assigned:
        yield (
            _(
                "The Hampel mean is the root nearest the median of the equation below, with s* "
                "from the Q method. Results beyond 4.5 s* have no influence on it."
            ),
            "hampel",
        )
    if Assigned.MODE in assigned:
        yield (
            _(
                "The mode is the highest point of a Gaussian kernel density with a bandwidth of "
                "0.75 σ_pt. Its uncertainty is the standard deviation of the modes of bootstrap "
                "resamples."
            ),
            "",
        )
    if assigned & {Assigned.MEDIAN, Assigned.ALGORITHM_A, Assigned.HAMPEL}:
        yield (
            _(
                "The uncertainty of a robust assigned value comes from the robust standard "
                "deviation s* that goes with it, which for the median is MADe:"
            ),
            "u-robust",
        )
    if Assigned.MEAN in assigned:
        yield _("Where the mean is the assigned value, its uncertainty is:"), "u-mean"
    if Sigma.HORWITZ in sigma:
        yield _("The Horwitz–Thompson model gives σ_pt from the mass fraction c:"), "horwitz"
    if Sigma.PRECISION in sigma:
        yield (
            _(
                "From a method’s limits, σ_r = r/2.8 and σ_R = R/2.8. For the m replicates that "
                "were asked for:"
            ),
            "precision",
        )


def _diagnostics(outcomes: Sequence[Outcome]) -> Iterator[Definition]:
    if any(outcome.homogeneity for outcome in outcomes):
        yield (
            _(
                "For g containers measured m times, s_x is the standard deviation of their means "
                "and s_w that within them. In the expanded limit L, F₁ and F₂ follow from the χ² "
                "and F distributions at 95 percent."
            ),
            "homogeneity",
        )
    if any(outcome.stability for outcome in outcomes):
        yield (
            _("The expanded limit for stability adds twice the uncertainty of the difference."),
            "",
        )
    if any(outcome.precision for outcome in outcomes):
        yield (
            _(
                "Precision follows ISO 5725-2, from the replicates of the results in the "
                "consensus. Cochran’s and Grubbs’ tests and Mandel’s h and k point out unusual "
                "laboratories. None was removed on their account, and no verdict depends on them."
            ),
            "",
        )


def annex(outcomes: Sequence[Outcome]) -> list[Block]:
    numeric = [outcome for outcome in outcomes if not outcome.agreement]
    body = [blocks.heading(_("Annex: the statistics used"), numbered=False)]
    for sentence, formula in [*_estimators(numeric), *_diagnostics(numeric)] if numeric else []:
        body += blocks.paragraphs(sentence, sticky=bool(formula))
        body += [blocks.formula(formula)] if formula else []
    closing = _("The calculations follow ISO 13528 [1] and were made with ptscheme %(version)s.")
    return body + blocks.paragraphs(closing % {"version": __version__})
