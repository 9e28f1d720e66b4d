from functools import cached_property

import msgspec
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.models import Laboratory, User
from ptcore.studies.assessment import StudyData
from ptcore.studies.checklist import NATURES, PURPOSES
from ptcore.studies.inputs import Nature
from records.models import AppendOnly, StoredFile, UuidModel
from rounds.models import Measurand


def _purposes() -> dict[str, object]:
    return {purpose.value: _(words) for purpose, words in PURPOSES.items()}


def _natures() -> dict[str, object]:
    return {nature.value: _(words) for nature, words in NATURES.items()}


class Study(UuidModel):
    """One version of a study. It can be changed until it has an ``Approval``."""

    laboratory = models.ForeignKey(Laboratory, models.PROTECT, related_name="studies")
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="successor")
    version = models.PositiveIntegerField(default=1)
    change = models.TextField(_("What changed, and why"), max_length=2000, blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    method = models.CharField(_("Method"), max_length=200)
    measurand = models.CharField(_("Measurand"), max_length=200)
    unit = models.CharField(_("Unit"), max_length=40, blank=True)
    mass_unit = models.CharField(_("The unit counts as"), max_length=10, blank=True)
    purpose = models.CharField(_("Purpose"), max_length=20, choices=_purposes)
    nature = models.CharField(
        _("Kind of method"), max_length=20, choices=_natures, default=Nature.CHEMICAL.value
    )
    analysts = models.TextField(_("Analysts"), max_length=2000, blank=True)
    standard = models.CharField(_("Standard followed"), max_length=300, blank=True)
    scope = models.TextField(_("Scope"), max_length=2000, blank=True)
    samples = models.TextField(_("Samples"), max_length=2000, blank=True)
    instrument = models.CharField(_("Instrument"), max_length=200, blank=True)
    started_on = models.DateField(_("Work began"), null=True, blank=True)
    ended_on = models.DateField(_("Work ended"), null=True, blank=True)
    summary = models.TextField(_("Summary of the work"), max_length=10_000, blank=True)

    # The same quantity in the provider's schemes: its rounds feed the study, and are offered its U.
    tested_as = models.ManyToManyField(Measurand, related_name="+")
    rounds_left_out = models.JSONField(default=dict)  # reasons, by the id of an item's measurand
    not_applicable = models.JSONField(default=dict)  # reasons, by requirement

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return f"{self.measurand} · {self.method}"

    @property
    def is_approved(self) -> bool:
        return hasattr(self, "approval")

    @property
    def is_superseded(self) -> bool:
        """From the day that a later version takes effect."""
        if not (hasattr(self, "successor") and self.successor.is_approved):
            return False
        return not self.successor.is_pending or self.successor.is_superseded

    @property
    def is_pending(self) -> bool:
        """Approved, with an effective date still to come."""
        return self.is_approved and self.approval.effective_on > timezone.localdate()

    @property
    def analyst_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, map(str.strip, self.analysts.splitlines()))))


class DataSet(models.Model):
    """What was entered for one approach to a parameter. Numbers are text, with a point."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="data_sets")
    key = models.CharField(max_length=60)  # kind/approach
    rows = models.JSONField(default=list)
    options = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "key"], name="data_set_once")]

    def __str__(self) -> str:
        return self.key


class Approval(AppendOnly):
    study = models.OneToOneField(Study, models.PROTECT, related_name="approval")
    number = models.CharField(max_length=30)  # shared by a study's versions
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    approver = models.CharField(max_length=200)
    at = models.DateTimeField()
    effective_on = models.DateField(_("Effective date"))
    assessment = models.TextField(_("Assessment"), max_length=5000, blank=True)
    frozen_data = models.JSONField()
    figures = models.JSONField()  # as they came out, for `ptscheme verify`

    def __str__(self) -> str:
        return self.number

    @cached_property
    def data(self) -> StudyData:
        return msgspec.convert(self.frozen_data, StudyData)


class StudyReport(AppendOnly):
    approval = models.ForeignKey(Approval, models.PROTECT, related_name="reports")
    language = models.CharField(max_length=10)
    file = models.OneToOneField(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["approval", "language"], name="study_report_once")
        ]

    def __str__(self) -> str:
        return f"{self.approval} ({self.language})"


class Authorisation(UuidModel):
    """That an analyst may use a study's method."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="authorisations")
    analyst = models.CharField(_("Analyst"), max_length=200)
    valid_from = models.DateField(_("Valid from"))
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    ended_on = models.DateField(null=True)
    end_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["study__method", "analyst", "-valid_from"]
        constraints = [
            models.UniqueConstraint(
                fields=["study", "analyst"], condition=Q(ended_on=None), name="authorised_once"
            )
        ]

    def __str__(self) -> str:
        return self.analyst
