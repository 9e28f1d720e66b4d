"""A table's headings and rows as they stand, on one sheet or on several sheets or files."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import NamedTuple

from ptcore.messages import InputError, Message, listed
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import spelling_key
from ptcore.tables.heading_rows import IS_NUMBER
from ptcore.tables.headings import Heading
from ptcore.tables.locating import Location, best_of, headings_at, locate
from ptcore.tables.options import ALL, Options
from ptcore.tables.problems import ROWS_OF_A_PART, Answer, Findings, Remark
from ptcore.tables.schema import Schema
from ptcore.tables.sheets import MAX_BYTES, MAX_CELLS, MAX_ROWS, Row, Sheet, cell_text, too_large
from ptcore.tables.text_files import text_sheets
from ptcore.tables.workbooks import OLE, ZIP, workbook_sheets

MOST_PARTS = 2000


class File(NamedTuple):
    name: str
    content: bytes

    @property
    def stem(self) -> str:
        return cell_text(PurePath(self.name).stem)


Source = bytes | Sequence[File]


class Added(NamedTuple):
    """A column that is on no sheet, and has the name of each row's sheet or the like."""

    heading: str
    role: str


@dataclass
class Grid:
    location: Location  # of the first part
    headings: list[Heading]
    rows: list[Row]  # each as wide as the headings
    sheets: list[str] = field(default_factory=list)  # all that the first file has
    alike: list[str] = field(default_factory=list)  # those not read that have the same layout
    added: list[Added] = field(default_factory=list)  # the last columns
    beyond: list[Row] = field(default_factory=list)  # the row after the range, on each sheet
    delimiters: set[str] = field(default_factory=set)

    @property
    def own_width(self) -> int:
        return len(self.headings) - len(self.added)


def sheets_of(content: bytes, options: Options, findings: Findings) -> list[Sheet]:
    if content.startswith((ZIP, OLE)):
        return workbook_sheets(content)
    return text_sheets(content, options, findings)


def _without_footnotes(rows: list[Row], findings: Findings) -> list[Row]:
    """Lone texts under the table, with an empty row between."""
    start = len(rows)
    while start and sum(map(bool, cells := rows[start - 1][1])) == 1 and " " in "".join(cells):
        start -= 1
    gaps = (n for n in range(max(start, 1), len(rows)) if rows[n][0] > rows[n - 1][0] + 1)
    first = next(gaps, None)
    if first is None or sum(map(bool, rows[0][1])) < 2 or not start:
        return rows
    notes = [(number, "".join(cells)) for number, cells in rows[first:]]
    if not all(re.search(r"[^\W\d_]{3}", text) for _number, text in notes):
        return rows
    for number, text in notes:
        findings.notice(_("“%(text)s” is a note, and is left out."), number, text=text[:60])
    return rows[:first]


def _grid(
    location: Location, schema: Schema, options: Options, findings: Findings, offset: int
) -> Grid:
    area, headings = options.area, headings_at(location, options)
    rows = [
        (n + offset, cells)
        for n, cells in enumerate(location.sheet.rows(), start=1)
        if n > location.last_row and n != location.units_row and any(cells)
    ]
    beyond = []
    if str(area):
        end = None if area.last_column is None else area.last_column + 1
        blank = [""] * area.first_column
        rows = [(n, blank + cells[area.first_column : end]) for n, cells in rows]
        headings = headings[:end]
        outside = [n for n, cells in rows if any(cells) and not area.has_row(n - offset)]
        beyond = [row for row in rows if area.last_row and row[0] - offset == area.last_row + 1]
        rows = [row for row in rows if any(row[1]) and area.has_row(row[0] - offset)]
        if outside and not offset:
            template = _("Rows outside the range %(range)s are left out: %(rows)s.")
            findings.notice(template, range=str(area), rows=listed([*map(str, outside)], 12))
    rows = _without_footnotes(rows, findings) if schema.measured else rows
    width = max(len(headings), max((len(cells) for _n, cells in rows), default=0))
    if width * len(rows) > MAX_CELLS:
        raise too_large()
    padded = [(n, c if len(c) == width else c + [""] * (width - len(c))) for n, c in rows]
    headings += [Heading("")] * (width - len(headings))
    return Grid(location, headings, padded, beyond=beyond)


