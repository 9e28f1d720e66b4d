"""The processes of a Celery worker: reports never take them all, and a hung one is ended."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any

from celery import Task, signals
from django.db import connection

from ptscheme.runtime.watch import Watch


@dataclass(frozen=True)
class _Places:
    """For reports. Each is a lock on one byte of a file, which even a killed process gives back."""

    number: int
    file: IO[bytes]
    worker: int  # the id of the pool's parent

    @contextmanager
    def one(self) -> Iterator[bool]:
        import fcntl  # not on Windows, where Celery's workers do not run

        for place in range(self.number):
            try:
                fcntl.lockf(self.file, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, place)
            except OSError:
                continue
            try:
                yield True
            finally:
                fcntl.lockf(self.file, fcntl.LOCK_UN, 1, place)
            return
        yield False


_places: _Places | None = None
_watch: Watch | None = None


class PooledTask(Task):  # type: ignore[type-arg]
    def __call__(self, *arguments: Any, **options: Any) -> Any:
        from ptscheme.runtime import broker  # models can be imported only once Django has started
        from records import jobs

        if _places is None:
            return self.run(*arguments, **options)
        if self.app.conf.task_routes.get(self.name) == {"queue": jobs.REPORTS}:
            with _places.one() as is_free:
                if not is_free:
                    return None  # the row still waits, so the message is sent again
                self.run(*arguments, **options)
            jobs.wake_up.set()
        else:
            self.run(*arguments, **options)
        if jobs.wake_up.is_set():
            jobs.wake_up.clear()
            broker.send_due_jobs()
        return None


@signals.worker_init.connect
def _keep_a_process_from_reports(sender: Any, **_arguments: object) -> None:
    """``--concurrency`` counts those that may make reports. One more does only the short tasks."""
    global _places, _watch
    queues = set(sender.app.amqp.queues.consume_from)
    is_shared = "reports" in queues and len(queues) > 1
    if not isinstance(sender.concurrency, int):  # "auto"
        sender.concurrency = os.cpu_count() or 1
    if scale := sender.options.get("autoscale"):
        number = max(scale[0] - is_shared, 1)
    else:
        number = sender.concurrency
        sender.concurrency += is_shared
    _places = _Places(number, tempfile.TemporaryFile(), os.getpid())  # noqa: SIM115
    _watch = Watch()


@signals.worker_ready.connect
def _try_held_mail(**_arguments: object) -> None:
    """The set-up may have been mended."""
    from records import jobs

    try:
        jobs.release_held()
    finally:
        connection.close()  # or the processes forked later would share it


@signals.worker_process_init.connect
def _watch_this_process(**_arguments: object) -> None:
    if _watch and _places and os.getpid() != _places.worker:
        _watch.from_within()


@signals.worker_ready.connect
def _watch_the_pool(sender: Any, **_arguments: object) -> None:
    if _watch:
        _watch.from_outside(lambda: sender.pool.info.get("processes", []))
