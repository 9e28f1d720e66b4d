"""Read results from a long table (a row for each result) or a wide one (a row a laboratory)."""

import re
import statistics
from collections import Counter
from collections.abc import Callable, Collection, Container, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from ptcore.bulk import in_bulk
from ptcore.evaluation.result_sets import with_first_sets
from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.model.outcomes import Measurand
from ptcore.model.results import MAX_REPLICATES, Kind, Reading, Result, parse_reading
from ptcore.quantities.numbers import (
    ARITHMETIC,
    parse_number,
    parse_positive,
    parse_spread,
    parse_whole_number,
    plain,
    spelling_key,
)
from ptcore.quantities.units import shift_between
from ptcore.tables import headed_columns, unused_columns
from ptcore.tables.cells import agreed, data_rows, filled, parse_date
from ptcore.tables.evidence import BLANKS
from ptcore.tables.grids import Source
from ptcore.tables.headings import Column
from ptcore.tables.matching import Name
from ptcore.tables.opening import notices_of, open_table
from ptcore.tables.options import Options
from ptcore.tables.problems import Answer, Remark, TooManyProblems
from ptcore.tables.result_columns import RESULTS, Block, blocks_of
from ptcore.tables.result_uncertainties import ask_about_uncertainty, expanded
from ptcore.tables.schema import STANDARD_U
from ptcore.tables.sheets import Date, Row
from ptcore.tables.table import Table
from ptcore.tables.unclear_roles import add_to

# Each with the kind of spreadsheet cell that it accepts beside text and numbers.
_DETAIL_PARSERS: dict[str, tuple[Callable[[str], object], type | None]] = {
    "k": (parse_positive, None),
    "n": (partial(parse_whole_number, 1, 1000), None),
    "method": (str, None),
    "instrument": (str, None),
    "date": (parse_date, Date),
}
_DASHES = frozenset("-–—−")


@dataclass(frozen=True)
class Wanted:
    """How the caller knows a measurand of the file."""

    measurand: Measurand
    categories: Sequence[str] = ()
    is_count: bool = False
    is_reported_as_log: bool = False
    needs_uncertainty: bool = False  # for its verdicts
    units: Sequence[str] = ()  # others than its own, in which a result stays as it was typed
    is_owed: bool = False  # so a wide table's dash is “not tested”, and not a gap that would fail


class Record(NamedTuple):
    result: Result
    rows: Sequence[Row]
    given: frozenset[str]  # the details that the table has a column for
    analysed_on: date | None = None
    remarks: str = ""
    as_typed: str = ""  # with its unit, where it was converted


def _shifted(number: Decimal | None, shift: int) -> Decimal | None:
    return number and Decimal(plain(number.scaleb(shift, ARITHMETIC)))


