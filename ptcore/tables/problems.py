"""What is wrong with a table, and what its reader should be told."""

from dataclasses import dataclass, field

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _

MOST_PROBLEMS = 1000
_MOST_PRINTED = 20
_FLAGS = {
    "decimal_mark": "Settle it with --decimal-mark point or --decimal-mark comma.",
    "encoding": "Save it as UTF-8, or name its encoding with --encoding (such as windows-1250).",
}


class Undecided(InputError):
    """The file can be read in more than one way. ``setting`` names the choice that settles it."""

    def __init__(self, setting: str, template: str, **values: object) -> None:
        super().__init__(template, **values)
        self.setting = setting


@dataclass(frozen=True)
class Remark:
    message: Message
    row: int | None = None  # as a spreadsheet numbers it
    column: str = ""
    setting: str = ""

    @classmethod
    def of(cls, error: InputError, row: int | None = None, column: str = "") -> "Remark":
        return cls(error.message, row, column, getattr(error, "setting", ""))

    def __str__(self) -> str:
        """For the command line."""
        place = [f"row {self.row}"] if self.row else []
        place += [f"column “{self.column}”"] if self.column else []
        text = f"{self.message} {_FLAGS.get(self.setting, '')}".strip()
        return f"{', '.join(place)}: {text}" if place else text


class TooManyProblems(Exception):
    """Ends the reading of a file that is wrong throughout."""


@dataclass
class Findings:
    problems: list[Remark] = field(default_factory=list)  # each stops the import
    notices: list[Remark] = field(default_factory=list)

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

    def notice(self, template: str, at: int | None = None, /, **values: object) -> None:
        self.notices.append(Remark(Message(template, values), at))

    def in_order(self) -> list[Remark]:
        return sorted(self.problems, key=lambda problem: problem.row or 0)

    def raise_problems(self) -> None:
        lines = [str(problem) for problem in self.in_order()[:_MOST_PRINTED]]
        if len(self.problems) > _MOST_PRINTED:
            lines.append(f"… and {len(self.problems) - _MOST_PRINTED} more")
        if lines:
            raise InputError("%(lines)s", lines="\n  ".join(lines))
