"""The range and linearity of a calibration."""

from collections import Counter
from decimal import Decimal

from ptcore.messages import InputError, Message, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import Correction
from ptcore.model.notes import three_digits
from ptcore.quantities.numbers import format_number, from_float, parse_number, parse_positive
from ptcore.stats.classical import ZERO, variance
from ptcore.stats.distributions import fisher
from ptcore.stats.regression import Fit, Points, polynomial
from ptcore.studies import criteria
from ptcore.studies.analysis import Analysis, Bounds, Check, Judgement, Scatter
from ptcore.studies.definition import LEFT_OUT, Approach, StudyKind
from ptcore.studies.inputs import Data, Input
from ptcore.studies.read_back import MAX_DEVIATION, judge_read_back

_X = Input(
    "x",
    _("Concentration"),
    parse_number,
    "level, conc, amount, derişim, konsantrasyon, seviye",
    required=True,
    in_unit=True,
)
_Y = Input(
    "y",
    _("Response"),
    parse_number,
    "signal, area, peak area, absorbance, yanıt, sinyal, alan, pik alanı, absorbans",
    required=True,
)
COLUMNS = (_X, _Y, LEFT_OUT)
_AXES = (Message(_X.label), Message(_Y.label))
_ENOUGH_FOR_MANDEL = 10  # points
_MANDEL = Message(_("Mandel’s F, at 99 percent"))


def calibrate(data: Data, out: Analysis) -> tuple[Points, Fit]:
    points = [(row.number("x"), row.number("y")) for row in data.rows]
    levels = Counter(x for x, _y in points)
    if len(levels) < 3:
        template = _("A calibration needs at least three concentrations, and this has %(n)s.")
        raise InputError(template, n=len(levels))
    line = polynomial(points, 1)
    intercept, slope = line.coefficients
    if not slope:
        raise InputError(_("The response does not change with the concentration."))
    out.require(sum(n > 1 for n in levels.values()), 3, _("Levels in duplicate"))
    ends = [(x, intercept + slope * x) for x in (min(levels), max(levels))]
    out.plots.append(Scatter(Message(_("Calibration")), points, _AXES, ends))
    return points, line


def _mandel(out: Analysis, points: Points, line: Fit) -> dict[str, Decimal | None]:
    subject, degrees = verbatim("F"), len(points) - 3
    if not degrees:
        out.cannot_judge(subject, Message(_("Mandel’s test needs at least four points.")))
        return {}
    curve = polynomial(points, 2)
    limits = Bounds(high=from_float(fisher(0.99, 1, degrees), 10))
    b0, b1, b2 = curve.coefficients
    out.add("quadratic", b0=b0, b1=b1, b2=b2, residual_sd=curve.residual_sd)
    statistic = None
    if curve.squares:
        statistic = (line.squares - curve.squares) / curve.residual_sd**2
        out.judge(subject, statistic, limits, _MANDEL)
        if len(points) < _ENOUGH_FOR_MANDEL and limits.admit(statistic):
            template = _(
                "With only %(n)s points, Mandel’s test misses all but a gross curve, and r passes "
                "most curves."
            )
            out.caution(template, n=len(points))
    elif line.squares:  # every point is on a parabola
        out.checks.append(Check(subject, "∞", limits.written(ZERO)[1], _MANDEL, Judgement.NOT_MET))
    else:
        raise InputError(
            _("Every point is exactly on the line, so the variance is zero. Record more digits.")
        )
    return {"F": statistic, "F_critical": limits.ends[0]}


def _on_the_curve(out: Analysis, largest_deviation: Decimal | None) -> None:
    if largest_deviation is not None and [check.source for check in out.failed] == [_MANDEL]:
        template = _(
            "Mandel’s test finds any curve, however slight, and often fails a straight line whose "
            "scatter grows with the level. No standard reads back more than %(percent)s %% off."
        )
        out.caution(template, percent=three_digits(largest_deviation))


def _linearity(data: Data, out: Analysis) -> None:
    points, line = calibrate(data, out)
    xs, ys = zip(*points, strict=True)
    explained = max(ZERO, 1 - line.squares / (variance(ys) * (len(ys) - 1)))
    r = explained.sqrt().copy_sign(line.coefficients[1])
    lowest, source = criteria.own_or_default(data, "min_r", Decimal("0.99"))
    is_default = source == criteria.GUIDE
    out.judge(verbatim("|r|"), abs(r), Bounds(lowest, is_strict=is_default, digits=6), source)
    figures = dict(zip(("intercept", "slope"), line.coefficients, strict=True))
    figures |= dict(zip(("se_intercept", "se_slope"), line.errors, strict=True))
    figures |= {"residual_sd": line.residual_sd, "correlation": r, "r_squared": explained}
    out.add("summary", n=len(points), **figures, **_mandel(out, points, line))
    if data.has(Correction.READ_BACK):
        _on_the_curve(out, judge_read_back(data, out, points, line))
    span = f"{format_number(min(xs))} … {format_number(max(xs))} {data.setting.unit}".strip()
    out.statement = Message(_("The range studied is %(range)s."), {"range": span})
    residuals = list(zip(xs, line.residuals, strict=True))
    axes, zero = (_AXES[0], Message(_("Residual"))), [(min(xs), ZERO), (max(xs), ZERO)]
    out.plots.append(Scatter(Message(_("Residuals")), residuals, axes, zero))


LINEARITY = StudyKind(
    "linearity",
    _("Range and linearity"),
    _("A straight line describes the calibration."),
    _("A straight line does not describe the calibration. Look at the residuals."),
    [
        Approach(
            "calibration",
            _("Calibration"),
            _("Measure at least three concentrations in duplicate. Enter a row for each point."),
            _(
                "By unweighted least squares. Mandel’s F = ((n − 2)s₁² − (n − 3)s₂²)/s₂² compares "
                "the straight line with a quadratic, for n points. Each level’s mean is read back "
                "through the line; a deviation counts where its replicates show it by t."
            ),
            COLUMNS,
            (
                criteria.own_limit(
                    "min_r", _("Lowest correlation coefficient allowed"), parse_positive
                ),
                MAX_DEVIATION,
                criteria.SOURCE,
            ),
            _linearity,
            method_before={
                Correction.READ_BACK: _(
                    "By unweighted least squares. Mandel’s F = ((n − 2)s₁² − (n − 3)s₂²)/s₂² "
                    "compares the straight line with a quadratic, for n points."
                )
            },
        )
    ],
)
