"""One user of an installation, over HTTP, as a proxy in front of it would pass them on."""

import json
import time
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPMessage
from typing import Any
from urllib.parse import urlencode, urlsplit

from tools.installations import Installation

_CSRF = "x" * 32


@dataclass(frozen=True)
class Reply:
    status: int
    headers: HTTPMessage
    body: bytes
    seconds: float

    @property
    def json(self) -> Any:
        return json.loads(self.body)


class Visitor:
    """``account`` is one that ``tools.sample`` printed."""

    def __init__(self, site: Installation, account: dict[str, Any] | None = None) -> None:
        self._port, self.account = site.port, account or {}
        public = urlsplit(site.public_url)
        self._headers = {
            "Host": public.netloc,
            "Origin": site.public_url,
            "X-Forwarded-Proto": public.scheme,
            "X-Forwarded-For": "127.0.0.1",
            "X-CSRFToken": _CSRF,
            "Cookie": f"csrftoken={_CSRF}; ptscheme_session={self.account.get('session', '')}",
            "Authorization": f"Bearer {self.account.get('token', '')}",
        }

    def _send(self, method: str, path: str, body: str | None = None, **headers: str) -> Reply:
        start = time.perf_counter()
        with closing(HTTPConnection("127.0.0.1", self._port, timeout=300)) as connection:
            connection.request(method, path, body, self._headers | headers)
            response = connection.getresponse()
            content = response.read()
        return Reply(response.status, response.headers, content, time.perf_counter() - start)

    def get(self, path: str) -> Reply:
        return self._send("GET", path)

    def post(self, path: str, **fields: object) -> Reply:
        if path.startswith("/api/"):
            body, kind = json.dumps(fields), "application/json"
        else:
            body, kind = urlencode(fields), "application/x-www-form-urlencoded"
        return self._send("POST", path, body, **{"Content-Type": kind})

    def submit(self) -> Reply:
        """The laboratory's results, by the API."""
        path = f"/api/v1/my/rounds/{self.account['enrolment']}/submissions/"
        return self.post(path, results=self.account["results"])

    def submit_draft(self) -> Reply:
        """As pressing the button on the review page does."""
        path = f"/my/rounds/{self.account['enrolment']}/review/"
        return self.post(path, reviewed=self.account["reviewed"], checked="on")
