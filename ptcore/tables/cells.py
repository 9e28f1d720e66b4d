"""Readings of single cells that several kinds of table share."""

import re
from collections import Counter
from collections.abc import Callable, Container, Sequence
from datetime import date
from typing import TypeVar

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.quantities.dates import check_date
from ptcore.quantities.numbers import ARITHMETIC, parse_number, plain
from ptcore.quantities.units import shift_between
from ptcore.tables.evidence import BLANKS
from ptcore.tables.headings import Column
from ptcore.tables.problems import Answer, Remark
from ptcore.tables.schema import heading_key
from ptcore.tables.sheets import Row
from ptcore.tables.table import Table

_T = TypeVar("_T")
_SUMMARY = re.compile(
    r"(robust|grand|overall|arithmetic|genel|aritmetik)?"
    r"(means?|average|avg|median|total|sum|count|n|p|sd|s|stdev|std|stddev|standarddeviation|rsd|cv"
    r"|min|max|minimum|maximum|range|x|xpt|σ|σpt|sigma|sigmapt|made|assigned|target"
    r"|ortalama|ort|ortanca|medyan|toplam|standartsapma|stdsapma|ss|enkucuk|enbuyuk|maksimum|aralik"
    r"|mittelwert|standardabw|standardabweichung|anzahl|summe|moyenne|mediane|ecarttype"
    r"|atanmis|reference|referans|hedef)(value|deger)?"
)
_OPENS_A_SUMMARY = re.compile(
    r"means?|average|avg|median|consensus|assigned|all|overall|robust|rsd|stdev"
    r"|ortalama|ortanca|medyan|uzlasi|atanmis|tum"
)


def is_statistic(label: str) -> bool:
    if label.isascii() and label.isalnum() and not label.isalpha():  # most codes, such as L01
        return False
    is_capital = len(label) == 1 and label.isupper()
    if not label.lstrip("% ")[:1].isalpha() or is_capital:
        return False
    first_word = heading_key(re.split(r"[ (:]", label.lstrip("% "))[0])
    return bool(_SUMMARY.fullmatch(heading_key(label)) or _OPENS_A_SUMMARY.fullmatch(first_word))


def _note_odd_ending(table: Table, rows: Sequence[Row], column: Column) -> None:
    """No list of words is complete, and a summary stands out among codes by having no digit."""
    labels = {cells[column.position]: number for number, cells in rows}
    coded = [number for label, number in labels.items() if re.search(r"\d", label)]
    last = max(coded, default=0)
    for label, number in labels.items() if len(coded) > len(labels) / 2 else ():
        if number > last and len(label) > 2:
            template = _("“%(text)s” was read as a code. If it is a summary row, remove it.")
            table.findings.notice(template, number, text=label)


def data_rows(table: Table, column: Column | None, known: Container[str] = ()) -> list[Row]:
    """Without the statistics under the table. Such a row among the others is a problem."""
    if column is None:
        return table.rows
    labels = {cells[column.position] for _number, cells in table.rows}
    named = {label for label in labels if is_statistic(label)}
    # SD is a code wherever other codes are two capital letters.
    shapes = Counter((len(each), each.isupper()) for each in labels - named if each.isalpha())
    summaries = {
        label
        for label in named
        if label not in known and (len(label) > 3 or shapes[len(label), label.isupper()] < 2)
    }
    last = max((n for n, cells in table.rows if cells[column.position] not in summaries), default=0)
    for number, cells in table.rows if summaries else ():
        if (text := cells[column.position]) in summaries and number > last > 0:
            table.findings.notice(
                _("“%(text)s” is a summary row, and is left out."), number, text=text
            )
        elif text in summaries:
            template = _("“%(text)s” looks like a summary row. Remove it.")
            table.findings.problem(number, column.label, template, text=text)
    rows = [row for row in table.rows if row[1][column.position] not in summaries]
    _note_odd_ending(table, rows if not known else [], column)
    return rows


def filled(table: Table, row: Row, column: Column | None) -> str | None:
    """The text of a cell that must not be empty; None, with a problem, where it is."""
    if column is None:
        return ""
    cell = row[1][column.position]
    if cell and type(cell) is str:
        return cell
    if not cell:
        answers = [Answer(Message(_("It repeats the cell above")), [("fill-down", "")])]
        is_first = row[0] == table.rows[0][0] or table.options.fills_down
        message = Message(_("The cell is empty."))
        table.findings.add(Remark(message, row[0], column.label, answers=answers * (not is_first)))
    return table.text(row, column) or None


def agreed(
    table: Table,
    rows: Sequence[Row],
    column: Column | None,
    parse: Callable[[str], _T],
    accept: type | None = None,
) -> _T | None:
    """The one value that these rows give in a column, where any gives one."""
    if column is None:
        return None
    if len(rows) == 1:
        is_blank = rows[0][1][column.position].lower() in BLANKS
        return None if is_blank else table.parse(rows[0], column, parse, accept)
    first: tuple[Row, _T] | None = None
    for row in rows:
        text = row[1][column.position]
        if text.lower() in BLANKS or (value := table.parse(row, column, parse, accept)) is None:
            continue
        if first and value != first[1]:
            template = _("“%(text)s” differs from “%(other)s” in row %(row)s.")
            values = {"text": text, "other": first[0][1][column.position], "row": first[0][0]}
            words = Message(_("Leave out “%(name)s”"), {"name": column.label})
            answers = [Answer(words, [("ignore-column", column.name)])] if column.name else []
            label = table.label(row, column)
            table.findings.add(Remark(Message(template, values), row[0], label, answers=answers))
        first = first or (row, value)
    return first[1] if first else None


def in_unit(text: str, unit: str, target: str, *, is_sigma: bool = False) -> str:
    """A given value or σ_pt, from the unit of its heading or row. A rule's name stays as it is."""
    try:
        number = parse_number(text)
    except InputError:
        return text
    if is_sigma and unit == "%":
        if shift_between(unit, target) == 0:
            raise InputError(
                _(
                    "This could be %(text)s in the unit %%, or %(text)s %% of the assigned value. "
                    "Take %% out of the heading; for the second, write it in the cell."
                ),
                text=text,
            )
        return f"{text}%"
    if (shift := shift_between(unit, target) if unit else 0) is None:
        template = _("“%(unit)s” cannot be converted to “%(target)s”.")
        raise InputError(template, unit=unit, target=target or "–")
    return plain(number.scaleb(shift, ARITHMETIC)) if shift else text


def parse_date(text: str) -> date:
    """Year first, or day first. With slashes the month may be first, so there it must be plain."""
    parts: Sequence[str] = ()
    if iso := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ][\d:.]+)?", text):
        parts = iso.groups()
    elif local := re.fullmatch(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})", text):
        day, separator, month, year = local.groups()
        if separator == "." or int(day) > 12 or int(day) == int(month):
            parts = year, month, day
        elif int(month) > 12:
            parts = year, day, month
    try:
        found = date(*map(int, parts))
    except (TypeError, ValueError):
        template = _("“%(text)s” is not a date that can be read one way only. Write 2027-03-31.")
        raise InputError(template, text=text) from None
    return check_date(found)
