from django.db import models
from django.utils import timezone

from participants.models import Laboratory, Upload
from records.models import UuidModel


class FurtherFile(models.Model):
    """One of several that were uploaded together. The upload itself holds the first."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="further_files")
    name = models.CharField(max_length=255)
    content = models.BinaryField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class SavedMapping(UuidModel):
    """How a file was read, to be offered for the next with the same headings."""

    laboratory = models.ForeignKey(Laboratory, models.CASCADE, null=True)  # or the provider's
    kind = models.CharField(max_length=60)  # of import
    name = models.CharField(max_length=100)
    headings = models.CharField(max_length=64)  # a digest of one row
    headings_row = models.PositiveIntegerField()
    flags = models.JSONField()
    matches = models.JSONField()  # the round's measurand for each name in the file
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-at"]

    def __str__(self) -> str:
        return self.name
