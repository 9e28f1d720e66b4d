"""Do the jobs that are due: in Celery workers, or without Redis in a thread of the web server.

A message in the broker only wakes a worker. Losing it, or all of Redis, delays work and loses none.
"""

import logging
import threading
import time
from contextlib import suppress

from django.conf import settings
from django.db import close_old_connections
from kombu.exceptions import OperationalError

from ptscheme.celery import PERIODIC, WORK, app
from records import jobs

logger = logging.getLogger(__name__)
_IDLE_SECONDS = 5
_TURN_SECONDS = 30  # after which a worker lets the periodic tasks in


def _do_next() -> bool:
    jobs.note_pulse()
    if job := jobs.next_due():
        app.tasks[job.task].apply(args=(job.pk,), throw=True)
    return job is not None


def _wake_a_worker() -> None:
    with suppress(OperationalError):  # beat sends the same message once Redis is back
        app.send_task(WORK, retry=False, expires=_TURN_SECONDS)


@app.task(name=WORK)
def work() -> None:
    jobs.requeue_interrupted()
    end = time.monotonic() + _TURN_SECONDS
    while _do_next():
        if time.monotonic() > end:
            _wake_a_worker()
            return


def work_until_idle() -> None:
    """Run the periodic tasks once, then every job that is due."""
    app.loader.import_default_modules()
    for task in PERIODIC:
        app.tasks[task].apply(throw=True)
    jobs.requeue_interrupted()
    while _do_next():
        pass


def _for_ever() -> None:
    while True:
        try:
            work_until_idle()
        except Exception:
            logger.exception("The background worker will try again.")
        close_old_connections()
        jobs.wake_up.wait(_IDLE_SECONDS)
        jobs.wake_up.clear()


def _relay_for_ever() -> None:
    """In a thread, so that no request waits for Redis."""
    while jobs.wake_up.wait():
        jobs.wake_up.clear()
        _wake_a_worker()
        time.sleep(0.2)


def start() -> None:
    target = _relay_for_ever if settings.REDIS_URL else _for_ever
    threading.Thread(target=target, name="jobs", daemon=True).start()
