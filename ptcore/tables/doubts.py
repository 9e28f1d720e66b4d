"""Columns that could change the meaning of the results: settle each by its cells, or ask."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.tables import evidence, headed_columns, result_parts, row_doubts, unused_columns
from ptcore.tables.cells import is_statistic
from ptcore.tables.headings import Column
from ptcore.tables.hints import Hint, hint_of, words_of
from ptcore.tables.problems import Answer
from ptcore.tables.schema import WIDE
from ptcore.tables.table import Table

_MOST = 50  # questions at a time, since finding the answers to each looks at every column
_DERIVED = {Hint.OUTCOME, Hint.UNCERTAINTY}


def _change(table: Table, columns: Sequence[Column], **changes: object) -> None:
    positions = {column.position for column in columns}
    table.columns = [
        replace(c, **changes) if c.position in positions else c  # type: ignore[arg-type]
        for c in table.columns
    ]


def _name_the_rows(table: Table) -> None:
    """Where the headings are laboratories, a first column of words has the measurands."""
    if not table.column("measurand"):
        first = next((c for c in table.columns if any(table.cells(c))), None)
        is_free = first and not first.is_chosen and first.role in {"", WIDE}
        if first and is_free and not evidence.are_numbers(table.cells(first)):
            _change(table, [first], role="measurand")


def _note_summary_rows(table: Table) -> None:
    """Among those measurands. “Total” may rightly be one, so none is left out."""
    if (names := table.column("measurand")) is None:
        return
    for number, cells in table.rows:
        name = cells[names.position][:60]
        is_derived = is_statistic(name) and " " not in name and len(name) > 2
        is_derived = is_derived or name in {"U", "u"} or hint_of(name) in _DERIVED
        if is_derived and not table.schema.expects(name):
            template = _(
                "“%(text)s” was read as a measurand. If it is a summary row, leave it out."
            )
            table.findings.notice(template, number, text=name)


def _drop_running_numbers(table: Table) -> None:
    wide = [column for column in table.columns if column.role == WIDE]
    key = table.column("lab")
    for column in (c for c in wide[:3] if len(wide) > 1 and not c.is_chosen and not c.unit):
        is_first = column == wide[0] and (key is None or column.position < key.position)
        is_likely = is_first or hint_of(column.measurand) == Hint.RUNNING_NUMBER
        is_likely &= not table.schema.expects(column.measurand)
        if is_likely and evidence.count_rows(table.cells(column), fewest=3):
            _change(table, [column], role="", is_set_aside=True)
            template = _("“%(name)s” only numbers the rows, and is left out.")
            table.findings.notice(template, name=column.label)


def _take_signs(table: Table) -> None:
    results = [column for column in table.columns if column.gives in table.schema.measured]
    if "qualifier" not in table.schema.fields or [c.role for c in results] != ["result"]:
        return
    # Even where the others are to be ignored, since dropping it would change a result.
    signs = [c for c in table.columns if c.is_open and evidence.are_signs(table.cells(c))]
    signs = [c for c in signs if not result_parts.may_have_minus(c, set(table.cells(c)))]
    if len(signs) == 1 and not table.column("qualifier"):
        _change(table, signs, role="qualifier")
        template = _("The signs under “%(name)s” were put before the results.")
        table.findings.notice(template, name=signs[0].label)


def _take_units(table: Table) -> None:
    """Under one word such as “Einheit”. “Unit of the LOQ” is another matter."""
    results = [column for column in table.columns if column.role == "result"]
    is_across = table.options.across and not table.column("unit")
    is_bare = results and not (results[0].unit or table.column("unit"))
    if "unit" in table.schema.fields and (is_across or is_bare):
        free = [c for c in table.columns if c.is_open or (is_across and not c.is_chosen)]
        free = [column for column in free[:20] if len(words_of(column.heading)) < 2]
        if len(units := [c for c in free if evidence.are_units(table.cells(c))]) == 1:
            _change(table, units, role="unit")


def _drop_copies(table: Table) -> None:
    """Such as “value” beside “reported”, in ptscheme's own table of scores."""
    results = [c for c in table.columns if c.role == "result" and not c.is_chosen]
    if [column.heading for column in results] == ["reported", "value"]:
        pairs = zip(*map(table.cells, results), strict=True)
        if all(not b or evidence.number_in(a) == evidence.number_in(b) for a, b in pairs):
            _change(table, results[1:], role="", is_set_aside=True)


def _pick_measurand(table: Table) -> None:
    """A study is of one analyte, and an instrument's export may have several side by side."""
    results = [c for c in table.columns if c.role == WIDE or (c.role == "result" and c.lower)]
    wanted = [c for c in results if headed_columns.is_under(c, table.options.measurand, table)]
    if wanted and "measurand" not in table.schema.fields:
        _change(table, [c for c in results if c not in wanted], role="")


def _ignore_others(table: Table) -> None:
    """A wide table's measurands are no “others”, unless the user has named some."""
    unused = [c for c in table.columns if c.is_open and not evidence.are_signs(table.cells(c))]
    _change(table, unused, is_set_aside=True)
    wide = [column for column in table.columns if column.role == WIDE]
    named = {column.measurand for column in wide if column.is_chosen and column.part == "result"}
    doubted = [column for column, *_question in headed_columns.doubts(table, with_answers=False)]
    is_limited = named and not table.options.across
    others = [c for c in wide if c.measurand not in named] if is_limited else doubted
    others = [column for column in others if not evidence.are_signs(table.cells(column))]
    _change(table, others, role="", is_set_aside=True)


def settle_by_cells(table: Table) -> None:
    """Where the evidence is clear."""
    if table.schema.measured:
        if table.options.across and table.schema.key_named(table.options.across) == "lab":
            _name_the_rows(table)
            _note_summary_rows(table)
        _drop_running_numbers(table)
        _take_signs(table)
        _take_units(table)
        _drop_copies(table)
        _pick_measurand(table)
    if table.options.ignore_others:
        _ignore_others(table)


def _ask_about_reused_range(table: Table) -> None:
    positions = [c.position for c in table.columns if c.gives in table.schema.measured]
    area = table.options.area
    for number, cells in table.grid.beyond if table.options.is_area_reused else ():
        if not positions or evidence.present(cells[n] for n in positions if n < len(cells)):
            template = _("The saved range is %(range)s, but the table goes on in row %(row)s.")
            values = {"range": str(area), "row": table.findings.place(number)}
            to_the_end = str(area._replace(last_row=None)) or "1:"
            answers = [
                Answer(Message(_("Read to the last row")), [("range", to_the_end)]),
                Answer(Message(_("Keep the saved range")), [("range", str(area))]),
            ]
            table.findings.ask("", Message(template, values), answers)
            return


def ask(table: Table) -> None:
    _ask_about_reused_range(table)
    found = [*islice(chain(headed_columns.doubts(table), unused_columns.doubts(table)), _MOST)]
    for column, question, answers in found or row_doubts.doubts(table):
        table.findings.ask(column.label, question, answers)
