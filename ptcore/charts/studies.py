"""The three shapes of plot that a validation study has."""

from ptcore.charts.canvas import (
    AMBER,
    BAND,
    GREY,
    MOST_LABELLED,
    NAVY,
    Chart,
    Translate,
    canvas,
    finish,
    limit_lines,
    shortened,
)
from ptcore.stats.classical import mean
from ptcore.studies.analysis import Bars, Dots, Plot, Scatter

_WIDTH = 5.6  # inches


def _dots(plot: Dots, translate: Translate) -> Chart:
    """Each series runs from left to right in the order measured, so that a drift shows."""
    is_crowded = len(plot.series) * max(map(len, plot.series)) > 60
    with canvas(1.5, left=0.75, foot=1.2 if is_crowded else 0.3, width=_WIDTH) as axes:
        for x, values in enumerate(plot.series.values()):
            across = [x + 0.6 * ((n + 0.5) / len(values) - 0.5) for n in range(len(values))]
            axes.plot(across, [*map(float, values)], "o", color=NAVY, ms=3.5)
            axes.hlines(float(mean(values)), x - 0.35, x + 0.35, GREY, linewidth=0.8)
        if plot.line is not None:
            axes.axhline(float(plot.line), color=AMBER, linewidth=1.1)
        if plot.band:
            axes.axhspan(float(plot.band[0]), float(plot.band[1]), color=BAND, lw=0, zorder=0)
        names = [shortened(name) for name in plot.series][:MOST_LABELLED]
        axes.set_xticks(range(len(names)), names, rotation=90 if is_crowded else 0)
        axes.tick_params("x", length=0)
        axes.set_xlim(-0.5, len(plot.series) - 0.5)
        axes.margins(y=0.12)
        axes.set_ylabel(translate(plot.axis))
        return finish(axes)


def _bars(plot: Bars, translate: Translate) -> Chart:
    names = [shortened(translate(name)) for name, _value in plot.bars]
    left, height = 0.3 + 0.07 * max(map(len, names)), min(0.2 + 0.2 * len(names), 7)
    with canvas(height, left=left, width=_WIDTH) as axes:
        axes.barh(range(len(names)), [float(value) for _name, value in plot.bars], 0.6, color=NAVY)
        axes.axvline(0, color=GREY, linewidth=0.6)
        for limit in plot.limits:
            limit_lines(axes.axvline, None, float(limit))
        labelled = names if len(names) <= MOST_LABELLED else []
        axes.set_yticks(range(len(labelled)), labelled)
        axes.tick_params("y", length=0)
        axes.set_ylim(len(names) - 0.4, -0.6)
        axes.set_xlabel(translate(plot.axis))
        return finish(axes)


def _scatter(plot: Scatter, translate: Translate) -> Chart:
    with canvas(1.7, left=0.85, head=0.2, width=_WIDTH) as axes:
        for points, style, colour in ((plot.line, "-", AMBER), (plot.points, "o", NAVY)):
            xs, ys = ([float(point[n]) for point in points] for n in (0, 1))
            axes.plot(xs, ys, style, color=colour, ms=3.5, linewidth=1.1)
        axes.set_xlabel(translate(plot.axes[0]))
        axes.set_ylabel(translate(plot.axes[1]))
        return finish(axes)


def draw(plot: Plot, translate: Translate) -> Chart:
    if isinstance(plot, Dots):
        return _dots(plot, translate)
    return _bars(plot, translate) if isinstance(plot, Bars) else _scatter(plot, translate)
