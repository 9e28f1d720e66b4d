"""Questions about the roles that a table needs: where no column has one, or several have."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ptcore.messages import Message, listed
from ptcore.messages import gettext_noop as _
from ptcore.tables import evidence, hints
from ptcore.tables.headings import Column, group_name, missing
from ptcore.tables.options import Flag, letter_of
from ptcore.tables.problems import Answer, Remark
from ptcore.tables.reshaping import can_be_joined
from ptcore.tables.schema import OF_THE_RESULT, WIDE, heading_key
from ptcore.tables.table import Table

MOST_ANSWERS = 6


def _flag(table: Table, column: Column, role: str) -> Flag:
    return "column", f"{column.name}={table.schema.heading_of(role)}"


def take_as(table: Table, role: str, *columns: Column) -> Answer:
    names = listed([column.label for column in columns], 4)
    values = {"name": names, "role": table.schema.label_of(role)}
    return Answer(
        Message(_("Take “%(name)s” as: %(role)s"), values),
        [_flag(table, column, role) for column in columns],
    )


def add_to(table: Table, role: str, column: Column) -> Answer:
    """Keeps the column that has the role by a guess, which the answer would otherwise replace."""
    others = [c for c in table.columns if c.role == role and not c.is_chosen and c != column]
    return take_as(table, role, *sorted([*others, column], key=lambda each: each.position))


def leave_out(*columns: Column) -> Answer:
    words = Message(_("Leave out “%(name)s”"), {"name": listed([c.label for c in columns], 4)})
    return Answer(words, [("ignore-column", column.name) for column in columns])


def across(table: Table, role: str) -> Answer:
    words = Message(_("Each heading is: %(role)s"), {"role": table.schema.label_of(role)})
    return Answer(words, [("across", table.schema.heading_of(role))])


def _from_outside(table: Table, role: str) -> Iterator[Answer]:
    """The name of a sheet or a file, or a cell above the table."""
    schema, grid = table.schema, table.grid
    label, name = {"role": schema.label_of(role)}, schema.heading_of(role)
    sheets: list[Flag] = [("sheets", name)] if grid.alike else []
    for n, row in enumerate(grid.location.top[: max(0, table.header_row - 1)][:50], start=1):
        for position, (text, after) in enumerate(pairwise(row[:10]), start=1):
            is_key = schema.field_named(text) == role or hints.suggests(text[:60], role)
            if is_key and after and len(text) < 30:
                cell = f"{letter_of(position)}{n}"
                words = Message(_("The cell %(cell)s has: %(role)s"), {"cell": cell, **label})
                yield Answer(words, [*sheets, ("cell", f"{cell}={name}")])
    if sheets:
        yield Answer(Message(_("Each sheet’s name is: %(role)s"), label), sheets)
    if table.findings.parts and not table.options.each_sheet:
        yield Answer(Message(_("Each file’s name is: %(role)s"), label), [("files", name)])


def _candidates(table: Table, role: str) -> list[Column]:
    wants_numbers = table.schema.fields[role].is_number
    free = [c for c in table.columns if not c.is_chosen and c.role in {"", WIDE}]
    cells = {c: [row[c.position] for _n, row in table.rows[:200]] for c in free}
    ranks = {
        column: (
            not hints.suggests(column.heading, role),
            evidence.are_numbers(own) != wants_numbers,
            wants_numbers and all(cell.isdigit() for cell in own if cell),
            not column.heading,
        )
        for column, own in cells.items()
        if any(own) and (evidence.are_numbers(own) or not wants_numbers)
    }
    fitting = (column for column in ranks if wants_numbers or _are_labels(cells[column]))
    return sorted(fitting, key=ranks.__getitem__)


def _are_labels(cells: Sequence[str]) -> bool:
    are_figures = evidence.are_numbers(cells) and any(re.search(r"\d[.,]\d", c) for c in cells)
    are_marks = 6 * sum(map(bool, cells)) < len(cells) or evidence.are_signs(cells)
    return not (are_figures or are_marks or evidence.are_units(cells))


def _with_replicates(table: Table, column: Column, among: Sequence[Column]) -> list[Column]:
    """It and the columns whose headings differ from its own only by a number."""

    def stem(each: Column) -> str:
        return re.sub(r"\d", "", heading_key(each.heading))

    same = [each for each in among if stem(each) == stem(column)]
    numbers = [re.findall(r"\d+", each.heading)[:1] for each in same]
    are_counted = all([str(n)] in numbers for n in range(1, len(same) + 1))
    return same if column.heading and are_counted else [column]


def _answers_for(table: Table, role: str, lacking: Sequence[str]) -> list[Answer]:
    schema, candidates = table.schema, _candidates(table, role)
    answers = list(_from_outside(table, role)) if role in schema.keys else []
    numeric = _candidates(table, "result") if "result" in schema.fields else []
    turning = []
    if (len(numeric) > 1 and role in {"lab", "series"}) or (
        len(numeric) > 2 and role == "x" and len(table.rows) < len(numeric)
    ):
        turning = [across(table, role)]
    elif role == "result" and table.grid.delimiters == {","} and not table.header_row:
        words = Message(_("It is one column, with decimal commas"))
        is_split = len(table.columns) == 2 and "".join(table.cells(table.columns[1])).isdigit()
        turning = [Answer(words, [("decimal-mark", "comma"), ("column", "A=result")])] * is_split
    elif len(numeric) > 1 and role == "result" and "lab" not in lacking and "item" in schema.fields:
        turning = [across(table, "item")]
    taken: set[Column] = set()
    for column in (each for each in candidates[:50] if each not in taken):
        same = _with_replicates(table, column, candidates) if role == "result" else [column]
        taken |= set(same)
        answers.append(take_as(table, role, *sorted(same, key=lambda each: each.position)))
    are_labs = any(hints.suggests(column.heading, "lab") for column in numeric[:3])
    if role == "result" and "lab" in lacking and len(numeric) > 1 and are_labs:
        return []  # they are answered with the laboratories
    if role == "result" and not table.header_row:
        return turning or answers[:MOST_ANSWERS]
    return answers[: MOST_ANSWERS - len(turning)] + turning


def _ask_for_missing(table: Table) -> None:
    schema, options = table.schema, table.options
    lacking = missing(table.columns, schema, options.across and schema.key_named(options.across))
    if not lacking:
        if not table.rows and not table.findings.problems:
            template = _("There are no rows under the header.")
            table.findings.problem(table.header_row or None, "", template)
        return
    template = _("The table needs the columns %(required)s. Missing: %(missing)s.")
    names = {"required": schema.names_of(schema.required), "missing": schema.names_of(lacking)}
    table.findings.problems.append(
        Remark(Message(template, names), table.header_row or None, setting="roles")
    )
    for role in lacking:
        if answers := _answers_for(table, role, lacking):
            question = Message(
                _("“%(role)s” was not found. Where is it?"), {"role": schema.label_of(role)}
            )
            table.findings.problems.append(
                Remark(question, table.header_row or None, answers=answers)
            )


def _ask_among(table: Table, role: str, columns: Sequence[Column], *more: Answer) -> None:
    names = {"names": listed([column.label for column in columns])}
    question = Message(_("These columns mean the same; use one: %(names)s."), names)
    answers = []
    for column in columns[:MOST_ANSWERS]:
        others = [each for each in columns if each != column]
        is_guess = column.role != WIDE and not any(each.is_chosen for each in others)
        answers.append(take_as(table, role, column) if is_guess else leave_out(*others))
    table.findings.ask("", question, [a for a in (*answers, *more) if len(a.flags) <= 40])


def _ask_about_results(table: Table, results: Sequence[Column]) -> None:
    """Result 1 and Result 2 are replicates. Result and Value, or Area and Area (IS), are not."""
    schema = table.schema
    groups = {column.upper: column for column in results if column.lower}
    if len(groups) > 1 and not table.options.across:
        own = [[c for c in results if c.upper == upper] for upper in [*groups][:MOST_ANSWERS]]
        answers = [leave_out(*(c for c in results if c not in each)) for each in own]
        answers = [
            answer._replace(words=Message(_("Only “%(name)s”"), {"name": each[0].upper}))
            for answer, each in zip(answers, own, strict=True)
        ]
        roles = [role for role in schema.keys if not table.column(role) or role == "sample"]
        names = listed([group_name(column, schema) for column in groups.values()])
        question = Message(
            _("There are results under several headings: %(names)s."), {"names": names}
        )
        table.findings.ask("", question, [*answers, *(across(table, role) for role in roles)])
        return

    def stem(column: Column) -> str:
        name = column.heading if schema.heading_of("result") == "y" else column.measurand
        return re.sub(r"\d", "", heading_key(column.lower or name))

    guessed = [column for column in results if not column.is_chosen]
    plain = [c for c in guessed if schema.field_named(stem(c)) != "replicate"]
    if len(set(map(stem, plain))) > 1:
        words = Message(_("They are replicates"))
        _ask_among(
            table, "result", guessed, take_as(table, "result", *guessed)._replace(words=words)
        )


def _ask_if_long(table: Table) -> None:
    """Words beside figures, and several rows for a laboratory: a row for each result."""
    wide, lab = [c for c in table.columns if c.role == WIDE], table.column("lab")
    if table.options.across or any(column.is_chosen for column in wide):
        return
    figures = [column for column in wide if evidence.are_numbers(table.cells(column))]
    likely = [c for c in figures if hints.suggests(c.heading, "result") and not c.unit]
    is_worded = any(any(table.cells(c)) and not evidence.present(table.cells(c)) for c in wide)
    is_repeated = lab is None or len(set(table.cells(lab))) < len(table.rows)
    if likely and is_worded and is_repeated and not any(c.lower for c in wide if not lab):
        each = take_as(table, WIDE, *figures)
        answers = _answers_for(table, "result", ["result"])[:4]
        answers.append(each._replace(words=Message(_("Each column of figures has its own"))))
        table.findings.ask("", Message(_("Which column has the results?")), answers)


def _stands_in_blocks(table: Table) -> bool:
    """The same headings again further right, each time with other laboratories."""
    keys = [column for column in table.columns if column.role == "lab" and not column.is_chosen]
    if len(keys) < 2 or len({column.heading for column in keys}) > 1:
        return False
    ends = [*(column.position - 1 for column in keys[1:]), len(table.columns) - 1]
    if all(table.cells(column) == table.cells(keys[0]) for column in keys):
        return False
    answers = []
    for column, end in zip(keys, ends, strict=True):
        area = str(table.options.area._replace(first_column=column.position, last_column=end))
        answers.append(Answer(Message(_("Only “%(name)s”"), {"name": area}), [("range", area)]))
    question = _("Several tables stand side by side. Put them under one another, or read one.")
    table.findings.ask("", Message(question), answers[:MOST_ANSWERS])
    return True


def check(table: Table) -> None:
    if _stands_in_blocks(table):
        return
    same = defaultdict(list)
    for column in (c for c in table.columns if c.role and c.role not in OF_THE_RESULT):
        same[column.measurand if column.role == WIDE else "", column.gives].append(column)
    for (name, role), columns in (each for each in same.items() if len(each[1]) > 1):
        if role == "result":
            _ask_about_results(table, [] if name else columns)
        elif name or not can_be_joined(role, table):
            _ask_among(table, role, columns)
        elif not all(column.is_chosen for column in columns):
            both = take_as(table, role, *columns)._replace(words=Message(_("Join them")))
            _ask_among(table, role, columns, both)
    is_wide = any(column.role == WIDE for column in table.columns)
    if table.column("measurand") and is_wide and not table.options.across:
        template = _("Measurands are named in a column or in the headings, not both.")
        table.findings.problem(table.header_row or None, "", template)
    _ask_for_missing(table)
    if not table.findings.problems:
        _ask_if_long(table)
