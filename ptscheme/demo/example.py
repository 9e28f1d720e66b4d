"""What the demo's residue, clinical and calibration rounds share."""

import csv
import random
import tomllib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from django.utils import timezone

from participants import organisations
from participants.models import Laboratory, User
from ptscheme.demo.steps import CODES, ZONE, backdate, publish
from rounds import enrolling, lifecycle, planning
from rounds.models import Enrolment, ItemMeasurand, Round
from rounds.results import corrections, submitting
from rounds.results.entries import Entry

Line = dict[str, str]
_INVENTED = "This round and every figure in it are invented, to show this kind of scheme."
_PREFIXES = {"residues": "PEST", "clinical": "CHEM", "calibration": "CAL"}


def code_of(kind: str, number: int) -> str:
    return f"{_PREFIXES[kind]}-DEMO-{number}"


def day(offset: int) -> date:
    return timezone.localdate() + timedelta(offset)


def manager_of(enrolment: Enrolment) -> User | None:
    """The account that the demo began with. Those that only make up the numbers have none."""
    return enrolment.laboratory.users.filter(email=enrolment.laboratory.contact_email).first()


def _laboratory(actor: User, word: str) -> Laboratory:
    details = {"name": f"{word} Laboratory (fictional)", "address": "Exampletown"}
    found = Laboratory.objects.filter(name=details["name"]).first()
    return found or organisations.save_laboratory(actor=actor, details=details)


def _due_in(days: int) -> datetime:
    return datetime.combine(day(days), time(23, 59), ZONE)


class Example:
    """A scheme of this kind with its first round, a draft, and the files to fill it from."""

    def __init__(self, actor: User, kind: str, name: str, title: str, item: str) -> None:
        self.actor, self.kind, self.title = actor, kind, title
        folder = Path(__file__).with_name("examples") / kind
        rules = tomllib.loads((folder / "rules.toml").read_text("utf-8"), parse_float=str)
        self.own_rules: dict[str, dict[str, Any]] = rules["measurand"]
        self.lines = [*csv.DictReader((folder / "results.csv").read_text("utf-8").splitlines())]
        self.units = {line["measurand"]: line["unit"] for line in reversed(self.lines)}
        details = {"name": name, "prefix": _PREFIXES[kind], "preset": kind}
        scheme = planning.save_scheme(actor=actor, details=details)
        self.round = planning.create_round(actor=actor, scheme=scheme, details=self._details(1))
        described = {"label": "A", "description": item}
        first = self.round.items.get()
        planning.save_item(actor=actor, round=self.round, item=first, details=described)

    def _details(self, number: int) -> dict[str, object]:
        title = f"{self.title} {number} (invented figures)"
        details = {"code": code_of(self.kind, number), "title": title, "instructions": _INVENTED}
        return details | {"deadline": _due_in(45), "dispatch_date": day(0)}

    def open(self, first_codes: Sequence[str]) -> dict[Enrolment, list[Line]]:
        """``first_codes`` go to the laboratories whose sign-ins the demo prints."""
        by_code = defaultdict(list)
        for line in self.lines:
            by_code[line["lab"]].append(line)
        others = [code for code in by_code if code not in first_codes]
        random.Random(self.kind).shuffle(others)
        codes = [*first_codes, *others]
        words = [*CODES, *(f"Number {n + 1}" for n in range(len(CODES), len(codes)))]
        laboratories = [_laboratory(self.actor, word) for word in words[: len(codes)]]
        enrolling.enrol(actor=self.actor, round=self.round, laboratories=laboratories, given=codes)
        lifecycle.open_round(actor=self.actor, round=self.round)
        return {each: by_code[each.code] for each in self.round.enrolments.order_by("code")}

    def submit(
        self,
        enrolment: Enrolment,
        entries: Mapping[ItemMeasurand, Entry],
        number: int | None = None,
    ) -> None:
        if manager := manager_of(enrolment):
            own = {row.pk: entry for row, entry in entries.items()}
            submitting.submit_results(
                actor=manager, enrolment=enrolment, entries=own, number=number
            )
        else:
            corrections.enter_results(
                actor=self.actor,
                enrolment=enrolment,
                entries=entries,
                reason="Invented: sent by post.",
                number=number,
            )

    def publish(self, began: date, ended: date) -> None:
        lifecycle.close_round(actor=self.actor, round=self.round)
        self.round = backdate(self.round, began, ended)
        publish(self.actor, self.round, "Every figure in this report is invented.")

    def next_round(self, laboratories: int = len(CODES)) -> Round:
        """A draft, for visitors to enter results in once it is open."""
        actor, scheme = self.actor, self.round.scheme
        round = planning.create_round(
            actor=actor, scheme=scheme, details=self._details(2), copy_of=self.round
        )
        chosen = [_laboratory(actor, word) for word in list(CODES)[:laboratories]]
        enrolling.enrol(actor=actor, round=round, laboratories=chosen)
        return round
