"""What a user has typed or chosen and not yet saved. Only that user can reach it."""

from django.conf import settings
from django.db import models
from django.http import QueryDict
from django.utils import timezone

from records.models import UuidModel


class UnsavedForm(UuidModel):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    page = models.TextField()  # its address on this site
    tab = models.CharField(max_length=16, default="")  # each open copy of a page keeps its own
    title = models.TextField(default="")  # of the page
    encoded = models.TextField()  # as a browser sends it, so that any text can be stored
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.page

    @property
    def address(self) -> str:
        """Of its page, opened with this one among those that are kept for it."""
        return f"{self.page}{'&' if '?' in self.page else '?'}unsaved={self.pk}"

    @property
    def data(self) -> QueryDict:
        return QueryDict(self.encoded)


class UnsavedFile(UuidModel):
    """A browser forgets a chosen file whenever its form comes back."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    field = models.CharField(max_length=100)
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name
