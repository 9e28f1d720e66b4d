"""Keep results, passwords and tokens out of the log.

The message of an exception can quote any of them, so only its type and its frames are written.
"""

import logging
import re
import traceback
from collections.abc import Mapping

from django.core.exceptions import DisallowedHost
from django.db import OperationalError

_SECRETS = re.compile(
    r"(?<=://)[^/@\s]*(?=@)|(?<=/join/)[^/\s]+|(?<=/password/new/)[^/\s]+|(?<=/check/)[^/\s]+"
)


def _described(error: BaseException) -> str:
    """The system's and the database's own words on a failure of theirs quote no data."""
    cause = error.strerror if isinstance(error, OSError) else None
    cause = str(error).partition("\n")[0] if isinstance(error, OperationalError) else cause
    frames = "".join(traceback.format_tb(error.__traceback__))
    name = ": ".join(filter(None, [type(error).__name__, cause]))
    return f"Traceback (most recent call last):\n{frames}{name}"


def _headline(record: logging.LogRecord) -> str:
    if request := getattr(record, "request", None):
        # The pattern of the address, since the address itself may hold a token.
        route = getattr(getattr(request, "resolver_match", None), "route", "…")
        return f"{getattr(record, 'status_code', 'Error')} at /{route}"
    if record.exc_info and record.args and not record.name.startswith(("ptscheme", "records")):
        # Celery puts the exception among the arguments.
        task = record.args.get("name") if isinstance(record.args, Mapping) else None
        return f"The task {task} failed." if task else re.sub(r"%(\(\w+\))?[srd]", "…", record.msg)
    return record.getMessage()


class RedactingFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        error, text = record.exc_info and record.exc_info[1], _headline(record)
        if isinstance(error, DisallowedHost):
            error, text = None, "Refused a request for a host that is not PTSCHEME_PUBLIC_URL's."
        lines, seen = [f"{self.formatTime(record)} {record.levelname} {record.name}: {text}"], set()
        while error and id(error) not in seen:
            seen.add(id(error))
            lines.append(_described(error))
            error = error.__cause__
        return _SECRETS.sub("…", "\n".join(lines))
