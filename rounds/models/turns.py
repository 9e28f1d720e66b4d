"""A laboratory's turn with an artefact that travels."""

from datetime import date

from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from records.models import UuidModel
from rounds.models.logistics import Parcel
from rounds.models.results import Enrolment


class Turn(UuidModel):
    """Its number counts the laboratory's own turns, so it says nothing of the order."""

    class State(models.TextChoices):
        PLANNED = "planned", _("Not sent yet")
        SENT = "sent", _("On its way to the laboratory")
        ARRIVED = "arrived", _("At the laboratory")
        SENT_BACK = "sent-back", _("On its way back")
        RETURNED = "returned", _("Returned to the provider")

    enrolment = models.ForeignKey(Enrolment, models.CASCADE, related_name="turns")
    number = models.PositiveSmallIntegerField()
    arrives_on = models.DateField(_("Arrives"))
    return_by = models.DateField(_("Send back by"))
    results_due = models.DateField(_("Results due"))
    parcel = models.OneToOneField(Parcel, models.PROTECT, null=True, related_name="turn")
    sent_back_on = models.DateField(_("Sent back on"), null=True)
    return_carrier = models.CharField(_("Carrier"), max_length=100, blank=True)
    return_tracking_number = models.CharField(_("Tracking number"), max_length=100, blank=True)
    returned_on = models.DateField(_("Back with the provider on"), null=True)

    class Meta:
        ordering = ["arrives_on", "number"]
        constraints = [
            models.UniqueConstraint(fields=["enrolment", "number"], name="turn_once"),
            models.CheckConstraint(
                condition=Q(arrives_on__lte=F("return_by"), return_by__lte=F("results_due")),
                name="turn_dates_in_order",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.enrolment} / {self.number}"

    @property
    def state(self) -> "Turn.State":
        if self.parcel is None:
            return self.State.PLANNED
        if self.returned_on:
            return self.State.RETURNED
        if self.sent_back_on:
            return self.State.SENT_BACK
        return self.State.ARRIVED if self.parcel.received_on else self.State.SENT

    @property
    def is_out(self) -> bool:
        """The artefact has left the provider for this turn, and is not back."""
        return self.parcel_id is not None and self.returned_on is None

    @property
    def is_held(self) -> bool:
        return self.is_out and self.sent_back_on is None

    @property
    def is_late_back(self) -> bool:
        return self.is_held and self.return_by < timezone.localdate()

    @property
    def span(self) -> tuple[date, date]:
        """The days on which the laboratory could measure: as recorded, or else as planned."""
        if self.parcel is None:
            return self.arrives_on, self.return_by
        last = self.sent_back_on or self.returned_on or max(self.return_by, timezone.localdate())
        return self.parcel.received_on or self.parcel.dispatched_on, last
