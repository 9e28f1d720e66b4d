"""Text for the reader: the core's messages in their language, times with their zone."""

from datetime import date, datetime

from django.conf import settings
from django.utils import formats, timezone
from django.utils.translation import get_language, gettext

from ptcore.messages import Message


def translate(message: Message) -> str:
    return message.render(gettext)


def current_language() -> str:
    """One of those in the settings."""
    return get_language() or settings.LANGUAGE_CODE


def decimal_mark() -> str:
    return "," if get_language() == "tr" else "."


def format_date(day: date) -> str:
    return formats.date_format(day, "j F Y")


def format_instant(instant: datetime, clock: str = "%H:%M") -> str:
    """``15 May 2015, 23:59 (UTC+03:00)``, in the current time zone."""
    local = timezone.localtime(instant)
    offset = local.strftime("%z")
    zone = "UTC" if offset == "+0000" else f"UTC{offset[:3]}:{offset[3:5]}".replace("-", "−")
    return f"{format_date(local)}, {local:{clock}} ({zone})"


def format_deadline(instant: datetime) -> str:
    """With its seconds if it has any, since the instant shown is the instant enforced."""
    return format_instant(instant, "%H:%M:%S" if instant.second else "%H:%M")
