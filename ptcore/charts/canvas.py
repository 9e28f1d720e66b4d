"""The style and the drawing surface that all charts share."""

import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import ScalarFormatter

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.results import Result
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import reader_mark

Translate = Callable[[Message], str]

MOST_LABELLED = 60  # laboratories along an axis
_MOST_MARKS = 200  # more are drawn as one bitmap, which keeps files and memory small
NAVY, GREY, AMBER, BAND = "#16385a", "#55606b", "#b57a10", "#e3efe8"
COLOURS = {
    Verdict.SATISFACTORY: "#3f8467",
    Verdict.QUESTIONABLE: "#e0a030",
    Verdict.UNSATISFACTORY: "#b3372c",
    Verdict.NOT_SCORED: GREY,
}
FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
WIDTH = 6.7  # inches: the text width of a report

# matplotlib's settings and font cache are shared by all threads.
_DRAWING = threading.Lock()
_STYLE = {
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "text.parse_math": False,  # a code such as $x$ is text
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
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
    width: float  # in inches
    aspect: float  # height over width
    spots: dict[str, Spot] = field(default_factory=dict)  # by ``label_of``


class _ForTheReader(ScalarFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos).replace(".", reader_mark())


@contextmanager
def canvas(
    height: float, *, left: float, foot: float = 0.42, head: float = 0.12, width: float = WIDTH
) -> Iterator[Axes]:
    """Axes of this height, with these margins around them; all in inches."""
    whole = height + foot + head
    box = (left / width, foot / whole, (width - left - 0.15) / width, height / whole)
    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it is drawn as a box
        yield Figure(figsize=(width, whole)).add_axes(box)


def _marks_in(artist: Artist) -> int:
    if isinstance(artist, Line2D):
        return 0 if artist.get_marker() in {"", "None"} else len(artist.get_xydata())  # type: ignore[arg-type]
    return len(artist.get_paths()) if isinstance(artist, Collection) else 0


def finish(
    axes: Axes, spans: Mapping[str, tuple[float, float]] | None = None, *, keep_text: bool = False
) -> Chart:
    """Render, and turn each laboratory's span on the x axis into its column of the picture.

    Letters become outlines unless ``keep_text``, which is quicker to typeset but needs the font.
    """
    figure = axes.get_figure(root=True)
    assert figure is not None
    for axis in (axes.xaxis, axes.yaxis):
        if type(axis.get_major_formatter()) is ScalarFormatter:
            axis.set_major_formatter(_ForTheReader())
    svg = io.StringIO()
    for artist in axes.get_children():
        if _marks_in(artist) > _MOST_MARKS:
            artist.set_rasterized(True)
    with matplotlib.rc_context({"svg.fonttype": "none" if keep_text else "path"}):
        metadata = {"Date": None, "Creator": None, "Type": None}
        figure.savefig(svg, format="svg", dpi=220, metadata=metadata)
    box, (low, high) = axes.get_position(), axes.get_xlim()
    scale = box.width / (high - low)
    spots = {
        lab: Spot(box.x0 + (start - low) * scale, 1 - box.y1, (end - start) * scale, box.height)
        for lab, (start, end) in (spans or {}).items()
    }
    # Labels are repeated in comments, where a control character would make the file invalid.
    drawing = re.sub(r"<!--.*?-->", "", svg.getvalue(), flags=re.DOTALL)
    width = figure.get_figwidth()
    return Chart(drawing, width, figure.get_figheight() / width, spots)


def limit_lines(draw: Callable[..., object], warning: float | None, action: float | None) -> None:
    if warning is not None:
        draw(warning, color=AMBER, linewidth=0.8, linestyle=(0, (4, 2)))
    if action is not None:
        draw(action, color=COLOURS[Verdict.UNSATISFACTORY], linewidth=0.8)


def label_of(result: Result) -> str:
    """The laboratory's code, with the analyser if it is named."""
    return " · ".join(filter(None, result.key))


def shortened(name: str) -> str:
    return name if len(name) < 29 else f"{name[:20]}…{name[-7:]}"


def foot_for(codes: Sequence[str]) -> float:
    """The room that ``label_laboratories`` needs under the axes."""
    longest = max(map(len, codes), default=0)
    is_crowded = len(codes) <= MOST_LABELLED and len(codes) * (longest + 1) > 90
    return 0.42 + (0.06 * min(longest, 14) if is_crowded else 0)


def label_laboratories(
    axes: Axes, codes: Sequence[str], translate: Translate, title: str = _("Laboratory code")
) -> None:
    """For marks at x = 0, 1, 2 and so on. Too many to read are only counted."""
    count = len(codes)
    margin = max(0.7, (10 - count) / 2 + 0.5)
    axes.set_xlim(-margin, count - 1 + margin)
    if count > MOST_LABELLED:
        axes.set_xticks([])
        axes.set_xlabel(translate(Message(_("%(n)s in all"), {"n": count})))
        return
    axes.set_xticks(range(count), [code[:14] for code in codes])
    axes.tick_params("x", labelsize=7, length=0, labelrotation=90 if foot_for(codes) > 0.42 else 0)
    axes.set_xlabel(translate(Message(title)))
