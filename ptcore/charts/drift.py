"""The pilot's measurements of a travelling artefact, against time."""

from collections.abc import Sequence
from datetime import date

from matplotlib.ticker import MaxNLocator

from ptcore.charts.canvas import BAND, GREY, NAVY, Chart, Translate, canvas, finish
from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.compound import Reference


def drift(
    measurements: Sequence[Reference], days: Sequence[date], unit: str, translate: Translate
) -> Chart | None:
    """As changes since the first, within ± 2u. ``days`` are marked along the foot."""
    if len(measurements) < 2:
        return None
    x = [each.date.toordinal() for each in measurements]
    y = [float(each.value - measurements[0].value) for each in measurements]
    reach = [2 * float(each.u) for each in measurements]
    with canvas(1.3, left=0.95, foot=0.3, head=0.2) as axes:
        low, high = ([v + sign * r for v, r in zip(y, reach, strict=True)] for sign in (-1, 1))
        axes.fill_between(x, low, high, color=BAND, linewidth=0)
        axes.errorbar(x, y, reach, fmt="o-", color=NAVY, ms=3.5, linewidth=0.8, capsize=2)
        along_the_foot = axes.get_xaxis_transform()
        marks = [day.toordinal() for day in days]
        axes.plot(marks, [0.03] * len(marks), "^", color=GREY, ms=4, transform=along_the_foot)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.xaxis.set_major_formatter(lambda at, _place: date.fromordinal(int(at)).isoformat())
        label = translate(Message(_("Change since the first")))
        axes.set_ylabel(f"{label}\n({unit})" if unit else label)
        axes.margins(x=0.06, y=0.15)
        return finish(axes)
