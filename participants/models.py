from typing import ClassVar, TypeVar
from zoneinfo import ZoneInfo

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.addresses import mailbox, refuse_odd_letters, spelling_key
from records.models import AppendOnly, StoredFile, UuidModel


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


_Addressed = TypeVar("_Addressed", "User", "Invitation")


def of_mailbox(rows: models.QuerySet[_Addressed], address: str) -> models.QuerySet[_Addressed]:
    """Those with this address, whichever way its domain is written."""
    name = address.lower().rpartition("@")[0]
    near = rows.filter(email__startswith=f"{name}@").values_list("email", flat=True)
    same: list[str] = [each for each in near if mailbox(each) == mailbox(address)]
    return rows.filter(email__in=[address, *same])


class UserManager(BaseUserManager["User"]):
    def create_superuser(self, email: str, name: str, password: str) -> "User":
        """Lets ``manage.py createsuperuser`` make a coordinator."""
        refuse_odd_letters(email)
        user = User(email=email.lower(), name=name, role=Role.COORDINATOR)
        user.set_password(password)
        user.save()
        return user

    def with_address(self, typed: str) -> "User | None":
        """The active account of this spelling, or else the only one that differs in odd letters."""
        key = spelling_key(typed)
        unplain = Q(email__regex=r"[^ -~]") | Q(email__contains="xn--")
        near = self.filter(Q(email__in=[key, typed.lower()]) | unplain, is_active=True)
        alike = [user for user in near if spelling_key(user.email) == key]
        found = [user for user in alike if user.email == typed.lower()]
        found = found or [user for user in alike if mailbox(user.email) == mailbox(typed)] or alike
        return found[0] if len(found) == 1 else None


class User(UuidModel, AbstractBaseUser):
    email = models.EmailField(_("E-mail address"), unique=True)
    name = models.CharField(_("Name"), max_length=200)
    role = models.CharField(_("Role"), max_length=12, choices=Role)
    laboratory = models.ForeignKey(Laboratory, models.PROTECT, null=True, related_name="users")
    is_active = models.BooleanField(default=True)  # a removed user stays, for the records
    chosen_language = models.CharField(max_length=10, blank=True)
    browser_language = models.CharField(max_length=10, blank=True)  # at the last sign-in
    # Set while an account that the provider invited or reset waits for a manager's agreement.
    waiting_since = models.DateTimeField(null=True)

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

    @property
    def is_waiting(self) -> bool:
        return self.waiting_since is not None

    def who_can_agree(self) -> models.QuerySet["User"]:
        """The laboratory's other managers, but not those who wait themselves."""
        managers = User.objects.filter(laboratory=self.laboratory_id, role=Role.MANAGER)
        return managers.filter(is_active=True, waiting_since=None).exclude(pk=self.pk)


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


class AccountNotice(UuidModel, AppendOnly):
    """Something that the provider did to a laboratory's accounts, or that followed from it."""

    class Kind(models.TextChoices):
        INVITED = "invited"
        CANCELLED = "cancelled"
        JOINED = "joined"
        LINK_MADE = "link-made"
        LINK_USED = "link-used"
        TWO_FACTOR_RESET = "two-factor-reset"
        TOKENS_REVOKED = "tokens-revoked"
        ROLE_CHANGED = "role-changed"
        REMOVED = "removed"
        LEFT_WAITING = "left-waiting"

    class Outcome(models.TextChoices):
        WAITS = "waits"
        LET_IN = "let-in"  # with nobody to agree; such a notice is shown for good

    laboratory = models.ForeignKey(Laboratory, models.PROTECT, related_name="account_notices")
    at = models.DateTimeField(default=timezone.now)
    kind = models.CharField(max_length=20, choices=Kind)
    outcome = models.CharField(max_length=10, choices=Outcome, blank=True)
    by = models.CharField(max_length=200, blank=True)  # the coordinator's name
    email = models.EmailField()
    role = models.CharField(max_length=12, choices=Role)
    link_digest = models.CharField(max_length=64, blank=True)  # of a password link's key
    read_by = models.ManyToManyField(User, related_name="read_notices")

    class Meta:
        ordering = ["at"]

    def __str__(self) -> str:
        facts = {"email": self.email, "role": self.get_role_display()}
        sentences = [_HAPPENED[self.kind], _FOLLOWED[self.outcome]]
        return " ".join(str(each) % facts for each in sentences).strip()


_HAPPENED: dict[str, object] = {
    AccountNotice.Kind.INVITED: _("The provider invited %(email)s (%(role)s)."),
    AccountNotice.Kind.CANCELLED: _("The provider cancelled the invitation to %(email)s."),
    AccountNotice.Kind.JOINED: _("%(email)s (%(role)s) joined by the provider’s invitation."),
    AccountNotice.Kind.LINK_MADE: _("The provider made a password link for %(email)s."),
    AccountNotice.Kind.LINK_USED: _("The provider’s password link for %(email)s was used."),
    AccountNotice.Kind.TWO_FACTOR_RESET: _("The provider reset two-factor sign-in for %(email)s."),
    AccountNotice.Kind.TOKENS_REVOKED: _("The provider revoked the API tokens of %(email)s."),
    AccountNotice.Kind.ROLE_CHANGED: _("The provider changed the role of %(email)s to %(role)s."),
    AccountNotice.Kind.REMOVED: _("The provider removed %(email)s (%(role)s)."),
    AccountNotice.Kind.LEFT_WAITING: _(
        "%(email)s, whom the provider had invited or reset, was still waiting for agreement."
    ),
}
_FOLLOWED: dict[str, object] = {
    "": "",
    AccountNotice.Outcome.WAITS: _(
        "Private records were closed to the account until a manager agrees."
    ),
    AccountNotice.Outcome.LET_IN: _(
        "No other manager could agree, so the account had access to private records at once."
    ),
}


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
