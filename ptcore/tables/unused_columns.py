"""Doubts about a column that would be left out."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from ptcore.messages import Message, listed
from ptcore.messages import gettext_noop as _
from ptcore.stats.correlation import rough_correlation
from ptcore.tables import evidence, hints, result_parts
from ptcore.tables.cells import is_statistic
from ptcore.tables.headed_columns import Doubt, as_results
from ptcore.tables.headings import Column, is_aside
from ptcore.tables.hints import Hint, hint_of
from ptcore.tables.pooling import Results
from ptcore.tables.problems import Answer
from ptcore.tables.schema import WIDE, heading_key
from ptcore.tables.table import Table
from ptcore.tables.unclear_roles import add_to, leave_out, take_as

# How far apart results must lie, relative to their level, for a column to be asked about.
_ANY_GAP, _WIDE_GAP = 0.02, 0.25
_NO_RESULTS = {Hint.OUTCOME, Hint.UNCERTAINTY, Hint.RECOVERY, Hint.WORKING}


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
    roles = [role for role in table.schema.keys if role not in {"lab", "x"}]
    if any(each.role == WIDE for each in table.columns):
        roles = [role for role in roles if role != table.schema.wide_role]
    free = [role for role in roles if not table.column(role)]
    roles = [role for role in roles if role in free or role != "measurand"]
    roles.sort(
        key=lambda role: (not hints.suggests(column.heading, role), bool(table.column(role)))
    )
    return [add_to(table, role, column) for role in roles]


def _as_row_type(table: Table, column: Column, results: Results) -> Doubt | None:
    cells = table.cells(column)
    values = set(cells)
    if not 1 < len(values) <= 12:
        return None
    hint = hint_of(column.measurand)
    if "lab" not in table.schema.fields and column.position < 3:  # its reader finds the summaries
        values = {each for each in values if not is_statistic(each) or each.lower()[:3] == "std"}
    kinds = {heading_key(each[:40]).rstrip("0123456789") for each in values}
    is_marked = len(kinds) > 1 and any(map(hints.marks_another_kind_of_row, values))
    is_marked |= hint in {None, Hint.ROW_TYPE} and results.stand_out(cells)
    if hint == Hint.ROW_TYPE:
        is_marked |= len(set(zip(results.sets, cells, strict=True))) > len(set(results.sets))
    if hint != Hint.CHOICE and not (is_marked and hint != Hint.CIRCUMSTANCE):
        return None
    template = _("The rows seem to be of different kinds: %(values)s. Which of them count?")
    every = leave_out(column)._replace(words=Message(_("All of them")))
    values_ = {"values": listed([each or "–" for each in dict.fromkeys(cells)], 8)}
    return column, Message(template, values_), [*_only_rows(column, cells), every]


def _as_level(table: Table, column: Column, results: Results) -> Doubt | None:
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


def _is_their_mean(table: Table, numbers: evidence.Numbers, results: Results) -> bool:
    own: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for key, (_number, cells) in zip(results.sets, table.rows, strict=True):
        own[key] += evidence.present(cells[column.position] for column in results.columns)
    return all(
        len(own[key]) > 1 and abs(number - sum(own[key]) / len(own[key])) <= 0.006 * abs(number)
        for number, key in zip(numbers, results.sets, strict=True)
        if number is not None and own[key]
    )


def _as_result(table: Table, column: Column, results: Results) -> Doubt | None:
    cells, first = table.cells(column), results.columns[0]
    if any(each.is_chosen for each in results.columns) or not evidence.are_numbers(cells):
        return None
    numbers, hint = [*map(evidence.number_in, cells)], hint_of(column.measurand)
    if first.role == WIDE:  # such as NO, which is also the short for “number”
        is_set_aside = is_aside(column.heading) and any(n and n % 1 for n in numbers)
        question = Message(_("This may hold results. Does it?"))
        answers = [as_results(table, column), leave_out(column)]
        return (
            (column, question, answers)
            if is_set_aside and column.heading.isalpha() and len(column.heading) < 3
            else None
        )
    if first.role != "result" or hint or is_aside(column.heading) or not column.heading:
        return None
    ratios = evidence.ratios(numbers, results.numbers)
    times = 2 if rough_correlation(numbers, results.numbers)[0] > 0.7 else 1.15
    is_near = sum(1 / times < each < times for each in ratios) > 0.8 * len(ratios)
    is_near &= column.unit in {"", first.unit}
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


def _as_x(table: Table, column: Column, _results: Results) -> Doubt | None:
    x, cells = table.column("x"), table.cells(column)
    if not x or x.is_chosen or not evidence.are_numbers(cells) or evidence.count_levels(cells):
        return None
    levels, words = table.cells(x), {*hints.words_of(column.heading)}
    pairs = set(zip(levels, cells, strict=True))
    follows = len(pairs) == len(set(levels)) and len(set(cells)) > 1
    is_weak = not x.unit and (hint_of(x.measurand) == Hint.LEVEL or evidence.count_levels(levels))
    is_named = words & {"conc", "concentration", "derisim", "konsantrasyon", "actual", "true"}
    is_read_back = words & {"calc", "calculated", "found", "measured", "back", "final", "bulunan"}
    ratios = evidence.ratios(*([*map(evidence.number_in, each)] for each in (cells, levels)))
    is_weak |= set(ratios) != {1} and all(0.8 < each < 1.25 for each in ratios)
    if not follows or is_read_back or hint_of(column.measurand) or not (is_weak or is_named):
        return None
    template = _("This could be the concentration, and so could “%(other)s”. Which is it?")
    answers = [take_as(table, "x", column), take_as(table, "x", x)]
    return column, Message(template, {"other": x.label}), answers


def _are_counts(table: Table, column: Column) -> bool:
    """Whole numbers beside rows that each have another pair of answers."""
    cells, used = table.cells(column), [c.position for c in table.columns if c.role]
    rows = {tuple(row[n] for n in used) for _number, row in table.rows}
    return all(map(str.isdigit, cells)) and len(rows) == len(cells) and not hint_of(column.heading)


def _as_part_of_a_study(table: Table, column: Column, _results: Results) -> Doubt | None:
    """The uncertainty of a reference value, and the factors of a budget."""
    fields, figures = table.schema.fields, set(evidence.present(table.cells(column)))
    role = next((each for each in ("u_reference", "u_assigned") if each in fields), "")
    is_u = hint_of(column.measurand) == Hint.UNCERTAINTY or heading_key(column.measurand) == "u"
    is_scatter = {"sd", "rsd", "cv", "stdev"}.intersection(hints.words_of(column.measurand))
    if role and figures and is_u and not is_scatter and not table.column(role):
        question = Message(_("This looks like an uncertainty, and not like results. What is it?"))
        roles = [role, *["U_reference"] * ("U_reference" in fields and not column.coverage)]
        is_expanded = re.match("U(?![a-z])|(?i:expanded|genis|erweit)", column.heading)
        roles = roles[-1:] if is_expanded else roles
        return column, question, [*(take_as(table, r, column) for r in roles), leave_out(column)]
    if "count" in fields and not table.column("count") and _are_counts(table, column):
        question = Message(_("Does this say how many times each answer was given?"))
        return column, question, [take_as(table, "count", column), leave_out(column)]
    if "relative_u" in fields and figures - {1} and hints.is_a_factor(column.heading):
        question = Message(_("This looks like a factor. Do the uncertainties already include it?"))
        is_divisor = not hints.is_a_factor(column.heading, multiplying=True)
        divide = [take_as(table, "k", column)] * (is_divisor and not table.column("k"))
        return column, question, [*divide, leave_out(column)]
    return None


def doubts(table: Table) -> Iterator[Doubt]:
    results = Results(table)
    tests = [*result_parts.TESTS, _as_x, _as_row_type, _as_level, _as_result]
    tests = [_as_part_of_a_study, *(tests if results.columns else ())]
    is_own_download = any(column.heading == "entered by" for column in table.columns)
    for column in table.columns:
        own = tests if column.is_open and any(table.cells(column)) else []
        if column.role == "remarks" and not (column.is_chosen or is_own_download):
            own = [*result_parts.TESTS_OF_REMARKS]
        if doubt := next(filter(None, (test(table, column, results) for test in own)), None):
            yield doubt
