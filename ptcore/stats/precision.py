"""Repeatability and reproducibility from laboratories' replicates, following ISO 5725-2."""

import statistics
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from ptcore.quantities.numbers import at_full_precision, stored_figure
from ptcore.stats import outliers
from ptcore.stats.classical import Cell, mean, one_way, sd
from ptcore.stats.outliers import Critical, OutlierTest
from ptcore.stats.robust import algorithm_s

FEWEST_LABORATORIES = 3


@dataclass(frozen=True)
class Mandel:
    """None where no laboratory differs, so that there is nothing to divide by."""

    h: Decimal | None
    k: Decimal | None


@dataclass(frozen=True)
class Precision:
    p: int
    replicates: int  # the commonest number, which the critical values and Algorithm S take
    mean: Decimal
    repeatability_sd: Decimal
    between_sd: Decimal
    reproducibility_sd: Decimal
    robust_repeatability_sd: Decimal  # by Algorithm S
    critical_h: Critical
    critical_k: Critical
    cochran: OutlierTest | None
    grubbs: tuple[OutlierTest, OutlierTest] | None  # of the lowest and the highest mean
    grubbs_for_two: tuple[Decimal, Decimal] | None


@at_full_precision
def precision(
    cells: Mapping[str, Cell], *, k_against_s_r: bool = False
) -> tuple[Precision | None, dict[str, Mandel]]:
    """From the laboratories that have replicates, by code. No outlier is removed.

    ``k_against_s_r`` is the first edition's way, which overstates k where replicates are unequal.
    """
    if len(cells) < FEWEST_LABORATORIES:
        return None, {}
    anova, p = one_way([*cells.values()]), len(cells)
    n = min(statistics.multimode(cell.n for cell in cells.values()))
    means = {lab: cell.mean for lab, cell in cells.items()}
    sds = {lab: cell.variance.sqrt() for lab, cell in cells.items()}
    centre, spread, s_r = mean([*means.values()]), sd([*means.values()]), anova.ms_within.sqrt()
    typical = s_r if k_against_s_r else mean([cell.variance for cell in cells.values()]).sqrt()
    mandel = {
        lab: Mandel(
            h=stored_figure((means[lab] - centre) / spread) if spread else None,
            k=stored_figure(sds[lab] / typical) if typical else None,
        )
        for lab in cells
    }
    figures = Precision(
        p=p,
        replicates=n,
        mean=stored_figure(anova.mean),
        repeatability_sd=stored_figure(s_r),
        between_sd=stored_figure(anova.between_variance.sqrt()),
        reproducibility_sd=stored_figure((anova.ms_within + anova.between_variance).sqrt()),
        robust_repeatability_sd=stored_figure(algorithm_s([*sds.values()], n - 1)),
        critical_h=outliers.critical_h(p),
        critical_k=outliers.critical_k(p, n),
        cochran=outliers.cochran({lab: cell.variance for lab, cell in cells.items()}, n),
        grubbs=outliers.grubbs(means),
        grubbs_for_two=outliers.grubbs_for_two(means),
    )
    return figures, mandel
