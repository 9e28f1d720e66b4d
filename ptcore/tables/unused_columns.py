"""Doubts about a column that would be left out, and about replicates that may be none."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from ptcore.messages import Message, listed
from ptcore.messages import gettext_noop as _
from ptcore.tables import evidence, hints
from ptcore.tables.cells import is_statistic
from ptcore.tables.headed_columns import Doubt, as_results
from ptcore.tables.headings import Column, is_aside
from ptcore.tables.hints import Hint, hint_of
from ptcore.tables.problems import Answer
from ptcore.tables.schema import WIDE, heading_key
from ptcore.tables.table import Table
from ptcore.tables.unclear_roles import across, add_to, leave_out, take_as

# How far apart results must lie, relative to their level, for a column to be asked about.
_ANY_GAP, _WIDE_GAP = 0.02, 0.25
_MOST_ROWS = 20_000  # that are judged; whole measurands, so more would show nothing new
_FOR_SETS = {"lab", "item", "measurand", "sample", "series", "x", "added", "round", "run"}
_NO_RESULTS = {Hint.OUTCOME, Hint.UNCERTAINTY, Hint.RECOVERY, Hint.WORKING}


class _Results:
    """The first results of each row, with the sets that they would be averaged or pooled in."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.columns = [c for c in table.columns if c.gives in table.schema.measured]

    def _keys(self, roles: set[str]) -> list[tuple[str, ...]]:
        positions = [column.position for column in self.table.columns if column.role in roles]
        return [tuple(cells[n] for n in positions) for _number, cells in self.table.rows]

    @cached_property
    def numbers(self) -> list[float | None]:
        return [*map(evidence.number_in, self.table.cells(self.columns[0]))]

    @cached_property
    def sets(self) -> list[tuple[str, ...]]:
        return self._keys(_FOR_SETS)

    @cached_property
    def populations(self) -> list[list[int]]:
        """The rows of each measurand. A study has one."""
        rows = defaultdict(list)
        for n, key in enumerate(self._keys({"item", "measurand"})):
            rows[key].append(n)
        return [each[:_MOST_ROWS] for each in rows.values()]

    def is_split_by(self, cells: Sequence[str]) -> bool:
        """Whether results that would be taken together differ in these cells."""
        if "lab" in self.table.schema.fields:
            return any(len({cells[n] for n in rows}) > 1 for rows in self.populations)
        return len(set(zip(self.sets, cells, strict=True))) > len(set(self.sets))

    def gap(self, cells: Sequence[str]) -> float:
        """How far the results lie apart by these cells."""
        widest = 0.0
        for rows in self.populations:
            labels, numbers = [cells[n] for n in rows], [self.numbers[n] for n in rows]
            if 1 < len(set(labels)) <= len(rows) / 2 + 1:
                sets = [self.sets[n] for n in rows]
                widest = max(widest, evidence.gap_within(labels, numbers, sets))
                if "lab" in self.table.schema.fields:
                    # One result of each laboratory, whose replicates would always agree.
                    firsts = dict(zip(zip(labels, sets, strict=True), numbers, strict=True))
                    between = evidence.gap_between([k[0] for k in firsts], [*firsts.values()])
                    widest = max(widest, between if between > _WIDE_GAP else 0)
        return widest


def _only_rows(column: Column, cells: Sequence[str]) -> list[Answer]:
    return [
        Answer(
            Message(_("Keep only the rows with “%(text)s”"), {"text": text}),
            [("where", f"{column.name}={text}")],
        )
        for text, _count in Counter(cells).most_common(4)
    ]


def as_labels(table: Table, column: Column) -> list[Answer]:
    """The roles that would keep its rows apart, the likeliest first."""
    roles = [role for role in table.schema.keys if role != "lab"]
    if any(each.role == WIDE for each in table.columns):
        roles = [role for role in roles if role != table.schema.wide_role]
    free = [role for role in roles if not table.column(role)]
    roles = [role for role in roles if role in free or role != "measurand"]
    roles.sort(
        key=lambda role: (not hints.suggests(column.heading, role), bool(table.column(role)))
    )
    return [add_to(table, role, column) for role in roles]


