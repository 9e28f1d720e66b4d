"""Doubts about rows and replicates: those that may not be what they seem."""

import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import takewhile

from ptcore.messages import Message, listed
from ptcore.messages import gettext_noop as _
from ptcore.tables import evidence, hints
from ptcore.tables.cells import is_statistic
from ptcore.tables.headed_columns import Doubt
from ptcore.tables.headings import Column
from ptcore.tables.hints import Hint, hint_of
from ptcore.tables.pooling import Results
from ptcore.tables.problems import ROWS_OF_A_PART, Answer
from ptcore.tables.schema import WIDE
from ptcore.tables.table import Table
from ptcore.tables.unclear_roles import across, add_to, leave_out, take_as

_GAP = 0.1  # between replicates, relative to their level
_UNLIKE = _("The replicates differ from one another in the same way throughout. What are they?")


def _as_replicates(table: Table, role: str, columns: list[Column]) -> Answer:
    return take_as(table, role, *columns)._replace(words=Message(_("They are replicates")))


def _unlike_rows(table: Table, results: Results) -> Iterator[Doubt]:
    """Two items or levels that were numbered as if they were replicates."""
    number = table.column("replicate")
    is_open = number and not number.is_chosen and len(set(results.sets)) > 3
    if number and is_open and results.gap(table.cells(number)) > _GAP:
        answers = [add_to(table, "item", number), take_as(table, "replicate", number)]
        yield number, Message(_UNLIKE), answers


def _unlike_columns(table: Table, results: Results) -> Iterator[Doubt]:
    blocks, rows = defaultdict(list), table.rows[:200]
    for column in (each for each in results.columns if not each.is_chosen):
        blocks[column.measurand if column.role == WIDE else ""].append(column)
    for name, columns in (each for each in blocks.items() if len(each[1]) > 1):
        labels = [column.label for column in columns] * len(rows)
        numbers = [evidence.number_in(cells[c.position]) for _n, cells in rows for c in columns]
        sets = [n for n in range(len(rows)) for _column in columns]
        is_level = hint_of(name) == Hint.LEVEL or table.schema.field_named(name) == "item"
        gap = evidence.gap_within(labels, numbers, sets) if len(rows) > 3 else 0
        if is_level or gap > _GAP:
            answers = [_as_replicates(table, columns[0].role, columns), leave_out(columns[-1])]
            if len(columns) == len(results.columns) and not table.column("item"):
                items = across(table, "item")
                answers.insert(0, items._replace(flags=[*answers[0].flags, *items.flags]))
            question = _("Are these replicates, or different test items?") if is_level else _UNLIKE
            yield columns[-1], Message(question), answers


def _columns_of_one_measurand(table: Table, results: Results) -> Iterator[Doubt]:
    """A and B of each container would be two measurands, each measured once."""
    columns, label = results.columns, table.column("lab")
    names = {c.measurand for c in columns if c.role == WIDE and not c.is_chosen}
    if not label or len(names) < max(2, len(columns)) or any(map(table.schema.expects, names)):
        return
    numbers = [evidence.present(table.cells(column)) for column in columns]
    if all(numbers) and len(set(table.cells(label))) == len(table.rows):
        levels = [abs(statistics.median(each)) for each in numbers]
        if max(levels) < (1 + _GAP) * min(levels):
            each = take_as(table, WIDE, *columns)._replace(words=Message(_("Each is a measurand")))
            question = Message(_("These columns have much the same results. What are they?"))
            yield columns[0], question, [_as_replicates(table, "result", columns), each]


def _no_containers(table: Table) -> Iterator[Doubt]:
    label = table.column("lab")
    names = [*dict.fromkeys(table.cells(label))] if label and not label.is_chosen else []
    shapes = {name: re.sub(r"\d+", "0", name[:40]) for name in names}
    usual = {shape for shape, n in Counter(shapes.values()).items() if n > 0.7 * len(names)}
    others = [
        name
        for name in names
        if any(map(hints.marks_another_kind_of_row, hints.words_of(name[:40])))
        or (usual and shapes[name] not in usual and re.search(r"[^\W\d]{3}", name))
    ]
    others = [name for name in others if name and not is_statistic(name)]
    if label and 0 < len(others) < len(names) / 2:
        values = {"name": listed(others, 4)}
        flags = [("where", f"{label.name}!={name}") for name in others]
        keep = take_as(table, "lab", label)._replace(words=Message(_("All of them")))
        question = Message(_("“%(name)s” may be no containers. Which rows count?"), values)
        yield label, question, [Answer(Message(_("Leave out “%(name)s”"), values), flags), keep]


def _one_row_a_sample(table: Table, results: Results) -> Iterator[Doubt]:
    """No scatter can be had from such samples."""
    label, roles = table.column("sample"), [column.role for column in results.columns]
    is_grouping = "series" in table.schema.fields or roles == ["result"]
    if label and is_grouping and not label.is_chosen and roles in (["result"], ["a", "b"]):
        names = table.cells(label)
        if len(set(names)) == len(names) > 2 and all(names) and not table.column("series"):
            question = Message(_("Each row has a name of its own. Are they to be taken together?"))
            yield label, question, [leave_out(label), take_as(table, "sample", label)]


def _is_summary(numbers: list[float]) -> bool:
    """The last two are the mean and the standard deviation of the others."""
    *results, mean, spread = numbers
    expected = statistics.stdev(results)
    is_mean = abs(mean - statistics.mean(results)) <= 0.2 * expected
    return is_mean and 0.8 * expected < spread < 1.2 * expected < abs(mean) / 3


def _unlabelled_summaries(table: Table, results: Results) -> Iterator[Doubt]:
    numbers = [each for each in results.numbers if each is not None]
    count = 2 * (len(results.numbers) == len(numbers) > 4 and _is_summary(numbers))
    if number := table.column("replicate"):
        cells = table.cells(number)
        filled = len([*takewhile(bool, cells)])
        count = count or (len(cells) - filled) * (filled > 2 and not any(cells[filled:]))
    if count and not str(table.options.area) and table.rows[-1][0] < ROWS_OF_A_PART:
        first, last = table.rows[0][0], table.rows[-count - 1][0]
        words = Message(_("Read only rows %(first)s to %(last)s"), {"first": first, "last": last})
        answers = [
            Answer(words, [("range", f"{first}:{last}")]),
            Answer(Message(_("Read to the last row")), [("range", f"{first}:{table.rows[-1][0]}")]),
        ]
        question = Message(_("The last rows look like statistics of the others. Are they?"))
        yield results.columns[0], question, answers


def doubts(table: Table) -> Iterator[Doubt]:
    results, schema = Results(table), table.schema
    if not results.columns or table.options.across:
        return
    if "lab" not in schema.fields:
        labels = [c for c in table.columns[:3] if c.role in {"", "sample", "series"}]
        ends = (cell for c in [*labels, *table.columns[:1]] for cell in table.cells(c)[-3:])
        if not any(map(is_statistic, ends)):
            yield from _unlabelled_summaries(table, results)
        yield from _one_row_a_sample(table, results)
        return
    if "U" not in schema.fields:
        yield from _no_containers(table)
        yield from _columns_of_one_measurand(table, results)
    if not (table.options.ignore_others or any(c.is_chosen and not c.role for c in table.columns)):
        yield from _unlike_rows(table, results)
    yield from _unlike_columns(table, results)
