"""Series of replicate results: their columns, their statistics and their outliers."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from ptcore.messages import InputError, Message, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import Correction
from ptcore.model.results import RESULT_SYNONYMS
from ptcore.quantities.numbers import parse_number
from ptcore.stats import tabulated
from ptcore.stats.classical import Cell
from ptcore.stats.outliers import Finding, OutlierTest, grubbs
from ptcore.studies.analysis import Analysis, Dots, Figures, about
from ptcore.studies.definition import LEFT_OUT
from ptcore.studies.inputs import Data, Input, Row, grouped

FEWEST_REPLICATES = 6
SAMPLE = Input(
    "sample",
    _("Sample or level"),
    synonyms="level, matrix, material, item, measurand, analyte, numune, örnek, seviye, düzey, "
    "matriks, analit, numune veya seviye",
    groups_rows=True,
)
SERIES = Input(
    "series",
    _("Series"),
    synonyms="analyst, operator, day, group, run, instrument, method, seri, analist, gün, grup, "
    "cihaz, metot, yöntem",
    groups_rows=True,
)
RESULT = Input("result", _("Result"), parse_number, RESULT_SYNONYMS, required=True, in_unit=True)
COLUMNS = (SAMPLE, SERIES, RESULT, LEFT_OUT)
OUTLIERS = Input(
    "outliers",
    _("Outlier test"),
    choices={"grubbs": _("Grubbs, single and double"), "dixon": _("Dixon")},
    default="grubbs",
)
_FLAGS = {
    Finding.STRAGGLER: _(
        "%(test)s flags row %(rows)s at the 5 %% level. It stays in unless you give a reason for "
        "leaving it out."
    ),
    Finding.OUTLIER: _(
        "%(test)s flags row %(rows)s at the 1 %% level. It stays in unless you give a reason for "
        "leaving it out."
    ),
}
_TIES = _(
    "%(what)s: the other results are identical, so the test flags any difference, even one in the "
    "last digit."
)
_TWICE = _(
    "%(what)s: more than one test was made, so up to one sound series in ten gets a flag. Leave a "
    "result out only for a known cause."
)


def _place(*names: str) -> Message:
    return about(_("Results"), *names)


def spread_of(values: Sequence[Decimal], *names: str, may_be_zero: bool = False) -> Cell:
    if len(values) < 2:
        template = _("%(what)s: too few. A standard deviation needs at least two.")
        raise InputError(template, what=_place(*names))
    cell = Cell.of(values)
    if not (cell.variance or may_be_zero):
        raise no_spread(*names)
    return cell


def no_spread(*names: str) -> InputError:
    template = _("%(what)s: there is no scatter, so the variance is zero. Record more digits.")
    return InputError(template, what=_place(*names))


def rsd_of(spread: Decimal, level: Decimal, *names: str) -> Decimal:
    if not level:
        template = _("%(what)s: the mean is zero, so there is no relative standard deviation.")
        raise InputError(template, what=_place(*names))
    return 100 * spread / abs(level)


def results_of(rows: Sequence[Row]) -> list[Decimal]:
    return [row.number("result") for row in rows]


def screen(data: Data, out: Analysis, rows: Sequence[Row], sample: str, series: str = "") -> None:
    """Flag outliers. None is removed."""
    values = {str(row.position): row.number("result") for row in rows}
    if len(values) < len(rows):  # several results stood in one row of a file
        values = {f"{r.position} ({n})": r.number("result") for n, r in enumerate(rows, start=1)}
    tests: dict[str, Sequence[OutlierTest]] = {}
    if data.options.text("outliers") == "dixon":
        tests[_("Dixon")] = tabulated.dixon(values)
        if len(values) > tabulated.MOST_FOR_DIXON:
            template = _("Dixon’s test is for up to %(n)s results. Choose Grubbs’ for more.")
            raise InputError(template, n=tabulated.MOST_FOR_DIXON)
    elif len(values) >= 3 and (single := grubbs(values)):
        tests[_("Grubbs")] = single
        if all(test.finding == Finding.NONE for test in single):
            tests[_("Double Grubbs")] = tabulated.double_grubbs(values)
    for name, ends in tests.items():
        if ends:
            worst = sorted(ends, key=lambda end: end.statistic)[0 if "Double" in name else -1]
            tested: Figures = {
                "statistic": worst.statistic,
                "critical": worst.critical.at_5_percent,
            }
            out.add("outlier_tests", sample=sample, series=series, test=Message(name), **tested)
        for end in (end for end in ends if end.finding in _FLAGS):
            out.note(_FLAGS[end.finding], test=Message(name), rows=end.suspect)
    flagged = any(end.finding in _FLAGS for ends in tests.values() for end in ends)
    if flagged and data.has(Correction.CAUTIONS):
        is_coarse = len(set(values.values())) <= 2
        out.note(_TIES if is_coarse else _TWICE, what=_place(sample, series))


def describe(
    data: Data, out: Analysis, sample: str, rows: Sequence[Row], *, with_singles: bool = False
) -> dict[str, Cell]:
    """The table, the outlier tests and the plot of a sample's series."""
    groups, cells = grouped(rows, "series"), {}
    for series, own in groups.items():
        values, is_single = results_of(own), with_singles and len(own) == 1
        cell = Cell.of(values) if is_single else spread_of(values, sample, series, may_be_zero=True)
        cells[series], spread = cell, None if is_single else cell.variance.sqrt()
        rsd = rsd_of(spread, cell.mean) if cell.mean and spread is not None else None
        figures: Figures = {"n": cell.n, "mean": cell.mean, "sd": spread, "rsd_percent": rsd}
        out.add("series", sample=sample, series=series, **figures)
        screen(data, out, own, sample, series)
    if all(cell.n == 1 for cell in cells.values()):
        template = _("%(what)s: every series has just one. Measure at least some in replicate.")
        raise InputError(template, what=_place(sample))
    if not any(cell.variance for cell in cells.values()):
        raise no_spread(sample)
    plot(data, out, sample, {series: results_of(own) for series, own in groups.items()})
    return cells


def plot(
    data: Data,
    out: Analysis,
    sample: str,
    series: Mapping[str, Sequence[Decimal]],
    line: Decimal | None = None,
    band: Sequence[Decimal] = (),
) -> None:
    out.plots.append(Dots(_place(sample), series, verbatim(data.setting.unit), line, band))
