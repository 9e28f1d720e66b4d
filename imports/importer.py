"""What a kind of import supplies: its columns, its questions and a plan of changes."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ptcore.tables.grids import Source
from ptcore.tables.opening import open_table
from ptcore.tables.options import Flag, Options
from ptcore.tables.schema import Schema
from ptcore.tables.table import Table

ADD, CHANGE, SAME, SKIP = "add", "change", "same", "skip"
CHANGE_WORDS = {ADD: _("Added"), CHANGE: _("Changed"), SKIP: _("Skipped"), SAME: _("Unchanged")}


@dataclass(frozen=True)
class Change:
    kind: str
    row: int
    subject: str
    before: str = ""
    after: str = ""  # or why it is skipped

    @property
    def word(self) -> object:
        return CHANGE_WORDS[self.kind]


@dataclass
class Plan:
    apply: Callable[[HttpRequest], HttpResponse]  # called in the transaction that made the plan
    changes: list[Change] = field(default_factory=list)
    # Where the changes repeat answers that are typed beside the button, these two stand for what
    # must have been previewed: how the file was read, and any warnings that the answers raise.
    reading: object = None
    warnings: Sequence[object] = ()
    faults: Mapping[str, str] = field(default_factory=dict)  # of answers, by their boxes' names

    @property
    def does_something(self) -> bool:
        return any(change.kind in {ADD, CHANGE} for change in self.changes)

    @property
    def fingerprint(self) -> str:
        parts = [self.changes] if self.reading is None else [self.reading, self.warnings]
        return " ".join(hashlib.sha256(repr(each).encode()).hexdigest() for each in parts)

    def objection_to(self, previewed: str) -> str:
        """Why it cannot be applied after the preview with that fingerprint, or else empty."""
        if previewed == self.fingerprint:
            return ""
        if previewed.partition(" ")[0] != self.fingerprint.partition(" ")[0]:
            return gettext("Nothing is imported yet: the preview has changed. Check it below.")
        message = gettext("Nothing is imported yet: your answers raise a warning. Check it below.")
        return message if self.warnings else ""


@dataclass(frozen=True)
class Questions:
    """A part of the preview that asks for what the file does not say."""

    title: str
    fields: Mapping[str, forms.Field]
    lead: str = ""
    suggestions: Sequence[str] = ()  # for boxes whose list is "suggestions"
    is_grid: bool = False
    suggested: Mapping[str, str] = field(default_factory=dict)  # values that await acceptance
    is_saved: bool = False  # with the mapping, since its answers hold for the next file too


class Importer(ABC):
    kind: str  # under which its mappings are stored
    title: str
    lead: str
    back: str
    schema: Schema
    example: Sequence[Sequence[str]] = ()
    eyebrow = ""
    button: Any = _("Import")
    panel = ""  # a template of its own, at the top of the preview
    typed: Mapping[str, Any] = {}  # all that the page sent, unchecked

    def open(self, source: Source, options: Options) -> Table:
        return open_table(source, self.schema, options)

    def page_for(self, flags: Sequence[Flag]) -> str:
        """The import that an answer leads to, where it is another one."""
        return ""

    def lock(self) -> None:
        """Hold what the plan depends on, or refuse."""
        return

    def questions(self, table: Table) -> list[Questions]:
        """Called before ``plan``, for the same table."""
        return []

    @abstractmethod
    def plan(self, table: Table, answers: Mapping[str, Any]) -> Plan:
        """Stores nothing. Problems go into the table's findings; faulty answers are absent."""
