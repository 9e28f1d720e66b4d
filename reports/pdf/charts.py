"""The charts that both kinds of report show. Each is drawn once for a round, when first needed."""

from collections.abc import Callable
from functools import cached_property

from ptcore.charts import scores
from ptcore.charts.artefact import deviations
from ptcore.charts.canvas import MOST_LABELLED, Chart
from ptcore.model.definitions.scores import NEED_OWN_UNCERTAINTY
from records.translation import translate
from reports.pdf import artefact, substances
from reports.pdf.layout import Layout, is_artefact


class RoundCharts:
    """Those of one measurand go by its position."""

    def __init__(self, layout: Layout, on_progress: Callable[[], None] = lambda: None) -> None:
        self._layout, self._on_progress = layout, on_progress

    @cached_property
    def bars(self) -> dict[int, Chart]:
        drawn = {}
        for n, each in enumerate(() if self._layout.is_tabular else self._layout.evaluations):
            if each.outcome.has_scores and not is_artefact(each.outcome):
                drawn[n] = scores.score_bars(each, translate)
                self._on_progress()
        return drawn

    @cached_property
    def to_mark(self) -> dict[int, Chart]:
        """Bars while one laboratory's can be told apart, otherwise a histogram."""
        evaluations = self._layout.evaluations
        return {
            n: bars
            if evaluations[n].outcome.n_scored <= MOST_LABELLED
            else scores.score_histogram(evaluations[n], translate, for_typst=True)
            for n, bars in self.bars.items()
        }

    @cached_property
    def rows(self) -> list[substances.RowChart]:
        layout = self._layout
        has_them = layout.is_list and not layout.is_panel
        return [*substances.row_charts(layout.evaluations)] if has_them else []

    @cached_property
    def deviations(self) -> dict[int, Chart | None]:
        """In a calibration round, for measurands with an ordinary section, as for a given value."""
        info, evaluations = self._layout.info, self._layout.evaluations
        return {
            n: deviations(evaluations[n], translate)
            for n in (self.bars if info.is_calibration else ())
            if evaluations[n].outcome.rules.score in NEED_OWN_UNCERTAINTY
            and not info.withholds_results(evaluations[n].outcome)
        }

    @cached_property
    def of_artefacts(self) -> dict[int, artefact.Charts]:
        drawn = {}
        for n, each in enumerate(self._layout.evaluations):
            if is_artefact(each.outcome):
                drawn[n] = artefact.Charts(self._layout, each)
                self._on_progress()
        return drawn
