"""What comes before the results: applications to join, and parcels of test items."""

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.models import Laboratory, User
from records.models import UuidModel
from rounds.models.planning import Round
from rounds.models.results import Enrolment


class Application(UuidModel):
    class State(models.TextChoices):
        PENDING = "pending", _("Waiting for a decision")
        ACCEPTED = "accepted", _("Accepted")
        DECLINED = "declined", _("Declined")

    round = models.ForeignKey(Round, models.CASCADE, related_name="applications")
    laboratory = models.ForeignKey(Laboratory, models.PROTECT, related_name="applications")
    note = models.TextField(blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    reason = models.TextField(blank=True)  # for declining

    class Meta:
        ordering = ["at"]
        constraints = [models.UniqueConstraint(fields=["round", "laboratory"], name="applied_once")]

    def __str__(self) -> str:
        return f"{self.round} / {self.laboratory}"


class Parcel(UuidModel):
    """One sending of a round's test items. A replacement is the next parcel."""

    class State(models.TextChoices):
        SENT = "sent", _("On its way")
        RECEIVED = "received", _("Arrived in good condition")
        DAMAGED = "damaged", _("Arrived damaged")
        MISSING = "missing", _("Did not arrive")

    TROUBLE = (State.DAMAGED, State.MISSING)

    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="parcels")
    number = models.PositiveSmallIntegerField()
    dispatched_on = models.DateField()
    carrier = models.CharField(max_length=100, blank=True)
    tracking_number = models.CharField(max_length=100, blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.SENT)
    received_on = models.DateField(null=True)
    remarks = models.TextField(blank=True)
    is_replaced = models.BooleanField(default=False)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["enrolment", "number"], name="parcel_once"),
            models.UniqueConstraint(
                fields=["enrolment"], condition=Q(is_replaced=False), name="one_latest_parcel"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.enrolment} / {self.number}"

    @property
    def is_in_trouble(self) -> bool:
        return self.state in self.TROUBLE
