"""Checks on the cells of a table, which name the row and column of a fault."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.numbers import spelling_key
from ptcore.tables.decimal_mark import DecimalMark
from ptcore.tables.delimited import Row

# Rows by test item and measurand, then by laboratory or container.
Groups = dict[tuple[str, str], dict[str, list[Row]]]
_BLANKS = {"", "-", "–", "—", "na", "n/a"}
_SUMMARY_ROWS = {"mean", "average", "median", "total", "sum", "ortalama", "ortanca", "toplam"}

_T = TypeVar("_T")


def parse_cell(row: Row, column: str, parse: Callable[[str], _T], mark: DecimalMark) -> _T:
    try:
        return parse(mark.resolve(row.cells[column]))
    except InputError as error:
        raise row.error(column, error.message) from None


def agreed(rows: Sequence[Row], column: str, read: Callable[[Row], _T]) -> _T | None:
    """The one value that these rows give in a column, where any gives one."""
    filled = [(row, read(row)) for row in rows if row.cells[column].lower() not in _BLANKS]
    for row, value in filled[1:]:
        first, expected = filled[0]
        if value != expected:
            values = {"text": row.cells[column], "other": first.cells[column], "row": first.number}
            cause = Message(_("“%(text)s” differs from “%(other)s” in row %(row)s."), values)
            raise row.error(column, cause)
    return filled[0][1] if filled else None


def agreed_text(rows: Sequence[Row], column: str) -> str:
    return agreed(rows, column, lambda row: row.cells[column]) or ""


def refuse_summary_row(row: Row, column: str) -> None:
    if row.cells[column].lower() in _SUMMARY_ROWS:
        template = _("“%(text)s” looks like a summary row. Remove it.")
        raise row.error(column, Message(template, {"text": row.cells[column]}))


def check_spellings(groups: Groups, item_column: str) -> None:
    """Refuse Fat beside fat. Co beside CO is two measurands where someone reports both."""
    first_seen: dict[tuple[str, str], tuple[str, str]] = {}
    for key, labs in groups.items():
        other = first_seen.setdefault((spelling_key(key[0]), spelling_key(key[1])), key)
        if other != key and not labs.keys() & groups[other].keys():
            index, column = (1, "measurand") if other[1] != key[1] else (0, item_column)
            template = _("“%(text)s” is spelt “%(other)s” further up. Use one spelling.")
            cause = Message(template, {"text": key[index], "other": other[index]})
            raise next(iter(labs.values()))[0].error(column, cause)
