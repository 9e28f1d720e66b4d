"""A laboratory's scores across evaluations, whatever its code was in each."""

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property
from uuid import UUID

import msgspec
from django.utils import timezone

from participants.models import Provider
from ptcore.evaluation.trends import Point, Trend
from ptcore.model.editions import NEWEST, Edition
from ptcore.model.outcomes import ScoredResult
from ptcore.model.results import Kind
from scoring.models import StoredOutcome, StoredScore


class History:
    """Reads the evaluations' outcomes once, however many laboratories are asked about."""

    def __init__(
        self,
        evaluation_ids: Collection[int],
        measurand_id: int | None = None,
        edition: Edition = NEWEST,
    ) -> None:
        rows = StoredOutcome.objects.filter(evaluation__in=evaluation_ids)
        self._rows = rows if measurand_id is None else rows.filter(measurand=measurand_id)
        self._zone, self._edition = Provider.current().zone, edition

    @cached_property
    def _outcomes(self) -> dict[int, StoredOutcome]:
        return self._rows.select_related("evaluation__round").in_bulk()

    def trends(self, laboratory_id: UUID) -> dict[int, Trend]:
        """By the id of the measurand. Rounds are in the order of their deadlines."""
        scores = StoredScore.objects.filter(
            enrolment__laboratory=laboratory_id, outcome__in=self._rows.values("pk")
        ).order_by("enrolment__round__deadline", "enrolment__round_id", "outcome__position")
        points = defaultdict(list)
        for outcome_id, data in scores.values_list("outcome_id", "data"):
            stored, scored = self._outcomes[outcome_id], msgspec.convert(data, ScoredResult)
            if scored.kind != Kind.NOT_TESTED:
                round = stored.evaluation.round
                day = timezone.localdate(round.deadline, self._zone)
                points[stored.measurand_id].append(Point(round.code, day, stored.outcome, scored))
        return {key: Trend(each, self._edition) for key, each in points.items()}
