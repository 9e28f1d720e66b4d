"""Samples that were each measured by two methods: find such pairs, and ask before losing them."""

from collections import defaultdict
from dataclasses import replace

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.studies.paired import look_paired
from ptcore.tables import evidence
from ptcore.tables.headings import Column
from ptcore.tables.hints import Hint, hint_of
from ptcore.tables.problems import Answer
from ptcore.tables.schema import WIDE
from ptcore.tables.sheets import Row
from ptcore.tables.table import Table

_Series = dict[str, dict[str, list[Row]]]  # the rows by sample, then by series


def two_methods(table: Table) -> dict[int, str]:
    """Just two columns of figures can only be the two methods, whatever they are called."""
    if table.column("a") or table.column("b"):
        return {}
    figures = [
        column
        for column in table.columns
        if column.is_open
        and evidence.are_numbers(cells := table.cells(column))
        and not evidence.count_rows(cells, fewest=3)
        and hint_of(column.measurand) in {None, Hint.CIRCUMSTANCE}
    ]
    return dict(zip((c.position for c in figures), "ab", strict=True)) if len(figures) == 2 else {}


def _by_sample(table: Table) -> _Series:
    """Each row with its result as its only cell."""
    found: _Series = defaultdict(lambda: defaultdict(list))
    results = [column for column in table.columns if column.gives == "result"]
    labels = {"sample": "", "series": ""}
    for row in table.rows:
        labels = {k: table.text(row, table.column(k)) or above for k, above in labels.items()}
        for column in results:
            series = column.label if column.role == WIDE else labels["series"]
            found[labels["sample"]][series].append((row[0], [row[1][column.position]]))
    return found


def _one_of_each(samples: _Series) -> bool:
    names = {name for series in samples.values() for name in series}
    is_single = all(len(rows) == 1 for series in samples.values() for rows in series.values())
    return len(names) == 2 and len(samples) > 1 and is_single


def ask_if_paired(table: Table) -> None:
    samples = _by_sample(table)
    figures = (
        [[evidence.number_in(cells[0]) for _n, cells in rows] for rows in series.values()]
        for series in samples.values()
    )
    if _one_of_each(samples) or any(len(each) == 2 and look_paired(*each) for each in figures):
        question = _("These look like different samples, each measured both ways. Are they?")
        answers = [
            Answer(Message(_("Yes: compare them in pairs")), [("approach", "paired")]),
            Answer(Message(_("No: they are replicates of one sample")), [("approach", "series")]),
        ]
        table.findings.ask("", Message(question), answers)
        table.is_complete = False


def side_by_side(table: Table) -> Table | None:
    """From a row for each result, which names its sample and its method."""
    result, samples = table.column("result"), _by_sample(table) if table.is_complete else {}
    if not (result and _one_of_each(samples)):
        return None
    first, second = dict.fromkeys(name for series in samples.values() for name in series)
    rows = [
        (
            min(rows[0][0] for rows in series.values()),
            [sample, *(series[n][0][1][0] if n in series else "" for n in (first, second))],
        )
        for sample, series in samples.items()
    ]
    if (unit := table.column("unit")) and len(set(table.cells(unit))) > 1:
        return None
    if (left_out := table.column("left_out")) and any(table.cells(left_out)):
        return None
    named = result.unit or (table.cells(unit)[0] if unit else "")
    columns = [
        Column(0, "sample", "sample"),
        Column(1, first, "a", named),
        Column(2, second, "b", named),
    ]
    template = _("“%(first)s” was taken as method a, and “%(second)s” as method b.")
    table.findings.notice(template, first=first, second=second)
    return replace(table, columns=columns, rows=rows)
