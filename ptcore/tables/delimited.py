"""Turn the bytes of a CSV or TSV file into rows of text under a known header."""

import codecs
import csv
import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.numbers import tidy

MAX_BYTES = 20_000_000
_DELIMITERS = ",;\t|"
_HEADER_SEARCH_ROWS = 50
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@dataclass(frozen=True)
class Row:
    number: int  # as a spreadsheet shows it
    cells: dict[str, str]

    def error(self, column: str, cause: Message) -> InputError:
        return InputError(
            _("row %(row)s, column “%(column)s”: %(cause)s"),
            row=self.number,
            column=column,
            cause=cause,
        )


@dataclass(frozen=True)
class Table:
    rows: list[Row]
    delimiter: str
    ignored_columns: list[str]


def decode(content: bytes, encoding: str | None = None) -> str:
    if len(content) > MAX_BYTES:
        raise InputError(_("The file is larger than %(size)s MB."), size=MAX_BYTES // 1_000_000)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(_("This is a spreadsheet workbook. Save the sheet as CSV first."))
    marked = (name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark))
    # Text in a code page is next to never valid UTF-8, so one flag can serve several files.
    is_utf8 = b"\0" not in content and content.decode(errors="ignore").encode() == content
    encoding = next(marked, "utf-8" if is_utf8 or not encoding else encoding)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(_("“%(name)s” is not a known encoding."), name=encoding) from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    else:
        if "\0" not in text:
            return text
        line = text.count("\n", 0, text.index("\0")) + 1
    raise InputError(
        _(
            "line %(line)s is not %(encoding)s text. Save the file as UTF-8, or name its encoding "
            "with --encoding (such as windows-1252 or windows-1254)."
        ),
        line=line,
        encoding=encoding,
    )


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, record in enumerate(reader, start=1):
            yield number, [tidy(cell) for cell in record]
    except csv.Error as error:
        raise InputError(
            _("row %(row)s cannot be read; check its quotation marks (%(cause)s)."),
            row=number + 1,
            cause=error,
        ) from None


def _heading(cell: str) -> str:
    return cell.replace("İ", "i").replace("ı", "i").lower()


def _find_header(
    text: str, required: Sequence[str], name: Callable[[str], str]
) -> tuple[str, int, list[str]]:
    """The delimiter, row number and cells of the first row that has every required column."""
    missing = list(required)
    for delimiter in _DELIMITERS:
        try:
            for number, cells in _records(text, delimiter):
                headings = set(map(name, cells))
                lacking = [column for column in required if column not in headings]
                if not lacking:
                    return delimiter, number, cells
                missing = min(missing, lacking, key=len)
                if number >= _HEADER_SEARCH_ROWS:
                    break
        except InputError:
            continue  # quoted cells do not parse under the wrong delimiter
    raise InputError(
        _("The header row must have the columns %(required)s. Missing: %(missing)s."),
        required=", ".join(required),
        missing=", ".join(missing),
    )


def read_table(
    text: str, required: Sequence[str], optional: Sequence[str], synonym: Callable[[str], str] = str
) -> Table:
    """Rows keyed by column name. Headings match in any order and letter case."""

    def name(cell: str) -> str:
        return synonym(_heading(cell))

    text = text.removesuffix("\x1a")
    delimiter, header_number, header = _find_header(text, required, name)
    known = {column.lower(): column for column in (*required, *optional)}
    positions: dict[str, int] = {}
    for position, cell in enumerate(header):
        if column := known.get(name(cell)):
            if column in positions:
                raise InputError(
                    _("row %(row)s: the column “%(column)s” appears twice."),
                    row=header_number,
                    column=column,
                )
            positions[column] = position
    width = max(position for position, cell in enumerate(header) if cell) + 1
    rows = []
    for number, cells in _records(text, delimiter):
        if number <= header_number or not any(cells):
            continue
        if any(cells[width:]):
            raise InputError(
                _(
                    "row %(row)s has more cells than the header. If a number has a decimal comma, "
                    "put it in quotation marks or separate the cells with semicolons."
                ),
                row=number,
            )
        cells += [""] * (width - len(cells))
        values = dict.fromkeys(optional, "") | {c: cells[p] for c, p in positions.items()}
        rows.append(Row(number, values))
    if not rows:
        raise InputError(_("There are no results under the header."))
    ignored = [cell for cell in header if cell and name(cell) not in known]
    return Table(rows, delimiter, ignored)
