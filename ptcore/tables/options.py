"""What a user says about a file. Flags, saved mappings and answers all spell it alike."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import tidy_text

MOST_HEADING_ROWS = 5
ALL = "all"  # of sheets or files that are read together, and whose names mean nothing
MARKS = {"point": ".", "comma": ","}
Flag = tuple[str, str]  # without its dashes, and its value

_CORNER = r"\$?([A-Z]{1,3})?\$?([1-9][0-9]{0,6})?"
_AREA = re.compile(f"{_CORNER} ?[:–-] ?{_CORNER}")
_ROWS = re.compile(r"([0-9]{1,7})(?: ?[:–-] ?([0-9]{1,7}))?")
_CELL = re.compile(r"([A-Z]{1,3})([1-9][0-9]?)")
# The first sign that is not in brackets, as that of “U (k=2)” is.
_CONDITION = re.compile(r"((?:\([^()]*\)|[^=])+?)(!?=)(.*)")


def letter_of(position: int) -> str:
    quotient, last = divmod(position, 26)
    return (letter_of(quotient - 1) if quotient else "") + chr(65 + last)


def position_of(letters: str) -> int:
    return sum((ord(each) - 64) * 26**n for n, each in enumerate(reversed(letters))) - 1


class Area(NamedTuple):
    """A range of cells. None is the end of the sheet."""

    first_row: int = 1
    last_row: int | None = None
    first_column: int = 0
    last_column: int | None = None

    @classmethod
    def parse(cls, text: str) -> "Area":
        if not text:
            return cls()
        if match := _AREA.fullmatch(text.upper()):
            left, top, right, bottom = match.groups()
            rows = int(top or 1), int(bottom) if bottom else None
            columns = position_of(left or "A"), position_of(right) if right else None
            if all(last is None or first <= last for first, last in (rows, columns)):
                return cls(*rows, *columns)
        template = _("“%(text)s” is not a range. Write one such as A3:G10, 3:10 or A:G.")
        raise InputError(template, text=text[:40])

    def has_row(self, number: int) -> bool:
        return self.first_row <= number <= (self.last_row or number)

    def has_column(self, position: int) -> bool:
        is_before_end = self.last_column is None or position <= self.last_column
        return self.first_column <= position and is_before_end

    def __str__(self) -> str:
        has_rows = self.first_row > 1 or self.last_row
        has_columns = self.first_column or self.last_column is not None
        start = letter_of(self.first_column) * bool(has_columns)
        end = "" if self.last_column is None else letter_of(self.last_column)
        text = f"{start}{self.first_row if has_rows else ''}:{end}{self.last_row or ''}"
        return "" if text == ":" else text


class Condition(NamedTuple):
    heading: str
    value: str
    is_negated: bool = False

    def __str__(self) -> str:
        return f"{self.heading}{'!=' if self.is_negated else '='}{self.value}"


class Label(NamedTuple):
    """A cell above the table that holds for all its rows, such as a laboratory's code."""

    row: int
    position: int
    role: str

    @property
    def cell(self) -> str:
        return f"{letter_of(self.position)}{self.row}"


