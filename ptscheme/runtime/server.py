"""Start Django on a data folder, and serve it with the embedded web server."""

import gc
import os
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import django
from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import DatabaseError, OperationalError, connection
from waitress.server import create_server

from ptcore import __version__
from ptcore.messages import InputError
from ptscheme.backups import schema
from ptscheme.runtime import variables
from ptscheme.runtime.folders import DataFolder

# Well above the largest file that is read, so that a larger one gets a page that says so.
_MAX_REQUEST_BYTES = 100_000_000
_THREADS = 8


def listen(host: str, port: int) -> socket.socket:
    """Take the port before any slow work, so that a clash is reported at once."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        raise InputError(
            "Cannot listen on %(host)s port %(port)s: %(cause)s. Choose another with --port.",
            host=host,
            port=port,
            cause=os.strerror(error.errno) if error.errno and error.errno > 0 else error,
        ) from None


@contextmanager
def _writing_to(folder: DataFolder) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        template = "Cannot write to the data folder %(path)s: %(cause)s."
        raise InputError(template, path=folder.path, cause=error.strerror) from None


@contextmanager
def naming_database_failures() -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        if type(error) not in {OperationalError, DatabaseError}:
            raise
        template = "The database %(name)s cannot be used: %(cause)s"
        if type(error) is DatabaseError:
            template += (
                ". If it is damaged, restore a backup into an empty data folder or database."
            )
        cause = str(error).partition("\n")[0]
        raise InputError(template, name=connection.settings_dict["NAME"], cause=cause) from None


def check_file_store() -> None:
    """Now, and not when the first reports are due."""
    try:
        default_storage.delete(default_storage.save("probe", ContentFile(b"probe")))
    except Exception as error:  # each kind of storage has errors of its own
        raise InputError("The file store cannot be used: %(cause)s", cause=error) from None


def start_django(folder: DataFolder) -> None:
    gc.set_threshold(20_000)  # or the collector takes a quarter of the time of migrating
    os.environ["PTSCHEME_DATA_DIR"] = str(folder.path)
    os.environ["DJANGO_SETTINGS_MODULE"] = "ptscheme.settings"
    with _writing_to(folder):
        folder.create()
        django.setup()
    connection.ensure_connection()


def open_installation(data_dir: str | None, *, any_version: bool = False) -> None:
    folder = DataFolder.locate(data_dir)
    if not (folder.is_used or variables.text("DATABASE_URL")):
        raise InputError("There is no installation in %(path)s.", path=folder.path)
    start_django(folder)
    schema.refuse_later(applied := schema.applied(), "The database")
    if not applied or not (any_version or schema.is_up_to_date()):
        raise InputError(
            "The database is not up to date. Start the server, or run ptscheme migrate."
        )


def migrate() -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:  # a second process waits, and then finds nothing to do
            cursor.execute("SELECT pg_advisory_lock(17043)")
    try:
        schema.refuse_later(schema.applied(), "The database")
        call_command("migrate", verbosity=0, interactive=False)
        call_command("createcachetable", verbosity=0)
    finally:
        connection.close()


def _back_up_before_upgrading(folder: DataFolder) -> None:
    from ptscheme.backups.writing import back_up_beside

    if schema.has_data() and not schema.is_up_to_date():
        try:
            kept = back_up_beside(folder.path, f"upgrade-to-{__version__}")
        except OSError as error:
            template = "The backup before upgrading failed, so nothing was changed: %(cause)s."
            raise InputError(template, cause=error.strerror) from None
        print(f"ptscheme: {kept}", file=sys.stderr, flush=True)


def prepare(folder: DataFolder, *, demo: bool, public_url: str) -> None:
    with _writing_to(folder):
        folder.describe(demo=demo, public_url=public_url)
    os.environ["PTSCHEME_PUBLIC_URL"] = public_url
    start_django(folder)
    _back_up_before_upgrading(folder)
    migrate()


def serve(
    listener: socket.socket,
    announcement: str,
    https_proxy: str | None = None,
    when_ready: Callable[[], None] | None = None,
) -> None:
    from records import jobs
    from records.storage import TimedStorage

    TimedStorage.web_threads = _THREADS
    jobs.requeue_interrupted(none_is_running=not settings.REDIS_URL)
    jobs.release_held()  # the set-up may have been mended

    from ptscheme.wsgi import application

    behind_proxy: dict[str, Any] = {
        "url_scheme": "https",
        "trusted_proxy": https_proxy,
        "trusted_proxy_headers": {"x-forwarded-for"},
    }
    server = create_server(
        application,
        sockets=[listener],
        threads=_THREADS,
        ident="ptscheme",
        max_request_body_size=_MAX_REQUEST_BYTES,
        **(behind_proxy if https_proxy else {}),
    )
    print(f"{announcement}\n\nPress Ctrl+C to stop.", flush=True)
    if when_ready:
        when_ready()
    server.run()
