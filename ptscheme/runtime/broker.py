"""Keep one message in Redis for each job that is due, and one for each of beat's tasks.

What is missing is found by looking, so a lost message needs no record, and none is sent twice
however long the workers are down.
"""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from celery import signals
from django.conf import settings

from ptscheme.celery import app
from records import jobs

logger = logging.getLogger(__name__)
MOST_MESSAGES = 1000  # in a queue; further jobs wait in their rows
_MOST_OF_BEAT = 100


@contextmanager
def _redis() -> Iterator[Any]:
    with app.connection_for_write() as connection:
        connection.ensure_connection(max_retries=0)
        yield connection.default_channel.client  # type: ignore[attr-defined]


def _header(message: bytes, name: str) -> object:
    try:
        return json.loads(message)["headers"][name]
    except (ValueError, LookupError, TypeError):
        return None


def _send_missing(kind: str) -> None:
    if not (due := list(jobs.due(kind).values_list("pk", "task")[:MOST_MESSAGES])):
        return
    with _redis() as redis:
        waiting = redis.lrange(kind, 0, MOST_MESSAGES)
    named = {_header(message, "argsrepr") for message in waiting}
    missing = [(pk, task) for pk, task in due if repr((pk,)) not in named]
    for pk, task in missing[: max(MOST_MESSAGES - len(waiting), 0)]:
        app.tasks[task].apply_async((pk,), queue=kind)


def send_due_jobs() -> None:
    try:
        for kind in jobs.KINDS:
            _send_missing(kind)
    except Exception as error:  # of Redis or the database; the next sweep sends what is missing
        logger.warning("Jobs cannot be handed to the workers yet: %s", type(error).__name__)


@signals.before_task_publish.connect
def _replace_the_waiting_message(sender: str, **_arguments: object) -> None:
    """Celery drops an expired message only when a worker takes it, so expiry would not do."""
    if not (settings.REDIS_URL and sender in app.conf.beat_schedule):
        return
    queue = app.conf.task_default_queue
    with _redis() as redis:
        redis.ltrim(queue, 0, _MOST_OF_BEAT)  # release 0.1.0 may have filled Redis
        for message in redis.lrange(queue, 0, -1):
            if _header(message, "task") == sender:
                redis.lrem(queue, 1, message)
