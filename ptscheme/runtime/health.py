"""``/healthz``: whether the database, the queue and a worker answer. It says nothing else."""

from collections.abc import Callable

from django.conf import settings
from django.core.cache import caches
from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse

from ptscheme.middleware import Handler
from records import jobs


def _database() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
        return bool(cursor.fetchone())


def _queue() -> bool:
    """Without Redis, the queue is a table of the database."""
    return caches["shared"].get("health", True) if settings.REDIS_URL else _database()


def _word(check: Callable[[], bool]) -> str:
    try:
        return "ok" if check() else "down"
    except Exception:  # its message could name a host
        return "down"


def healthz(get_response: Handler) -> Handler:
    """Middleware, so that it answers before anything that needs the database."""

    def handle(request: HttpRequest) -> HttpResponse:
        if request.path != "/healthz":
            return get_response(request)
        checks = {"database": _database, "queue": _queue, "worker": jobs.worker_is_alive}
        found = {name: _word(check) for name, check in checks.items()}
        needed = [found["database"]] if request.GET.get("for") == "web" else found.values()
        status = 503 if "down" in needed else 200
        return JsonResponse(found, status=status, headers={"Cache-Control": "no-store"})

    return handle
