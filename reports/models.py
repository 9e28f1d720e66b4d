import msgspec
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.text import get_valid_filename
from django.utils.translation import gettext_lazy as _

from participants.models import Technique, User
from records.models import AppendOnly, Job, StoredFile, Unguessable
from reports.pdf.particulars import Addressee, Particulars
from rounds.models import Enrolment, Round
from scoring.models import Evaluation


class ReportText(models.Model):
    """What the coordinator writes for a round's general report."""

    round = models.OneToOneField(Round, models.CASCADE, related_name="+")
    comments = models.TextField(_("Comments on the results"), max_length=20_000, blank=True)
    introduction = models.TextField(_("Introduction"), max_length=10_000, blank=True)
    aim = models.TextField(_("Aim"), max_length=10_000, blank=True)
    references = models.TextField(_("Further references"), max_length=10_000, blank=True)
    show_methods = models.BooleanField(_("Print the table of methods"), default=True)
    show_instruments = models.BooleanField(_("Print the table of instruments"), default=True)

    def __str__(self) -> str:
        return str(self.round)

    @classmethod
    def of(cls, round: Round) -> "ReportText":
        """Unsaved until the coordinator has written something."""
        return cls.objects.filter(round=round).first() or cls(round=round)

    @property
    def tables(self) -> tuple[str, ...]:
        shown = {"method": self.show_methods, "instrument": self.show_instruments}
        return tuple(kind for kind, show in shown.items() if show)


class Wording(models.Model):
    """A typed method or instrument that the coordinator has reviewed, and how it is printed."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="wordings")
    kind = models.CharField(max_length=10, choices=Technique.Kind)
    typed = models.CharField(max_length=200)
    printed = models.CharField(max_length=200, blank=True)  # blank leaves it out

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["round", "kind", "typed"], name="wording_once")
        ]

    def __str__(self) -> str:
        return self.printed


class Report(AppendOnly):
    """One approved version of a round's reports. A correction is the next version."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="reports")
    version = models.PositiveIntegerField()
    number = models.CharField(max_length=60, unique=True)
    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="reports")
    approver = models.ForeignKey(User, models.PROTECT, related_name="+")
    issued_at = models.DateTimeField(default=timezone.now)
    logo = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    frozen_particulars = models.JSONField()
    frozen_addressees = models.JSONField()
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")  # makes the files

    class Meta:
        ordering = ["-version"]
        constraints = [models.UniqueConstraint(fields=["round", "version"], name="report_once")]

    def __str__(self) -> str:
        return self.number

    @property
    def particulars(self) -> Particulars:
        return msgspec.convert(self.frozen_particulars, Particulars)

    @property
    def addressees(self) -> list[Addressee]:
        return msgspec.convert(self.frozen_addressees, list[Addressee])


class ReportFile(Unguessable, AppendOnly):
    report = models.ForeignKey(Report, models.PROTECT, related_name="files")
    # Null for the general report.
    enrolment = models.ForeignKey(Enrolment, models.PROTECT, null=True, related_name="report_files")
    number = models.CharField(max_length=80)
    file = models.OneToOneField(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["report", "enrolment"], name="confidential_once"),
            models.UniqueConstraint(
                fields=["report"], condition=Q(enrolment=None), name="general_once"
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def file_name(self) -> str:
        kind = "confidential" if self.enrolment_id else "general"
        return get_valid_filename(f"{self.number}-{kind}.pdf")
