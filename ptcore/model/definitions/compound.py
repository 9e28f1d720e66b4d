"""Values of the rules that have several parts: cutoffs, own units and the pilot's measurements."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import pairwise

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.quantities.dates import check_date
from ptcore.quantities.numbers import (
    parse_non_negative,
    parse_number,
    parse_positive,
    plain,
    spelling_key,
    tidy_text,
)

MAX_UNITS = 20
MAX_REFERENCES = 200
_LONGEST_UNIT = 30

Units = tuple[tuple[str, Decimal], ...]  # each with the factor to the round's unit


@dataclass(frozen=True)
class Reference:
    """One of the pilot's measurements of a travelling artefact."""

    date: date
    value: Decimal
    u: Decimal

    def written(self) -> dict[str, str]:
        return {"date": self.date.isoformat(), "value": plain(self.value), "u": plain(self.u)}


def parse_cutoff(text: str) -> str:
    """
    >>> parse_cutoff("50 %"), parse_cutoff("2,5 SD"), parse_cutoff("None")
    ('50%', '2.5s', '')
    """
    if text.lower() in {"", "none"}:
        return ""
    if not (match := re.fullmatch(r"([\d.,]{1,20}) ?(%|s|sd)", text.lower())):
        template = _(
            "“%(text)s” is neither a share of the median, such as 50%%, nor a number of standard "
            "deviations, such as 3s, nor none."
        )
        raise InputError(template, text=text[:40])
    return plain(parse_positive(match[1])) + match[2][0]


def _parts(text: str) -> list[str]:
    return [part.strip() for part in re.split(r"[;\n|]", text) if part.strip()]


def parse_units(given: object) -> Units:
    """From a table, or from text such as ``mmol/L = 18.016; g/L = 100``."""
    if isinstance(given, str) and all("=" in part for part in _parts(given)):
        pairs = [(part.rpartition("=")[0], part.rpartition("=")[2]) for part in _parts(given)]
    elif isinstance(given, Mapping):
        pairs = [*given.items()]
    else:
        raise InputError(_('Give each unit with its factor, as in "mmol/L" = 18.016.'))
    names = [tidy_text(str(name)).strip('"') for name, _factor in pairs]
    distinct = {spelling_key(name) for name in names if 0 < len(name) <= _LONGEST_UNIT}
    if len(distinct) < len(names) or len(names) > MAX_UNITS:
        template = _("Give up to %(most)s units, each once and in up to %(longest)s characters.")
        raise InputError(template, most=MAX_UNITS, longest=_LONGEST_UNIT)
    factors = (parse_positive(str(factor).strip()) for _name, factor in pairs)
    return tuple(sorted(zip(names, factors, strict=True)))  # databases keep no order of keys


def _day(given: object) -> date:
    if isinstance(given, datetime):
        given = given.date()
    match = re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", str(given).strip())
    try:
        day = date(*map(int, match.groups() if match else ()))
    except (TypeError, ValueError):
        template = _("“%(text)s” is not a date such as 2026-01-12.")
        raise InputError(template, text=str(given)[:40]) from None
    return check_date(day)


def parse_references(given: object) -> tuple[Reference, ...]:
    """From a list of tables, or from text such as ``2026-01-12 100.0002 0.00001; …``."""
    keys = ("date", "value", "u")
    if isinstance(given, str):
        rows = [part.split() for part in _parts(given)]
        given = [dict(zip(keys, row, strict=True)) if len(row) == 3 else {} for row in rows]
    if not isinstance(given, list | tuple) or any(
        not isinstance(each, Mapping) or each.keys() != set(keys) for each in given
    ):
        raise InputError(_("Each of the pilot’s measurements needs just its date, value and u."))
    if len(given) > MAX_REFERENCES:
        raise InputError(_("Give up to %(most)s measurements."), most=MAX_REFERENCES)
    found = [
        Reference(_day(e["date"]), parse_number(str(e["value"])), parse_non_negative(str(e["u"])))
        for e in given
    ]
    found.sort(key=lambda each: each.date)
    for earlier, later in pairwise(found):
        if earlier.date == later.date:
            template = _("Two measurements have the date %(day)s. Give their mean.")
            raise InputError(template, day=later.date.isoformat())
    return tuple(found)