def _keys(headings: Sequence[Heading]) -> list[tuple[str, int]]:
    """The same for the same column on another sheet. Letter case tells u from U, and Co from CO."""
    seen: Counter[str] = Counter()
    keys = []
    for n, (text, *_rows) in enumerate(headings):
        key = text if len(text) < 3 else spelling_key(text[:300])
        seen[key] += 1
        keys.append((key, seen[key] if text else n))
    return keys


def _alike(locations: Sequence[Location], options: Options) -> list[Location]:
    """Those that have most of the commonest headings, which a sheet of instructions has not."""
    keys = [{k for k in _keys(headings_at(each, options)) if k[0]} for each in locations]
    usual = Counter(frozenset(each) for each in keys if each).most_common(1)
    wanted = usual[0][0] if usual else frozenset()
    return [
        location
        for location, own in zip(locations, keys, strict=True)
        if location.fit.is_complete or (any(location.top) and 2 * len(own & wanted) >= len(wanted))
    ]


def _all_alike(
    locations: Sequence[Location],
    alike: Sequence[Location],
    schema: Schema,
    options: Options,
    findings: Findings,
) -> list[Location]:
    """A sheet with figures is never left out unasked, since it may be a laboratory's."""
    found, first = {each.sheet.name: each for each in alike}, alike[0]
    last = first.last_row if first.last_row > first.first_row else None
    as_first = replace(options, header_row=first.first_row, last_header_row=last)
    worded = []
    for other in (each for each in locations if each.sheet.name not in found):
        name, moved = other.sheet.name, locate(other.sheet, schema, as_first)
        if headings_at(moved, options) == headings_at(first, options):
            found[name] = moved
        elif any(IS_NUMBER.fullmatch(cell) for row in other.top for cell in row):
            question = _("The sheet “%(name)s” has figures, but other headings than “%(first)s”.")
            words = Message(_("Leave out “%(name)s”"), {"name": name})
            values = {"name": name, "first": first.sheet.name}
            findings.ask("", Message(question, values), [Answer(words, [("ignore-sheet", name)])])
        else:
            worded.append(name)
    if worded:
        template = _("These sheets have no figures, and were not read: %(names)s.")
        findings.notice(template, names=listed(worded))
    return [found[each.sheet.name] for each in locations if each.sheet.name in found]


def _locations(
    file: File, schema: Schema, options: Options, findings: Findings
) -> tuple[list[Location], list[str], list[str]]:
    """What is read of a file; the names of all its sheets; and of those that could be read too."""
    sheets = sheets_of(file.content, options, findings)
    names = [sheet.name for sheet in sheets if sheet.name]
    if options.sheet and names:
        sheets = [sheet for sheet in sheets if sheet.name == options.sheet]
    sheets = [sheet for sheet in sheets if sheet.name not in options.ignored_sheets]
    if ignored := [name for name in names if name in options.ignored_sheets]:
        findings.notice(_("“%(name)s” is left out."), name=listed(ignored))
    if not sheets:
        template = _("There is no such sheet. The sheets are: %(names)s.")
        raise InputError(template, names=listed(names))
    locations = [locate(sheet, schema, options) for sheet in sheets]
    best, alike = best_of(locations), _alike(locations, options) if names else []
    if options.each_sheet and alike:
        return _all_alike(locations, alike, schema, options, findings), names, []
    unread = [each.sheet.name for each in alike if each is not best]
    if unread:
        template = _("The sheet “%(name)s” was read. Not read: %(others)s.")
        values = {"name": best.sheet.name, "others": listed(unread)}
        findings.notices.append(Remark(Message(template, values), setting="sheets"))
    return [best], names, unread


