"""Who takes part in a round, and what they have submitted."""

from datetime import datetime

import msgspec
from django.db import models
from django.db.models import Case, Exists, OuterRef, Q, Value, When
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.models import Laboratory, User
from ptcore.messages import Message
from ptcore.model import results
from records.fields import ExactDecimalField
from records.models import AppendOnly, UuidModel
from rounds.models.planning import ItemMeasurand, Preset, Round, code_characters


class Enrolment(UuidModel):
    round = models.ForeignKey(Round, models.CASCADE, related_name="enrolments")
    laboratory = models.ForeignKey(Laboratory, models.PROTECT, related_name="enrolments")
    code = models.CharField(_("Code"), max_length=12, validators=[code_characters])
    withdrawn_at = models.DateTimeField(null=True)
    withdrawal_reason = models.TextField(blank=True)
    turn_deadline = models.DateTimeField(null=True)  # of its last turn with an artefact
    extended_until = models.DateTimeField(null=True)  # for this laboratory alone
    extension_reason = models.TextField(blank=True)
    extension_is_late = models.BooleanField(default=False)  # flags what arrives during it
    has_report = models.BooleanField(default=False)  # once one has been released to it
    reminded_of = models.DateTimeField(null=True)  # the deadline that a reminder was sent for
    only_measurands = models.JSONField(null=True)  # ids of the scheme's measurands; None for all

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
    def usual_deadline(self) -> datetime:
        """Without any extension."""
        return self.turn_deadline or self.round.deadline

    @property
    def is_in_time(self) -> bool:
        """It needs no extension."""
        return self.round.accepts_results and timezone.now() <= self.usual_deadline

    @property
    def accepts_results(self) -> bool:
        return self.is_extended or (self.withdrawn_at is None and self.is_in_time)

    @property
    def keeps_drafts(self) -> bool:
        """Also after the deadline, for as long as a late result could be accepted."""
        return self.withdrawn_at is None and self.round.is_under_way and not self.round.is_draft

    @property
    def is_overdue(self) -> bool:
        return self.keeps_drafts and not self.accepts_results

    @property
    def is_overdue_alone(self) -> bool:
        """Its own deadline has passed, in a round that is still open."""
        return self.is_overdue and self.round.accepts_results

    @property
    def awaits_new_dates(self) -> bool:
        """Its dates have passed, and the artefact was never sent.

        A coordinator need not record parcels, so results show that a turn took place.
        """
        if not (self.turn_deadline and self.is_overdue and self.deadline < timezone.now()):
            return False
        unsent = self.turns.filter(parcel=None).last()
        return unsent is not None and not (
            self.submissions.filter(at__date__gte=unsent.arrives_on).exists()
            or self.late_offers.filter(at__date__gte=unsent.arrives_on).exists()
        )

    @property
    def closed_at(self) -> datetime:
        """When the round closed, or will close, for this laboratory."""
        usual = min(self.usual_deadline, self.round.closed_early_at or self.usual_deadline)
        return max(usual, self.extended_until or usual)

    @property
    def deadline(self) -> datetime:
        return self.closed_at if self.extended_until else self.usual_deadline

    def latest_submission(self, number: int = 1) -> "Submission | None":
        return self.submissions.filter(set_number=number).order_by("-version").first()

    def current_results(self, number: int = 1) -> dict[int, "Result"]:
        """The results that stand in one result set, by the id of their item measurand."""
        own = Q(submission__enrolment=self, submission__set_number=number)
        return {row.item_measurand_id: row for row in Result.objects.current().filter(own)}


class Analyser(models.Model):
    """Names one of an enrolment's result sets. Without any, it has one unnamed set, number 1."""

    enrolment = models.ForeignKey(Enrolment, models.CASCADE, related_name="analysers")
    number = models.PositiveSmallIntegerField()  # the same in every round of the scheme
    name = models.CharField(_("Name"), max_length=60)
    is_nominated = models.BooleanField(default=False)
    only_measurands = models.JSONField(null=True)  # those that it runs; None for all

    class Meta:
        ordering = ["-is_nominated", "number"]
        constraints = [
            models.UniqueConstraint(fields=["enrolment", "number"], name="analyser_number_once"),
            models.UniqueConstraint(fields=["enrolment", "name"], name="analyser_name_once"),
            models.UniqueConstraint(
                fields=["enrolment"], condition=Q(is_nominated=True), name="one_analyser_nominated"
            ),
        ]

    def __str__(self) -> str:
        return self.name


class Draft(models.Model):
    """Entries that a laboratory has changed and not yet submitted. Private to it."""

    enrolment = models.ForeignKey(Enrolment, models.CASCADE, related_name="drafts")
    set_number = models.PositiveSmallIntegerField(default=1)
    entries = models.JSONField()  # by the id of the item measurand
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(auto_now=True)
    reminded_of = models.DateTimeField(null=True)  # the deadline that a reminder was sent for

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["enrolment", "set_number"], name="one_draft_for_a_set")
        ]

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
    set_number = models.PositiveSmallIntegerField(default=1)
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
                fields=["enrolment", "set_number"],
                condition=Q(state="waiting"),
                name="one_offer_waiting",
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
    """One version of a whole result set. Each set's highest version stands.

    Versions are counted for the laboratory, across its sets.
    """

    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="submissions")
    set_number = models.PositiveSmallIntegerField(default=1)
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
            enrolment=OuterRef("submission__enrolment"),
            set_number=OuterRef("submission__set_number"),
            version__gt=OuterRef("submission__version"),
        )
        return self.filter(~Exists(later))

    def in_order(self) -> "ResultQuerySet":
        """By measurand and then by code, with both loaded."""
        rows = self.select_related("submission__enrolment", "item_measurand__item")
        in_list = When(
            item_measurand__item__round__preset=Preset.RESIDUES, then=Lower("item_measurand__name")
        )
        by_name = Case(in_list, default=Value(""))  # as in ``Round.item_measurands``
        return rows.order_by(
            "item_measurand__item_id",
            by_name,
            "item_measurand_id",
            "submission__enrolment__code",
            "submission__set_number",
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
    unit = models.CharField(max_length=30, blank=True)  # the laboratory's own, if not the round's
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
    from_scope = models.BooleanField(default=False)  # not typed, but confirmed with the rest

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
    set_number = models.PositiveSmallIntegerField(default=1)
    item_measurand = models.ForeignKey(ItemMeasurand, models.PROTECT, related_name="+")
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["enrolment", "set_number", "item_measurand"], name="excluded_once"
            ),
            models.CheckConstraint(condition=~Q(reason=""), name="exclusion_has_reason"),
        ]

    def __str__(self) -> str:
        return self.reason
