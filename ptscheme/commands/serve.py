import os
import re
from argparse import Namespace
from urllib.parse import urlsplit

from ptcore.messages import InputError
from ptscheme.runtime import server
from ptscheme.runtime.folders import DataFolder


def _host_and_port(bind: str, port: int) -> tuple[str, int]:
    match = re.fullmatch(r"(\[.*\]|[^:]*):([0-9]{1,5})", bind)
    if match and int(match[2]) <= 65535:
        bind, port = match[1], int(match[2])
    return bind.strip("[]") or "0.0.0.0", port


def _checked_url(url: str) -> str:
    url = url.rstrip("/")
    if not re.fullmatch(r"https?://(\[[0-9a-f:]+\]|[\w.-]+)(:[0-9]+)?", url, re.IGNORECASE):
        raise InputError(
            "The public URL must look like https://pt.example.org, with no path, not %(url)s.",
            url=url,
        )
    return url.lower()


def run(arguments: Namespace) -> None:
    folder = DataFolder.locate(arguments.data_dir)
    if folder.is_demo:
        raise InputError("%(path)s holds the demo. Choose another --data-dir.", path=folder.path)
    host, port = _host_and_port(arguments.bind, arguments.port)
    given_url = arguments.public_url or os.environ.get("PTSCHEME_PUBLIC_URL")
    if given_url:
        given_url = _checked_url(given_url)
    elif host in {"0.0.0.0", "::"}:
        raise InputError("Give --public-url too: the address at which users will reach the site.")
    listener = server.listen(host, port)
    local_url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    url = given_url or local_url
    server.prepare(folder, demo=False, public_url=url)

    from participants.accounts import first_coordinator_link

    lines = [f"ptscheme is running at {url}/", f"Data folder: {folder.path}"]
    if given_url:
        lines.insert(1, f"Listening on {local_url}")
    if link := first_coordinator_link():
        lines += ["", "Create the first coordinator with this one-time link:", f"  {link}"]
    proxy = arguments.trusted_proxy if urlsplit(url).scheme == "https" else None
    server.serve(listener, "\n".join(lines), proxy)
