"""Read a round's results from a table with one row for each result or replicate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from ptcore.evaluation import Measurand
from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.numbers import parse_non_negative, parse_positive, spelling_key
from ptcore.results import Kind, Reading, Result, parse_reading
from ptcore.tables.decimal_mark import DecimalMark
from ptcore.tables.delimited import Row, decode, read_table

REQUIRED = ("lab", "measurand", "result")
OPTIONAL = ("item", "unit", "replicate", "sd", "U", "k", "method", "instrument")
_NUMERIC = ("result", "sd", "U", "k")
_BLANKS = {"", "-", "–", "—", "na", "n/a"}
_SUMMARY_ROWS = {"mean", "average", "median", "total", "sum", "ortalama", "ortanca", "toplam"}

_T = TypeVar("_T")


@dataclass(frozen=True)
class ResultsFile:
    results: dict[Measurand, list[Result]]  # measurands in the order of the file
    ignored_columns: list[str]


def _parse(row: Row, column: str, parse: Callable[[str], _T], mark: DecimalMark) -> _T:
    try:
        return parse(mark.resolve(row.cells[column]))
    except InputError as error:
        raise row.error(column, error.message) from None


def _agreed(rows: Sequence[Row], column: str, read: Callable[[Row], _T]) -> _T | None:
    """The one value that these rows give in a column, where any gives one."""
    filled = [(row, read(row)) for row in rows if row.cells[column].lower() not in _BLANKS]
    for row, value in filled[1:]:
        first, expected = filled[0]
        if value != expected:
            values = {"text": row.cells[column], "other": first.cells[column], "row": first.number}
            cause = Message(_("“%(text)s” differs from “%(other)s” in row %(row)s."), values)
            raise row.error(column, cause)
    return filled[0][1] if filled else None


def _agreed_text(rows: Sequence[Row], column: str) -> str:
    return _agreed(rows, column, lambda row: row.cells[column]) or ""


def _check_replicates(rows: Sequence[Row]) -> None:
    seen: dict[str, Row] = {}
    for row in rows:
        replicate = row.cells["replicate"]
        clash = seen.get(replicate) or seen.get("") or (None if replicate else rows[0])
        if clash is not None and clash is not row:
            template = _(
                "Laboratory %(lab)s already has a result for %(measurand)s in row %(row)s. "
                "If these are replicates, number them in a “replicate” column."
            )
            raise row.error("lab", Message(template, {**row.cells, "row": clash.number}))
        seen[replicate] = row


def _result(lab: str, rows: Sequence[Row], mark: DecimalMark) -> Result:
    _check_replicates(rows)
    readings = tuple(
        replace(_parse(row, "result", parse_reading, mark), text=row.cells["result"])
        for row in rows
        if row.cells["result"]
    )
    return Result(
        lab=lab,
        readings=readings or (Reading("", Kind.NOT_TESTED),),
        sd=_agreed(rows, "sd", lambda row: _parse(row, "sd", parse_non_negative, mark)),
        uncertainty=_agreed(rows, "U", lambda row: _parse(row, "U", parse_non_negative, mark)),
        coverage_factor=_agreed(rows, "k", lambda row: _parse(row, "k", parse_positive, mark)),
        method=_agreed_text(rows, "method"),
        instrument=_agreed_text(rows, "instrument"),
    )


_Groups = dict[tuple[str, str], dict[str, list[Row]]]


def _group(rows: Sequence[Row]) -> _Groups:
    """Rows by item and measurand, then by laboratory."""
    groups: _Groups = {}
    has_items = any(row.cells["item"] for row in rows)
    for row in rows:
        for column in ("lab", "measurand", "item") if has_items else ("lab", "measurand"):
            if not row.cells[column]:
                raise row.error(column, Message(_("The cell is empty.")))
        if row.cells["lab"].lower() in _SUMMARY_ROWS:
            template = _("“%(lab)s” looks like a summary row, not a laboratory. Remove it.")
            raise row.error("lab", Message(template, row.cells))
        key = row.cells["item"], row.cells["measurand"]
        groups.setdefault(key, {}).setdefault(row.cells["lab"], []).append(row)
    return groups


def _check_spellings(groups: _Groups) -> None:
    """Refuse Fat beside fat. Co beside CO is two measurands where a laboratory reports both."""
    first_seen: dict[tuple[str, str], tuple[str, str]] = {}
    for key, labs in groups.items():
        other = first_seen.setdefault((spelling_key(key[0]), spelling_key(key[1])), key)
        if other != key and not labs.keys() & groups[other].keys():
            index, column = (1, "measurand") if other[1] != key[1] else (0, "item")
            template = _("“%(text)s” is spelt “%(other)s” further up. Use one spelling.")
            cause = Message(template, {"text": key[index], "other": other[index]})
            raise next(iter(labs.values()))[0].error(column, cause)


def read_results(
    content: bytes, *, encoding: str | None = None, decimal_mark: str | None = None
) -> ResultsFile:
    """Read every result, or raise ``InputError`` naming the first faulty row and column."""
    table = read_table(decode(content, encoding), REQUIRED, OPTIONAL)
    if not table.rows:
        raise InputError(_("There are no results under the header."))
    if decimal_mark:
        mark = DecimalMark(decimal_mark, stated=True)
    else:
        cells = (row.cells[column] for row in table.rows for column in _NUMERIC)
        mark = DecimalMark.infer(cells, table.delimiter)
    groups = _group(table.rows)
    _check_spellings(groups)
    results = {}
    for (item, name), labs in groups.items():
        unit = _agreed_text([row for rows in labs.values() for row in rows], "unit")
        measurand = Measurand(name, item or None, unit, replicates=max(map(len, labs.values())))
        results[measurand] = [_result(lab, rows, mark) for lab, rows in labs.items()]
    return ResultsFile(results, table.ignored_columns)
