"""A ruggedness file may show its own design, which the calculation does not read."""

from collections.abc import Sequence

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.tables.table import Table
from ptcore.tables.unclear_roles import leave_out


def _pattern(levels: Sequence[str]) -> list[bool]:
    return [level == levels[0] for level in levels]


def ask_about_design(table: Table, guide: Sequence[Sequence[str]]) -> None:
    """``guide`` has a row for each run, under its header."""
    run = table.column("run")
    levels = [c for c in table.columns if c.is_open and len(set(table.cells(c))) == 2]
    if not run or len(levels) < 3 or len(table.rows) != len(guide) - 1:
        return
    rows = sorted(table.rows, key=lambda row: row[1][run.position])
    own = [_pattern([cells[column.position] for _n, cells in rows]) for column in levels]
    expected = [_pattern(column) for column in list(zip(*guide[1:], strict=True))[1:]]
    if own != expected[: len(own)]:
        question = _(
            "These runs follow another design than the one that is calculated, so each effect "
            "would go to the wrong factor. Number the runs and order the factors as that design "
            "does."
        )
        answer = leave_out(*levels)._replace(words=Message(_("Calculate it all the same")))
        table.findings.ask("", Message(question), [answer])
        table.is_complete = False
