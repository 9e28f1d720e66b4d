"""Evaluations, and what goes into them beside results and rules.

An evaluation is an immutable snapshot, in rows small enough for a page to load a few.
"""

from functools import cached_property

import msgspec
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.models import Technique, User
from ptcore.model.editions import NEWEST
from ptcore.model.item_data import Containers
from ptcore.model.outcomes import Outcome, ScoredResult
from ptcore.model.overall import LaboratoryOutcome, Overall
from records.models import AppendOnly
from rounds.models import Enrolment, ItemMeasurand, Measurand, Round


class ItemSeries(AppendOnly):
    """The provider's measurements of some containers. The latest of each kind stands."""

    class Kind(models.TextChoices):
        HOMOGENEITY = "homogeneity", _("Homogeneity data")
        BEFORE = "before", _("Stability data, before")
        AFTER = "after", _("Stability data, after")

    item_measurand = models.ForeignKey(ItemMeasurand, models.CASCADE, related_name="item_series")
    kind = models.CharField(max_length=12, choices=Kind)
    unit = models.CharField(max_length=30, blank=True)  # of the measurand, when they were entered
    data = models.JSONField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.kind

    @property
    def containers(self) -> Containers:
        return msgspec.convert(self.data, Containers)


class Merge(models.Model):
    """A spelling of a method or an instrument, and the name that it counts under in a round."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="merges")
    kind = models.CharField(max_length=10, choices=Technique.Kind)
    typed = models.CharField(max_length=200)
    name = models.CharField(max_length=200)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["round", "kind", "typed"], name="merge_once")
        ]

    def __str__(self) -> str:
        return self.name


class Evaluation(AppendOnly):
    round = models.ForeignKey(Round, models.PROTECT, related_name="evaluations")
    number = models.PositiveIntegerField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    by_name = models.CharField(max_length=200)
    at = models.DateTimeField(default=timezone.now)
    software_version = models.CharField(max_length=40)
    edition = models.PositiveSmallIntegerField(default=1)  # as in its outcomes, for queries
    digest = models.CharField(max_length=64)  # of its data, and of that in all its rows
    overall_data = models.JSONField(null=True)  # how it judges a laboratory as a whole, if it does

    class Meta:
        constraints = [models.UniqueConstraint(fields=["round", "number"], name="evaluation_once")]

    def __str__(self) -> str:
        return f"{self.round} #{self.number}"

    @property
    def is_of_earlier_edition(self) -> bool:
        return self.edition < NEWEST

    @property
    def overall(self) -> Overall | None:
        return None if self.overall_data is None else msgspec.convert(self.overall_data, Overall)


class StoredOutcome(AppendOnly):
    """One measurand's name, rules, statistics and notes, as they were when evaluated."""

    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="outcomes")
    # Null once a measurand that nobody reported has been removed from its round.
    item_measurand = models.ForeignKey(ItemMeasurand, models.SET_NULL, null=True, related_name="+")
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="+")  # across rounds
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
    """One result set's result for one measurand, with its score and verdict."""

    # The constraint below is its index.
    outcome = models.ForeignKey(
        StoredOutcome, models.PROTECT, related_name="scores", db_index=False
    )
    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="scores")
    set_number = models.PositiveSmallIntegerField(default=1)
    position = models.PositiveIntegerField()
    data = models.JSONField()
    is_signal = models.BooleanField()  # as in the data, for queries

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(
                fields=["outcome", "enrolment", "set_number"], name="score_once"
            )
        ]

    def __str__(self) -> str:
        return self.scored.result.lab

    @cached_property
    def scored(self) -> ScoredResult:
        return msgspec.convert(self.data, ScoredResult)


class StoredLaboratory(AppendOnly):
    """A result set, judged over the whole round. One that sent nothing has a row too."""

    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="laboratories")
    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="overall_outcomes")
    set_number = models.PositiveSmallIntegerField()
    position = models.PositiveIntegerField()
    data = models.JSONField()

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(
                fields=["evaluation", "enrolment", "set_number"], name="judged_once"
            )
        ]

    def __str__(self) -> str:
        return self.outcome.result_set.lab

    @cached_property
    def outcome(self) -> LaboratoryOutcome:
        return msgspec.convert(self.data, LaboratoryOutcome)
