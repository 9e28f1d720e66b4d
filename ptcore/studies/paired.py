"""Two methods compared on different samples, each of which was measured both ways."""

import math
import statistics
from dataclasses import replace
from decimal import Decimal

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.model.notes import three_digits
from ptcore.quantities.numbers import parse_number
from ptcore.stats.classical import Cell
from ptcore.stats.correlation import Figures, rough_correlation
from ptcore.stats.significance import Test, critical_t
from ptcore.studies import criteria, series
from ptcore.studies.analysis import Analysis, Scatter
from ptcore.studies.definition import LEFT_OUT, Approach
from ptcore.studies.inputs import Data, Input
from ptcore.studies.layout import with_unit

_WIDE = Decimal("0.1")  # of the level
_SOURCE = Message(_("Paired t at 95 percent, two-sided"))


def _move_together(first: Figures, second: Figures, t: float) -> bool:
    r, n = rough_correlation(first, second)
    return n > 2 and r > 0.8 and r * math.sqrt(n - 2) > t * math.sqrt(abs(1 - r * r))


def look_paired(first: Figures, second: Figures) -> bool:
    """They rise and fall together, as replicates do by chance less than once in a hundred times."""
    figures = [float(each) for each in first if each is not None]
    if len(first) != len(second) or len(figures) < 3:
        return False
    # Replicates that were typed in order of size also move together, but lie close.
    is_spread = statistics.stdev(figures) > 0.1 * abs(statistics.mean(figures))
    is_sorted = figures in (sorted(figures), sorted(figures, reverse=True))
    enough = {3: 32, 4: 10, 5: 6, 6: 4.6, 7: 4}.get(len(figures), 3.5)
    is_telling = is_spread or (not is_sorted and len(figures) > 3)
    return is_telling and _move_together(first, second, enough)


def _compare(data: Data, out: Analysis) -> None:
    first, second = ([row.number(name) for row in data.rows] for name in "ab")
    if len(first) < 2:
        raise InputError(_("A paired comparison needs at least two samples."))
    differences = [b - a for a, b in zip(first, second, strict=True)]
    cell, unit = Cell.of(differences), data.setting.unit
    if not cell.variance:
        raise InputError(_("Every pair differs by the same amount. Record more digits."))
    error, critical = (cell.variance / cell.n).sqrt(), critical_t(cell.n - 1)
    test, level = Test(abs(cell.mean) / error, critical), Cell.of(first).mean
    out.add(
        "summary",
        pairs=cell.n,
        mean_a=level,
        mean_b=level + cell.mean,
        mean_difference=cell.mean,
        difference_low=cell.mean - critical * error,
        difference_high=cell.mean + critical * error,
        sd_difference=cell.variance.sqrt(),
        df=cell.n - 1,
    )
    out.add("tests", sample="", test="t", statistic=test.statistic, critical=critical)
    out.require(cell.n, series.FEWEST_REPLICATES, _("Pairs"), "")
    subject = Message(_("Mean difference, b − a"))
    if not criteria.judge_own(data, out, "max_difference", subject, abs(cell.mean), unit):
        out.test(Message("|t|"), test, _SOURCE)
        if not test.is_significant and critical * error > _WIDE * abs(level):
            template = _(
                "%(what)s: they are too few or too scattered to have shown a difference below "
                "%(size)s. If less than that matters, measure more, or set your own limit."
            )
            size = f"{three_digits(critical * error)} {unit}".strip()
            out.caution(template, what=Message(_("Pairs")), size=size)
    means = [(a + b) / 2 for a, b in zip(first, second, strict=True)]
    if cell.n > 3 and any(
        _move_together(means, [way * d for d in differences], 3) for way in (1, -1)
    ):
        template = _(
            "The difference changes with the level, so its mean holds for no one level. Compare "
            "the methods over a narrower range too."
        )
        out.caution(template)
    axes = with_unit(_("Mean of the pair"), unit), with_unit("b − a", unit)
    line = [(min(means), cell.mean), (max(means), cell.mean)]
    points = list(zip(means, differences, strict=True))
    out.plots.append(Scatter(Message(_("The differences, and their mean")), points, axes, line))


MAX_DIFFERENCE = criteria.own_limit(
    "max_difference", _("Largest difference allowed between means"), in_unit=True
)
PAIRED = Approach(
    "paired",
    _("Pairs"),
    _(
        "Measure at least six different samples, each once with both methods. Enter a row for "
        "each sample, with the established method as a."
    ),
    _("The differences b − a are tested against zero by the paired t test."),
    (
        replace(series.SAMPLE, label=_("Sample"), synonyms="numune, örnek", groups_rows=False),
        Input("a", _("Method a"), parse_number, "yöntem a, metot a", required=True, in_unit=True),
        Input("b", _("Method b"), parse_number, "yöntem b, metot b", required=True, in_unit=True),
        LEFT_OUT,
    ),
    (MAX_DIFFERENCE, criteria.SOURCE),
    _compare,
)
