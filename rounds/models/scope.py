"""What a laboratory screens for."""

from django.db import models

from participants.models import Laboratory
from rounds.models.planning import Scheme


class Scope(models.Model):
    """It lasts across a scheme's rounds, and opens only to its laboratory's accounts."""

    laboratory = models.ForeignKey(Laboratory, models.PROTECT, related_name="scopes")
    scheme = models.ForeignKey(Scheme, models.PROTECT, related_name="+")
    # For each substance that it has answered for: the measurand's id, the unit, and the
    # reporting limit as text, which is null where it does not analyse it.
    statements = models.JSONField(default=list)
    # Those of each finding that names no other.
    method = models.CharField(max_length=200, blank=True)
    instrument = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["laboratory", "scheme"], name="scope_once")]

    def __str__(self) -> str:
        return str(self.scheme)
