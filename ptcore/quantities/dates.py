"""The range of every date that a user gives. Stored dates are not held to it."""

from datetime import date

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _

FIRST_DAY = date(1990, 1, 1)
LAST_DAY = date(2200, 12, 31)


def check_date(day: date) -> date:
    if not FIRST_DAY <= day <= LAST_DAY:
        raise InputError(
            _("Check the year of %(day)s. It must be from %(first)s to %(last)s."),
            day=day.isoformat(),
            first=FIRST_DAY.year,
            last=LAST_DAY.year,
        )
    return day
