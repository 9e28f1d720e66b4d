"""Charts of a calibration round: the artefact's drift, and the deviations from it."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ptcore.charts.canvas import (
    BAND,
    COLOURS,
    GREY,
    NAVY,
    Chart,
    Translate,
    canvas,
    finish,
    foot_for,
    label_laboratories,
    label_of,
)
from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.compound import Reference
from ptcore.model.outcomes import MeasurandEvaluation
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import format_number, round_half_away
from ptcore.wording.deviations import deviation_of, rough_deviation

_REACH = 5  # typical bars from zero; deviations beyond are drawn at the edge
_MOST_DATES = 6


def _scale(axes: Axes, low: float, high: float, title: str, unit: str) -> None:
    """In plain decimals, since a power of ten in the corner is easily overlooked."""
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
    places = -Decimal(f"{ticks[1] - ticks[0]:.0e}").adjusted()
    labels = [format_number(round_half_away(Decimal(tick), max(0, places))) for tick in ticks]
    axes.set_yticks(ticks, labels)
    axes.set(ylim=(low, high), ylabel=f"{title}, {unit}" if unit else title)


def drift(evaluation: MeasurandEvaluation, translate: Translate) -> Chart | None:
    """No laboratory is drawn, so anyone may see it. Its spots are the laboratories' dates."""
    outcome = evaluation.outcome
    dated = ((label_of(r.result), r.result.analysed_on) for r in evaluation.results)
    measured = {lab: day for lab, day in dated if day}
    return drift_of(outcome.rules.references, outcome.unit, measured, translate)


def drift_of(
    references: Sequence[Reference],
    unit: str,
    measured: Mapping[str, date],
    translate: Translate,
    *,
    is_marked: bool = False,
) -> Chart | None:
    """``is_marked`` draws the laboratories' dates, which is for the provider's eyes alone."""
    if len(references) < 2:
        return None
    days = [each.date.toordinal() for each in references]
    changes = np.array([float(each.value - references[0].value) for each in references])
    bars = np.array([float(2 * each.u) for each in references])
    low, high, span = min(changes - bars), max(changes + bars), days[-1] - days[0]
    with canvas(1.3, left=1.05, foot=0.3, head=0.25) as axes:
        axes.fill_between(days, changes - bars, changes + bars, color=BAND, linewidth=0)
        axes.errorbar(days, changes, bars, fmt="o-", color=NAVY, ms=4, lw=0.9, capsize=2)
        room = (high - low) / 10 or 1
        _scale(axes, low - room, high + room, translate(Message(_("Drift"))), unit)
        ticks = days[:1]
        for day in days:  # those that have room
            ticks += [day] if day - ticks[-1] >= span / _MOST_DATES else []
        axes.set_xticks(ticks, [date.fromordinal(day).isoformat() for day in ticks])
        axes.set_xlim(days[0] - span / 16, days[-1] + span / 16)
        found = {lab: day.toordinal() for lab, day in measured.items()}
        if is_marked:
            foot = [low - room / 2] * len(found)
            axes.plot([*found.values()], foot, "^", color=GREY, ms=4, scalex=False)
        return finish(axes, {lab: (n, n) for lab, n in found.items() if days[0] <= n <= days[-1]})


def deviations(
    evaluation: MeasurandEvaluation,
    translate: Translate,
    *,
    with_codes: bool = True,
    rough: bool = False,
) -> Chart | None:
    """Lowest first, so that their order says nothing of the circulation."""
    outcome, deviation = evaluation.outcome, rough_deviation if rough else deviation_of
    found = [(d, r) for r in evaluation.results if (d := deviation(outcome, r))]
    if not found:
        return None
    found.sort(key=lambda pair: (pair[0].value, pair[0].margin))
    values, bars = np.array([(d.value, d.margin) for d, _scored in found], float).T
    labels = [label_of(scored.result) for _deviation, scored in found]
    codes = labels if with_codes else [""] * len(labels)
    most = _REACH * float(np.median(bars))
    reach = 1.1 * max([most / _REACH, *np.minimum(abs(values) + bars, most)])
    with canvas(1.6, left=1.05, foot=foot_for(codes), head=0.25) as axes:
        axes.axhline(0, color=NAVY, linewidth=0.8)
        ends = np.clip([values - bars, values + bars], -reach, reach)
        axes.vlines(range(len(found)), *ends, color=GREY, linewidth=1)
        for x, (value, (_deviation, scored)) in enumerate(zip(values, found, strict=True)):
            shape = {Verdict.SATISFACTORY: "o", Verdict.QUESTIONABLE: "^"}.get(scored.verdict, "s")
            axes.plot(
                x, np.clip(value, -reach, reach), shape if abs(value) <= reach else "X",
                color=COLOURS[scored.verdict], ms=5, markeredgewidth=0, clip_on=False,
            )  # fmt: skip
        _scale(axes, -reach, reach, "D", outcome.unit)
        title = _("Laboratory code") if with_codes else _("Laboratories")
        label_laboratories(axes, codes, translate, title)
        return finish(axes, {lab: (x - 0.5, x + 0.5) for x, lab in enumerate(labels)})
