"""Get the jobs that are due done: by Celery's workers, or without Redis by threads of the server.

Losing a message, or all of Redis, delays work and loses none.
"""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial

from django.conf import settings
from django.db import close_old_connections, connection

from ptscheme.celery import PERIODIC, SWEEP, app
from ptscheme.runtime import broker
from records import jobs

logger = logging.getLogger(__name__)
_IDLE_SECONDS = 5


@app.task(name=SWEEP)
def sweep() -> None:
    jobs.note_pulse()
    jobs.requeue_interrupted()
    if settings.REDIS_URL:
        broker.send_due_jobs()


def _do_next(kind: str | None = None) -> bool:
    if job := jobs.due(kind).first():
        app.tasks[job.task].apply(args=(job.pk,), throw=True)
    return job is not None


def _do_periodic_tasks() -> None:
    for task in (SWEEP, *PERIODIC):
        app.tasks[task].apply(throw=True)


def work_until_idle() -> None:
    """Run the periodic tasks once, then every job that is due."""
    app.loader.import_default_modules()
    _do_periodic_tasks()
    while _do_next():
        pass


class Lane:
    """A thread that repeats a step for as long as it finds work, and then waits to be woken."""

    def __init__(self, name: str, step: Callable[[], bool | None]) -> None:
        self._name, self._step, self._woken = name, step, threading.Event()
        self._start()

    def _start(self) -> None:
        self._thread = threading.Thread(target=self._work, name=self._name, daemon=True)
        self._thread.start()

    def _work(self) -> None:
        while self._thread is threading.current_thread():
            try:
                if self._step():
                    continue
            except Exception:
                logger.exception("The background worker will try again.")
            close_old_connections()
            self._woken.wait(_IDLE_SECONDS)
            self._woken.clear()
        connection.close()

    def wake(self) -> None:
        self._woken.set()

    def replace_if_hung(self) -> None:
        """A thread cannot be ended, so it is left behind. It stops if it ever moves again."""
        if self._thread in jobs.hung_threads():
            self._start()


def _supervise() -> None:
    """In a thread, so that no request waits for a job or for Redis."""
    app.loader.import_default_modules()
    if settings.REDIS_URL:
        lanes = [Lane("messages", broker.send_due_jobs)]
    else:
        Lane("periodic", _do_periodic_tasks)
        lanes = [Lane(kind, partial(_do_next, kind)) for kind in jobs.KINDS]
    while True:
        if jobs.wake_up.wait(1):
            jobs.wake_up.clear()
            for lane in lanes:
                lane.wake()
            time.sleep(0.1)
        for lane in lanes:
            lane.replace_if_hung()


def start() -> None:
    threading.Thread(target=_supervise, name="jobs", daemon=True).start()
