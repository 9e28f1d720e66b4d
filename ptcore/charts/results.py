"""Charts of the results themselves. Each gives None where there is too little to draw."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ptcore.charts.canvas import (
    BAND,
    COLOURS,
    GREY,
    MOST_LABELLED,
    NAVY,
    Chart,
    Translate,
    canvas,
    finish,
    foot_for,
    label_laboratories,
    label_of,
    shortened,
)
from ptcore.evaluation.groups import FEWEST_TO_SHOW
from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.outcomes import MeasurandEvaluation, Outcome, ScoredResult
from ptcore.model.own_units import in_round_unit
from ptcore.model.results import Kind
from ptcore.model.scores import Verdict
from ptcore.stats.density import BANDWIDTH
from ptcore.wording.ranges import acceptable_limits
from ptcore.wording.summaries import rounded_statistics

_FEWEST_FOR_DENSITY = 5
_MOST_BOXES = 12
_MOST_NAMED_POINTS = 15
_REACH = 7  # spreads from the centre; results beyond are drawn at the edge

Numbers = list[tuple[float, ScoredResult]]


def numbers_of(evaluation: MeasurandEvaluation) -> Numbers:
    scored = (each for each in evaluation.results if each.kind == Kind.NUMBER)
    numbers = [(float(each.value), each) for each in scored if each.value is not None]
    return sorted(numbers, key=lambda pair: pair[0])


def _window(outcome: Outcome, values: Sequence[float]) -> tuple[float, float]:
    """An axis for the bulk of the results and the target, which no blunder can stretch."""
    target, centre = outcome.target, float(np.median(values))
    spread = float(max(target.sigma or 0, outcome.summary.made or 0)) or abs(centre) / 20 or 1
    shown = [value for value in values if abs(value - centre) <= _REACH * spread] or [centre]
    if target.assigned is not None:
        shown += map(float, acceptable_limits(outcome.rules, target) or [target.assigned])
    margin = max((max(shown) - min(shown)) / 10, spread, abs(centre) * 1e-9)
    return min(shown) - margin, max(shown) + margin


def _mark_target(axes: Axes, outcome: Outcome, *, upright: bool) -> None:
    if outcome.is_grouped:
        return  # one band would not be the one that most results are judged by
    line, band = (axes.axvline, axes.axvspan) if upright else (axes.axhline, axes.axhspan)
    if outcome.target.assigned is not None:
        line(float(outcome.target.assigned), color=NAVY, linewidth=0.8, zorder=1)
    if limits := acceptable_limits(outcome.rules, outcome.target):
        band(float(limits[0]), float(limits[1]), color=BAND, linewidth=0, zorder=0)


def _title(outcome: Outcome) -> str:
    name = shortened(outcome.measurand.label)
    return f"{name}, {outcome.unit}" if outcome.unit else name


def _dots(axes: Axes, xs: Sequence[float], ys: Sequence[float], verdicts: list[Verdict]) -> None:
    """Points outside the axes become crosses on its edge."""
    (left, right), (bottom, top) = sorted(axes.get_xlim()), sorted(axes.get_ylim())
    x, y = np.clip(xs, left, right), np.clip(ys, bottom, top)
    inside, size = (x == xs) & (y == ys), 3.5 if len(xs) <= 4 * MOST_LABELLED else 1.5
    for verdict, colour in COLOURS.items():
        has_it = np.array(verdicts) == verdict
        for chosen, marker in ((has_it & inside, "o"), (has_it & ~inside, "X")):
            if chosen.any():
                axes.plot(
                    x[chosen], y[chosen], marker, color=colour, clip_on=False, zorder=4,
                    markersize=size if marker == "o" else 6, markeredgewidth=0,
                )  # fmt: skip


def _counted(evaluation: MeasurandEvaluation) -> Numbers:
    return [pair for pair in numbers_of(evaluation) if pair[1].in_consensus]


def has_density(evaluation: MeasurandEvaluation) -> bool:
    return (
        bool(evaluation.outcome.target.sigma) and len(_counted(evaluation)) >= _FEWEST_FOR_DENSITY
    )


def kernel_density(
    evaluation: MeasurandEvaluation, translate: Translate, *, with_results: bool = True
) -> Chart | None:
    outcome, numbers = evaluation.outcome, _counted(evaluation)
    if not has_density(evaluation) or not outcome.target.unwidened_sigma:
        return None
    values = [value for value, _scored in numbers]
    low, high = _window(outcome, values)
    bandwidth = float(BANDWIDTH * outcome.target.unwidened_sigma)
    counts, edges = np.histogram(values, 1000, (low, high))
    grid = (edges[:-1] + edges[1:]) / 2
    offsets = np.subtract.outer(grid, grid[counts > 0]) / bandwidth
    heights = np.exp(-0.5 * offsets**2) @ counts[counts > 0]
    with canvas(1.25, left=0.65) as axes:
        _mark_target(axes, outcome, upright=True)
        axes.plot(grid, heights, color=NAVY, linewidth=1.2)
        axes.set(xlim=(low, high), ylim=(0, 1.08 * heights.max() or 1), yticks=[])
        if with_results:
            _dots(axes, values, [0] * len(values), [scored.verdict for _value, scored in numbers])
        axes.set(xlabel=_title(outcome), ylabel=translate(Message(_("Density"))))
        return finish(axes)


def ordered_results(evaluation: MeasurandEvaluation, translate: Translate) -> Chart | None:
    """Lowest first, each with its expanded uncertainty as a bar."""
    outcome, numbers = evaluation.outcome, numbers_of(evaluation)
    if not numbers:
        return None
    values = np.array([value for value, _scored in numbers])
    converted = (in_round_unit(scored.result, outcome.rules) for _value, scored in numbers)
    bars = np.array([float(result.uncertainty or 0) for result in converted])
    codes = [label_of(scored.result) for _value, scored in numbers]
    with canvas(1.7, left=0.65, foot=foot_for(codes)) as axes:
        _mark_target(axes, outcome, upright=False)
        low, high = _window(outcome, list(values))
        ends = np.clip([values - bars, values + bars], low, high)
        axes.vlines(range(len(codes)), *ends, color=GREY, linewidth=0.8, zorder=2)
        label_laboratories(axes, codes, translate)
        axes.set(ylim=(low, high), ylabel=_title(outcome))
        _dots(axes, range(len(codes)), list(values), [scored.verdict for _v, scored in numbers])
        return finish(axes)


def boxes_of(
    evaluation: MeasurandEvaluation, names: Mapping[int, str]
) -> list[tuple[int, Numbers]]:
    """The results of those of these groups that are large enough for a box."""
    groups, counted = evaluation.outcome.groups, _counted(evaluation)
    shown = [n for n in names if groups[n].summary.n >= FEWEST_TO_SHOW][:_MOST_BOXES]
    return [(n, own) for n in shown if (own := [p for p in counted if n in p[1].groups])]


def _mark_group_targets(axes: Axes, outcome: Outcome, positions: Sequence[int]) -> None:
    _mark_target(axes, outcome, upright=True)
    # The results of an instrument have no one target where they are scored by method.
    scored_by = {group.kind for group in outcome.groups if group.target}
    for y, n in enumerate(positions if outcome.groups[positions[0]].kind in scored_by else []):
        if len(scored_by) > 1 and not outcome.groups[n].target:
            continue  # they fell back on groups of the other kind
        if limits := acceptable_limits(outcome.rules, outcome.groups[n].target or outcome.target):
            low, high = map(float, limits)
            axes.barh(y, high - low, 0.9, low, color=BAND, zorder=0)


def group_medians(outcome: Outcome, names: Mapping[int, str]) -> Chart | None:
    """No result is drawn, and no figure that the rounded table of these groups lacks."""
    found = {n: rounded_statistics(outcome, outcome.groups[n]) for n in names}
    if not (rows := [(n, figures) for n, figures in found.items() if figures][:_MOST_BOXES]):
        return None
    medians, spreads = np.array([figures for _n, figures in rows], float).T
    with canvas(0.3 * len(rows) + 0.1, left=1.95) as axes:
        _mark_group_targets(axes, outcome, [n for n, _figures in rows])
        axes.errorbar(
            medians, range(len(rows)), xerr=spreads, fmt="D", color=NAVY, markersize=4,
            ecolor=GREY, elinewidth=1, capsize=3,
        )  # fmt: skip
        labels = [f"{shortened(names[n])} ({outcome.groups[n].summary.n})" for n, _figures in rows]
        axes.set_yticks(range(len(rows)), labels)
        axes.tick_params("y", length=0)
        axes.use_sticky_edges = False
        axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel=_title(outcome))
        return finish(axes)


def box_plots(evaluation: MeasurandEvaluation, names: Mapping[int, str]) -> Chart | None:
    """``names`` is by position among the outcome's groups."""
    outcome, counted = evaluation.outcome, _counted(evaluation)
    if not (rows := boxes_of(evaluation, names)):
        return None
    with canvas(0.36 * len(rows) + 0.1, left=1.95) as axes:
        _mark_group_targets(axes, outcome, [n for n, _own in rows])
        axes.boxplot(
            [[value for value, _scored in own] for _n, own in rows],
            positions=range(len(rows)),
            widths=0.6,
            orientation="horizontal",
            showfliers=False,
            medianprops={"color": NAVY, "linewidth": 1.6},
            **{f"{part}props": {"color": GREY} for part in ("box", "whisker", "cap")},  # type: ignore[arg-type]
        )
        axes.set_yticks(
            range(len(rows)), [f"{shortened(names[n])} ({len(own)})" for n, own in rows]
        )
        axes.tick_params("y", length=0)
        axes.set(xlim=_window(outcome, [value for value, _scored in counted]))
        axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel=_title(outcome))
        points = [(value, y, s.verdict) for y, (_n, own) in enumerate(rows) for value, s in own]
        xs, ys, verdicts = zip(*points, strict=True)
        _dots(axes, xs, ys, list(verdicts))
        return finish(axes)


