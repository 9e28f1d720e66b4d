from typing import ClassVar
from zoneinfo import ZoneInfo

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from records.models import StoredFile, UuidModel


class Provider(models.Model):
    """The one organisation that this installation serves."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    name = models.CharField(_("Name"), max_length=200)
    address = models.TextField(_("Address"), max_length=500, blank=True)
    email = models.EmailField(_("E-mail address"))
    phone = models.CharField(_("Telephone"), max_length=50, blank=True)
    website = models.CharField(_("Website"), max_length=200, blank=True)
    time_zone = models.CharField(_("Time zone"), max_length=64, default="UTC")
    logo = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    # Of issued reports, and of e-mails to those whose own language is not known.
    language = models.CharField(max_length=10, default=settings.LANGUAGE_CODE)
    needs_second_approver = models.BooleanField(
        _("Reports must be approved by someone other than their evaluator"), default=False
    )
    needs_two_factor = models.BooleanField(
        _("Coordinators must use two-factor sign-in"), default=False
    )
    appeal_days = models.PositiveSmallIntegerField(
        _("Days for appeals"), default=14, validators=[MinValueValidator(1), MaxValueValidator(365)]
    )
    reminder_days = models.PositiveSmallIntegerField(
        _("Days before a deadline to send a reminder"),
        default=3,
        validators=[MaxValueValidator(60)],
    )
    # The last edition of the calculations whose changed verdicts a coordinator has gone through.
    edition_reviewed = models.PositiveSmallIntegerField(default=1)

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(id=1), name="one_provider")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def current(cls) -> "Provider":
        """Unsaved and nameless until a coordinator has set it up."""
        return cls.objects.first() or cls()

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)


class Laboratory(UuidModel):
    name = models.CharField(_("Name"), max_length=200, unique=True)
    address = models.TextField(_("Address"), max_length=500, blank=True)
    contact_name = models.CharField(_("Contact person"), max_length=200, blank=True)
    contact_email = models.EmailField(_("Contact e-mail address"), blank=True)
    phone = models.CharField(_("Telephone"), max_length=50, blank=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Role(models.TextChoices):
    COORDINATOR = "coordinator", _("Coordinator")
    MANAGER = "manager", _("Manager")
    ANALYST = "analyst", _("Analyst")


def _role_fits_laboratory(name: str) -> models.CheckConstraint:
    coordinator = Q(role=Role.COORDINATOR, laboratory__isnull=True)
    participant = Q(role__in=[Role.MANAGER, Role.ANALYST], laboratory__isnull=False)
    return models.CheckConstraint(condition=coordinator | participant, name=name)


class UserManager(BaseUserManager["User"]):
    def create_superuser(self, email: str, name: str, password: str) -> "User":
        """Lets ``manage.py createsuperuser`` make a coordinator."""
        user = User(email=email.lower(), name=name, role=Role.COORDINATOR)
        user.set_password(password)
        user.save()
        return user


class User(UuidModel, AbstractBaseUser):
    email = models.EmailField(_("E-mail address"), unique=True)
    name = models.CharField(_("Name"), max_length=200)
    role = models.CharField(_("Role"), max_length=12, choices=Role)
    laboratory = models.ForeignKey(Laboratory, models.PROTECT, null=True, related_name="users")
    is_active = models.BooleanField(default=True)  # a removed user stays, for the records
    chosen_language = models.CharField(max_length=10, blank=True)
    browser_language = models.CharField(max_length=10, blank=True)  # at the last sign-in

    objects: ClassVar[UserManager] = UserManager()
    USERNAME_FIELD = EMAIL_FIELD = "email"
    REQUIRED_FIELDS = ["name"]

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(Lower("email"), name="one_account_per_address"),
            _role_fits_laboratory("user_role_fits_laboratory"),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def language(self) -> str:
        """For e-mails. Empty for someone who has never signed in."""
        return self.chosen_language or self.browser_language

    @property
    def is_coordinator(self) -> bool:
        return self.role == Role.COORDINATOR

    @property
    def is_manager(self) -> bool:
        return self.role == Role.MANAGER


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def pending(self) -> "InvitationQuerySet":
        return self.filter(ended_at=None, expires_at__gt=timezone.now())


class Invitation(UuidModel):
    """A single-use link that creates an account. Only a digest of the link is kept."""

    token_digest = models.CharField(max_length=64, unique=True)
    email = models.EmailField(blank=True)  # blank on the link for the first coordinator
    role = models.CharField(max_length=12, choices=Role)
    laboratory = models.ForeignKey(Laboratory, models.PROTECT, null=True, related_name="+")
    invited_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    expires_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)  # when it was used, cancelled or replaced

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["email"]
        constraints = [_role_fits_laboratory("invitation_role_fits_laboratory")]

    def __str__(self) -> str:
        return self.email


class Technique(UuidModel):
    """A method or an instrument that a laboratory keeps for its next rounds."""

    class Kind(models.TextChoices):
        METHOD = "method", _("Method")
        INSTRUMENT = "instrument", _("Instrument")

    laboratory = models.ForeignKey(Laboratory, models.PROTECT, related_name="techniques")
    kind = models.CharField(_("Kind"), max_length=10, choices=Kind)
    name = models.CharField(_("Name"), max_length=200)
    retired = models.BooleanField(default=False)

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(fields=["laboratory", "kind", "name"], name="technique_once")
        ]

    def __str__(self) -> str:
        return self.name


class Upload(UuidModel):
    """A file while its import is previewed. Only its uploader can reach it."""

    user = models.ForeignKey(User, models.CASCADE, related_name="uploads")
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name


class Token(UuidModel):
    """Lets a program act as its user through the API. Only a digest of the secret is kept."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    used_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name


class Reply(models.Model):
    """What the API answered to a request with an idempotency key, for when it is sent again."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    key = models.CharField(max_length=200)
    request_digest = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField()
    body = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="reply_once")]

    def __str__(self) -> str:
        return self.key
