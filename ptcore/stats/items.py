"""Whether the test items are alike, and stay so, following ISO 13528 annex B."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ptcore.numbers import exactly, figure_of, from_float
from ptcore.stats.classical import Cell, in_quadrature, mean, one_way, sd, u_of_mean
from ptcore.stats.distributions import chi_squared, fisher
from ptcore.stats.outliers import OutlierTest, cochran

NEGLIGIBLE = Decimal("0.3")  # of σ_pt


@dataclass(frozen=True)
class Criteria:
    """A figure against its basic and its expanded limit."""

    limit: Decimal
    passed: bool
    expanded_limit: Decimal | None
    passed_expanded: bool


@dataclass(frozen=True)
class Homogeneity:
    g: int  # containers
    m: int  # replicates of each
    mean: Decimal
    s_x: Decimal
    s_w: Decimal
    s_s: Decimal
    f1: Decimal
    f2: Decimal
    cochran: OutlierTest | None
    criteria: Criteria | None  # None without a σ_pt


@dataclass(frozen=True)
class Stability:
    mean_before: Decimal
    mean_after: Decimal
    difference: Decimal  # its size
    u_difference: Decimal | None  # None where either side has one result
    criteria: Criteria | None


def _criteria(figure: Decimal, limit: Decimal, expanded: Decimal | None) -> Criteria:
    """Compared at 15 digits, so that a figure exactly on its limit passes."""
    figure, limit = figure_of(figure), figure_of(limit)
    expanded = None if expanded is None else figure_of(expanded)
    return Criteria(limit, figure <= limit, expanded, figure <= (expanded or limit))


@exactly
def homogeneity(containers: Mapping[str, Sequence[Decimal]], sigma: Decimal | None) -> Homogeneity:
    """For two containers or more, each with the same number of replicates, two or more."""
    cells = {label: Cell.of(replicates) for label, replicates in containers.items()}
    g, m = len(cells), next(iter(cells.values())).n
    anova = one_way([*cells.values()])
    s_s = anova.between_variance.sqrt()
    f1 = from_float(chi_squared(0.95, g - 1) / (g - 1), 10)
    f2 = from_float((fisher(0.95, g - 1, g * (m - 1)) - 1) / m, 10)
    criteria = None
    if sigma:
        limit = NEGLIGIBLE * sigma
        criteria = _criteria(s_s, limit, (f1 * limit**2 + f2 * anova.ms_within).sqrt())
    return Homogeneity(
        g=g,
        m=m,
        mean=figure_of(anova.mean),
        s_x=figure_of((anova.ms_between / m).sqrt()),
        s_w=figure_of(anova.ms_within.sqrt()),
        s_s=figure_of(s_s),
        f1=f1,
        f2=f2,
        cochran=cochran({label: cell.variance for label, cell in cells.items()}, m),
        criteria=criteria,
    )


@exactly
def stability(
    before: Sequence[Decimal], after: Sequence[Decimal], sigma: Decimal | None
) -> Stability:
    """For one result or more on each side."""
    difference, u, criteria = abs(mean(before) - mean(after)), None, None
    if len(before) > 1 and len(after) > 1:
        u = in_quadrature(*(u_of_mean(sd(side), len(side)) for side in (before, after)))
    if sigma:
        limit = NEGLIGIBLE * sigma
        criteria = _criteria(difference, limit, None if u is None else limit + 2 * u)
    return Stability(
        mean_before=figure_of(mean(before)),
        mean_after=figure_of(mean(after)),
        difference=figure_of(difference),
        u_difference=None if u is None else figure_of(u),
        criteria=criteria,
    )
