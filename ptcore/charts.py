"""Charts of an evaluation, as SVG.

A chart is drawn once for a round. It says where each laboratory is, so that a report can lay its
own marker over the shared picture.
"""

import io
import math
import re
import threading
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal

import matplotlib
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ptcore.evaluation import MeasurandEvaluation, Outcome
from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.numbers import round_significant, typeset
from ptcore.scores import ACTION_LIMIT, VERDICT_WORDS, WARNING_LIMIT, Verdict, classify

Translate = Callable[[Message], str]

MOST_LABELLED_BARS = 60
COLOURS = {
    Verdict.SATISFACTORY: "#3f8467",
    Verdict.QUESTIONABLE: "#e0a030",
    Verdict.UNSATISFACTORY: "#b3372c",
}
_EDGE = 5  # scores beyond this are drawn at the edge
_BIN = Decimal("0.5")
_WIDTH = 6.7  # inches: the text width of a report

# matplotlib's settings and font cache are shared by all threads.
_DRAWING = threading.Lock()
_STYLE = {
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "text.parse_math": False,  # a code such as $x$ is text
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#55606b",
    "axes.linewidth": 0.6,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "svg.hashsalt": "ptscheme",
}


@dataclass(frozen=True)
class Spot:
    """A rectangle, in fractions of the picture from its top left corner."""

    left: float
    top: float
    width: float
    height: float


@dataclass(frozen=True)
class Chart:
    svg: str
    aspect: float  # height over width
    spots: dict[str, Spot] = field(default_factory=dict)  # by laboratory code


@contextmanager
def _canvas(
    height: float, box: tuple[float, float, float, float], width: float = _WIDTH
) -> Iterator[Axes]:
    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it is drawn as a box
        yield Figure(figsize=(width, height)).add_axes(box)


