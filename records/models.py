import uuid
from typing import Any, NoReturn

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class UuidModel(models.Model):
    """For rows named in a laboratory's URLs, where a serial number would count the others."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)

    class Meta:
        abstract = True


class AppendOnly(models.Model):
    """A record that is written once. A change is a new row."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"{type(self).__name__} is append-only.")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(f"{type(self).__name__} is append-only.")


class _Unalterable(models.QuerySet["AuditEntry"]):
    def update(self, **kwargs: Any) -> NoReturn:
        raise TypeError("The audit trail is append-only.")

    def delete(self) -> NoReturn:
        raise TypeError("The audit trail is append-only.")


class AuditHead(models.Model):
    """Where the audit trail ends. Holding this row puts its writers in order."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    number = models.PositiveBigIntegerField(default=0)
    digest = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return self.digest


class AuditEntry(AppendOnly):
    id = models.PositiveBigIntegerField(primary_key=True)  # counted with no gaps
    at = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )  # null where the system acted
    actor_name = models.CharField(max_length=200, blank=True)
    action = models.CharField(max_length=60)
    subject = models.TextField()
    # Plain ids: this package sits below rounds and laboratories, and outlives a deleted draft.
    round_id = models.BigIntegerField(null=True, db_index=True)
    laboratory_id = models.UUIDField(null=True, db_index=True)
    reason = models.TextField(blank=True)
    before = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    after = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    is_private = models.BooleanField(default=False)  # for its laboratory alone
    digest = models.CharField(max_length=64)  # of all the above, and of the entry before

    objects = _Unalterable.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.action}: {self.subject}"


class StoredFile(UuidModel, AppendOnly):
    path = models.CharField(max_length=200)  # in the default storage
    content_type = models.CharField(max_length=100)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.path


class Job(models.Model):
    """Background work. This row is the truth; a message merely names it to a worker."""

    class State(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")  # only an e-mail

    class Setback(models.TextChoices):
        """What keeps a job from being done, though it will be tried again by itself."""

        POSTPONED = "postponed"  # a passing fault of its own
        HELD = "held"  # a fault of the set-up, which the operator must mend
        INTERRUPTED = "interrupted"  # it hung, or its worker stopped

    task = models.CharField(max_length=100)
    subject_id = models.TextField()
    title = models.TextField()  # names its subject, in no language
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    attempts = models.PositiveIntegerField(default=0)
    postponements = models.PositiveIntegerField(default=0, db_default=0)  # among the attempts
    setback = models.CharField(max_length=12, choices=Setback, default="", db_default="")
    steps_done = models.PositiveIntegerField(default=0)
    steps = models.PositiveIntegerField(default=1)
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    not_before = models.DateTimeField(default=timezone.now)
    claim = models.UUIDField(null=True)  # of the worker that runs it
    alive_at = models.DateTimeField(default=timezone.now)  # of its claim, or its last progress

    class Meta:
        indexes = [models.Index(fields=["state", "not_before"])]

    def __str__(self) -> str:
        return self.title


class Pulse(models.Model):
    """When a worker was last known to be alive."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.at)


class Mail(models.Model):
    recipient = models.EmailField()
    kind = models.CharField(max_length=40)
    round_id = models.BigIntegerField(null=True)
    job = models.OneToOneField(Job, models.PROTECT, null=True, related_name="mail")
    subject = models.TextField()
    body = models.TextField()  # emptied once sent, since it may hold a sign-in link
    created_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True)
    refusal = models.TextField(default="", db_default="")  # the gist of its last final refusal
    refused_at = models.DateTimeField(null=True)  # when it first met that refusal

    def __str__(self) -> str:
        return self.subject
