"""A file store that runs out of space."""

import errno
from contextlib import contextmanager
from unittest import mock

from records.storage import DurableStorage


@contextmanager
def room_for(number):
    """Gives the paths of the files that it took."""
    save, saved = DurableStorage._save, []

    def save_if_there_is_room(*arguments):
        if len(saved) == number:
            raise OSError(errno.ENOSPC, "No space left on device")
        saved.append(save(*arguments))
        return saved[-1]

    with mock.patch.object(DurableStorage, "_save", save_if_there_is_room):
        yield saved
