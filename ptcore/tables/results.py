"""Read a round's results from a table with one row for each result or replicate."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.numbers import parse_positive, parse_spread, parse_whole_number
from ptcore.outcomes import Measurand
from ptcore.results import MAX_REPLICATES, Kind, Reading, Result, parse_reading
from ptcore.tables.cells import (
    Groups,
    agreed,
    agreed_text,
    check_spellings,
    parse_cell,
    refuse_summary_row,
)
from ptcore.tables.decimal_mark import DecimalMark
from ptcore.tables.delimited import Row, decode, read_table

REQUIRED = ("lab", "measurand", "result")
OPTIONAL = ("item", "unit", "replicate", "sd", "U", "k", "n", "method", "instrument")
_NUMERIC = ("result", "sd", "U", "k")
_parse_count = partial(parse_whole_number, 1, 1000)


@dataclass(frozen=True)
class ResultsFile:
    results: dict[Measurand, list[Result]]  # measurands in the order of the file
    ignored_columns: list[str]


def _check_replicates(rows: Sequence[Row]) -> None:
    if len(rows) > MAX_REPLICATES and rows[0].cells["replicate"]:
        cause = Message(_("A result can have up to %(most)s replicates."), {"most": MAX_REPLICATES})
        raise rows[MAX_REPLICATES].error("replicate", cause)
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


def _result(lab: str, rows: Sequence[Row], mark: DecimalMark, answers: Sequence[str]) -> Result:
    _check_replicates(rows)
    parse = partial(parse_reading, categories=answers)
    readings = tuple(
        replace(parse_cell(row, "result", parse, mark), text=row.cells["result"])
        for row in rows
        if row.cells["result"]
    )
    return Result(
        lab=lab,
        readings=readings or (Reading("", Kind.NOT_TESTED),),
        sd=agreed(rows, "sd", lambda row: parse_cell(row, "sd", parse_spread, mark)),
        uncertainty=agreed(rows, "U", lambda row: parse_cell(row, "U", parse_spread, mark)),
        coverage_factor=agreed(rows, "k", lambda row: parse_cell(row, "k", parse_positive, mark)),
        n=agreed(rows, "n", lambda row: parse_cell(row, "n", _parse_count, mark)),
        method=agreed_text(rows, "method"),
        instrument=agreed_text(rows, "instrument"),
    )


def _group(rows: Sequence[Row]) -> Groups:
    """Rows by item and measurand, then by laboratory."""
    groups: Groups = {}
    has_items = any(row.cells["item"] for row in rows)
    for row in rows:
        for column in ("lab", "measurand", "item") if has_items else ("lab", "measurand"):
            if not row.cells[column]:
                raise row.error(column, Message(_("The cell is empty.")))
        refuse_summary_row(row, "lab")
        key = row.cells["item"], row.cells["measurand"]
        groups.setdefault(key, {}).setdefault(row.cells["lab"], []).append(row)
    return groups


def read_results(
    content: bytes,
    *,
    encoding: str | None = None,
    decimal_mark: str | None = None,
    categories_for: Callable[[Measurand], Sequence[str]] = lambda measurand: (),
) -> ResultsFile:
    """Read every result, or raise ``InputError`` naming the first faulty row and column."""
    table = read_table(decode(content, encoding), REQUIRED, OPTIONAL)
    mark = DecimalMark.of(table, _NUMERIC, decimal_mark)
    groups = _group(table.rows)
    check_spellings(groups, "item")
    results = {}
    for (item, name), labs in groups.items():
        unit = agreed_text([row for rows in labs.values() for row in rows], "unit")
        usual = max(statistics.multimode(map(len, labs.values())))
        measurand = Measurand(name, item or None, unit, replicates=usual)
        answers = categories_for(measurand)
        results[measurand] = [_result(lab, rows, mark, answers) for lab, rows in labs.items()]
    return ResultsFile(results, table.ignored_columns)
