"""Store and read back files that never change."""

import hashlib
import logging
import uuid

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from records.models import StoredFile
from records.refusal import Refusal
from records.storage import TimedStorage

logger = logging.getLogger(__name__)
_LONGEST_NAME = 240  # bytes: disks take 255, and a browser may add a number


class StoreFailed(Refusal):
    pass


class Unreadable(OSError):
    pass


class Damaged(Unreadable):
    """A stored file is not what was written."""


def _cause(error: Exception) -> str:
    """Without the path or the address that its message may have."""
    return getattr(error, "strerror", None) or type(error).__name__


def store(content: bytes, content_type: str) -> StoredFile:
    """The bytes are written before the row, so no row names a file that is not there."""
    name = uuid.uuid4().hex
    try:
        path = default_storage.save(f"{name[:2]}/{name}", ContentFile(content))
    except Exception as error:  # each kind of storage has errors of its own
        logger.exception("A file could not be stored.")
        message = _(
            "The server could not store a file (%(cause)s). Its operator must free space or mend "
            "the file store. Then try again."
        )
        raise StoreFailed(message % {"cause": _cause(error)}) from None
    return StoredFile.objects.create(
        path=path,
        content_type=content_type,
        size=len(content),
        sha256=hashlib.sha256(content).hexdigest(),
    )


def _content_of(stored: StoredFile) -> bytes:
    if isinstance(default_storage, TimedStorage):  # which then need not ask for the size
        return default_storage.read(stored.path, stored.size)
    with default_storage.open(stored.path) as file:
        return bytes(file.read())


def read(stored: StoredFile) -> bytes:
    try:
        content = _content_of(stored)
    except Exception as error:
        raise Unreadable(
            f"The stored file {stored.path} cannot be read: {_cause(error)}."
        ) from error
    if hashlib.sha256(content).hexdigest() != stored.sha256:
        raise Damaged(f"The stored file {stored.path} no longer matches its digest.")
    return content


def short_name(name: str) -> str:
    """Cut in the middle, since the end says what kind of file it is, and whether it stands."""
    if len(encoded := name.encode()) <= _LONGEST_NAME:
        return name
    start, end = encoded[: _LONGEST_NAME - 81], encoded[-80:]
    return f"{start.decode(errors='ignore')}-{end.decode(errors='ignore')}"


def file_response(content: bytes, content_type: str, name: str, *, download: bool) -> HttpResponse:
    disposition = content_disposition_header(download, short_name(name))
    return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})
