"""An evaluation is an immutable snapshot, in rows small enough for a page to load a few."""

from functools import cached_property

import msgspec
from django.db import models
from django.utils import timezone

from participants.models import User
from ptcore.evaluation import Outcome, ScoredResult
from records.models import AppendOnly
from rounds.models import Enrolment, ItemMeasurand, Round


class Evaluation(AppendOnly):
    round = models.ForeignKey(Round, models.PROTECT, related_name="evaluations")
    number = models.PositiveIntegerField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    by_name = models.CharField(max_length=200)
    at = models.DateTimeField(default=timezone.now)
    software_version = models.CharField(max_length=40)
    digest = models.CharField(max_length=64)  # of the data in its outcomes and scores

    class Meta:
        constraints = [models.UniqueConstraint(fields=["round", "number"], name="evaluation_once")]

    def __str__(self) -> str:
        return f"{self.round} #{self.number}"


class StoredOutcome(AppendOnly):
    """One measurand's name, rules, statistics and notes, as they were when evaluated."""

    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="outcomes")
    # Null once a measurand that nobody reported has been removed from its round.
    item_measurand = models.ForeignKey(ItemMeasurand, models.SET_NULL, null=True, related_name="+")
    position = models.PositiveIntegerField()
    data = models.JSONField()

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["evaluation", "position"], name="outcome_once")
        ]

    def __str__(self) -> str:
        return self.outcome.measurand.label

    @cached_property
    def outcome(self) -> Outcome:
        return msgspec.convert(self.data, Outcome)


class StoredScore(AppendOnly):
    """One laboratory's result for one measurand, with its score and verdict."""

    outcome = models.ForeignKey(StoredOutcome, models.PROTECT, related_name="scores")
    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="scores")
    position = models.PositiveIntegerField()
    data = models.JSONField()

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["outcome", "enrolment"], name="score_once")]

    def __str__(self) -> str:
        return self.scored.result.lab

    @cached_property
    def scored(self) -> ScoredResult:
        return msgspec.convert(self.data, ScoredResult)
