"""A file's cells as text, whatever its format, and the limits on their number."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import INVISIBLE, tidy_text
from ptcore.quantities.text import clean_text

MAX_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_ROWS = 500_000
MAX_COLUMNS = 2000
MAX_CELLS = 10_000_000
_LAST_ROW = 2**20  # of any spreadsheet; empty rows may go on to it


class Number(str):
    """Stored as a number, so that its point is certainly a decimal point."""

    __slots__ = ()


class Date(str):
    """Stored as a date or a time; in ISO form."""


class Percentage(str):
    """Stored as a fraction and shown as a percentage; as it is shown."""


Rows = Iterator[list[str]]
Row = tuple[int, list[str]]  # its number, and a cell for every column


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: Callable[[], Rows]  # from row 1, afresh at each call
    delimiter: str = ""  # of a text file


def cell_text(text: str) -> str:
    text = clean_text(text)
    return tidy_text(text if text.isascii() else INVISIBLE.sub("", text))


def too_large() -> InputError:
    return InputError(
        _("A table can have up to %(rows)s rows, %(columns)s columns and %(cells)s cells."),
        rows=f"{MAX_ROWS:,}",
        columns=f"{MAX_COLUMNS:,}",
        cells=f"{MAX_CELLS:,}",
    )


def limited(rows: Iterable[list[str]]) -> Rows:
    """Without the empty cells that end a row; refuses a table that is past the limits."""
    cells = 0
    for number, row in enumerate(rows, start=1):
        end = len(row)
        while end and not row[end - 1]:
            end -= 1
        cells += len(row)
        last_row = MAX_ROWS if end else _LAST_ROW
        if number > last_row or end > MAX_COLUMNS or cells + number > 3 * MAX_CELLS:
            raise too_large()
        yield row if end == len(row) else row[:end]