def _labels(
    file: File, location: Location, options: Options, files: int
) -> Iterator[tuple[Added, str]]:
    """A code in a cell comes before the name of its sheet or file."""
    in_cells = {label.role for label in options.labels}
    for heading, role, text in (
        ("File", options.each_file, file.stem),
        ("Sheet", options.each_sheet, cell_text(location.sheet.name) or file.stem),
    ):
        if role or (heading == "File" and files > 1):  # with no role, it may be asked about
            yield Added(heading, "ignore" if role in {ALL, *in_cells} else role), text
    for label in options.labels:
        row = location.top[label.row - 1] if label.row <= len(location.top) else []
        if not (text := row[label.position] if label.position < len(row) else ""):
            name = " ".join(filter(None, [file.name, location.sheet.name]))
            template = _("The cell %(cell)s of “%(name)s” is empty.")
            raise InputError(template, cell=label.cell, name=name)
        yield Added(label.cell, label.role), text


def _stacked(grids: Sequence[Grid]) -> tuple[list[Heading], list[list[Row]]]:
    """Columns are matched by their headings, since a sheet may have them in another order."""
    if len(grids) == 1:
        return grids[0].headings, [grids[0].rows]
    headings: dict[tuple[str, int], Heading] = {}
    for grid in grids:
        for key, heading in zip(_keys(grid.headings), grid.headings, strict=True):
            headings.setdefault(key, heading)
    if len(headings) * sum(len(grid.rows) for grid in grids) > MAX_CELLS:
        raise too_large()
    parts = []
    for grid in grids:
        own = {key: n for n, key in enumerate(_keys(grid.headings))}
        order = [own.get(key) for key in headings]
        parts.append([(n, ["" if k is None else c[k] for k in order]) for n, c in grid.rows])
    return list(headings.values()), parts


def read_grid(source: Source, schema: Schema, options: Options, findings: Findings) -> Grid:
    files = [File("", source)] if isinstance(source, bytes) else source
    if sum(len(file.content) for file in files) > MAX_BYTES:
        raise InputError(_("The file is larger than %(size)s MB."), size=MAX_BYTES // 1_000_000)
    grids: list[Grid] = []
    labels, names, about = [], [], []
    cells = rows = 0
    for file in files:
        try:
            locations, *sheets = _locations(file, schema, options, findings)
            for location in locations:
                grids.append(
                    _grid(location, schema, options, findings, len(grids) * ROWS_OF_A_PART)
                )
                labels.append(dict(_labels(file, location, options, len(files))))
                name = [file.name * (len(files) > 1), location.sheet.name * (len(locations) > 1)]
                names.append(" · ".join(filter(None, name)))
                rows += len(grids[-1].rows)
                cells += len(grids[-1].rows) * len(grids[-1].headings)
                if len(grids) > MOST_PARTS or rows > MAX_ROWS or cells > MAX_CELLS:
                    raise too_large()
        except InputError as error:
            if len(files) > 1:
                error.message = InputError("%(a)s: %(b)s", a=file.name, b=error.message).message
            raise
        about.append(sheets)
    if len(grids) > 1:
        findings.parts = names
        findings.notice(_("Read together: %(names)s."), names=listed(names))
    headings, parts = _stacked(grids)
    if labels[0] or len(parts) > 1:
        pairs = zip(parts, labels, strict=True)
        parts = [[(n, [*row, *own.values()]) for part, own in pairs for n, row in part]]
    return Grid(
        grids[0].location,
        [*headings, *(Heading(each.heading) for each in labels[0])],
        parts[0],
        sheets=about[0][0],
        alike=about[0][1],
        added=list(labels[0]),
        beyond=[row for grid in grids for row in grid.beyond],
        delimiters={grid.location.sheet.delimiter for grid in grids},
    )
