"""Store and read back files that never change."""

import hashlib
import uuid

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.http import HttpResponse
from django.utils.http import content_disposition_header

from records.models import StoredFile


class Damaged(OSError):
    """A stored file is not what was written."""


def store(content: bytes, content_type: str) -> StoredFile:
    """The bytes are written before the row, so no row names a file that is not there."""
    name = uuid.uuid4().hex
    path = default_storage.save(f"{name[:2]}/{name}", ContentFile(content))
    return StoredFile.objects.create(
        path=path,
        content_type=content_type,
        size=len(content),
        sha256=hashlib.sha256(content).hexdigest(),
    )


def read(stored: StoredFile) -> bytes:
    with default_storage.open(stored.path) as file:
        content: bytes = file.read()
    if hashlib.sha256(content).hexdigest() != stored.sha256:
        raise Damaged(f"The stored file {stored.path} no longer matches its digest.")
    return content


def file_response(content: bytes, content_type: str, name: str, *, download: bool) -> HttpResponse:
    disposition = content_disposition_header(download, name)
    return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})
