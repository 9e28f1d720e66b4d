"""A chart as a PNG picture, for programs that do not take SVG."""

import typst

from ptcore.charts.canvas import Chart

_PAGE = b"""
#set page(width: auto, height: auto, margin: 0pt, fill: white)
#image(bytes(sys.inputs.svg), format: "svg", width: float(sys.inputs.inches) * 1in)
"""


def as_png(chart: Chart) -> bytes:
    inputs = {"svg": chart.svg, "inches": str(chart.width)}
    png = typst.compile(_PAGE, format="png", ppi=200, sys_inputs=inputs, ignore_system_fonts=True)
    assert isinstance(png, bytes)
    return png