class ResultsReader:
    """Sorts the rows first, so that a caller can see the measurands and codes before reading."""

    def __init__(self, table: Table, known_codes: Container[str] = ()) -> None:
        self.table = table
        self.groups: dict[Name, tuple[Block, dict[str, list[Row]]]] = {}
        self._lab, self._unit = table.column("lab"), table.column("unit")
        self._replicate, self._analyser = table.column("replicate"), table.column("analyser")
        # Each laboratory's analysers in the order of the file: the first spelling, by its key.
        self.analysers: dict[str, dict[str, str]] = {}
        self._own_units: dict[int, Column] = {}  # by the position of a column of results
        self._asked: set[int] = set()  # the positions of columns
        if table.is_complete:
            with suppress(TooManyProblems):
                self._sort(data_rows(table, self._lab, known_codes))

    def _sort(self, rows: Sequence[Row]) -> None:
        table, item_column = self.table, self.table.column("item")
        if item_column and not any(cells[item_column.position] for _n, cells in rows):
            item_column = None
        blocks, measurand_column = blocks_of(table), table.column("measurand")
        self._own_units = {c.position: b.unit for b in blocks for c in b.results if b.unit}
        for row in rows:
            keys = [filled(table, row, c) for c in (self._lab, item_column, measurand_column)]
            lab, item, name = keys
            if lab is None or item is None or name is None:
                continue
            analyser = table.text(row, self._analyser)
            self.analysers.setdefault(lab, {}).setdefault(spelling_key(analyser), analyser)
            for block in blocks:
                key = item, block.name or name or table.options.measurand
                labs = self.groups.setdefault(key, (block, {}))[1]
                labs.setdefault(lab, []).append(row)

    def first_row(self, name: Name) -> int:
        return next(iter(self.groups[name][1].values()))[0][0]

    def unit_of(self, row: Row, column: Column) -> str:
        unit = self.table.text(row, self._own_units.get(column.position, self._unit))
        return column.unit or ("" if unit.lower() in BLANKS else unit)

    def usual_unit(self, name: Name) -> str:
        block, labs = self.groups[name]
        if block.results[0].unit or not (column := block.unit or self._unit):
            return block.results[0].unit
        units = Counter(rows[0][1][column.position] for rows in labs.values())
        return next(
            (unit for unit, _count in units.most_common() if unit.lower() not in BLANKS), ""
        )

    def _in_own_unit(self, rows: Sequence[Row], block: Block, wanted: Wanted) -> Wanted:
        """As if the measurand had the other unit that these rows are in, where they are."""
        unit, target = self.unit_of(rows[0], block.results[0]), wanted.measurand.unit
        if not unit or spelling_key(unit) == spelling_key(target):
            return wanted
        found = [own for own in wanted.units if spelling_key(own) == spelling_key(unit)]
        if not found and shift_between(unit, target) is None:
            found = [own for own in wanted.units if shift_between(unit, own) is not None]
        if not found:
            return wanted
        return replace(wanted, measurand=replace(wanted.measurand, unit=found[0]))

    def _by_analyser(self, lab: str, rows: list[Row]) -> dict[str, list[Row]]:
        if not self._analyser:
            return {"": rows}
        sets: dict[str, list[Row]] = {}
        for row in rows:
            key = spelling_key(self.table.text(row, self._analyser))
            sets.setdefault(self.analysers[lab][key], []).append(row)
        return sets

    def _shift(self, row: Row, column: Column, unit: str, wanted: Wanted) -> int | None:
        target = wanted.measurand.unit
        if unit == target or not unit or wanted.categories:
            return 0
        shift = shift_between(unit, target)
        if shift is None:
            where = (
                (row[0], self._unit)
                if self._unit and not column.unit
                else (self.table.header_row, column)
            )
            template = _("“%(unit)s” cannot be converted to “%(target)s”, the unit of %(name)s.")
            values = {"unit": unit, "target": target or "–", "name": wanted.measurand.label}
            remark = Remark(Message(template, values), where[0], where[1].label)
            if remark not in self.table.findings.problems[-50:]:
                self.table.findings.add(remark)
        return shift

    def _answers_to_repeats(self, first: Row, second: Row) -> list[Answer]:
        table = self.table
        unused = [c for c in table.columns if not c.role and c.heading and not c.is_chosen]
        apart = [c for c in unused if first[1][c.position] != second[1][c.position]]
        labels = [c for c in apart if not re.search(r"\d[.,]\d+$", first[1][c.position])]
        answers = [a for c in labels[:2] for a in unused_columns.as_labels(table, c)]
        if "analyser" in table.schema.fields and not self._analyser:
            named = [c for c in [table.column("instrument")] if c] + labels[:1]
            differing = (c for c in named if first[1][c.position] != second[1][c.position])
            answers += [add_to(table, "analyser", column) for column in differing]
        return [*answers, Answer(Message(_("They are replicates")), [("repeats", "replicates")])]

    def _has_repeats(self, lab: str, rows: Sequence[Row], name: str) -> bool:
        seen: dict[str, Row] = {}
        for row in rows if not self.table.options.repeats_are_replicates else ():
            replicate = self.table.text(row, self._replicate)
            clash = seen.get(replicate) or seen.get("") or (None if replicate else rows[0])
            if clash and clash[0] != row[0]:
                template = _("This repeats the result for %(name)s in row %(row)s.")
                values = {"name": name or lab, "row": self.table.findings.place(clash[0])}
                column = self.table.label(row, self._lab) if self._lab else ""
                answers = self._answers_to_repeats(clash, row)
                self.table.findings.add(
                    Remark(Message(template, values), row[0], column, answers=answers)
                )
                return True
            seen[replicate] = row
        return False

    def _readings(
        self, rows: Sequence[Row], block: Block, wanted: Wanted
    ) -> tuple[list[Reading], list[str], int]:
        """With their typed texts where any was converted, and the shift of the first."""
        readings, typed, shifts = [], [], []
        parse: Callable[[str], Reading] = parse_reading
        if wanted.categories:
            parse = partial(parse_reading, categories=wanted.categories)
        for row in rows:
            for column in block.results:
                text = row[1][column.position]
                is_gap = (
                    block.name and text in _DASHES and not (wanted.categories or wanted.is_owed)
                )
                if not text or is_gap or not (reading := self.table.parse(row, column, parse)):
                    continue
                unit = self.unit_of(row, column)
                shifts.append(shift := self._shift(row, column, unit, wanted) or 0)
                typed.append(f"{text} {unit}" if unit else text)
                if shift and reading.value is not None:
                    value = _shifted(reading.value, shift)
                    if wanted.is_reported_as_log:
                        value = ARITHMETIC.add(reading.value, shift)
                    sign = {Kind.LESS_THAN: "<", Kind.GREATER_THAN: ">"}.get(reading.kind, "")
                    reading = Reading(sign + plain(value), reading.kind, value)
                readings.append(reading)
        return readings, typed if any(shifts) else [], shifts[0] if shifts else 0

    def _spread(
        self, rows: Sequence[Row], block: Block, role: str, shift: int, wanted: Wanted
    ) -> Decimal | None:
        column = block.details.get(role)
        spread = agreed(self.table, rows, column, parse_spread)
        if column is None or spread is None or wanted.is_count:
            return spread
        if (
            "%" in column.unit
            and "%" not in self.unit_of(rows[0], block.results[0]) + wanted.measurand.unit
        ):
            template = _("Give it in the unit of the result, not as a percentage.")
            self.table.findings.problem(rows[0][0], column.label, template)
        elif column.unit and wanted.measurand.unit:
            shift = self._shift(rows[0], column, column.unit, wanted) or 0
        return _shifted(spread, shift) if shift else spread

    def _details(
        self, rows: Sequence[Row], block: Block, shift: int, wanted: Wanted
    ) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for role, column in block.details.items():
            if role == "date" and self.table.options.repeats_are_replicates:
                days = (agreed(self.table, [row], column, parse_date, Date) for row in rows)
                found[role] = max(filter(None, days), default=None)
            elif role in _DETAIL_PARSERS:
                found[role] = agreed(self.table, rows, column, *_DETAIL_PARSERS[role])
            elif role == "remarks":
                texts = [self.table.text(row, column) for row in rows]
                found[role] = " ".join(dict.fromkeys(filter(None, texts)))
            else:
                found[role] = self._spread(rows, block, role, shift, wanted)
        if found.get("U") is not None and block.details["U"].coverage and not found.get("k"):
            with suppress(ValueError):
                found["k"] = parse_number(block.details["U"].coverage) or None
        if (standard := found.get(STANDARD_U)) is not None:
            found["U"], found["k"] = expanded(standard, found.get("U"), found.get("k"))
        return found

    def _record(
        self, lab: str, analyser: str, rows: Sequence[Row], block: Block, wanted: Wanted
    ) -> Record | None:
        table, usual = self.table, wanted
        wanted = self._in_own_unit(rows, block, wanted) if wanted.units else wanted
        if len(rows) > 1 and self._has_repeats(lab, rows, wanted.measurand.label):
            return None
        readings, typed, shift = self._readings(rows, block, wanted)
        if len(readings) > MAX_REPLICATES:
            template = _("A result can have up to %(most)s replicates.")
            table.findings.problem(
                rows[-1][0], block.results[-1].label, template, most=MAX_REPLICATES
            )
        if block.name and not readings:
            return None
        if not readings and "n" in block.details:  # a form counts its empty row as 0
            block = replace(block, details={k: c for k, c in block.details.items() if k != "n"})
        found = self._details(rows, block, shift, wanted).get
        result = Result(
            lab,
            tuple(readings),
            sd=found("sd"),
            uncertainty=found("U"),
            coverage_factor=found("k"),
            n=found("n"),
            method=found("method") or "",
            instrument=found("instrument") or "",
            analyser=analyser,
            is_further=analyser != next(iter(self.analysers[lab].values())),
            unit="" if wanted is usual else wanted.measurand.unit,
            analysed_on=found("date"),
        )
        remarks = found("remarks", "")
        return Record(result, rows, block.given, found("date"), remarks, "; ".join(typed))

    def _is_in_words(self, block: Block, wanted: Wanted) -> bool:
        """A column such as “Analyst’s name”, which the rules give no categories."""
        column = block.results[0]
        if not block.name or wanted.categories or column.is_chosen:
            return False
        cells = {cell for cell in self.table.cells(column) if cell.lower() not in BLANKS}
        for cell in cells:
            with suppress(InputError):
                parse_reading(cell)
                return False
        if not cells or any(re.match(r"[<>≤≥-]? ?[\d.,]+( |%|$)", cell) for cell in cells):
            return False
        if not self.table.schema.expects(block.name) and column.position not in self._asked:
            self._asked.add(column.position)
            self.table.findings.ask(column.label, *headed_columns.of_words(self.table, column)[1:])
        return column.position in self._asked

    @in_bulk()
    def read(self, name: Name, wanted: Wanted) -> list[Record]:
        """A record with no readings stands for a row whose result is empty."""
        block, labs = self.groups[name]
        records: list[Record] = []
        if self._is_in_words(block, wanted):
            return records
        if block.results[0].position not in self._asked:
            is_asked = ask_about_uncertainty(self.table, block.details, wanted.needs_uncertainty)
            self._asked |= {block.results[0].position} if is_asked else set()
        with suppress(TooManyProblems):
            for lab, rows in labs.items() if not self.table.findings.is_full else ():
                for analyser, own in self._by_analyser(lab, rows).items():
                    if record := self._record(lab, analyser, own, block, wanted):
                        records.append(record)
        if converted := [record for record in records if record.as_typed]:
            self.table.findings.notice(
                _("%(name)s: %(n)s converted to %(unit)s, such as %(typed)s to %(value)s."),
                converted[0].rows[0][0],
                name=wanted.measurand.label,
                unit=converted[0].result.unit or wanted.measurand.unit,
                n=len(converted),
                typed=converted[0].as_typed,
                value=converted[0].result.reported,
            )
        return records

    def check_spellings(self) -> None:
        """Refuse Fat beside fat. Co beside CO is two measurands where someone reports both."""
        first_seen: dict[Name, Name] = {}
        for name, (_block, labs) in self.groups.items():
            other = first_seen.setdefault((spelling_key(name[0]), spelling_key(name[1])), name)
            if other != name and not labs.keys() & self.groups[other][1].keys():
                index, role = (1, "measurand") if other[1] != name[1] else (0, "item")
                template = _("“%(text)s” is spelt “%(other)s” further up. Use one spelling.")
                column = self.table.column(role)
                message = Message(template, {"text": name[index], "other": other[index]})
                remark = Remark(message, self.first_row(name), column.label if column else "")
                self.table.findings.problems.append(remark)

    def read_as_found(
        self, name: Name, describe: Callable[[Measurand], Wanted] = Wanted
    ) -> tuple[Measurand, list[Record]]:
        """For a caller that has no measurands of its own: in the file's commonest unit.

        ``describe`` can give it another.
        """
        wanted = describe(Measurand(name[1], name[0] or None, self.usual_unit(name)))
        measurand, records = wanted.measurand, self.read(name, wanted)
        counts = [len(record.result.readings) or 1 for record in records] or [1]
        return replace(measurand, replicates=max(statistics.multimode(counts))), records


@dataclass(frozen=True)
class ResultsFile:
    results: dict[Measurand, list[Result]]  # measurands in the order of the file
    notices: list[Remark]


@in_bulk()
def read_results(
    source: Source,
    options: Options | None = None,
    describe: Callable[[Measurand], Wanted] = Wanted,
    expected_names: Collection[str] = (),
) -> ResultsFile:
    """Read every result, or raise ``InputError`` naming the faulty rows and columns."""
    table = open_table(source, replace(RESULTS, expected_names=expected_names), options)
    reader, blank = ResultsReader(table), (Reading("", Kind.NOT_TESTED),)
    reader.check_spellings()
    results = {}
    for name in reader.groups:
        measurand, records = reader.read_as_found(name, describe)
        found = (record.result for record in records)
        results[measurand] = [r if r.readings else replace(r, readings=blank) for r in found]
    table.raise_problems()
    if table.column("analyser"):
        order = ((lab, name) for lab, own in reader.analysers.items() for name in own.values())
        results = with_first_sets(results, order)
    return ResultsFile(results, notices_of(table))
