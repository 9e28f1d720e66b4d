"""Charts of scores and verdicts."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from ptcore.charts.canvas import (
    COLOURS,
    GREY,
    MOST_LABELLED,
    WIDTH,
    Chart,
    Spot,
    Translate,
    canvas,
    finish,
    foot_for,
    label_laboratories,
    label_of,
    limit_lines,
    shortened,
)
from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.outcomes import Measurand, MeasurandEvaluation, Outcome
from ptcore.model.scores import JUDGED, VERDICT_WORDS, Limits, Verdict
from ptcore.quantities.numbers import format_number, round_significant

# Every kind of score is drawn in steps of half its satisfactory limit: one step is 1 for z.
_EDGE = 5  # steps; scores beyond are drawn at the edge
_BIN = Decimal("0.5")


def _in_steps(score: Decimal, limits: Limits) -> Decimal:
    return 2 * score / limits.satisfactory


def _tick(step: int, limits: Limits) -> str:
    return format_number((step * limits.satisfactory / 2).normalize() + 0)


def _mark_limits(draw: Callable[..., object], limits: Limits) -> None:
    for sign in (-1, 1):
        limit_lines(draw, *((2 * sign, 3 * sign) if limits.action else (None, 2 * sign)))


def _scores(evaluation: MeasurandEvaluation) -> list[tuple[Decimal, str, Verdict]]:
    scored = (r for r in evaluation.results if r.score is not None)
    found = [(r.score or Decimal(0), label_of(r.result), r.verdict) for r in scored]
    return sorted(found, key=lambda each: each[0])


def _title(outcome: Outcome, translate: Translate) -> str:
    return translate(Message(_("%(symbol)s-score"), {"symbol": outcome.symbol}))


def score_bars(evaluation: MeasurandEvaluation, translate: Translate) -> Chart:
    """Every score as a bar, lowest first, with the limits as lines."""
    scores, limits = _scores(evaluation), evaluation.outcome.rules.limits
    codes = [lab for _score, lab, _verdict in scores]
    labelled = len(codes) <= MOST_LABELLED
    with canvas(1.8, left=0.55, foot=foot_for(codes), head=0.25) as axes:
        half = 0.35 if labelled else 0.5
        tops = [
            max(-_EDGE, min(_EDGE, float(_in_steps(score, limits)))) for score, *_rest in scores
        ]
        bars = [
            [(x - half, 0), (x - half, top), (x + half, top), (x + half, 0)]
            for x, top in enumerate(tops)
        ]
        colours = [COLOURS[verdict] for _score, _lab, verdict in scores]
        axes.add_collection(PolyCollection(bars, facecolors=colours, linewidths=0))
        axes.axhline(0, color=GREY, linewidth=0.6)
        _mark_limits(axes.axhline, limits)
        reach = min(_EDGE, max(4, math.ceil(max(map(abs, tops), default=0))))
        ticks = range(-reach, reach + 1)
        axes.set_yticks(ticks, [_tick(step, limits) for step in ticks])
        axes.set(ylim=(-reach, reach), ylabel=_title(evaluation.outcome, translate))
        label_laboratories(axes, codes, translate)
        for x, (score, *_rest) in enumerate(scores if labelled else []):
            if abs(_in_steps(score, limits)) > _EDGE:
                _label_cut_bar(axes, x, score)
        return finish(axes, {lab: (x - 0.5, x + 0.5) for x, lab in enumerate(codes)})


def _label_cut_bar(axes: Axes, x: int, score: Decimal) -> None:
    text = format_number(score) if abs(score) < 10_000 else f"{round_significant(score, 2):.1e}"
    above = score < 0  # on the empty side of the axis, where it has room
    axes.text(
        x, 0.2 if above else -0.2, text, rotation=90, size=7, ha="center",
        va="bottom" if above else "top",
    )  # fmt: skip


def _bin(score: Decimal, verdict: Verdict, limits: Limits) -> int:
    """Bins are counted from zero outward, so that none mixes verdicts."""
    size = min(abs(_in_steps(score, limits)), Decimal(_EDGE))
    index = int(size / _BIN) - (size == 2 and verdict == Verdict.SATISFACTORY)
    return index if score >= 0 else -index - 1


def _colour_of_bin(index: int, limits: Limits) -> str:
    return COLOURS[limits.classify((index + Decimal("0.5")) * _BIN * limits.satisfactory / 2)]


def _label_scores(axes: Axes, limits: Limits, ticks: Sequence[int]) -> None:
    _mark_limits(axes.axvline, limits)
    labels = [_tick(step, limits) for step in ticks]
    axes.set_xticks(ticks, [f"≤ {labels[0]}", *labels[1:-1], f"≥ {labels[-1]}"])
    axes.set_xlim(-_EDGE - float(_BIN), _EDGE + float(_BIN))


def score_histogram(
    evaluation: MeasurandEvaluation,
    translate: Translate,
    *,
    narrow: bool = False,
    for_typst: bool = False,
) -> Chart:
    """How many laboratories have each score. The outermost bins hold all that lie beyond."""
    limits, width = evaluation.outcome.rules.limits, float(_BIN)
    bins = {lab: _bin(score, verdict, limits) for score, lab, verdict in _scores(evaluation)}
    counts = Counter(bins.values())
    with canvas(1.7, left=0.55, head=0.25, width=3.6 if narrow else WIDTH) as axes:
        axes.bar(
            [index * width for index in counts],
            list(counts.values()),
            width,
            align="edge",
            color=[_colour_of_bin(index, limits) for index in counts],
            edgecolor="white",
            linewidth=0.5,
        )
        ticks = [-_EDGE, -2, 0, 2, _EDGE] if narrow else range(-_EDGE, _EDGE + 1)
        _label_scores(axes, limits, ticks)
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.set_xlabel(_title(evaluation.outcome, translate))
        axes.set_ylabel(translate(Message(_("Laboratories"))))
        spans = {lab: (i * width, (i + 1) * width) for lab, i in bins.items()}
        return finish(axes, spans, keep_text=for_typst)


def _row_names(measurands: Sequence[Measurand]) -> list[str]:
    """A long name loses its remark in brackets, such as a residue's definition, if that is safe."""
    brief = [
        m.label if m.label == shortened(m.label) else replace(m, name=m.name.split(" (")[0]).label
        for m in measurands
    ]
    is_clear = len(set(brief)) == len(brief)
    return [*map(shortened, brief if is_clear else (m.label for m in measurands))]


