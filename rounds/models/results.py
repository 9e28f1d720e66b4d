"""Who takes part in a round, and what they have submitted."""

from datetime import datetime

import msgspec
from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.models import Laboratory, User
from ptcore.messages import Message
from ptcore.model import results
from records.fields import ExactDecimalField
from records.models import AppendOnly, UuidModel
from rounds.models.planning import ItemMeasurand, Round, code_characters


class Enrolment(UuidModel):
    round = models.ForeignKey(Round, models.CASCADE, related_name="enrolments")
    laboratory = models.ForeignKey(Laboratory, models.PROTECT, related_name="enrolments")
    code = models.CharField(_("Code"), max_length=12, validators=[code_characters])
    withdrawn_at = models.DateTimeField(null=True)
    withdrawal_reason = models.TextField(blank=True)
    extended_until = models.DateTimeField(null=True)  # for this laboratory alone
    extension_reason = models.TextField(blank=True)
    extension_is_late = models.BooleanField(default=False)  # flags what arrives during it
    has_report = models.BooleanField(default=False)  # once one has been released to it
    reminded_of = models.DateTimeField(null=True)  # the deadline that a reminder was sent for

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["round", "laboratory"], name="enrolled_once"),
            models.UniqueConstraint(fields=["round", "code"], name="code_once_per_round"),
            models.CheckConstraint(
                condition=Q(withdrawn_at=None, withdrawal_reason="")
                | (Q(withdrawn_at__isnull=False) & ~Q(withdrawal_reason="")),
                name="withdrawal_has_reason",
            ),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def is_extended(self) -> bool:
        is_running = self.extended_until is not None and timezone.now() <= self.extended_until
        return is_running and self.withdrawn_at is None and self.round.is_under_way

    @property
    def accepts_results(self) -> bool:
        return self.is_extended or (self.withdrawn_at is None and self.round.accepts_results)

    @property
    def keeps_drafts(self) -> bool:
        """Also after the deadline, for as long as a late result could be accepted."""
        return self.withdrawn_at is None and self.round.is_under_way and not self.round.is_draft

    @property
    def is_overdue(self) -> bool:
        return self.keeps_drafts and not self.accepts_results

    @property
    def closed_at(self) -> datetime:
        """When the round closed, or will close, for this laboratory."""
        for_all = self.round.closed_early_at or self.round.deadline
        return max(for_all, self.extended_until or for_all)

    @property
    def deadline(self) -> datetime:
        if self.extended_until and not self.round.accepts_results:
            return max(self.extended_until, self.round.closed_early_at or self.round.deadline)
        return max(self.round.deadline, self.extended_until or self.round.deadline)

    def latest_submission(self) -> "Submission | None":
        return self.submissions.order_by("-version").first()

    def current_results(self) -> dict[int, "Result"]:
        """The results that stand, by the id of their item measurand."""
        rows = Result.objects.current().filter(submission__enrolment=self)
        return {row.item_measurand_id: row for row in rows}


class Draft(models.Model):
    """Entries that a laboratory has changed and not yet submitted. Private to it."""

    enrolment = models.OneToOneField(Enrolment, models.CASCADE, related_name="draft")
    entries = models.JSONField()  # by the id of the item measurand
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(auto_now=True)
    reminded_of = models.DateTimeField(null=True)  # the deadline that a reminder was sent for

    def __str__(self) -> str:
        return str(self.enrolment)


