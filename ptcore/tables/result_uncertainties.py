"""The uncertainty that goes with a result: standard or expanded, and whether that is clear."""

from collections.abc import Mapping
from decimal import Decimal

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import ARITHMETIC, round_significant
from ptcore.tables import evidence
from ptcore.tables.headings import Column, is_small_u
from ptcore.tables.hints import Hint, hint_of
from ptcore.tables.schema import STANDARD_U
from ptcore.tables.table import Table
from ptcore.tables.unclear_roles import leave_out, take_as

_USUAL_K = Decimal(2)


def expanded(
    standard: Decimal, stated: Decimal | None, k: Decimal | None
) -> tuple[Decimal, Decimal | None]:
    """U and k, as results are stored, such that U / k is the standard uncertainty."""
    if stated is None:
        return ARITHMETIC.multiply(standard, k or _USUAL_K), k or _USUAL_K
    if k is None and standard and stated:
        return stated, round_significant(ARITHMETIC.divide(stated, standard), 12)
    return stated, k


def _has_figures(table: Table, column: Column) -> bool:
    return any(evidence.number_in(cells[column.position]) for _number, cells in table.rows)


def ask_about_uncertainty(table: Table, details: Mapping[str, Column], is_needed: bool) -> bool:
    """Only where verdicts rest on it. Elsewhere a notice says how it was taken."""
    column = details.get("U")
    if column and is_small_u(column) and not column.is_chosen:
        k = details.get("k")
        if (k and _has_figures(table, k)) or not _has_figures(table, column):
            return False
        if not is_needed:
            template = _("“%(name)s” was taken as the expanded uncertainty U.")
            if not any(each.message.template == template for each in table.findings.notices):
                table.findings.notice(template, name=column.label)
            return False
        question = Message(_("The verdicts depend on this. Is it standard, or expanded?"))
        answers = [take_as(table, role, column) for role in (STANDARD_U, "U")]
        table.findings.ask(column.label, question, answers)
        return True
    if column or STANDARD_U in details or not is_needed:
        return False
    likely = [c for c in table.columns if c.is_open and hint_of(c.measurand) == Hint.UNCERTAINTY]
    for each in (c for c in likely if _has_figures(table, c)):
        question = Message(_("The verdicts need the uncertainty of each result. Is this it?"))
        answers = [*(take_as(table, role, each) for role in ("U", STANDARD_U)), leave_out(each)]
        table.findings.ask(each.label, question, answers)
    return bool(likely)
