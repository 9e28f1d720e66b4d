"""Whether the test items are alike, and stay so, following ISO 13528 annex B."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ptcore.quantities.numbers import at_full_precision, from_float, stored_figure
from ptcore.stats.classical import Cell, in_quadrature, mean, one_way, sd, u_of_mean
from ptcore.stats.distributions import chi_squared, fisher
from ptcore.stats.outliers import OutlierTest, cochran

NEGLIGIBLE = Decimal("0.3")  # of σ_pt
# The largest scatter at which a check can show anything, in σ_pt.
PRECISE_FOR_HOMOGENEITY = Decimal("0.5")  # s_w, as ISO 13528 advises
PRECISE_FOR_STABILITY = Decimal("0.15")  # the uncertainty of the difference; our own rule


@dataclass(frozen=True)
class Criteria:
    """A figure against its basic and its expanded limit."""

    limit: Decimal
    passed: bool
    expanded_limit: Decimal | None
    passed_expanded: bool
    conclusive: bool | None = None  # None in the first edition, which did not ask


@dataclass(frozen=True)
class Homogeneity:
    g: int  # containers
    m: int  # replicates of each; the commonest number, where they are unequal
    mean: Decimal
    s_x: Decimal
    s_w: Decimal
    s_s: Decimal
    f1: Decimal
    f2: Decimal
    cochran: OutlierTest | None
    criteria: Criteria | None  # None without a σ_pt
    n0: Decimal | None = None  # stands for m, where the numbers of replicates are unequal


@dataclass(frozen=True)
class Stability:
    mean_before: Decimal
    mean_after: Decimal
    difference: Decimal  # its size
    u_difference: Decimal | None  # None where either side has one result
    criteria: Criteria | None


def _within(figure: Decimal, limit: Decimal) -> bool:
    """Compared at 15 digits, so that a figure exactly on its limit passes."""
    return stored_figure(figure) <= stored_figure(limit)


def _criteria(
    figure: Decimal, limit: Decimal, expanded: Decimal | None, conclusive: bool
) -> Criteria:
    passed, passed_expanded = _within(figure, limit), _within(figure, expanded or limit)
    expanded = None if expanded is None else stored_figure(expanded)
    return Criteria(stored_figure(limit), passed, expanded, passed_expanded, conclusive)


@at_full_precision
def homogeneity(containers: Mapping[str, Sequence[Decimal]], sigma: Decimal | None) -> Homogeneity:
    """For two containers or more, of which at least one has two results."""
    cells = {label: Cell.of(replicates) for label, replicates in containers.items()}
    g, sizes = len(cells), [cell.n for cell in cells.values()]
    m = min(statistics.multimode(n for n in sizes if n > 1))
    anova = one_way([*cells.values()])
    s_w, s_s = anova.ms_within.sqrt(), anova.between_variance.sqrt()
    f1 = from_float(chi_squared(0.95, g - 1) / (g - 1), 10)
    f2 = from_float((fisher(0.95, g - 1, sum(sizes) - g) - 1) / float(anova.n0), 10)
    criteria = None
    if sigma:
        limit = NEGLIGIBLE * sigma
        expanded = (f1 * limit**2 + f2 * anova.ms_within).sqrt()
        conclusive = _within(s_w, PRECISE_FOR_HOMOGENEITY * sigma) or not _within(s_s, expanded)
        criteria = _criteria(s_s, limit, expanded, conclusive)
    variances = {label: cell.variance for label, cell in cells.items() if cell.n > 1}
    return Homogeneity(
        g=g,
        m=m,
        mean=stored_figure(anova.mean),
        s_x=stored_figure((anova.ms_between / anova.n0).sqrt()),
        s_w=stored_figure(s_w),
        s_s=stored_figure(s_s),
        f1=f1,
        f2=f2,
        cochran=cochran(variances, m) if len(variances) > 1 else None,
        criteria=criteria,
        n0=None if len(set(sizes)) == 1 else stored_figure(anova.n0),
    )


def _u_of_difference(*sides: Sequence[Decimal]) -> Decimal | None:
    """A single result is taken to scatter as the other side does."""
    known = [sd(side) for side in sides if len(side) > 1]
    if not known:
        return None
    return in_quadrature(*(u_of_mean(sd(s) if len(s) > 1 else known[0], len(s)) for s in sides))


@at_full_precision
def stability(
    before: Sequence[Decimal], after: Sequence[Decimal], sigma: Decimal | None
) -> Stability:
    """For one result or more on each side."""
    difference, criteria = abs(mean(before) - mean(after)), None
    estimate = _u_of_difference(before, after)
    u = estimate if len(before) > 1 and len(after) > 1 else None
    if sigma:
        limit = NEGLIGIBLE * sigma
        conclusive = estimate is not None and (
            _within(estimate, PRECISE_FOR_STABILITY * sigma)
            or not _within(difference, limit + 2 * estimate)
        )
        criteria = _criteria(difference, limit, None if u is None else limit + 2 * u, conclusive)
    return Stability(
        mean_before=stored_figure(mean(before)),
        mean_after=stored_figure(mean(after)),
        difference=stored_figure(difference),
        u_difference=None if u is None else stored_figure(u),
        criteria=criteria,
    )