def score_rows(evaluations: Sequence[MeasurandEvaluation], translate: Translate) -> Chart:
    """A small histogram for each measurand, with no code. They must share their limits.

    Its spots are its rows, by their numbers.
    """
    first, width, count = evaluations[0].outcome, float(_BIN), len(evaluations)
    limits, bars, colours = first.rules.limits, [], []
    for row, each in enumerate(evaluations):
        counts = Counter(_bin(score, verdict, limits) for score, _lab, verdict in _scores(each))
        for index, n in counts.items():
            left, right, foot = index * width + 0.02, (index + 1) * width - 0.02, row + 1
            top = foot - max(0.1, 0.85 * n / max(counts.values()))
            bars.append([(left, foot), (left, top), (right, top), (right, foot)])
            colours.append(_colour_of_bin(index, limits))
    with canvas(0.22 * count, left=2.05) as axes:
        axes.add_collection(PolyCollection(bars, facecolors=colours, linewidths=0, alpha=0.75))
        axes.hlines(range(1, count), -2 * _EDGE, 2 * _EDGE, color=GREY, linewidth=0.3)
        _label_scores(axes, limits, range(-_EDGE, _EDGE + 1))
        names = _row_names([each.outcome.measurand for each in evaluations])
        axes.set_yticks([row + 0.55 for row in range(count)], names)
        axes.tick_params("y", length=0)
        axes.set(ylim=(count, 0), xlabel=_title(first, translate))
        chart = finish(axes, {"": axes.get_xlim()}, keep_text=True)
    whole = chart.spots[""]
    tall = whole.height / count
    rows = {str(n): replace(whole, top=whole.top + n * tall, height=tall) for n in range(count)}
    return replace(chart, spots=rows)


def place_in_row(row: Spot, score: Decimal, limits: Limits) -> tuple[float, float]:
    """Where a score lies in a row of ``score_rows``, from the left and from the top."""
    reach = _EDGE + float(_BIN)
    steps = max(-_EDGE - 0.25, min(_EDGE + 0.25, float(_in_steps(score, limits))))
    return row.left + row.width * (steps + reach) / (2 * reach), row.top + 0.55 * row.height


def verdict_shares(outcomes: Sequence[Outcome], translate: Translate) -> Chart:
    """For each scored measurand, the share of each verdict."""
    with canvas(0.26 * len(outcomes), left=1.85, head=0.38) as axes:
        starts = [0.0] * len(outcomes)
        for verdict in JUDGED:
            shares = [
                100 * outcome.counts[verdict] / (outcome.n_scored or 1) for outcome in outcomes
            ]
            word = translate(Message(VERDICT_WORDS[verdict]))
            rows = range(len(outcomes))
            bars = axes.barh(rows, shares, 0.7, starts, color=COLOURS[verdict], label=word)
            counts = [
                str(outcome.counts[verdict]) if share >= 3 else ""
                for outcome, share in zip(outcomes, shares, strict=True)
            ]
            ink = "black" if verdict == "questionable" else "white"
            axes.bar_label(bars, counts, label_type="center", color=ink, size=7)
            starts = [start + share for start, share in zip(starts, shares, strict=True)]
        axes.set_yticks(range(len(outcomes)), [shortened(o.measurand.label) for o in outcomes])
        axes.tick_params("y", length=0)
        axes.set(xlim=(0, 100), ylim=(len(outcomes) - 0.5, -0.5))
        axes.set_xlabel(translate(Message(_("Scored results, in percent"))))
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
        return finish(axes)
