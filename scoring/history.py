"""A laboratory's scores across evaluations, whatever its code was in each."""

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property
from uuid import UUID

import msgspec
from django.db.models import Q
from django.utils import timezone

from participants.models import Provider
from ptcore.evaluation.standing import JudgedRound, Standing, standings
from ptcore.evaluation.trends import Point, Trend
from ptcore.model.definitions.assigned import ABSENT
from ptcore.model.editions import NEWEST, Edition
from ptcore.model.outcomes import ScoredResult
from ptcore.model.overall import LaboratoryOutcome
from ptcore.model.results import Kind
from scoring.models import Evaluation, StoredLaboratory, StoredOutcome, StoredScore

TrendKey = tuple[int, int]  # the id of a measurand, and the number of an analyser


class History:
    """Reads the evaluations' outcomes once, however many laboratories are asked about."""

    def __init__(
        self,
        evaluation_ids: Collection[int],
        measurand_id: int | None = None,
        edition: Edition = NEWEST,
    ) -> None:
        rows = StoredOutcome.objects.filter(evaluation__in=evaluation_ids)
        rows = rows.filter(~Q(data__rules__assigned=ABSENT.key))
        self._rows = rows if measurand_id is None else rows.filter(measurand=measurand_id)
        self._zone, self._edition = Provider.current().zone, edition

    @cached_property
    def _outcomes(self) -> dict[int, StoredOutcome]:
        return self._rows.select_related("evaluation__round").in_bulk()

    def trends(self, laboratory_id: UUID) -> dict[TrendKey, Trend]:
        """Of what was in the item. Rounds are in the order of their deadlines."""
        scores = StoredScore.objects.filter(
            enrolment__laboratory=laboratory_id, outcome__in=self._rows.values("pk")
        ).order_by("enrolment__round__deadline", "enrolment__round_id", "outcome__position")
        points = defaultdict(list)
        for outcome_id, number, data in scores.values_list("outcome_id", "set_number", "data"):
            stored, scored = self._outcomes[outcome_id], msgspec.convert(data, ScoredResult)
            if scored.kind != Kind.NOT_TESTED:
                round = stored.evaluation.round
                day = timezone.localdate(round.deadline, self._zone)
                point = Point(round.code, day, stored.outcome, scored)
                points[stored.measurand_id, number].append(point)
        return {key: Trend(each, self._edition) for key, each in points.items()}


class Standings:
    """Laboratories as a whole, over evaluations of one scheme.

    Give it also those that a laboratory had no part in: they say which rounds are consecutive.
    """

    def __init__(self, evaluation_ids: Collection[int]) -> None:
        judging = Evaluation.objects.filter(pk__in=evaluation_ids, overall_data__isnull=False)
        self._evaluations = list(
            judging.select_related("round").order_by("round__deadline", "round_id")
        )
        self._zone = Provider.current().zone

    @cached_property
    def _measurands(self) -> dict[int, dict[str, int]]:
        """Only where they can be failed."""
        marked = [each for each in self._evaluations if each.overall and each.overall.pass_percent]
        found: dict[int, dict[str, int]] = {each.pk: {} for each in marked}
        for stored in StoredOutcome.objects.filter(evaluation__in=marked):
            found[stored.evaluation_id][stored.data["measurand"]["name"]] = stored.measurand_id
        return found

    def of_all(self, only: UUID | None = None) -> dict[UUID, list[Standing]]:
        """By the laboratory's id."""
        rows = StoredLaboratory.objects.filter(evaluation__in=self._evaluations)
        rows = rows.filter(enrolment__laboratory=only) if only else rows
        sets: dict[tuple[UUID, int], dict[int, LaboratoryOutcome]] = defaultdict(dict)
        for laboratory, evaluation, number, data in rows.values_list(
            "enrolment__laboratory", "evaluation", "set_number", "data"
        ):
            sets[laboratory, evaluation][number] = msgspec.convert(data, LaboratoryOutcome)

        def judged(laboratory: UUID, each: Evaluation) -> JudgedRound:
            return JudgedRound(
                each.round.code,
                timezone.localdate(each.round.deadline, self._zone),
                self._measurands.get(each.pk, {}),
                sets.get((laboratory, each.pk), {}),
                has_pass_mark=each.pk in self._measurands,
            )

        return {
            laboratory: standings([judged(laboratory, each) for each in self._evaluations])
            for laboratory in dict.fromkeys(key[0] for key in sets)
        }

    def of(self, laboratory_id: UUID) -> list[Standing]:
        """Oldest first."""
        return self.of_all(laboratory_id).get(laboratory_id, [])