def _as_sign(table: Table, column: Column, results: _Results) -> Doubt | None:
    cells = table.cells(column)
    signs = {cell for cell in set(cells) if evidence.sign_of(cell)}
    if hint_of(column.measurand) == Hint.SIGN and column.role != "remarks":
        signs |= {c for c in set(cells) if len(c) < 6 and evidence.sign_of(c) is None}
        signs = signs if not all(cell in signs for cell in cells) else set()
    is_lost = signs and any(
        cell in signs and (number is not None or not text)
        for cell, number, text in zip(
            cells, results.numbers, table.cells(results.columns[0]), strict=True
        )
    )
    if not is_lost or "qualifier" not in table.schema.fields:
        return None
    template = _("This has signs such as “%(text)s”. Do they belong to the results?")
    other = take_as(table, column.role, column) if column.role else leave_out(column)
    return (
        column,
        Message(template, {"text": min(signs)}),
        [take_as(table, "qualifier", column), other],
    )


def _as_dilution(table: Table, column: Column, results: _Results) -> Doubt | None:
    cells, hint = table.cells(column), hint_of(column.measurand)
    is_named = hint == Hint.DILUTION or heading_key(column.heading) in {"df", "factor", "faktor"}
    is_used = any(
        c.lower() not in evidence.BLANKS and evidence.number_in(c) != 1 for c in set(cells)
    )
    is_written = evidence.are_dilutions(cells) and not "".join(cells).isdigit()
    is_likely = is_named or is_written or (evidence.are_dilutions(cells) and results.gap(cells))
    if not (is_used and is_likely and "dilution" in table.schema.fields):
        return None
    question = Message(_("This looks like a dilution. Do the results already include it?"))
    return column, question, [leave_out(column), take_as(table, "dilution", column)]


def _as_row_type(table: Table, column: Column, _results: _Results) -> Doubt | None:
    cells = table.cells(column)
    values = set(cells)
    if not 1 < len(values) <= 12:
        return None
    hint = hint_of(column.measurand)
    if "lab" not in table.schema.fields and column.position < 3:  # its reader finds the summaries
        values = {each for each in values if not is_statistic(each) or each.lower()[:3] == "std"}
    is_marked = any(map(hints.marks_another_kind_of_row, values))
    if hint != Hint.CHOICE and not (is_marked and hint != Hint.CIRCUMSTANCE):
        return None
    template = _("The rows seem to be of different kinds: %(values)s. Which of them count?")
    every = leave_out(column)._replace(words=Message(_("All of them")))
    values_ = {"values": listed([each or "–" for each in dict.fromkeys(cells)], 8)}
    return column, Message(template, values_), [*_only_rows(column, cells), every]


def _as_level(table: Table, column: Column, results: _Results) -> Doubt | None:
    cells, hint = table.cells(column), hint_of(column.measurand)
    if (
        hint in _NO_RESULTS
        or len(set(cells)) > len(cells) / 2 + 1
        or not results.is_split_by(cells)
    ):
        return None
    is_named = hint in {Hint.LEVEL, Hint.TIME} or (
        not table.column("measurand") and hints.suggests(column.heading, "measurand")
    )
    is_mild = hint in {Hint.CIRCUMSTANCE, Hint.RUNNING_NUMBER} or is_aside(column.heading)
    if not is_named and results.gap(cells) < (_WIDE_GAP if is_mild else _ANY_GAP):
        return None
    template = _("Results that would be taken together differ in this: %(values)s. What is it?")
    question = Message(template, {"values": listed([c or "–" for c in dict.fromkeys(cells)], 6)})
    answers = [*as_labels(table, column), *_only_rows(column, cells)[:2], leave_out(column)]
    return column, question, answers


def _is_their_mean(table: Table, numbers: evidence.Numbers, results: _Results) -> bool:
    own: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for key, (_number, cells) in zip(results.sets, table.rows, strict=True):
        own[key] += evidence.present(cells[column.position] for column in results.columns)
    return all(
        len(own[key]) > 1 and abs(number - sum(own[key]) / len(own[key])) <= 0.006 * abs(number)
        for number, key in zip(numbers, results.sets, strict=True)
        if number is not None and own[key]
    )


