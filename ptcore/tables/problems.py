"""What is wrong with a table, what must be asked about it, and what its reader should be told."""

import re
import shlex
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ptcore.messages import InputError, Message, listed
from ptcore.messages import gettext_noop as _
from ptcore.tables.options import Flag

MOST_PROBLEMS = 1000
# Where sheets are read together, a row's number also says which one it is on.
ROWS_OF_A_PART = 2**21
_MOST_PRINTED = 12
_MOST_UNGROUPED = 3
_FLAGS = {
    "decimal_mark": "Settle it with --decimal-mark point or --decimal-mark comma.",
    "sheets": "Choose one with --sheet NAME, or read them all with --sheets ROLE.",
    "encoding": "Save it as UTF-8, or name its encoding with --encoding (such as windows-1250).",
}


class Undecided(InputError):
    """The file can be read in more than one way. ``setting`` names the choice that settles it."""

    def __init__(self, setting: str, template: str, **values: object) -> None:
        super().__init__(template, **values)
        self.setting = setting


def _for_the_shell(name: str, value: str) -> str:
    if not value:
        return f"--{name}"
    quoted = shlex.quote(value)
    if quoted != value and not re.search(r"""["$`\\!]""", value):
        quoted = f'"{value}"'  # which Windows takes too
    return f"--{name}{'=' if value.startswith('-') else ' '}{quoted}"


class Answer(NamedTuple):
    words: Message
    flags: Sequence[Flag]

    @property
    def typed(self) -> str:
        return " ".join(_for_the_shell(*flag) for flag in self.flags)


@dataclass(frozen=True)
class Remark:
    message: Message
    row: int | None = None  # as a spreadsheet numbers it
    column: str = ""
    setting: str = ""
    answers: Sequence[Answer] = ()  # the likely ones, where it is a question
    part: str = ""  # the sheet or file, where several are read
    also: Message | None = None  # the other rows that have the same fault

    @classmethod
    def of(cls, error: InputError, row: int | None = None, column: str = "") -> "Remark":
        return cls(error.message, row, column, getattr(error, "setting", ""))

    def __str__(self) -> str:
        """For the command line."""
        place = [f"“{self.part}”"] if self.part else []
        place += [f"row {self.row}"] if self.row else []
        place += [f"column “{self.column}”"] if self.column else []
        parts = (self.message, _FLAGS.get(self.setting), self.also)
        text = " ".join(str(each) for each in parts if each)
        width = min(44, max((len(each.typed) for each in self.answers), default=0))
        text += "".join(f"\n    {each.typed:{width}}  # {each.words}" for each in self.answers)
        return f"{', '.join(place)}: {text}" if place else text


class TooManyProblems(Exception):
    """Ends the reading of a file that is wrong throughout."""


@dataclass
class Findings:
    problems: list[Remark] = field(default_factory=list)  # each stops the import
    notices: list[Remark] = field(default_factory=list)
    parts: Sequence[str] = ()  # the names of the sheets or files, where several are read

    @property
    def is_full(self) -> bool:
        return len(self.problems) >= MOST_PROBLEMS

    def add(self, remark: Remark) -> None:
        self.problems.append(remark)
        if self.is_full:
            self.notice(_("Reading stopped after %(n)s problems."), n=MOST_PROBLEMS)
            raise TooManyProblems

    def problem(self, row: int | None, column: str, template: str, /, **values: object) -> None:
        self.add(Remark(Message(template, values), row, column))

    def ask(self, column: str, question: Message, answers: Sequence[Answer]) -> None:
        self.problems.append(Remark(question, None, column, answers=answers))

    def notice(self, template: str, at: int | None = None, /, **values: object) -> None:
        self.notices.append(Remark(Message(template, values), at))

    def place(self, row: int) -> str:
        part, number = divmod(row, ROWS_OF_A_PART)
        return f"{number} ({self.parts[part]})" if self.parts else str(row)

    def _placed(self, remark: Remark) -> Remark:
        if not (self.parts and remark.row):
            return remark
        part, number = divmod(remark.row, ROWS_OF_A_PART)
        return replace(remark, row=number, part=self.parts[part])

    def _grouped(self, remarks: Sequence[Remark], template: str) -> list[Remark]:
        """Many of one kind are shown by the first of them."""
        kinds = defaultdict(list)
        for n, remark in enumerate(remarks):
            is_about_cells = remark.row and (remark.column or not remark.answers)
            kinds[remark.message.template if is_about_cells else n].append(remark)
        found = []
        for first, *others in kinds.values():
            rows = dict.fromkeys(self.place(o.row or 0) for o in others if o.row != first.row)
            if len(rows) < _MOST_UNGROUPED and not first.answers:
                found += [first, *others]
            else:
                also = Message(template, {"n": len(rows), "rows": listed([*rows], 8)})
                found.append(replace(first, also=also if rows else None))
        return [*map(self._placed, sorted(found, key=lambda each: each.row or 0))]

    def in_order(self) -> list[Remark]:
        template = _("Likewise in %(n)s more rows: %(rows)s")
        if self.is_full:
            template = _("Likewise in at least %(n)s more rows: %(rows)s")
        return self._grouped(sorted(self.problems, key=lambda each: each.row or 0), template)

    def notices_in_order(self) -> list[Remark]:
        if len(self.notices) <= _MOST_PRINTED:
            return [*map(self._placed, self.notices)]
        return self._grouped(self.notices, _("Likewise in %(n)s more rows: %(rows)s"))


def raise_problems(problems: Sequence[Remark]) -> None:
    lines = [*map(str, problems[:_MOST_PRINTED])]
    if len(problems) > _MOST_PRINTED:
        lines.append(f"… and {len(problems) - _MOST_PRINTED} more")
    if sum(bool(each.answers and each.column and not each.row) for each in problems) > 2:
        lines.append("--ignore-others leaves out every column that is asked about.")
    if lines:
        raise InputError("%(lines)s", lines="\n  ".join(lines))