def _finish(axes: Axes, spans: dict[str, tuple[float, float]]) -> Chart:
    """Render, and turn each laboratory's span on the x axis into its column of the picture."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    svg = io.StringIO()
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None, "Type": None})
    box, (low, high) = axes.get_position(), axes.get_xlim()
    scale = box.width / (high - low)
    spots = {
        lab: Spot(box.x0 + (start - low) * scale, 1 - box.y1, (end - start) * scale, box.height)
        for lab, (start, end) in spans.items()
    }
    # Labels are repeated in comments, where a control character would make the file invalid.
    drawing = re.sub(r"<!--.*?-->", "", svg.getvalue(), flags=re.DOTALL)
    return Chart(drawing, figure.get_figheight() / figure.get_figwidth(), spots)


def _limit_lines(draw: Callable[..., object]) -> None:
    for sign in (-1, 1):
        draw(sign * WARNING_LIMIT, color="#b57a10", linewidth=0.8, linestyle=(0, (4, 2)))
        draw(sign * ACTION_LIMIT, color=COLOURS[Verdict.UNSATISFACTORY], linewidth=0.8)


def _scores(evaluation: MeasurandEvaluation) -> list[tuple[Decimal, str]]:
    scored = [(r.score, r.result.lab) for r in evaluation.results if r.score is not None]
    return sorted(scored, key=lambda pair: pair[0])


def _clipped(score: Decimal) -> float:
    return max(-_EDGE, min(_EDGE, float(score)))


def score_bars(evaluation: MeasurandEvaluation, translate: Translate) -> Chart:
    """Every score as a bar, lowest first, with the ±2 and ±3 lines."""
    scores = _scores(evaluation)
    count = len(scores)
    labelled = count <= MOST_LABELLED_BARS
    longest = max(len(lab) for _score, lab in scores)
    upright = labelled and count * (longest + 1) > 90
    foot = 0.42 + (0.06 * min(longest, 14) if upright else 0)
    height = 2.05 + foot
    with _canvas(height, (0.07, foot / height, 0.92, 1.8 / height)) as axes:
        half = 0.35 if labelled else 0.5
        tops = [_clipped(score) for score, _lab in scores]
        bars = [
            [(x - half, 0), (x - half, top), (x + half, top), (x + half, 0)]
            for x, top in enumerate(tops)
        ]
        colours = [COLOURS[classify(score)] for score, _lab in scores]
        axes.add_collection(PolyCollection(bars, facecolors=colours, linewidths=0))
        axes.axhline(0, color="#55606b", linewidth=0.6)
        _limit_lines(axes.axhline)
        reach = min(_EDGE, max(4, math.ceil(max(map(abs, tops)))))
        margin = max(0.7, (10 - count) / 2 + 0.5)
        axes.set(xlim=(-margin, count - 1 + margin), ylim=(-reach, reach))
        axes.set_yticks(range(-reach, reach + 1))
        axes.set_ylabel(translate(Message(_("z-score"))))
        if labelled:
            axes.set_xticks(range(count), [lab[:14] for _score, lab in scores])
            axes.tick_params("x", labelsize=7, length=0, labelrotation=90 if upright else 0)
            axes.set_xlabel(translate(Message(_("Laboratory code"))))
            for x, (score, _lab) in enumerate(scores):
                if abs(score) > _EDGE:
                    _label_cut_bar(axes, x, score)
        else:
            axes.set_xticks([])
            label = Message(_("%(n)s laboratories, in order of score"), {"n": count})
            axes.set_xlabel(translate(label))
        return _finish(axes, {lab: (x - 0.5, x + 0.5) for x, (_score, lab) in enumerate(scores)})


def _label_cut_bar(axes: Axes, x: int, score: Decimal) -> None:
    text = typeset(score) if abs(score) < 10_000 else f"{round_significant(score, 2):.1e}"
    above = score < 0  # on the empty side of the axis, where it has room
    axes.text(
        x, 0.2 if above else -0.2, text, rotation=90, size=7, ha="center",
        va="bottom" if above else "top",
    )  # fmt: skip


def _bin(score: Decimal) -> int:
    """Bins are half a unit wide, and counted from zero outward so that none mixes verdicts."""
    size = min(abs(score), Decimal(_EDGE))
    index = int(size / _BIN)
    if size == WARNING_LIMIT:
        index -= 1
    return index if score >= 0 else -index - 1


def score_histogram(
    evaluation: MeasurandEvaluation, translate: Translate, *, narrow: bool = False
) -> Chart:
    """How many laboratories have each score. The outermost bins hold all that lie beyond."""
    bins = {lab: _bin(score) for score, lab in _scores(evaluation)}
    counts = Counter(bins.values())
    width = float(_BIN)
    box = (0.13, 0.19, 0.83, 0.76) if narrow else (0.08, 0.19, 0.90, 0.70)
    with _canvas(2.3, box, 3.6 if narrow else _WIDTH) as axes:
        axes.bar(
            [index * width for index in counts],
            list(counts.values()),
            width,
            align="edge",
            color=[COLOURS[classify((index + Decimal("0.5")) * _BIN)] for index in counts],
            edgecolor="white",
            linewidth=0.5,
        )
        _limit_lines(axes.axvline)
        ticks = range(-_EDGE, _EDGE + 1)
        labels = [typeset(Decimal(tick)) for tick in ticks]
        axes.set_xticks(ticks, [f"≤ {labels[0]}", *labels[1:-1], f"≥ {labels[-1]}"])
        axes.set_xlim(-_EDGE - width, _EDGE + width)
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.set_xlabel(translate(Message(_("z-score"))))
        axes.set_ylabel(translate(Message(_("Laboratories"))))
        return _finish(axes, {lab: (i * width, (i + 1) * width) for lab, i in bins.items()})


def verdict_shares(outcomes: Sequence[Outcome], translate: Translate) -> Chart:
    """For each scored measurand, the share of each verdict."""
    rows = 0.26 * len(outcomes)
    height = rows + 0.8
    with _canvas(height, (0.28, 0.42 / height, 0.69, rows / height)) as axes:
        starts = [0.0] * len(outcomes)
        for verdict, colour in COLOURS.items():
            shares = [100 * outcome.counts[verdict] / outcome.n_scored for outcome in outcomes]
            word = translate(Message(VERDICT_WORDS[verdict]))
            bars = axes.barh(range(len(outcomes)), shares, 0.7, starts, color=colour, label=word)
            counts = [
                str(outcome.counts[verdict]) if share >= 3 else ""
                for outcome, share in zip(outcomes, shares, strict=True)
            ]
            ink = "black" if verdict == Verdict.QUESTIONABLE else "white"
            axes.bar_label(bars, counts, label_type="center", color=ink, size=7)
            starts = [start + share for start, share in zip(starts, shares, strict=True)]
        names = [outcome.measurand.label for outcome in outcomes]
        axes.set_yticks(
            range(len(names)), [n if len(n) < 29 else f"{n[:20]}…{n[-7:]}" for n in names]
        )
        axes.tick_params("y", length=0)
        axes.set(xlim=(0, 100), ylim=(len(outcomes) - 0.5, -0.5))
        axes.set_xlabel(translate(Message(_("Scored results, in percent"))))
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
        return _finish(axes, {})
