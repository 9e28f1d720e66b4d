"""Charts of scores and verdicts."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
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
    Translate,
    canvas,
    finish,
    foot_for,
    label_laboratories,
    limit_lines,
    shortened,
)
from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.outcomes import MeasurandEvaluation, Outcome
from ptcore.model.scores import JUDGED, VERDICT_WORDS, Limits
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


def _scores(evaluation: MeasurandEvaluation) -> list[tuple[Decimal, str]]:
    scored = [(r.score, r.result.lab) for r in evaluation.results if r.score is not None]
    return sorted(scored, key=lambda pair: pair[0])


def _title(outcome: Outcome, translate: Translate) -> str:
    return translate(Message(_("%(symbol)s-score"), {"symbol": outcome.symbol}))


def score_bars(evaluation: MeasurandEvaluation, translate: Translate) -> Chart:
    """Every score as a bar, lowest first, with the limits as lines."""
    scores, limits = _scores(evaluation), evaluation.outcome.rules.limits
    codes = [lab for _score, lab in scores]
    labelled = len(codes) <= MOST_LABELLED
    with canvas(1.8, left=0.55, foot=foot_for(codes), head=0.25) as axes:
        half = 0.35 if labelled else 0.5
        tops = [max(-_EDGE, min(_EDGE, float(_in_steps(score, limits)))) for score, _lab in scores]
        bars = [
            [(x - half, 0), (x - half, top), (x + half, top), (x + half, 0)]
            for x, top in enumerate(tops)
        ]
        colours = [COLOURS[limits.classify(score)] for score, _lab in scores]
        axes.add_collection(PolyCollection(bars, facecolors=colours, linewidths=0))
        axes.axhline(0, color=GREY, linewidth=0.6)
        _mark_limits(axes.axhline, limits)
        reach = min(_EDGE, max(4, math.ceil(max(map(abs, tops)))))
        ticks = range(-reach, reach + 1)
        axes.set_yticks(ticks, [_tick(step, limits) for step in ticks])
        axes.set(ylim=(-reach, reach), ylabel=_title(evaluation.outcome, translate))
        label_laboratories(axes, codes, translate)
        for x, (score, _lab) in enumerate(scores if labelled else []):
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


def _bin(steps: Decimal) -> int:
    """Bins are counted from zero outward, so that none mixes verdicts."""
    size = min(abs(steps), Decimal(_EDGE))
    index = int(size / _BIN) - (size == 2)
    return index if steps >= 0 else -index - 1


def score_histogram(
    evaluation: MeasurandEvaluation,
    translate: Translate,
    *,
    narrow: bool = False,
    for_typst: bool = False,
) -> Chart:
    """How many laboratories have each score. The outermost bins hold all that lie beyond."""
    limits, width = evaluation.outcome.rules.limits, float(_BIN)
    bins = {lab: _bin(_in_steps(score, limits)) for score, lab in _scores(evaluation)}
    counts = Counter(bins.values())
    middles = [(index + Decimal("0.5")) * _BIN * limits.satisfactory / 2 for index in counts]
    with canvas(1.7, left=0.55, head=0.25, width=3.6 if narrow else WIDTH) as axes:
        axes.bar(
            [index * width for index in counts],
            list(counts.values()),
            width,
            align="edge",
            color=[COLOURS[limits.classify(middle)] for middle in middles],
            edgecolor="white",
            linewidth=0.5,
        )
        _mark_limits(axes.axvline, limits)
        ticks = [-_EDGE, -2, 0, 2, _EDGE] if narrow else list(range(-_EDGE, _EDGE + 1))
        labels = [_tick(step, limits) for step in ticks]
        axes.set_xticks(ticks, [f"≤ {labels[0]}", *labels[1:-1], f"≥ {labels[-1]}"])
        axes.set_xlim(-_EDGE - width, _EDGE + width)
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.set_xlabel(_title(evaluation.outcome, translate))
        axes.set_ylabel(translate(Message(_("Laboratories"))))
        spans = {lab: (i * width, (i + 1) * width) for lab, i in bins.items()}
        return finish(axes, spans, keep_text=for_typst)


def verdict_shares(outcomes: Sequence[Outcome], translate: Translate) -> Chart:
    """For each scored measurand, the share of each verdict."""
    with canvas(0.26 * len(outcomes), left=1.85, head=0.38) as axes:
        starts = [0.0] * len(outcomes)
        for verdict in JUDGED:
            shares = [100 * outcome.counts[verdict] / outcome.n_scored for outcome in outcomes]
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
