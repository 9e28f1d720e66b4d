"""``/healthz``: whether the database, the queue and a worker answer, and whether work is moving.

Anyone may ask, so it names no round, person or host.
"""

import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.core.cache import caches
from django.db import connection, connections
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone

from ptscheme.middleware import Handler
from records import backlog, jobs

_DATABASE_SECONDS = 3
_DECIDING = {"web": ["database"], "beat": ["database", "queue", "worker"]}


@contextmanager
def _cut_off_when_silent() -> Iterator[None]:
    """PostgreSQL's client has no time-out for an answer, so another thread ends its wait."""
    database, answered = connections["default"], threading.Event()

    def watch() -> None:
        while not answered.wait(_DATABASE_SECONDS):
            with (
                suppress(Exception),  # not connected yet, or no longer
                socket.socket(fileno=os.dup(database.connection.fileno())) as line,
            ):
                line.shutdown(socket.SHUT_RDWR)

    if database.vendor == "postgresql":
        threading.Thread(target=watch, name="health", daemon=True).start()
    try:
        yield
    finally:
        answered.set()


def _database() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
        return bool(cursor.fetchone())


def _word(check: Callable[[], bool]) -> str:
    try:
        return "ok" if check() else "down"
    except Exception:  # its message could name a host
        return "down"


def _work() -> dict[str, object]:
    found, oldest = backlog.current(), None
    if job := found.oldest:
        seconds = max(int((timezone.now() - job.created_at).total_seconds()), 0)
        oldest = {"kind": jobs.kind_of(job.task), "seconds": seconds}
    is_stuck = found.is_stuck or (found.failed and backlog.reports_have_just_failed())
    return {
        "worker": "ok" if jobs.worker_is_alive() else "down",
        "jobs": "stuck" if is_stuck else "ok",
        "oldest_waiting_job": oldest,
        "failed_jobs": found.failed,
    }


def _findings() -> dict[str, object]:
    work: dict[str, object] = {"worker": "down", "jobs": "unknown"}
    work |= {"oldest_waiting_job": None, "failed_jobs": None}
    with _cut_off_when_silent():
        if (database := _word(_database)) == "ok":
            with suppress(Exception):
                work = _work()
    # Without Redis, the queue is a table of the database.
    queue = _word(lambda: caches["shared"].get("health", True)) if settings.REDIS_URL else database
    return {"database": database, "queue": queue, **work}


def healthz(get_response: Handler) -> Handler:
    """Middleware, so that it answers before anything that needs the database."""

    def handle(request: HttpRequest) -> HttpResponse:
        if request.path != "/healthz":
            return get_response(request)
        found = _findings()
        deciding = _DECIDING.get(request.GET.get("for", ""), [*_DECIDING["beat"], "jobs"])
        status = 200 if all(found[name] == "ok" for name in deciding) else 503
        return JsonResponse(found, status=status, headers={"Cache-Control": "no-store"})

    return handle
