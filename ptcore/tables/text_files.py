"""Read CSV and TSV files, and cells pasted from a spreadsheet."""

import codecs
import csv
import io
import re
from functools import lru_cache, partial

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.quantities.units import looks_like_unit
from ptcore.tables.options import Options
from ptcore.tables.problems import Findings, Undecided
from ptcore.tables.sheets import MAX_ROWS, Rows, Sheet, cell_text, limited, too_large

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Windows-1254 has ĞİŞğış where Windows-1252 has Icelandic letters.
_TURKISH = re.compile(rb"[\xd0\xdd\xde\xf0\xfd\xfe]")
_NOT_TURKISH = re.compile(rb"[\xc1\xcd\xd3\xda\xc6\xe1\xed\xf3\xfa\xe6]")
_ONE_NUMBER = re.compile(r"[<>≤≥]? ?[-−+]?\d+(,\d+)?([eE][-+]?\d+)?")
_OTHER_ALPHABET = re.compile(rb"[\xc0-\xff]{6}|[\x81\x8d\x8f\x90\x9d]")


def _unmarked_encoding(content: bytes) -> str | None:
    """None where the bytes do not settle it."""
    start = content[:200]
    for name, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if zeros.count(0) > len(zeros) / 2:
            return name
    readable = content.decode(errors="ignore")
    if readable.encode() == content:
        return "utf-8"
    high = sum(byte > 127 for byte in content[:100_000])
    is_damaged_utf8 = 2 * sum(c > "\x7f" for c in readable[:100_000]) > high / 2
    if is_damaged_utf8 or _OTHER_ALPHABET.search(content):
        return None
    if _TURKISH.search(content):
        return None if _NOT_TURKISH.search(content) else "windows-1254"
    return "windows-1252"


def decode(content: bytes, encoding: str | None = None, findings: Findings | None = None) -> str:
    """Text in a code page is next to never valid UTF-8, so ``encoding`` yields to that."""
    marked = (name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark))
    found = next(marked, None) or _unmarked_encoding(content)
    if encoding is None and found and found.startswith("windows") and findings:
        findings.notice(_("The file is not Unicode, and was read as %(name)s."), name=found)
    encoding = found if found and found.startswith("utf") else encoding or found or "utf-8"
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(_("“%(name)s” is not a known encoding."), name=encoding) from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        template = _("Line %(line)s is not %(name)s text, and its encoding cannot be told.")
        raise Undecided("encoding", template, line=line, name=encoding) from None
    except ValueError:  # a codec that is not for files, such as punycode
        raise InputError(_("“%(name)s” is not a known encoding."), name=encoding) from None
    # A stray NUL is cleaned away. A run of them stands where a part of the file was lost.
    if "\0\0" in text or text.count("\0") > len(text) / 10:
        raise InputError(_("This is not a CSV, TSV, xlsx, xls or ods file, or it is damaged."))
    return text


def _cell(text: str) -> str:
    text = cell_text(text)
    # An apostrophe keeps a spreadsheet from running text as a formula, and is no part of it.
    return text[1:] if text[:1] == "'" and text.lstrip("'")[:1] in set("=+-@") else text


def _rows(text: str, delimiter: str) -> Rows:
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number, cell = 0, lru_cache(maxsize=10_000)(_cell)  # codes and units repeat
    try:
        for record in limited(reader):
            number += 1
            yield list(map(cell, record))
    except csv.Error as error:
        raise InputError(
            _("Row %(row)s cannot be read; check its quotation marks (%(cause)s)."),
            row=number + 1,
            cause=error,
        ) from None


def _is_one_column(text: str, mark: str | None) -> bool:
    """With decimal commas, which a spreadsheet leaves unquoted where it separates by semicolons."""
    lines = [line for line in map(cell_text, text[:100_000].splitlines()[:1000]) if line]
    first = next((n for n, line in enumerate(lines) if _ONE_NUMBER.fullmatch(line)), 0)
    heading, _comma, unit = lines[first - 1].partition(", ") if first else (",", "", "")
    if mark == "," and all(map(_ONE_NUMBER.fullmatch, lines)):
        return True
    cells = [line for line in lines[first:] if "," in line]
    counts = [line.partition(",")[0] for line in cells] == [*map(str, range(1, len(cells) + 1))]
    is_single = "," not in heading and (not unit or looks_like_unit(unit))
    return is_single and all(map(_ONE_NUMBER.fullmatch, cells)) and not (counts and len(cells) > 2)


def text_sheets(content: bytes, options: Options, findings: Findings) -> list[Sheet]:
    """The text once for each delimiter that it might have; its header decides among them."""
    text = decode(content, options.encoding, findings).removesuffix("\x1a")
    if max(text.count("\n"), text.count("\r")) > 2 * MAX_ROWS:
        raise too_large()
    delimiters = [each for each in "\t;,|" if each in text[:100_000]] or ["\t"]
    if delimiters == [","] and _is_one_column(text, options.decimal_mark):
        delimiters = ["\t"]
    if declared := re.match(r'"?sep=([^"\r\n])"?[^\r\n]*(?=[\r\n])', text, re.IGNORECASE):
        delimiters, text = [declared[1]], text[declared.end() :]
    return [Sheet("", partial(_rows, text, each), each) for each in delimiters]
