"""Run the Celery tasks in a thread of the web server, so that no broker is needed."""

import logging
import threading

from django.db import close_old_connections

from ptscheme.celery import app
from records import jobs

logger = logging.getLogger(__name__)
_IDLE_SECONDS = 5


def work_until_idle() -> None:
    """Run the periodic tasks once, then every job that is due."""
    app.loader.import_default_modules()
    for entry in app.conf.beat_schedule.values():
        app.tasks[entry["task"]].apply(throw=True)
    while job := jobs.next_due():
        app.tasks[job.task].apply(args=(job.pk,), throw=True)


def _work_for_ever() -> None:
    while True:
        jobs.wake_up.clear()
        try:
            # This thread is the only worker, so a job marked as running was interrupted.
            jobs.requeue_interrupted()
            work_until_idle()
        except Exception:
            logger.exception("The background worker will try again.")
        close_old_connections()
        jobs.wake_up.wait(_IDLE_SECONDS)


def start() -> None:
    threading.Thread(target=_work_for_ever, name="jobs", daemon=True).start()
