"""What the provider plans: schemes, rounds, items and rules."""

from functools import cached_property
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.models import User
from ptcore.model import outcomes, results
from ptcore.model.definitions.keys import ReportedAs, Transform
from ptcore.model.overall import Overall
from ptcore.model.rules import Rules
from records.models import AppendOnly
from rounds.rules import layers

# Codes end up in report numbers and file names.
code_characters = RegexValidator(
    r"^[^\W_][\w.-]*\Z", _("Use letters, digits, full stops and hyphens only, with no spaces.")
)


class Preset(models.TextChoices):
    """It fills in a new scheme's settings, and decides which choices the pages show."""

    SIMPLE = "simple", _("Simple")
    RESIDUES = "residues", _("Residues")
    CLINICAL = "clinical", _("Clinical")
    CALIBRATION = "calibration", _("Calibration")
    MICROBIOLOGY = "microbiology", _("Microbiology")


class Scheme(models.Model):
    name = models.CharField(_("Name"), max_length=200, unique=True)
    prefix = models.CharField(_("Short code"), max_length=16, validators=[code_characters])
    preset = models.CharField(
        _("Kind of scheme"), max_length=16, choices=Preset, default=Preset.SIMPLE
    )
    description = models.TextField(_("Description"), max_length=2000, blank=True)
    methods = models.TextField(_("Methods to suggest"), max_length=20_000, blank=True)
    instruments = models.TextField(_("Instruments to suggest"), max_length=20_000, blank=True)
    settings = models.JSONField(default=dict)  # the rules that its rounds inherit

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
        CANCELLED = "cancelled", _("Cancelled")

    scheme = models.ForeignKey(Scheme, models.PROTECT, related_name="rounds")
    code = models.CharField(
        _("Round code"), max_length=40, unique=True, validators=[code_characters]
    )
    title = models.CharField(_("Title"), max_length=200)
    preset = models.CharField(max_length=16, choices=Preset, default=Preset.SIMPLE)  # for good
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
    # Set once every file of the first report exists. Until then laboratories see no outcome.
    released_at = models.DateTimeField(null=True)
    report_is_withdrawn = models.BooleanField(default=False)  # until another is released
    published_evaluation = models.PositiveIntegerField(null=True)  # its number
    is_announced = models.BooleanField(default=False)  # so that laboratories can apply
    cancelled_at = models.DateTimeField(null=True)
    cancellation_reason = models.TextField(blank=True)
    # Two layers of the rules: the scheme's as they stood, and the round's own over them.
    scheme_settings = models.JSONField(default=dict)
    own_settings = models.JSONField(default=dict)
    follows_scheme = models.BooleanField(default=True)  # for as long as it is a draft

    class Meta:
        ordering = ["-deadline", "-id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(released_at=None) | ~Q(status__in=["draft", "open"]),
                name="never_open_once_released",
            )
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def accepts_results(self) -> bool:
        return self.status == self.Status.OPEN and timezone.now() <= self.deadline

    @property
    def settings(self) -> dict[str, Any]:
        """What its measurands inherit."""
        return layers.merged(self.scheme_settings, self.own_settings)

    @property
    def overall(self) -> Overall | None:
        """How a laboratory is judged as a whole, if it is."""
        return layers.overall_of(self.settings)

    @property
    def is_behind_scheme(self) -> bool:
        return bool(self.scheme_settings != self.scheme.settings)

    @property
    def is_target_list(self) -> bool:
        """Laboratories screen for many substances, and which are present is its secret."""
        return self.preset == Preset.RESIDUES

    @property
    def has_analysers(self) -> bool:
        return self.preset == Preset.CLINICAL

    @property
    def is_circulated(self) -> bool:
        """One artefact travels from laboratory to laboratory."""
        return self.preset == Preset.CALIBRATION

    @property
    def is_draft(self) -> bool:
        return self.status == self.Status.DRAFT

    @property
    def has_closed(self) -> bool:
        return self.status not in {self.Status.DRAFT, self.Status.OPEN}

    @property
    def is_published(self) -> bool:
        return self.status == self.Status.PUBLISHED

    @property
    def is_frozen(self) -> bool:
        return self.status in {self.Status.PUBLISHED, self.Status.CANCELLED}

    @property
    def is_being_amended(self) -> bool:
        return self.released_at is not None and not self.is_frozen

    @property
    def is_under_way(self) -> bool:
        """Whether no answer has gone out, so that a laboratory could still be given time."""
        return self.released_at is None and not self.is_frozen

    @property
    def takes_applications(self) -> bool:
        return self.is_announced and not self.has_closed and timezone.now() <= self.deadline

    def item_measurands(self) -> list["ItemMeasurand"]:
        """In the order of forms and reports."""
        rows = ItemMeasurand.objects.filter(item__round=self).select_related("item")
        if self.is_target_list:  # the order in which they were added could tell what is present
            return sorted(rows, key=lambda row: row.place_by_name)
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
    rule_settings = models.JSONField(default=dict)  # as in a rules file, with all that it inherits
    own_settings = models.JSONField(default=dict)  # what it does not take from its round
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
    def place_by_name(self) -> tuple[object, ...]:
        return self.item_id, results.code_order(self.name.casefold()), self.name

    @cached_property
    def form_prefix(self) -> str:
        """Of its boxes on the entry page."""
        return f"m{self.pk}"

    @property
    def rules(self) -> Rules:
        return Rules.from_settings(self.rule_settings)

    @property
    def categories(self) -> tuple[str, ...]:
        """The possible answers, where it is qualitative."""
        return tuple(self.rule_settings.get("categories", ()))

    @property
    def is_absent(self) -> bool:
        return bool(self.rule_settings.get("assigned") == layers.ABSENT)

    @property
    def is_count(self) -> bool:
        return bool(self.rule_settings.get("transform") == Transform.LOG10)

    @property
    def reported_as(self) -> ReportedAs | None:
        """What laboratories are asked to type, where it is a count."""
        stated = self.rule_settings.get("reported_as", ReportedAs.COUNTS)
        return ReportedAs(stated) if self.is_count else None

    @property
    def unit_reported(self) -> str:
        return self.rules.unit_reported(self.unit) if self.is_count else self.unit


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


class OverallChange(AppendOnly):
    """A change, after the round opened, of how a laboratory is judged as a whole."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="overall_changes")
    before = models.JSONField()
    after = models.JSONField()
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.reason
