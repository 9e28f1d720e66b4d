"""Delete stored files that no record came to name, or names any more."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from django.core.files.storage import default_storage
from django.db import transaction

from records import files
from records.models import StoredFile

logger = logging.getLogger(__name__)


def _delete(paths: Iterable[str]) -> None:
    try:
        for path in paths:
            default_storage.delete(path)
    except Exception:  # it costs only space, and the next would wait for the same time-out
        logger.warning("A file that is not needed could not be deleted.")


@contextmanager
def storing() -> Iterator[Callable[[bytes, str], StoredFile]]:
    """A transaction, and a way to store files in it that leaves none behind if it fails."""
    paths = []

    def store(content: bytes, content_type: str) -> StoredFile:
        stored = files.store(content, content_type)
        paths.append(stored.path)
        return stored

    # A commit that fails may yet have been made, so only an error before it deletes anything.
    with transaction.atomic():
        try:
            yield store
        except Exception:
            _delete(paths)
            raise


def discard(stored: Iterable[StoredFile]) -> None:
    """The bytes go after the rows, so no row names a file that is not there."""
    paths = {each.pk: each.path for each in stored}
    StoredFile.objects.filter(pk__in=paths).delete()
    transaction.on_commit(lambda: _delete(paths.values()))
