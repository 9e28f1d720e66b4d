"""What is written for a report, and its versions and files."""

from functools import cached_property

import msgspec
from django.conf import settings
from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone
from django.utils.text import get_valid_filename
from django.utils.translation import gettext_lazy as _

from participants.models import Technique, User
from records.models import AppendOnly, Job, StoredFile, UuidModel
from reports.pdf.report_info import Addressee, ReportInfo
from rounds.models import Enrolment, Round
from scoring.models import Evaluation


class ReportText(models.Model):
    """What the coordinator writes for a round's general report."""

    round = models.OneToOneField(Round, models.CASCADE, related_name="+")
    comments = models.TextField(_("Comments on the results"), max_length=20_000, blank=True)
    introduction = models.TextField(_("Introduction"), max_length=10_000, blank=True)
    aim = models.TextField(_("Aim"), max_length=10_000, blank=True)
    references = models.TextField(_("Further references"), max_length=10_000, blank=True)
    amendment = models.TextField(_("What changed, and why"), max_length=5000, blank=True)
    show_methods = models.BooleanField(_("Print the table of methods"), default=True)
    show_instruments = models.BooleanField(_("Print the table of instruments"), default=True)
    show_codes = models.BooleanField(
        _("Print them by laboratory code, in place of counts"), default=False
    )

    def __str__(self) -> str:
        return str(self.round)

    @classmethod
    def of(cls, round: Round) -> "ReportText":
        """Unsaved until the coordinator has written something. Amending keeps a report's tables."""
        if text := cls.objects.filter(round=round).first():
            return text
        last = Report.objects.released().filter(round=round).first() if round.released_at else None
        return cls(round=round, show_codes=bool(last and last.info.show_codes))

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


class ReportQuerySet(models.QuerySet["Report"]):
    def released(self) -> "ReportQuerySet":
        return self.filter(release__isnull=False)

    def current(self) -> "ReportQuerySet":
        """Released, and neither withdrawn nor superseded. A round has at most one."""
        later = Release.objects.filter(report__replaces=OuterRef("pk"))
        return self.released().filter(~Exists(later), withdrawal=None)


class Report(AppendOnly):
    """One approved version of a round's reports. A correction is the next version."""

    class State(models.TextChoices):
        UNRELEASED = "unreleased", _("Not released")
        CURRENT = "current", _("Current")
        SUPERSEDED = "superseded", _("Superseded")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    round = models.ForeignKey(Round, models.PROTECT, related_name="reports")
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="successor")
    version = models.PositiveIntegerField()
    number = models.CharField(max_length=60, unique=True)
    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="reports")
    approver = models.ForeignKey(User, models.PROTECT, related_name="+")
    issued_at = models.DateTimeField(default=timezone.now)
    logo = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    frozen_particulars = models.JSONField()  # its ReportInfo
    frozen_addressees = models.JSONField()
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")  # makes the files
    language = models.CharField(max_length=10)
    history = models.JSONField(default=list)  # ids of the earlier evaluations in its trends

    objects = ReportQuerySet.as_manager()

    class Meta:
        ordering = ["-version"]
        constraints = [models.UniqueConstraint(fields=["round", "version"], name="report_once")]

    def __str__(self) -> str:
        return self.number

    @cached_property
    def state(self) -> "Report.State":
        if hasattr(self, "withdrawal"):
            return self.State.WITHDRAWN
        if not hasattr(self, "release"):
            return self.State.UNRELEASED
        is_superseded = Release.objects.filter(report__replaces=self).exists()
        return self.State.SUPERSEDED if is_superseded else self.State.CURRENT

    @property
    def has_lapsed(self) -> bool:
        return self.state in {self.State.SUPERSEDED, self.State.WITHDRAWN}

    @property
    def language_name(self) -> str:
        return dict(settings.LANGUAGES)[self.language]

    @cached_property
    def info(self) -> ReportInfo:
        return ReportInfo.from_stored(self.frozen_particulars)

    @property
    def addressees(self) -> list[Addressee]:
        return msgspec.convert(self.frozen_addressees, list[Addressee])


class Release(AppendOnly):
    """Written once every file of a report exists. Only then can laboratories reach it."""

    report = models.OneToOneField(Report, models.PROTECT, related_name="release")
    at = models.DateTimeField(default=timezone.now)
    appeals_until = models.DateTimeField(null=True)  # null for an imported round

    def __str__(self) -> str:
        return str(self.report)


class Withdrawal(AppendOnly):
    report = models.OneToOneField(Report, models.PROTECT, related_name="withdrawal")
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.reason


class ReportFile(UuidModel, AppendOnly):
    report = models.ForeignKey(Report, models.PROTECT, related_name="files")
    # Null for the general report.
    enrolment = models.ForeignKey(Enrolment, models.PROTECT, null=True, related_name="report_files")
    number = models.CharField(max_length=80)
    file = models.OneToOneField(StoredFile, models.PROTECT, related_name="+")
    # The spreadsheet of results, where they are too many for the general report.
    annex = models.OneToOneField(StoredFile, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["report", "enrolment"], name="confidential_once"),
            models.UniqueConstraint(
                fields=["report"], condition=Q(enrolment=None), name="general_once"
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def file_name(self, language: str = "") -> str:
        """It says where a report no longer stands, which the file as issued cannot."""
        report = self.report
        parts = [self.number, "confidential" if self.enrolment_id else "general"]
        parts += [language] if language not in {"", report.language} else []
        parts += [report.state] if report.has_lapsed else []
        return get_valid_filename(f"{'-'.join(parts)}.pdf")

    @property
    def annex_name(self) -> str:
        report = self.report
        name = report.info.annex_name
        return f"{name.removesuffix('.xlsx')}-{report.state}.xlsx" if report.has_lapsed else name


class Translation(AppendOnly):
    """A report file in another language: made when first asked for, and then kept."""

    original = models.ForeignKey(ReportFile, models.PROTECT, related_name="translations")
    language = models.CharField(max_length=10)
    file = models.OneToOneField(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["original", "language"], name="translated_once")
        ]

    def __str__(self) -> str:
        return f"{self.original} ({self.language})"
