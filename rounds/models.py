import msgspec
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import OuterRef, Q, Subquery
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.models import Laboratory, User
from ptcore import outcomes, results
from ptcore.messages import Message
from ptcore.rules import Rules, Transform
from records.fields import ExactDecimalField
from records.models import AppendOnly, Unguessable

# Codes end up in report numbers and file names.
code_characters = RegexValidator(
    r"^[^\W_][\w.-]*\Z", _("Use letters, digits, full stops and hyphens only, with no spaces.")
)


class Scheme(models.Model):
    name = models.CharField(_("Name"), max_length=200, unique=True)
    prefix = models.CharField(_("Short code"), max_length=16, validators=[code_characters])
    description = models.TextField(_("Description"), max_length=2000, blank=True)
    methods = models.TextField(_("Methods to suggest"), max_length=20_000, blank=True)
    instruments = models.TextField(_("Instruments to suggest"), max_length=20_000, blank=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Measurand(models.Model):
    """What is measured, as an identity that lasts across a scheme's rounds."""

    scheme = models.ForeignKey(Scheme, models.PROTECT, related_name="measurands")
    name = models.CharField(_("Name"), max_length=100)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["scheme", "name"], name="measurand_once")]

    def __str__(self) -> str:
        return self.name


class Round(models.Model):
    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        OPEN = "open", _("Open")
        CLOSED = "closed", _("Closed")
        EVALUATED = "evaluated", _("Evaluated")
        PUBLISHED = "published", _("Published")

    scheme = models.ForeignKey(Scheme, models.PROTECT, related_name="rounds")
    code = models.CharField(
        _("Round code"), max_length=40, unique=True, validators=[code_characters]
    )
    title = models.CharField(_("Title"), max_length=200)
    status = models.CharField(max_length=12, choices=Status, default=Status.DRAFT)
    coordinator = models.ForeignKey(
        User, models.PROTECT, related_name="+", verbose_name=_("Coordinator")
    )
    instructions = models.TextField(_("Instructions"), max_length=10_000, blank=True)
    dispatch_date = models.DateField(_("Dispatch date"), null=True, blank=True)
    deadline = models.DateTimeField()
    closed_early_at = models.DateTimeField(null=True)
    # Of the table that a past round was imported from; empty for a round that was run here.
    import_digest = models.CharField(max_length=64, blank=True)
    # Set once every report file exists. Until then laboratories see nothing of the outcome.
    released_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-deadline", "-id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(released_at=None) | Q(status="published"),
                name="released_only_when_published",
            )
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def accepts_results(self) -> bool:
        return self.status == self.Status.OPEN and timezone.now() <= self.deadline

    @property
    def is_draft(self) -> bool:
        return self.status == self.Status.DRAFT

    @property
    def has_closed(self) -> bool:
        return self.status not in {self.Status.DRAFT, self.Status.OPEN}

    @property
    def is_published(self) -> bool:
        return self.status == self.Status.PUBLISHED

    def item_measurands(self) -> list["ItemMeasurand"]:
        """In the order of forms and reports."""
        rows = ItemMeasurand.objects.filter(item__round=self).select_related("item")
        return list(rows.order_by("item_id", "id"))

    def described_measurands(self) -> dict["ItemMeasurand", outcomes.Measurand]:
        """Each with its description for ptcore. Items are named only where there are several."""
        rows = self.item_measurands()
        several = len({row.item_id for row in rows}) > 1
        return {
            row: outcomes.Measurand(
                name=row.name,
                item=row.item.label if several else None,
                unit=row.unit,
                decimals=row.decimals,
                replicates=row.replicates,
                instruction=row.instruction,
            )
            for row in rows
        }


class Item(models.Model):
    """A test item: one material that is sent out in a round."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="items")
    label = models.CharField(_("Label"), max_length=20)
    description = models.TextField(_("Description"), max_length=2000, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["round", "label"], name="item_label_once")]

    def __str__(self) -> str:
        return self.label


class ItemMeasurand(models.Model):
    """A measurand as it is asked of one item in one round, with the rules that score it."""

    item = models.ForeignKey(
        Item, models.CASCADE, related_name="measurands", verbose_name=_("Test item")
    )
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="uses")
    name = models.CharField(_("Measurand"), max_length=100)  # as it was called in this round
    unit = models.CharField(_("Unit"), max_length=30, blank=True)
    decimals = models.PositiveSmallIntegerField(
        _("Decimals wanted"), null=True, blank=True, validators=[MaxValueValidator(12)]
    )
    replicates = models.PositiveSmallIntegerField(
        _("Replicates wanted"),
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(results.MAX_REPLICATES)],
    )
    instruction = models.CharField(_("Instruction"), max_length=300, blank=True)
    rule_settings = models.JSONField(default=dict)  # as in a rules file
    # True while a given assigned value is still the one copied from another round's material.
    given_value_copied = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["item", "measurand"], name="measurand_once_per_item")
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def rules(self) -> Rules:
        return Rules.from_settings(self.rule_settings)

    @property
    def categories(self) -> tuple[str, ...]:
        """The possible answers, where it is qualitative."""
        return tuple(self.rule_settings.get("categories", ()))

    @property
    def is_count(self) -> bool:
        return bool(self.rule_settings.get("transform") == Transform.LOG10)


class RuleChange(AppendOnly):
    """A change of rules after the round opened. The general report prints it."""

    item_measurand = models.ForeignKey(ItemMeasurand, models.CASCADE, related_name="rule_changes")
    before = models.JSONField()
    after = models.JSONField()
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.reason


class Enrolment(Unguessable):
    round = models.ForeignKey(Round, models.CASCADE, related_name="enrolments")
    laboratory = models.ForeignKey(Laboratory, models.PROTECT, related_name="enrolments")
    code = models.CharField(_("Code"), max_length=12, validators=[code_characters])
    withdrawn_at = models.DateTimeField(null=True)
    withdrawal_reason = models.TextField(blank=True)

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
    def accepts_results(self) -> bool:
        return self.withdrawn_at is None and self.round.accepts_results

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

    def __str__(self) -> str:
        return str(self.enrolment)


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
        versions = Submission.objects.filter(enrolment=OuterRef("submission__enrolment"))
        latest = versions.order_by("-version").values("version")[:1]
        return self.filter(submission__version=Subquery(latest))

    def in_order(self) -> "ResultQuerySet":
        """By measurand and then by code, with both loaded."""
        rows = self.select_related("submission__enrolment", "item_measurand__item")
        return rows.order_by(
            "item_measurand__item_id", "item_measurand_id", "submission__enrolment__code"
        )

    def standing_in(self, round: Round) -> "ResultQuerySet":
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

    def for_evaluation(self, code: str, exclusion_reason: str = "") -> results.Result:
        return results.Result(
            lab=code,
            readings=self.parsed_readings,
            sd=self.sd,
            uncertainty=self.uncertainty,
            coverage_factor=self.coverage_factor,
            method=self.method,
            instrument=self.instrument,
            exclusion_reason=exclusion_reason,
            entered_by=self.entered_by,
            entry_reason=self.entry_reason,
            late=self.late,
        )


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