@dataclass(frozen=True)
class Options:
    """The user's choices. What is left open is worked out from the file, or asked."""

    encoding: str | None = None
    decimal_mark: str | None = None
    sheet: str | None = None
    header_row: int | None = None  # 0 where there is none
    roles: Mapping[int, str] = field(default_factory=dict)  # by position; "" leaves a column out
    ignore: Sequence[str] = ()  # headings
    columns: Sequence[tuple[str, str]] = ()  # a heading or a letter, and a role
    last_header_row: int | None = None
    units_row: int | None = None
    area: Area = field(default_factory=Area)
    where: Sequence[Condition] = ()
    labels: Sequence[Label] = ()
    across: str = ""  # the role of the headings
    each_sheet: str = ""  # the role of a sheet's name, or ALL
    each_file: str = ""
    ignored_sheets: Sequence[str] = ()
    measurand: str = ""
    ignore_others: bool = False
    fills_down: bool = False
    repeats_are_replicates: bool = False
    is_unpaired: bool = False
    is_area_reused: bool = False  # from another file, which may have been shorter
    # Where other files get the same flags, so that a heading may be absent: gathers those found.
    shared: set[str] | None = None

    def with_flags(self, flags: Iterable[Flag]) -> "Options":
        options = self
        for name, value in flags:
            changes = _changes(options, name, value if name.endswith("sheet") else tidy_text(value))
            options = replace(options, **changes)
        return options

    def flags(self) -> list[Flag]:
        """Without ``roles``, which only the table can put names to."""
        rows = "-".join(str(n) for n in (self.header_row, self.last_header_row) if n is not None)
        single = {
            "encoding": self.encoding,
            "decimal-mark": next((k for k, v in MARKS.items() if v == self.decimal_mark), ""),
            "sheet": self.sheet,
            "sheets": self.each_sheet,
            "files": self.each_file,
            "header-row": rows,
            "units-row": self.units_row,
            "range": str(self.area),
            "across": self.across,
            "repeats": "replicates" * self.repeats_are_replicates,
            "measurand": self.measurand,
        }
        return [
            *((name, str(value)) for name, value in single.items() if value),
            *(("ignore-sheet", name) for name in self.ignored_sheets),
            *(("cell", f"{each.cell}={each.role}") for each in self.labels),
            *(("column", f"{heading}={role}") for heading, role in self.columns),
            *(("ignore-column", heading) for heading in self.ignore),
            *(("where", str(each)) for each in self.where),
            *[("fill-down", "")] * self.fills_down,
            *[("ignore-others", "")] * self.ignore_others,
        ]


def _pair(text: str, example: str) -> tuple[str, str]:
    name, _sign, role = (part.strip() for part in text.rpartition("="))
    if not (name and role):
        raise _not_like(text, example)
    return name, role


def _not_like(text: str, example: str) -> InputError:
    template = _("“%(text)s” cannot be read. Write it like %(example)s.")
    return InputError(template, text=text[:60], example=example)


def _header_rows(text: str) -> dict[str, int | None]:
    match = _ROWS.fullmatch(text)
    first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, -1)
    if last < first or (last and not first):
        raise _not_like(text, "5, 5-7")
    if last - first >= MOST_HEADING_ROWS:
        raise InputError(_("Headings can take up to %(n)s rows."), n=MOST_HEADING_ROWS)
    return {"header_row": first, "last_header_row": last if last > first else None}


def _label(text: str) -> Label:
    cell, role = _pair(text, "B2=lab")
    if not (match := _CELL.fullmatch(cell.upper())):
        raise _not_like(text, "B2=lab")
    return Label(int(match[2]), position_of(match[1]), role)


def _condition(text: str) -> Condition:
    if not (match := _CONDITION.fullmatch(text[:500])):
        raise _not_like(text, "Type=QC")
    return Condition(match[1].strip(), match[3].strip(), match[2] == "!=")


def _changes(options: Options, flag: str, text: str) -> dict[str, Any]:
    match flag:
        case "encoding" | "sheet" | "measurand" | "across":
            return {flag: text}
        case "sheets" | "files":
            return {f"each_{flag[:-1]}": text}
        case "decimal-mark" if text in MARKS:
            return {"decimal_mark": MARKS[text]}
        case "decimal-mark":
            raise _not_like(text, ", ".join(MARKS))
        case "header-row":
            return _header_rows(text)
        case "units-row" if re.fullmatch("[1-9][0-9]{0,6}", text):
            return {"units_row": int(text)}
        case "units-row":
            raise _not_like(text, "2")
        case "range":
            return {"area": Area.parse(text), "is_area_reused": False}
        case "cell":
            return {"labels": (*options.labels, _label(text))}
        case "column":
            return {"columns": (*options.columns, _pair(text, "Teilnehmer=lab"))}
        case "ignore-column":
            return {"ignore": (*options.ignore, text)}
        case "ignore-sheet":
            return {"ignored_sheets": (*options.ignored_sheets, text)}
        case "ignore-others":
            return {"ignore_others": True}
        case "fill-down":
            return {"fills_down": True}
        case "where":
            return {"where": (*options.where, _condition(text))}
        case "repeats" if text == "replicates":
            return {"repeats_are_replicates": True}
        case "repeats":
            raise _not_like(text, "replicates")
        case "approach":
            return {"is_unpaired": text == "series"}
    raise InputError(_("“%(name)s” says nothing about how a file is read."), name=flag[:40])
