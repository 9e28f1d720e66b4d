"""End a process of Celery's pool that has hung. Celery starts another in its place."""

import logging
import mmap
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

logger = logging.getLogger(__name__)
_PROCESS_IDS = 2**22  # Linux has no more; only the pages that are written take memory
_GRACE_SECONDS = 2  # so that a process which can still end itself does


def _kill_children(pid: int) -> None:
    """A hung Typst would outlive its parent."""
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            for child in listing.read_text().split():
                os.kill(int(child), signal.SIGKILL)


class Watch:
    """Make it before the pool forks, so that every process shares its memory."""

    def __init__(self) -> None:
        # By process id: the second by which that process will have written here again.
        self._due = memoryview(mmap.mmap(-1, 8 * _PROCESS_IDS)).cast("q")

    def from_within(self) -> None:
        threading.Thread(target=self._end_when_hung, name="lease", daemon=True).start()

    def from_outside(self, pool: Callable[[], list[int]]) -> None:
        """For a process that is frozen whole, with the thread that watches it."""
        threading.Thread(target=self._end_frozen, args=[pool], name="pool", daemon=True).start()

    def _end_when_hung(self) -> None:
        from records import jobs  # models can be imported only once Django has started

        while not jobs.hung_threads():
            seconds = jobs.longest_lease().total_seconds() + _GRACE_SECONDS
            self._due[os.getpid()] = int(time.monotonic() + seconds)
            time.sleep(0.5)
        logger.warning("A job made no progress, so its process is ended.")
        _kill_children(os.getpid())
        os._exit(1)

    def _end_frozen(self, pool: Callable[[], list[int]]) -> None:
        while True:
            time.sleep(1)
            for pid in filter(None, pool()):  # one that is starting has no id yet
                if 0 < self._due[pid] < time.monotonic():
                    logger.warning("A process of the pool is frozen, so it is ended.")
                    self._due[pid] = 0
                    _kill_children(pid)
                    with suppress(ProcessLookupError):
                        os.kill(pid, signal.SIGKILL)
