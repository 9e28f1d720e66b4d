"""Charts of replicates: Mandel's statistics, and the provider's checks of the test items."""

from ptcore.charts.canvas import (
    BAND,
    GREY,
    MOST_LABELLED,
    NAVY,
    Chart,
    Translate,
    canvas,
    finish,
    foot_for,
    label_laboratories,
    limit_lines,
)
from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.item_data import ItemData
from ptcore.model.outcomes import MeasurandEvaluation
from ptcore.stats.items import Homogeneity, Stability


def mandel_values(evaluation: MeasurandEvaluation, name: str) -> dict[str, float]:
    found = ((r.result.lab, getattr(r.mandel, name)) for r in evaluation.results if r.mandel)
    return {lab: float(value) for lab, value in found if value is not None}


def mandel(evaluation: MeasurandEvaluation, translate: Translate, name: str) -> Chart | None:
    """``name`` is h or k. The lines are its critical values at 5 % and 1 %."""
    precision, heights = evaluation.outcome.precision, mandel_values(evaluation, name)
    if precision is None or not heights:
        return None
    critical = precision.critical_h if name == "h" else precision.critical_k
    with canvas(1.15, left=0.65, foot=foot_for([*heights])) as axes:
        thickness = min(9, (270 if len(heights) <= MOST_LABELLED else 420) / len(heights))
        axes.vlines(range(len(heights)), 0, [*heights.values()], NAVY, linewidth=thickness)
        axes.axhline(0, color=GREY, linewidth=0.6)
        for sign in (1, -1) if name == "h" else (1,):
            limits = (sign * float(c) for c in (critical.at_5_percent, critical.at_1_percent))
            limit_lines(axes.axhline, *limits)
        reach = 1.1 * max(float(critical.at_1_percent), *map(abs, heights.values()))
        axes.set_ylim(-reach if name == "h" else 0, reach)
        axes.set_ylabel(translate(Message(_("Mandel’s %(name)s"), {"name": name})))
        label_laboratories(axes, [*heights], translate)
        return finish(axes)


def containers(
    data: ItemData,
    homogeneity: Homogeneity | None,
    stability: Stability | None,
    unit: str,
    translate: Translate,
) -> Chart | None:
    """Every replicate of every container, about the mean ± 0.3 σ_pt. ``data`` is on its scale."""
    check = homogeneity or stability
    if check is None:
        return None
    series = {
        _("Homogeneity"): (data.homogeneity, "o", NAVY),
        _("Stability, before"): (data.before, "s", GREY),
        _("Stability, after"): (data.after, "D", "#b57a10"),
    }
    labels = [each.label for group, _marker, _colour in series.values() for each in group]
    with canvas(1.5, left=0.7, foot=foot_for(labels), head=0.32) as axes:
        centre = float(check.mean if isinstance(check, Homogeneity) else check.mean_before)
        axes.axhline(centre, color=NAVY, linewidth=0.8)
        if check.criteria:
            margin = float(check.criteria.limit)
            axes.axhspan(centre - margin, centre + margin, color=BAND, linewidth=0, zorder=0)
        start = 0
        for name, (group, marker, colour) in series.items():
            points = [(x, float(v)) for x, c in enumerate(group, start) for v in c.values]
            if points:
                label = translate(Message(name))
                axes.plot(*zip(*points, strict=True), marker, color=colour, ms=3.5, label=label)
                ends = [[float(end(c.values)) for c in group] for end in (min, max)]
                axes.vlines(range(start, start + len(group)), ends[0], ends[1], colour, lw=0.6)
            start += len(group)
        label_laboratories(axes, labels, translate, _("Container"))
        axes.set_ylabel(unit)
        axes.margins(y=0.12)
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
        return finish(axes)
