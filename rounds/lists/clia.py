"""The acceptance limits of 42 CFR 493 subpart I, as a table to pick analytes from.

They are US law. The table was typed by a model, so it is to be checked against the regulation.
"""

import csv
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from importlib import resources
from typing import Any

from ptcore.quantities.numbers import format_number

AGREEMENT = 80  # in percent, which the regulation asks of a qualitative consensus
_ANSWERS = re.compile(r"qualitative: (\w+)/(\w+)")


@dataclass(frozen=True)
class Limit:
    section: str
    analyte: str
    percent: str
    absolute: str
    unit: str  # of the absolute limit, and empty without one
    sd: str
    dilutions: str
    note: str

    @property
    def is_numeric(self) -> bool:
        return bool(self.percent or self.absolute or self.sd)

    @property
    def answers(self) -> list[str]:
        """Where it can be scored only as a qualitative result."""
        found = None if self.is_numeric else _ANSWERS.search(self.note)
        return [word.capitalize() for word in found.groups()] if found else []

    @property
    def can_be_picked(self) -> bool:
        return self.is_numeric or bool(self.answers)

    @property
    def in_short(self) -> str:
        figures = [(self.percent, "%"), (self.absolute, self.unit), (self.sd, "SD")]
        limits = [f"±{format_number(Decimal(figure))} {unit}" for figure, unit in figures if figure]
        return " / ".join(limits or self.answers)

    @property
    def remark(self) -> str:
        """Its note, without what holds for the whole table."""
        return self.note.removeprefix("the greater applies").lstrip("; ")

    def settings(self) -> dict[str, Any]:
        """A limit that it lacks is switched off, since an inherited one could widen it."""
        if self.answers:
            return {"categories": self.answers, "min_agreement": AGREEMENT}
        return {
            "score": "limit",
            "limit_percent": self.percent or None,
            "limit_absolute": self.absolute or None,
            "limit_sigma": self.sd or None,
            **({"sigma": "sd"} if self.sd else {}),
        }


@cache
def limits() -> tuple[Limit, ...]:
    text = resources.files(__package__).joinpath("clia-2024-limits.csv").read_text("utf-8")
    return tuple(Limit(**row) for row in csv.DictReader(text.splitlines()))
