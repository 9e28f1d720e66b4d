"""Start Django on a data folder, and serve it with the embedded web server."""

import os
import socket
from typing import Any

import django
from django.core.management import call_command
from waitress.server import create_server

from ptcore.messages import InputError
from ptscheme.folders import DataFolder

# Well above the largest file that is read, so that a larger one gets a page that says so.
_MAX_REQUEST_BYTES = 100_000_000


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


def start_django(folder: DataFolder) -> None:
    os.environ["PTSCHEME_DATA_DIR"] = str(folder.path)
    os.environ["DJANGO_SETTINGS_MODULE"] = "ptscheme.settings"
    django.setup()


def open_installation(data_dir: str | None) -> None:
    folder = DataFolder.locate(data_dir)
    if not folder.is_used:
        raise InputError("There is no installation in %(path)s.", path=folder.path)
    start_django(folder)


def prepare(folder: DataFolder, *, demo: bool, public_url: str) -> None:
    try:
        folder.describe(demo=demo, public_url=public_url)
    except OSError as error:
        raise InputError(
            "Cannot write to the data folder %(path)s: %(cause)s.",
            path=folder.path,
            cause=error.strerror,
        ) from None
    os.environ["PTSCHEME_PUBLIC_URL"] = public_url
    start_django(folder)
    call_command("migrate", verbosity=0, interactive=False)


def serve(listener: socket.socket, announcement: str, https_proxy: str | None = None) -> None:
    from ptscheme.wsgi import application

    behind_proxy: dict[str, Any] = {
        "url_scheme": "https",
        "trusted_proxy": https_proxy,
        "trusted_proxy_headers": {"x-forwarded-for"},
    }
    server = create_server(
        application,
        sockets=[listener],
        threads=8,
        ident="ptscheme",
        max_request_body_size=_MAX_REQUEST_BYTES,
        **(behind_proxy if https_proxy else {}),
    )
    print(f"{announcement}\n\nPress Ctrl+C to stop.", flush=True)
    server.run()