class LateOffer(UuidModel):
    """A draft as it stood when its laboratory offered it, after the round had closed."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting for a decision")
        ACCEPTED = "accepted", _("Accepted")
        DECLINED = "declined", _("Declined")
        TAKEN_BACK = "taken-back", _("Taken back")  # or replaced, by an offer or a submission

    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="late_offers")
    entries = models.JSONField()  # as a draft's. No coordinator sees them before accepting
    typed_at = models.DateTimeField()  # when the draft was last changed
    note = models.TextField(blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    reason = models.TextField(blank=True)  # for declining

    class Meta:
        ordering = ["-at"]
        constraints = [
            models.UniqueConstraint(
                fields=["enrolment"], condition=Q(state="waiting"), name="one_offer_waiting"
            ),
            models.CheckConstraint(
                condition=~Q(state="declined", reason=""), name="declined_offer_has_reason"
            ),
        ]

    def __str__(self) -> str:
        return str(self.enrolment)

    @property
    def is_waiting(self) -> bool:
        return self.state == self.State.WAITING and self.enrolment.keeps_drafts


class Submission(AppendOnly):
    """One version of all of a laboratory's results. The highest version stands."""

    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="submissions")
    version = models.PositiveIntegerField()
    receipt = models.CharField(max_length=14, unique=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    by_name = models.CharField(max_length=200)
    by_provider = models.BooleanField(default=False)
    reason = models.TextField(blank=True)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-version"]
        constraints = [
            models.UniqueConstraint(fields=["enrolment", "version"], name="version_once"),
            models.CheckConstraint(
                condition=Q(by_provider=False) | ~Q(reason=""), name="provider_entry_has_reason"
            ),
        ]

    def __str__(self) -> str:
        return self.receipt

    @property
    def ordered_results(self) -> "ResultQuerySet":
        return Result.objects.filter(submission=self).in_order()


class ResultQuerySet(models.QuerySet["Result"]):
    def current(self) -> "ResultQuerySet":
        later = Submission.objects.filter(
            enrolment=OuterRef("submission__enrolment"), version__gt=OuterRef("submission__version")
        )
        return self.filter(~Exists(later))

    def in_order(self) -> "ResultQuerySet":
        """By measurand and then by code, with both loaded."""
        rows = self.select_related("submission__enrolment", "item_measurand__item")
        return rows.order_by(
            "item_measurand__item_id", "item_measurand_id", "submission__enrolment__code"
        )

    def current_in(self, round: Round) -> "ResultQuerySet":
        """The current results of the laboratories that have not withdrawn."""
        return self.current().filter(
            submission__enrolment__round=round, submission__enrolment__withdrawn_at=None
        )


class Result(AppendOnly):
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="results")
    item_measurand = models.ForeignKey(ItemMeasurand, models.PROTECT, related_name="results")
    readings = models.JSONField()  # each replicate: the text as typed, its kind and exact value
    sd = ExactDecimalField(null=True)
    uncertainty = ExactDecimalField(null=True)
    coverage_factor = ExactDecimalField(null=True)
    method = models.CharField(max_length=200, blank=True)
    instrument = models.CharField(max_length=200, blank=True)
    analysed_on = models.DateField(null=True)
    remarks = models.TextField(blank=True)
    entered_by = models.CharField(max_length=200, blank=True)  # the coordinator, where one did
    entry_reason = models.TextField(blank=True)
    late = models.BooleanField(default=False)

    objects = ResultQuerySet.as_manager()
    # The fields that ptcore's results have too.
    SCORED_WITH = (
        *("sd", "uncertainty", "coverage_factor", "method", "instrument"),
        *("entered_by", "entry_reason", "late"),
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["submission", "item_measurand"], name="result_once")
        ]

    def __str__(self) -> str:
        return "; ".join(reading["text"] for reading in self.readings)

    @property
    def parsed_readings(self) -> tuple[results.Reading, ...]:
        return msgspec.convert(self.readings, tuple[results.Reading, ...])

    @property
    def shown_readings(self) -> list[Message]:
        return [results.describe_reading(reading) for reading in self.parsed_readings]

    @property
    def has_value(self) -> bool:
        return any(reading["value"] is not None for reading in self.readings)

    def for_evaluation(self) -> results.Result:
        facts = {name: getattr(self, name) for name in self.SCORED_WITH}
        return results.Result(lab="", readings=self.parsed_readings, **facts)


class Exclusion(models.Model):
    """Keeps a laboratory's result out of the consensus. It is still scored."""

    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="exclusions")
    item_measurand = models.ForeignKey(ItemMeasurand, models.PROTECT, related_name="+")
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["enrolment", "item_measurand"], name="excluded_once"),
            models.CheckConstraint(condition=~Q(reason=""), name="exclusion_has_reason"),
        ]

    def __str__(self) -> str:
        return self.reason