def paired_items(outcomes: Sequence[Outcome]) -> list[tuple[int, int]]:
    """The positions of each measurand in one item and in the next item that has it."""
    positions: dict[str, list[int]] = {}
    for position, outcome in enumerate(outcomes):
        if outcome.has_scores:
            positions.setdefault(outcome.measurand.name, []).append(position)
    return [pair for each in positions.values() for pair in pairwise(each)]


def pairs_of(first: MeasurandEvaluation, second: MeasurandEvaluation) -> list[Numbers]:
    others = {scored.result.key: (value, scored) for value, scored in numbers_of(second)}
    return [[a, others[a[1].result.key]] for a in numbers_of(first) if a[1].result.key in others]


def youden(first: MeasurandEvaluation, second: MeasurandEvaluation) -> Chart | None:
    """Each laboratory's result for one item against that for the other."""
    if not (pairs := pairs_of(first, second)):
        return None
    xs, ys = [a[0] for a, _b in pairs], [b[0] for _a, b in pairs]
    worst_first = [Verdict.UNSATISFACTORY, Verdict.QUESTIONABLE, Verdict.SATISFACTORY]
    verdicts = [
        next((v for v in worst_first if v in {a[1].verdict, b[1].verdict}), Verdict.NOT_SCORED)
        for a, b in pairs
    ]
    across, up = first.outcome, second.outcome
    with canvas(3.0, left=0.65, width=4.2) as axes:
        axes.set(xlim=_window(across, xs), ylim=_window(up, ys))
        axes.set(xlabel=_title(across), ylabel=_title(up))
        wide, tall = (acceptable_limits(each.rules, each.target) for each in (across, up))
        axes.locator_params(nbins=6)
        if wide and tall and not (across.is_grouped or up.is_grouped):
            _acceptable_box(axes, wide, tall)
        _dots(axes, xs, ys, verdicts)
        signals = [n for n, v in enumerate(verdicts) if v in worst_first[:2]]
        for n in signals if len(signals) <= _MOST_NAMED_POINTS else []:
            x, y = np.clip(xs[n], *axes.get_xlim()), np.clip(ys[n], *axes.get_ylim())
            to_left, below = x > np.mean(axes.get_xlim()), y > np.mean(axes.get_ylim())
            axes.annotate(
                label_of(pairs[n][0][1].result), (x, y), (-4 if to_left else 4, -8 if below else 3),
                textcoords="offset points", size=7, ha="right" if to_left else "left",
                annotation_clip=False,
            )  # fmt: skip
        return finish(axes)


def _acceptable_box(axes: Axes, wide: Sequence[Decimal], tall: Sequence[Decimal]) -> None:
    (left, right), (bottom, top) = map(float, wide), map(float, tall)
    axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, color=BAND, zorder=0))
    axes.axvline((left + right) / 2, color=NAVY, linewidth=0.6)
    axes.axhline((bottom + top) / 2, color=NAVY, linewidth=0.6)
    if left < right and bottom < top:
        axes.axline((left, bottom), (right, top), color=GREY, linewidth=0.6, linestyle=(0, (4, 2)))
