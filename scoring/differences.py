"""What differs between two evaluations of a round."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

from django.db.models import Q

from ptcore.comparing.amendment import Comparison, Line, OverallLine, Side, overall_changes
from ptcore.evaluation.measurand import evaluate_again
from ptcore.model.editions import Edition
from ptcore.model.outcomes import MeasurandEvaluation
from records.cache import cached
from scoring.evaluations import cached_from_scores, read_as_a_whole, read_evaluation
from scoring.models import Evaluation, StoredOutcome, StoredScore


class LineKey(NamedTuple):
    """Stands for one result set's line. In sorted order, the greatest changes come first."""

    same_verdict: bool
    same_result: bool
    same: bool
    position: int
    rank: int
    lab: str
    by_edition: bool
    by_correction: bool
    analyser: str = ""


class Differences:
    """A measurand at a time, even where it was renamed in between."""

    def __init__(self, before: Evaluation, after: Evaluation) -> None:
        self._before, self._after = before, after

    @property
    def has_new_edition(self) -> bool:
        return self._before.edition != self._after.edition

    def _recalculated(self, old: StoredOutcome | None) -> MeasurandEvaluation | None:
        if old is None or not self.has_new_edition:
            return None
        edition = Edition(self._after.edition)
        return cached_from_scores(old, lambda each: evaluate_again(each, edition), "again", edition)

    @cached_property
    def _pairs(self) -> list[tuple[StoredOutcome | None, StoredOutcome]]:
        earlier = {each.item_measurand_id: each for each in self._before.outcomes.all()}
        earlier.pop(None, None)
        return [(earlier.get(each.item_measurand_id), each) for each in self._after.outcomes.all()]

    def comparisons(self) -> list[Comparison]:
        before, after = read_evaluation(self._before), read_evaluation(self._after)
        return [
            Comparison(
                before[old.position] if old else None, after[new.position], self._recalculated(old)
            )
            for old, new in self._pairs
        ]

    def of_measurands(self) -> list[Comparison]:
        """For what holds of each as a whole. The results are left out."""

        def bare(stored: StoredOutcome) -> MeasurandEvaluation:
            return MeasurandEvaluation(stored.outcome, ())

        return [
            Comparison(bare(old) if old else None, bare(new), self._recalculated(old))
            for old, new in self._pairs
        ]

    @cached_property
    def as_a_whole(self) -> list[OverallLine]:
        before, after = (read_as_a_whole(each).laboratories for each in (self._before, self._after))
        return overall_changes(before, after)

    @cached_property
    def marks(self) -> list[LineKey]:
        def work_out() -> list[LineKey]:
            return sorted(
                LineKey(
                    *(not e.verdict_differs, not e.result_differs, not e.differs, position, n),
                    *(e.lab, e.by_edition, e.by_correction, e.analyser),
                )
                for position, comparison in enumerate(self.comparisons())
                for n, e in enumerate(comparison.lines)
            )

        paired = [old and old.position for old, _new in self._pairs]
        return cached(work_out, "marks", self._before.digest, self._after.digest, paired)

    def lines(self, marks: Sequence[LineKey]) -> list[Line]:
        """Reads only the scores that these stand for."""
        labs = defaultdict(list)
        for mark in marks:
            labs[mark.position].append(mark.lab)
        wanted = (
            Q(outcome__in=[*filter(None, self._pairs[position])], enrolment__code__in=codes)
            for position, codes in labs.items()
        )
        rows = StoredScore.objects.filter(reduce(or_, wanted)) if marks else ()
        scores = {(row.outcome_id, row.scored.result.key): row.scored for row in rows}
        recalculated = {position: self._recalculated(self._pairs[position][0]) for position in labs}

        def line(mark: LineKey) -> Line:
            key = mark.lab, mark.analyser
            before, after = (
                Side(each.outcome, scores.get((each.pk, key))) if each else Side(None, None)
                for each in self._pairs[mark.position]
            )
            between = None
            if again := recalculated[mark.position]:
                own = (each for each in again.results if each.result.key == key)
                between = Side(again.outcome, next(own, None))
            label = str(self._pairs[mark.position][1])
            return Line(label, mark.lab, before, after, between, mark.analyser)

        return [line(mark) for mark in marks]
