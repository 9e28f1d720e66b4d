"""A chart as a PNG picture, for programs that do not take SVG."""

import typst

from ptcore.charts.canvas import FONTS, Chart

_PAGE = b"""
#set page(width: auto, height: auto, margin: 0pt, fill: white)
#image(bytes(sys.inputs.svg), format: "svg", width: float(sys.inputs.inches) * 1in)
"""


def as_png(chart: Chart) -> bytes:
    inputs = {"svg": chart.svg, "inches": str(chart.width)}
    fonts = typst.Fonts(include_system_fonts=False, font_paths=[FONTS])
    png = typst.compile(_PAGE, format="png", ppi=200, sys_inputs=inputs, font_paths=fonts)
    assert isinstance(png, bytes)
    return png
