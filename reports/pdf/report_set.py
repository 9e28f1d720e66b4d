"""All the reports of one round, sharing the charts that are drawn once for it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from documents.blocks import Block
from documents.typesetting import Typesetter
from documents.workbooks import with_sheet
from ptcore.comparing.amendment import Comparison, Line, OverallLine
from ptcore.evaluation.laboratory import result_sets_in
from ptcore.evaluation.standing import Standing
from ptcore.evaluation.trends import Trend
from ptcore.model.outcomes import MeasurandEvaluation, ScoredResult
from ptcore.model.overall import LaboratoryOutcome, Overall, ResultSet
from ptcore.tables.writing import as_xlsx_file
from reports.pdf import peer_groups
from reports.pdf.amendment import own_section
from reports.pdf.charts import RoundCharts
from reports.pdf.confidential import confidential_document, method_section
from reports.pdf.general import general_document
from reports.pdf.layout import Layout, numbered_analysers
from reports.pdf.own_tables import OwnSet
from reports.pdf.report_info import Addressee, ReportInfo
from reports.pdf.spreadsheet import needs_annex, results_annex
from reports.pdf.techniques import count_sheets
from reports.pdf.trends import history_section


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
        overall_changes: Sequence[OverallLine] = (),
        standings_of: Callable[[str], Sequence[Standing]] = lambda _code: (),
    ) -> None:
        self._overall_changes, self._standings_of = overall_changes, standings_of
        self._overall, self._laboratories = overall, laboratories or ()
        self._on_progress = on_progress
        self._comparisons = comparisons
        self._info = info
        self._layout = Layout(info, evaluations)
        self._charts = RoundCharts(self._layout, on_progress)
        self._typesetter = Typesetter(logo)

    @cached_property
    def _results_by_key(self) -> list[dict[tuple[str, str], ScoredResult]]:
        return [{r.result.key: r for r in each.results} for each in self._layout.evaluations]

    @cached_property
    def _sets(self) -> dict[str, list[tuple[ResultSet, LaboratoryOutcome | None]]]:
        """By code. Where laboratories are not judged as a whole, the results tell their sets."""
        found: list[tuple[ResultSet, LaboratoryOutcome | None]]
        found = [(each.result_set, each) for each in self._laboratories]
        found = found or [(each, None) for each in result_sets_in(self._layout.evaluations)]
        by_code = defaultdict(list)
        for pair in found:
            by_code[pair[0].lab].append(pair)
        return by_code

    def _own_sets(self, code: str, standings: Sequence[Standing]) -> list[OwnSet]:
        layout, sets = self._layout, []
        now = {e.analyser: e.findings for e in standings if e.round == self._info.round_code}
        for each, as_a_whole in self._sets.get(code) or [(ResultSet(code), None)]:
            results, owed = [found.get(each.key) for found in self._results_by_key], {*each.owed}
            lines = {
                n: line
                for n, line in enumerate(zip(layout.outcomes, results, strict=True))
                if line[1] or n in owed or not layout.is_panel
            }
            missing = sum(results[n] is None for n in owed) if layout.is_panel else 0
            findings = now.get(each.analyser, ())
            sets.append(OwnSet(each.analyser, lines, as_a_whole, findings, missing))
        return sets

    @cached_property
    def _method(self) -> list[Block]:
        return method_section(self._layout, self._charts, self._overall)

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
        code, layout, standings = addressee.code, self._layout, self._standings_of(addressee.code)
        as_a_whole = [each for each in self._overall_changes if each.lab == code]
        return confidential_document(
            *(layout, addressee, self._own_sets(code, standings), self._charts, self._method),
            own_section(self._info, code, self._changes[code], as_a_whole),
            history_section(layout, trends, standings),
        )

    @cached_property
    def _for_others(self) -> tuple[Layout, Sequence[LaboratoryOutcome]]:
        layout = self._layout
        if not (layout.has_codes and layout.has_analysers):
            return layout, self._laboratories
        evaluations, laboratories = numbered_analysers(layout.evaluations, self._laboratories)
        return Layout(self._info, evaluations), laboratories

    def general_document(self) -> dict[str, Any]:
        layout, laboratories = self._for_others
        return general_document(
            *(layout, self._charts, self._comparisons, self._on_progress),
            *(self._overall, laboratories, len(self._overall_changes)),
        )

    def general(self) -> bytes:
        document = self.general_document()
        return self._typesetter.typeset(document, self._info.issued_at)

    def annex(self) -> bytes | None:
        """The spreadsheet of results that goes with the general report of a large round."""
        if not needs_annex(self._layout):
            return None
        xlsx, sheets = as_xlsx_file(results_annex(self._for_others[0])), count_sheets(self._layout)
        if self._layout.is_tabular and (rows := peer_groups.sheet(self._layout)):
            sheets[_("Peer groups")] = rows
        for title, rows in sheets.items():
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
