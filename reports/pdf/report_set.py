"""All the reports of one round, sharing the charts that are drawn once for it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from documents.typesetting import Typesetter
from documents.workbooks import with_sheet
from ptcore.charts import scores
from ptcore.charts.canvas import MOST_LABELLED, Chart
from ptcore.comparing.amendment import Comparison, Line
from ptcore.evaluation.trends import Trend
from ptcore.model.outcomes import MeasurandEvaluation, ScoredResult
from ptcore.model.overall import LaboratoryOutcome, Overall
from ptcore.tables.writing import as_xlsx_file
from records.translation import translate
from reports.pdf.confidential import confidential_document
from reports.pdf.general import general_document
from reports.pdf.report_info import Addressee, ReportInfo
from reports.pdf.results import needs_annex, results_annex
from reports.pdf.techniques import count_sheets


class ReportSet:
    def __init__(
        self,
        info: ReportInfo,
        evaluations: Sequence[MeasurandEvaluation],
        logo: bytes | None = None,
        comparisons: Sequence[Comparison] = (),  # with the report that these replace
        on_progress: Callable[[], None] = lambda: None,  # hundreds of measurands take minutes
        *,
        overall: Overall | None = None,
        laboratories: Sequence[LaboratoryOutcome] | None = None,
    ) -> None:
        self._overall, self._laboratories = overall, laboratories
        self._on_progress = on_progress
        self._comparisons = comparisons
        self._info = info
        self._evaluations = evaluations
        self._scored = {n: each for n, each in enumerate(evaluations) if each.outcome.has_scores}
        self._typesetter = Typesetter(logo)

    @cached_property
    def _bars(self) -> dict[int, Chart]:
        drawn = {}
        for n, each in self._scored.items():
            drawn[n] = scores.score_bars(each, translate)
            self._on_progress()
        return drawn

    @cached_property
    def _charts_to_mark(self) -> dict[int, Chart]:
        """Bars while one laboratory's can be told apart, otherwise a histogram."""
        return {
            n: self._bars[n]
            if each.outcome.n_scored <= MOST_LABELLED
            else scores.score_histogram(each, translate, for_typst=True)
            for n, each in self._scored.items()
        }

    @cached_property
    def _results_by_code(self) -> list[dict[str, ScoredResult]]:
        return [{r.result.lab: r for r in each.results} for each in self._evaluations]

    @cached_property
    def _changes(self) -> defaultdict[str, list[Line]]:
        by_code = defaultdict(list)
        for comparison in self._comparisons:
            for line in comparison.lines:
                by_code[line.lab].append(line)
        return by_code

    def _confidential_document(
        self, addressee: Addressee, trends: Sequence[Trend]
    ) -> dict[str, Any]:
        lines = [
            (each.outcome, results.get(addressee.code))
            for each, results in zip(self._evaluations, self._results_by_code, strict=True)
        ]
        charts, changes = self._charts_to_mark, self._changes[addressee.code]
        return confidential_document(self._info, addressee, lines, charts, changes, trends)

    def general(self) -> bytes:
        document = general_document(
            self._info, self._evaluations, self._bars, self._comparisons, self._on_progress
        )
        return self._typesetter.typeset(document, self._info.issued_at)

    def annex(self) -> bytes | None:
        """The spreadsheet of results that goes with the general report of a large round."""
        if not needs_annex(self._evaluations):
            return None
        xlsx = as_xlsx_file(results_annex(self._info, self._evaluations))
        for title, rows in count_sheets(self._info, self._evaluations).items():
            xlsx = with_sheet(xlsx, title, rows)
        return xlsx

    def confidential(self, addressee: Addressee, trends: Sequence[Trend] = ()) -> bytes:
        document = self._confidential_document(addressee, trends)
        return self._typesetter.typeset(document, self._info.issued_at)

    def all_confidential(
        self, addressees: Iterable[tuple[Addressee, Sequence[Trend]]]
    ) -> Iterator[tuple[Addressee, bytes]]:
        documents = (
            (each, self._confidential_document(each, trends)) for each, trends in addressees
        )
        typesetter, made_at = self._typesetter, self._info.issued_at
        if self._info.participants < 10:  # too few to repay the start of more processes
            return ((each, typesetter.typeset(document, made_at)) for each, document in documents)
        return typesetter.typeset_all(documents, made_at)
