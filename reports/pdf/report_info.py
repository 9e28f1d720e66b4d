"""All that a report says beyond the evaluation itself. Publishing freezes it."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

import msgspec
from django.utils.text import get_valid_filename
from django.utils.translation import gettext as _

from documents.issue import Issue, Status
from ptcore.model.outcomes import Measurand, Outcome, ScoredResult
from ptcore.model.overall import Overall
from ptcore.model.results import Kind
from ptcore.model.rules import Rules


@dataclass(frozen=True)
class ChangedRules:
    measurand: str
    before: Rules
    after: Rules
    reason: str
    on: date


@dataclass(frozen=True)
class ChangedOverall:
    before: Overall
    after: Overall
    reason: str
    on: date


@dataclass(frozen=True)
class ReportInfo:
    """Holds no laboratory's name, so the general report cannot print one."""

    title: str
    number: str
    status: Status
    issued_at: datetime
    participants: int
    time_zone: str = "UTC"
    version: int = 1
    approver: str = ""
    provider: str = ""
    provider_contact: tuple[str, ...] = ()
    scheme: str = ""
    round_code: str = ""
    coordinator: str = ""
    dispatch_date: date | None = None
    deadline: datetime | None = None
    closed_early_at: datetime | None = None
    items: tuple[tuple[str, str], ...] = ()  # label and description
    instructions: str = ""
    introduction: str = ""
    aim: str = ""
    comments: str = ""
    references: str = ""
    tables: tuple[str, ...] = ("method", "instrument")  # those that are printed
    show_codes: bool = False  # whether it may tell a code's method, scope, analysers or group
    wording: dict[str, dict[str, str]] = field(default_factory=dict)  # by table, then typed text
    rule_changes: tuple[ChangedRules, ...] = ()
    overall_changes: tuple[ChangedOverall, ...] = ()
    # By the round's preset, for where its rules do not show it.
    is_target_list: bool = False
    has_analysers: bool = False
    is_calibration: bool = False
    # The replicates and decimals that were asked for, where all substances were asked for alike.
    asked: tuple[int, int | None] | None = None
    replaces: str = ""  # the number of the report before
    amendment: str = ""  # what changed, and why
    appeal_days: int = 0
    translated_from: str = ""  # the name of a language; never frozen

    def stored(self) -> dict[str, Any]:
        """Released versions store the status under the key "standing"."""
        data = msgspec.to_builtins(self)
        return {"standing" if key == "status" else key: value for key, value in data.items()}

    @classmethod
    def from_stored(cls, data: dict[str, Any]) -> "ReportInfo":
        """A report with no choice stored was printed by code."""
        return msgspec.convert({"show_codes": True, **data, "status": data["standing"]}, cls)

    @property
    def issue(self) -> Issue:
        round_name = self.round_code and _("Round %(code)s") % {"code": self.round_code}
        subtitle = " · ".join(filter(None, [self.scheme, round_name]))
        when = self.issued_at, self.time_zone
        return Issue(self.title, self.provider, self.status, *when, self.version, subtitle)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def annex_name(self) -> str:
        return get_valid_filename(f"{self.number}-results.xlsx")

    def printed(self, kind: str, scored: ScoredResult) -> str:
        """A result's method or instrument, as the general report may give it."""
        is_tested = scored.kind != Kind.NOT_TESTED
        return self.worded(kind, scored.result.technique(kind)) if is_tested else ""

    def worded(self, kind: str, typed: str) -> str:
        return self.wording.get(kind, {}).get(typed, typed) if kind in self.tables else ""

    def as_asked(self, measurand: Measurand, name: str) -> Measurand:
        """Under this name, and without what laboratories were not told of it."""
        replicates, decimals = self.asked or (measurand.replicates, measurand.decimals)
        return replace(measurand, name=name, item=None, replicates=replicates, decimals=decimals)

    def withholds_results(self, outcome: Outcome) -> bool:
        """A result with its score gives its target, and so its group or its date."""
        return outcome.rules.is_dated or (not self.show_codes and len(outcome.targets) > 1)

    def confidential_number(self, code: str) -> str:
        return f"{self.number}-{code}"


@dataclass(frozen=True)
class Addressee:
    code: str
    name: str = ""
    address: str = ""
