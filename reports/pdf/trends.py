"""A laboratory's control charts, for its confidential report and its assessor."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from ptcore.charts.keys import KEYS
from ptcore.charts.trend import control_chart
from ptcore.evaluation.standing import Standing
from ptcore.evaluation.trends import Trend
from ptcore.messages import Message
from ptcore.quantities.numbers import format_number
from ptcore.wording.explanations import result_text, verdict_text
from ptcore.wording.overall_words import in_brief
from ptcore.wording.summaries import ColumnKind
from records.translation import format_date, translate
from reports.pdf.layout import Layout


def _summary(trends: Sequence[Trend]) -> Block:
    def bias(trend: Trend) -> str:
        text = format_number(trend.rms_bias)
        return text if trend.is_reliable or trend.rms_bias is None else f"({text})"

    return blocks.table(
        _("Performance over time"),
        [
            (_("Measurand"), "name"),
            *[(title, "number") for title in (_("Rounds"), "RSZ", _("RMS bias, in percent"))],
            (_("Signals now"), "text"),
        ],
        [
            [
                *(trend.name, str(trend.n_rounds), format_number(trend.rsz), bias(trend)),
                "; ".join(map(translate, trend.findings)) or (_("None") if trend.scores else "–"),
            ]
            for trend in trends
        ],
    )


def scores_table(trend: Trend) -> Block:
    return blocks.table(
        _("Scores: %(name)s") % {"name": trend.name},
        [
            *[(title, "name") for title in (_("Round"), _("Results due"), _("Test item"))],
            (_("Your result"), "number"),
            (_("Unit"), "name"),
            ("z", "number"),
            (_("Verdict"), "name"),
        ],
        [
            [
                *(point.round, format_date(point.day), point.outcome.measurand.item or ""),
                *(translate(result_text(point.scored)), point.outcome.unit, format_number(point.z)),
                blocks.verdict_cell(point.scored.verdict, verdict_text(point.scored)),
            ]
            for point in trend.points
        ],
    )


def standings_table(standings: Sequence[Standing]) -> list[Block]:
    titles = (_("Round"), _("Analyser"), _("Outcome"), _("Signal"))
    rows = [
        [
            *(each.round, each.analyser, translate(in_brief(each.outcome))),
            " ".join(map(translate, each.findings)),
        ]
        for each in standings
    ]
    kinds: list[ColumnKind] = ["name", "name", "text", "text"]
    columns = list(zip(titles, kinds, strict=True))
    return [blocks.table(_("Your laboratory as a whole"), columns, rows)] if rows else []


def trends_section(
    trends: Sequence[Trend], *, with_scores: bool = False, signals_only: bool = False
) -> list[Block]:
    """With ``signals_only``, only a measurand that has a signal now gets a chart."""
    if not trends:
        return []
    is_short = any(each.rms_bias is not None and not each.is_reliable for each in trends)
    section = [
        blocks.heading(_("Performance over time")),
        _summary(trends),
        *blocks.small_print([translate(Message(KEYS[key])) for key in ("rsz", "trend")]),
        *blocks.small_print(
            [_("An RMS bias in brackets rests on fewer than six rounds.")] * is_short
        ),
    ]
    if any(each.is_beyond_limits and not each.is_biased for each in trends):
        section += blocks.small_print([_("An RSZ that comes from one score alone is no signal.")])
    for trend in trends:
        is_drawn = len(trend.scores) > 1 and (trend.findings or not signals_only)
        if is_drawn and (chart := control_chart(trend)):
            section.append(
                blocks.figure(_("Control chart: %(name)s") % {"name": trend.name}, chart)
            )
        section += [scores_table(trend)] if with_scores else []
    return section


def history_section(
    layout: Layout, trends: Sequence[Trend], standings: Sequence[Standing]
) -> list[Block]:
    """For a confidential report. A calibration or an acceptance limit has no z, so no trend."""
    trends = [each for each in trends if each.scores or layout.is_simple]
    section = trends_section(trends, signals_only=layout.is_tabular)
    if len({each.round for each in standings}) < 2:
        return section
    return [blocks.heading(_("Performance over time")), *standings_table(standings), *section[1:]]
