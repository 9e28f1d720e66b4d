"""A control chart of z-scores across rounds.

Written as SVG directly: every laboratory's report has its own, and matplotlib would take longer
over each than the rest of the report does. It holds figures only, and no user's text.
"""

import math

from ptcore.charts.canvas import AMBER, BAND, COLOURS, GREY, NAVY, WIDTH, Chart
from ptcore.evaluation.trends import Trend
from ptcore.model.scores import Limits, Verdict
from ptcore.quantities.numbers import format_number

_EDGE = 4  # scores beyond are drawn at the edge, with their figure
_LEFT, _TOP, _STEP, _HEIGHT = 34, 12, 13, 140  # in points
_SHAPES = {
    Verdict.SATISFACTORY: "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
    Verdict.QUESTIONABLE: "m0-4.2l4 7h-8z",
    Verdict.UNSATISFACTORY: "m-3.2-3.2h6.4v6.4h-6.4z",
}


def _y(score: float) -> float:
    return _TOP + _STEP * (_EDGE - max(-_EDGE, min(_EDGE, score)))


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{text}</text>'


def _frame(right: float) -> list[str]:
    red = COLOURS[Verdict.UNSATISFACTORY]
    parts = [
        f'<path d="M{_LEFT} {_y(2)}H{right}V{_y(-2)}H{_LEFT}z" fill="{BAND}"/>',
        _text(8, _y(0) + 3, "z"),
    ]
    for score, colour in {0: GREY, 2: AMBER, -2: AMBER, 3: red, -3: red}.items():
        dashes = ' stroke-dasharray="4 2"' if colour == AMBER else ""
        line = f'd="M{_LEFT} {_y(score)}H{right}" stroke="{colour}" stroke-width="0.7"'
        label = str(score).replace("-", "−")
        parts += [f"<path {line}{dashes}/>", _text(_LEFT - 5, _y(score) + 3, label, "end")]
    return parts


def control_chart(trend: Trend, width: float = WIDTH) -> Chart | None:
    """A ring marks a score that completes a signal."""
    lines = [(point, z, signals) for point, signals in trend.lines if (z := point.z) is not None]
    if not lines:
        return None
    right = round(72 * width) - 8
    step = (right - _LEFT) / len(lines)
    places = [(_LEFT + step * (n + 0.5), _y(float(z))) for n, (_p, z, _s) in enumerate(lines)]
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in places)
    parts = [*_frame(right), f'<polyline points="{path}" fill="none" stroke="{NAVY}"/>']
    for n, ((point, z, signals), (x, y)) in enumerate(zip(lines, places, strict=True)):
        verdict = Limits().classify(z)
        parts.append(f'<path d="M{x:.1f} {y:.1f}{_SHAPES[verdict]}" fill="{COLOURS[verdict]}"/>')
        if signals:
            parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="7" fill="none" stroke="{NAVY}"/>')
        if _EDGE < abs(z) < 1000:
            parts.append(_text(x + 9, y + 3, format_number(z), "start"))
        if (len(lines) - 1 - n) % math.ceil(42 / step) == 0:
            parts.append(_text(x, _HEIGHT - 4, f"{point.day:%m/%Y}"))
    size = f'viewBox="0 0 {right + 8} {_HEIGHT}" width="{right + 8}pt" height="{_HEIGHT}pt"'
    font = 'font-family="DejaVu Sans, sans-serif" font-size="8"'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{"".join(parts)}</svg>'
    return Chart(svg, width, _HEIGHT / (right + 8))
