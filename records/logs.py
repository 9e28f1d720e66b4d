"""Keep results, passwords and tokens out of the log.

The message of an exception can quote any of them, so only its type and its frames are written.
"""

import logging
import re
import traceback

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


class Discreet(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        error, text = record.exc_info and record.exc_info[1], record.getMessage()
        match = getattr(getattr(record, "request", None), "resolver_match", None)
        if match:  # the pattern of the address, which may hold a token
            text = f"{getattr(record, 'status_code', '')} at /{match.route}"
        elif error and not record.name.startswith(("ptscheme", "records")):
            text = str(record.msg)  # without its arguments, among which Celery puts the exception
        lines, seen = [f"{self.formatTime(record)} {record.levelname} {record.name}: {text}"], set()
        while error and id(error) not in seen:
            seen.add(id(error))
            lines.append(_described(error))
            error = error.__cause__
        return _SECRETS.sub("…", "\n".join(lines))
