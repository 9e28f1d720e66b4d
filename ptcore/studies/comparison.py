"""Whether methods, instruments, analysts or premises give the same results."""

from dataclasses import replace

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.stats.significance import anova_f, pooled_t, variance_ratio
from ptcore.studies import criteria, series
from ptcore.studies.analysis import Analysis, Limits, about
from ptcore.studies.definition import LEFT_OUT, Approach, Kind
from ptcore.studies.inputs import Data, grouped
from ptcore.studies.trueness import T_TEST

_SOURCES = {
    "F": Message(_("F at 95 percent, two-sided, for the scatter")),
    "t": T_TEST,
    "anova": Message(_("Analysis of variance at 95 percent, for the means")),
}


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
        means = [cell.mean for cell in cells.values()]
        subject, widest = about(_("Difference of the means"), sample), max(means) - min(means)
        by_own = criteria.judge_own(data, out, "max_difference", subject, widest, data.setting.unit)
        for key, test in tests.items():
            name = "t" if key == "t" else "F"
            figures = {"statistic": test.statistic, "critical": test.critical}
            out.add("tests", sample=sample, test=name, **figures)
            if not by_own:
                subject = about("|t|" if key == "t" else name, sample)
                out.judge(subject, abs(test.statistic), Limits(high=test.critical), _SOURCES[key])
        if "F" in tests and tests["F"].is_significant:
            template = _(
                "%(what)s: the series scatter differently, so the pooled t is only a guide."
            )
            out.note(template, what=about(_("Results"), sample))


COMPARISON = Kind(
    "comparison",
    _("Comparison"),
    _("No difference between the series was found."),
    _("The series differ by more than is allowed."),
    [
        Approach(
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
            (
                series.OUTLIERS,
                criteria.own_limit(
                    "max_difference", _("Largest difference allowed between means"), in_unit=True
                ),
                criteria.SOURCE,
            ),
            _compare,
        )
    ],
)