def _as_result(table: Table, column: Column, results: _Results) -> Doubt | None:
    cells, first = table.cells(column), results.columns[0]
    if any(each.is_chosen for each in results.columns) or not evidence.are_numbers(cells):
        return None
    numbers, hint = [*map(evidence.number_in, cells)], hint_of(column.measurand)
    if first.role == WIDE:  # such as NO, which is also the short for “number”
        is_set_aside = is_aside(column.heading) and any(n and n % 1 for n in numbers)
        question = Message(_("This may hold results. Does it?"))
        answers = [as_results(table, column), leave_out(column)]
        return (column, question, answers) if is_set_aside and len(column.heading) < 3 else None
    if first.role != "result" or hint or is_aside(column.heading) or not column.heading:
        return None
    ratios = evidence.ratios(numbers, results.numbers)
    times = 2 if evidence.correlation(numbers, results.numbers) > 0.7 else 1.15
    is_near = sum(1 / times < each < times for each in ratios) > 0.8 * len(ratios)
    is_named = any(table.schema.field_named(w) == "result" for w in hints.words_of(column.heading))
    if table.column("x"):
        is_near, is_named = (
            False,
            bool({"ratio", "oran", "orani"} & {*hints.words_of(column.heading)}),
        )
    is_nameless = "U" in table.schema.fields and not table.column("measurand")
    is_likely = (is_near or is_named) and results.is_split_by(cells)
    if (
        not (is_likely or is_nameless)
        or set(ratios) == {1}
        or _is_their_mean(table, numbers, results)
    ):
        return None
    template = _("This could be the result, and so could “%(other)s”. Which is it?")
    answers = [take_as(table, "result", *results.columns), take_as(table, "result", column)]
    if is_nameless:
        both = take_as(table, WIDE, *results.columns, column)
        answers.append(both._replace(words=Message(_("Each is a measurand"))))
    return column, Message(template, {"other": first.label}), answers


def _as_x(table: Table, column: Column, _results: _Results) -> Doubt | None:
    x, cells = table.column("x"), table.cells(column)
    if not x or x.is_chosen or not evidence.are_numbers(cells) or evidence.count_levels(cells):
        return None
    levels, words = table.cells(x), {*hints.words_of(column.heading)}
    pairs = set(zip(levels, cells, strict=True))
    follows = len(pairs) == len(set(levels)) and len(set(cells)) > 1
    is_weak = not x.unit and (hint_of(x.measurand) == Hint.LEVEL or evidence.count_levels(levels))
    is_named = words & {"conc", "concentration", "derisim", "konsantrasyon", "actual", "true"}
    is_read_back = words & {"calc", "calculated", "found", "measured", "back", "final", "bulunan"}
    if not follows or is_read_back or hint_of(column.measurand) or not (is_weak or is_named):
        return None
    template = _("This could be the concentration, and so could “%(other)s”. Which is it?")
    answers = [take_as(table, "x", column), take_as(table, "x", x)]
    return column, Message(template, {"other": x.label}), answers


def _unlike_replicates(table: Table, results: _Results) -> Iterator[Doubt]:
    """Two items or levels that were numbered as if they were replicates."""
    if "lab" not in table.schema.fields or table.options.across:
        return
    question = _(
        "The replicates differ from one another in the same way throughout. What are they?"
    )
    number = table.column("replicate")
    if number and not number.is_chosen and len(set(results.sets)) > 3:
        cells = table.cells(number)
        if results.gap(cells) > _WIDE_GAP:
            answers = [add_to(table, "item", number), take_as(table, "replicate", number)]
            yield number, Message(question), answers
    blocks = defaultdict(list)
    for column in (each for each in results.columns if not each.is_chosen):
        blocks[column.measurand if column.role == WIDE else ""].append(column)
    rows = table.rows[:200]
    for columns in (each for each in blocks.values() if len(each) > 1 and len(rows) > 3):
        labels = [column.label for column in columns] * len(rows)
        numbers = [evidence.number_in(cells[c.position]) for _n, cells in rows for c in columns]
        sets = [n for n in range(len(rows)) for _column in columns]
        if evidence.gap_within(labels, numbers, sets) > _WIDE_GAP:
            yes = take_as(table, columns[0].role, *columns)
            answers = [
                yes._replace(words=Message(_("They are replicates"))),
                leave_out(columns[-1]),
            ]
            if columns[0].role != WIDE:
                items = across(table, "item")
                answers.insert(0, items._replace(flags=[*yes.flags, *items.flags]))
            yield columns[-1], Message(question), answers


def doubts(table: Table) -> Iterator[Doubt]:
    results = _Results(table)
    if not results.columns:
        return
    is_own_download = any(column.heading == "entered by" for column in table.columns)
    asked = False
    for column in table.columns:
        tests = [_as_sign, _as_dilution, _as_x, _as_row_type, _as_level, _as_result]
        if column.role == "remarks" and not (column.is_chosen or is_own_download):
            is_all_signs = all(evidence.sign_of(c) is not None for c in set(table.cells(column)))
            tests = tests[:1] if is_all_signs else []
        elif not column.is_open or not any(table.cells(column)):
            continue
        if doubt := next(filter(None, (test(table, column, results) for test in tests)), None):
            asked = True
            yield doubt
    is_said = table.options.ignore_others or any(c.is_chosen and not c.role for c in table.columns)
    if not (asked or is_said):
        yield from _unlike_replicates(table, results)
