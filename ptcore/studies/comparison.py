"""Whether methods, instruments, analysts or premises give the same results."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.model.notes import three_digits
from ptcore.stats.classical import Cell, one_way
from ptcore.stats.significance import anova_f, critical_t, pooled_t, variance_ratio
from ptcore.studies import criteria, series
from ptcore.studies.analysis import Analysis, about
from ptcore.studies.definition import LEFT_OUT, Approach, StudyKind
from ptcore.studies.inputs import Data, grouped
from ptcore.studies.paired import MAX_DIFFERENCE, PAIRED, look_paired
from ptcore.studies.trueness import T_TEST

_WIDE = Decimal("0.1")  # of the level
_UNLIKE = 3  # a ratio of standard deviations
_SOURCES = {
    "F": Message(_("F at 95 percent, two-sided, for the scatter")),
    "t": T_TEST,
    "anova": Message(_("Analysis of variance at 95 percent, for the means")),
}


def _on_finding_nothing(data: Data, out: Analysis, sample: str, cells: Sequence[Cell]) -> None:
    """No significant difference is not the same as no difference."""
    anova, sizes = one_way(cells), sorted(cell.n for cell in cells)
    error = (anova.ms_within * (Decimal(1) / sizes[0] + Decimal(1) / sizes[1])).sqrt()
    unseen, what = critical_t(sum(sizes) - len(sizes)) * error, about(_("Results"), sample)
    if sizes[0] < series.FEWEST_REPLICATES or unseen > _WIDE * abs(anova.mean):
        template = _(
            "%(what)s: they are too few or too scattered to have shown a difference below "
            "%(size)s. If less than that matters, measure more, or set your own limit."
        )
        out.caution(template, what=what, size=f"{three_digits(unseen)} {data.setting.unit}".strip())
    by_scatter = sorted(cells, key=lambda cell: cell.variance)
    if len(cells) > 2 and by_scatter[-1].variance > _UNLIKE**2 * by_scatter[0].variance:
        template = _(
            "%(what)s: only the means are tested, and one series scatters over %(times)s times as "
            "much as another. Compare those two on their own."
        )
        out.caution(template, what=what, times=_UNLIKE)


def _compare(data: Data, out: Analysis) -> None:
    for sample, rows in grouped(data.rows, "sample").items():
        cells = series.describe(data, out, sample, rows)
        if len(cells) < 2:
            template = _("%(what)s: there is one series, and nothing to compare it with.")
            raise InputError(template, what=about(_("Results"), sample))
        for name, cell in cells.items():
            if not cell.variance:
                raise series.no_spread(sample, name)
            place = f"{sample} {name}".strip()
            out.require(cell.n, series.FEWEST_REPLICATES, _("Replicates"), place)
        tests = {"anova": anova_f([*cells.values()])}
        if len(cells) == 2:
            tests = {"F": variance_ratio(*cells.values()), "t": pooled_t(*cells.values())}
        results = [*map(series.results_of, grouped(rows, "series").values())]
        if len(results) == 2 and look_paired(*results):
            template = _(
                "%(what)s: the two series rise and fall together, as different samples would. If "
                "each was measured both ways, compare them in pairs: this test would miss a bias."
            )
            out.caution(template, what=about(_("Results"), sample))
        means = [cell.mean for cell in cells.values()]
        subject, widest = about(_("Difference of the means"), sample), max(means) - min(means)
        by_own = criteria.judge_own(data, out, "max_difference", subject, widest, data.setting.unit)
        for key, test in tests.items():
            name = "t" if key == "t" else "F"
            figures = {"statistic": test.statistic, "critical": test.critical}
            out.add("tests", sample=sample, test=name, **figures)
            if not by_own:
                out.test(about("|t|" if key == "t" else name, sample), test, _SOURCES[key])
        if not by_own and not any(test.is_significant for test in tests.values()):
            _on_finding_nothing(data, out, sample, [*cells.values()])
        if "F" in tests and tests["F"].is_significant:
            template = _(
                "%(what)s: the series scatter differently, so the pooled t is only a guide."
            )
            out.note(template, what=about(_("Results"), sample))


SERIES = Approach(
    "series",
    _("Series"),
    _(
        "Measure the same sample at least six times with each method, instrument or "
        "analyst, or before and after a move. Enter a row for each result, and name its "
        "series."
    ),
    _(
        "Two series are compared by F for their scatter and by the pooled t for their "
        "means; more by one-way analysis of variance."
    ),
    (series.SAMPLE, replace(series.SERIES, required=True), series.RESULT, LEFT_OUT),
    (series.OUTLIERS, MAX_DIFFERENCE, criteria.SOURCE),
    _compare,
)
COMPARISON = StudyKind(
    "comparison",
    _("Comparison"),
    _("No difference between the series was found."),
    _("The series differ by more than is allowed."),
    [SERIES, PAIRED],
)
