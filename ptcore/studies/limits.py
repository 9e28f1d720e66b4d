"""The limits of detection and of quantification."""

from decimal import Decimal
from functools import partial

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.model.notes import three_digits
from ptcore.quantities.numbers import parse_positive, parse_whole_number
from ptcore.stats.classical import ZERO, mean
from ptcore.studies import criteria, linearity, series
from ptcore.studies.analysis import Analysis, Figure, Scatter, about
from ptcore.studies.definition import LEFT_OUT, Approach, StudyKind
from ptcore.studies.inputs import Data, Input, Nature, grouped

_REQUIRED = (
    criteria.own_limit("max_lod", _("Required limit of detection"), in_unit=True),
    criteria.own_limit("max_loq", _("Required limit of quantification"), in_unit=True),
    criteria.SOURCE,
)
_ENOUGH_POINTS = 10
_COUNT = partial(parse_whole_number, 1, 1000)


def _state(
    data: Data, out: Analysis, sample: str, step: Decimal, base: Decimal, **figures: Figure
) -> None:
    """The limits are 3 and 10 steps above the base."""
    if not data.setting.nature.has_analyte:
        raise InputError(_("An empirical or a physical method has no limit of detection."))
    lod, loq, unit = base + 3 * step, base + 10 * step, data.setting.unit
    if lod <= 0:
        raise InputError(_("The blanks are so far below zero that the limit would be too."))
    out.add("samples", sample=sample, **figures, lod=lod, loq=loq)
    criteria.judge_own(data, out, "max_lod", about(_("LOD"), sample), lod, unit)
    criteria.judge_own(data, out, "max_loq", about(_("LOQ"), sample), loq, unit)
    if len(grouped(data.rows, "sample")) == 1:
        values = {
            "lod": f"{three_digits(lod)} {unit}".strip(),
            "loq": f"{three_digits(loq)} {unit}".strip(),
        }
        out.statement = Message(_("The LOD is %(lod)s and the LOQ is %(loq)s."), values)


def _from_replicates(above_blank: bool, data: Data, out: Analysis) -> None:
    for sample, rows in grouped(data.rows, "sample").items():
        values = series.results_of(rows)
        cell = series.spread_of(values, sample)
        step = spread = cell.variance.sqrt()
        if not above_blank:
            counts = (data.options.optional(name) for name in ("replicates", "blanks"))
            step = spread * sum((1 / n for n in counts if n), ZERO).sqrt()
        fewest = 21 if data.setting.nature == Nature.MINERAL else 10
        out.require(cell.n, fewest, _("Results"), sample)
        figures = {"mean": cell.mean, "sd": spread, "s0_routine": None if above_blank else step}
        _state(data, out, sample, step, cell.mean if above_blank else ZERO, n=cell.n, **figures)
        series.screen(data, out, rows, sample)
        series.plot(data, out, sample, {"": values})


def _from_calibration(data: Data, out: Analysis) -> None:
    points, line = linearity.calibrate(data, out)
    if not line.squares:
        raise series.no_spread()
    figures = {"slope": line.coefficients[1], "residual_sd": line.residual_sd}
    step = line.residual_sd / abs(line.coefficients[1])
    _state(data, out, "", step, ZERO, n=len(points), **figures)
    if len(points) < _ENOUGH_POINTS and not out.failed:
        template = _(
            "With only %(n)s points, the limits can come out at half their true size by chance. "
            "Ten or more are better."
        )
        out.caution(template, n=len(points))


def _from_noise(data: Data, out: Analysis) -> None:
    points = [(row.number("x"), row.number("signal_to_noise")) for row in data.rows]
    step = mean([level / ratio for level, ratio in points])
    out.require(len(points), 10, _("Results"))
    _state(data, out, "", step, ZERO, n=len(points))
    highest, label = max(level for level, _ratio in points), Message(_("Signal to noise"))
    line = [(ZERO, ZERO), (highest, highest / step)]
    out.plots.append(Scatter(label, points, (Message(_("Concentration")), label), line))


_COLUMNS = (series.SAMPLE, series.RESULT, LEFT_OUT)
LIMITS = StudyKind(
    "limits",
    _("Limits of detection and quantification"),
    _("The limits are as low as required."),
    _("The limits are higher than required."),
    [
        Approach(
            "replicates",
            _("Low sample"),
            _(
                "Measure a blank or a low sample at least ten times, and more than twenty for "
                "minerals. Enter a row for each result, negative ones too."
            ),
            _(
                "LOD = 3 s′₀ and LOQ = 10 s′₀, with s′₀ = s/√n, or s√(1/n + 1/m) with a blank "
                "correction. n and m are the replicates and blanks averaged in a routine result."
            ),
            _COLUMNS,
            (
                Input(
                    "replicates",
                    _("Replicates averaged in a routine result"),
                    _COUNT,
                    default="1",
                    hint=_("Not the number of results in this study."),
                ),
                Input(
                    "blanks",
                    _("Blanks averaged for its correction"),
                    _COUNT,
                    hint=_("Leave it empty if results are not corrected for a blank."),
                ),
                series.OUTLIERS,
                *_REQUIRED,
            ),
            partial(_from_replicates, False),
        ),
        Approach(
            "blank",
            _("Above the blank"),
            _("Measure a blank at least ten times. Enter a row for each result."),
            _("LOD = mean + 3 s and LOQ = mean + 10 s."),
            _COLUMNS,
            (series.OUTLIERS, *_REQUIRED),
            partial(_from_replicates, True),
        ),
        Approach(
            "calibration",
            _("Calibration"),
            _("Calibrate near the expected limit. Enter a row for each point."),
            _("LOD and LOQ are 3 and 10 times the residual standard deviation over the slope."),
            linearity.COLUMNS,
            _REQUIRED,
            _from_calibration,
        ),
        Approach(
            "noise",
            _("Signal to noise"),
            _("Inject low concentrations. Enter a row for each, with its signal-to-noise ratio."),
            _("LOD and LOQ are the mean concentrations at which the ratio would be 3 and 10."),
            (
                Input(
                    "x",
                    _("Concentration"),
                    parse_positive,
                    linearity.COLUMNS[0].synonyms,
                    required=True,
                    in_unit=True,
                ),
                Input(
                    "signal_to_noise",
                    _("Signal to noise"),
                    parse_positive,
                    "S/N, S/G, sinyal/gürültü",
                    required=True,
                ),
                LEFT_OUT,
            ),
            _REQUIRED,
            _from_noise,
        ),
    ],
)
