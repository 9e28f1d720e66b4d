"""What follows a report: appeals, certificates and corrective actions."""

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from participants.models import User
from ptcore.comparing.amendment import Side
from records.models import StoredFile, UuidModel
from reports.models.aftermath import _new_token
from reports.models.publication import Report
from rounds.models import Enrolment, ItemMeasurand
from scoring.models import StoredLaboratory, StoredScore


def _together(name: str, first: str, second: str) -> models.CheckConstraint:
    both, neither = (Q(**{f"{first}__isnull": n, f"{second}__isnull": n}) for n in (False, True))
    return models.CheckConstraint(condition=both | neither, name=name)


class Appeal(UuidModel):
    class Kind(models.TextChoices):
        APPEAL = "appeal", _("Appeal")
        COMPLAINT = "complaint", _("Complaint")

    class Decision(models.TextChoices):
        UPHELD = "upheld", _("Upheld")
        PARTLY = "partly", _("Upheld in part")
        REJECTED = "rejected", _("Not upheld")

    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="appeals")
    kind = models.CharField(max_length=10, choices=Kind)
    report = models.ForeignKey(Report, models.PROTECT, null=True, related_name="+")  # at the time
    text = models.TextField()
    raised_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    raised_at = models.DateTimeField(default=timezone.now)
    acknowledged_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    acknowledged_at = models.DateTimeField(null=True)
    decision = models.CharField(max_length=10, choices=Decision, blank=True)
    reasons = models.TextField(blank=True)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    amendment = models.ForeignKey(Report, models.PROTECT, null=True, related_name="appeals")

    class Meta:
        ordering = ["-raised_at"]
        constraints = [
            _together("acknowledgement_is_whole", "acknowledged_by", "acknowledged_at"),
            _together("decision_is_whole", "decided_by", "decided_at"),
        ]

    def __str__(self) -> str:
        return f"{self.enrolment.round} / {self.enrolment}"

    @property
    def stage(self) -> object:
        waiting = _("Acknowledged") if self.acknowledged_at else _("Not yet acknowledged")
        return self.get_decision_display() or waiting


class Certificate(UuidModel):
    """It lasts through an amendment that changes nothing of what it says."""

    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="certificates")
    report = models.ForeignKey(Report, models.PROTECT, related_name="+")  # the last to bear it out
    number = models.CharField(max_length=60, unique=True)
    token = models.CharField(max_length=32, unique=True, default=_new_token)
    issued_at = models.DateTimeField(default=timezone.now)
    issued_with = models.ForeignKey(Report, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    address = models.TextField(blank=True)
    tested = models.JSONField()  # the labels of its measurands

    def __str__(self) -> str:
        return self.number

    @property
    def is_current(self) -> bool:
        return self.report.state == Report.State.CURRENT


class CorrectiveAction(UuidModel):
    """Private to its laboratory."""

    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="corrective_actions")
    set_number = models.PositiveSmallIntegerField(default=1)
    item_measurand = models.ForeignKey(ItemMeasurand, models.PROTECT, related_name="+")
    signal = models.ForeignKey(StoredScore, models.PROTECT, null=True, related_name="+")  # latest
    # In place of a signal, where a measurand was failed for results that were not returned.
    failure = models.ForeignKey(StoredLaboratory, models.PROTECT, null=True, related_name="+")
    is_lapsed = models.BooleanField(default=False)  # the signal was amended away, or withdrawn
    opened_at = models.DateTimeField(default=timezone.now)
    cause = models.TextField(_("Cause"), max_length=10_000, blank=True)
    action = models.TextField(_("Action taken"), max_length=10_000, blank=True)
    evidence = models.TextField(_("Evidence that it worked"), max_length=10_000, blank=True)
    closed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    closed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["enrolment", "set_number", "item_measurand"], name="corrected_once"
            ),
            _together("closure_is_whole", "closed_by", "closed_at"),
            models.CheckConstraint(
                condition=Q(signal__isnull=False) | Q(failure__isnull=False),
                name="corrective_action_has_cause",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.enrolment.round} / {self.subject}"

    @property
    def subject(self) -> str:
        """The measurand, and the analyser if it has a name."""
        if self.signal:
            parts = [str(self.signal.outcome), self.signal.scored.result.analyser]
        else:
            assert self.failure is not None
            whole = self.failure.outcome
            name = self.item_measurand.name if whole.has_results else gettext("All measurands")
            parts = [name, whole.result_set.analyser]
        return " · ".join(filter(None, parts))

    @property
    def line(self) -> Side | None:
        return Side(self.signal.outcome.outcome, self.signal.scored) if self.signal else None

    @property
    def stage(self) -> object:
        if self.closed_at:
            return _("Completed")
        return _("No longer needed") if self.is_lapsed else _("To be completed")


class Attachment(UuidModel):
    corrective_action = models.ForeignKey(
        CorrectiveAction, models.PROTECT, related_name="attachments"
    )
    name = models.CharField(max_length=255)
    file = models.OneToOneField(StoredFile, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["at"]

    def __str__(self) -> str:
        return self.name
