"""Doubts about a column that would be taken for the results of what its heading names."""

import re
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import spelling_key
from ptcore.tables import evidence
from ptcore.tables.cells import is_statistic
from ptcore.tables.headings import Column, group_name, owner_of
from ptcore.tables.hints import Hint, hint_of, words_of
from ptcore.tables.problems import Answer
from ptcore.tables.schema import STANDARD_U, WIDE
from ptcore.tables.table import Table
from ptcore.tables.unclear_roles import across, add_to, leave_out, take_as

Doubt = tuple[Column, Message, list[Answer]]
_LOOKS_LIKE = {
    Hint.TIME: _("This looks like a year or a period, and not like results. What is it?"),
    Hint.RUNNING_NUMBER: _("This looks like a running number, and not like results. What is it?"),
    Hint.DILUTION: _("This looks like a dilution. Do the results already include it?"),
    Hint.UNCERTAINTY: _("This looks like an uncertainty, and not like results. What is it?"),
    Hint.RECOVERY: _("This looks like a recovery, and not like results. What is it?"),
    Hint.LEVEL: _("This looks like a level or a batch, and not like results. What is it?"),
    Hint.SIGN: _("This looks like the signs of results, such as <. What is it?"),
    Hint.WORKING: _("This may not hold results. What is it?"),
}
# Series are rightly called “Run”, “Reference” or “Analyst”, and “Mean cell volume” is a measurand.
_OUTCOME = re.compile(r"(?i).*(score|skoru|zeta|assigned|target|consensus|richtwert|bias|rank).*")


def is_under(column: Column, name: str, table: Table) -> bool:
    names = column.upper, group_name(column, table.schema), column.measurand
    return bool(name) and spelling_key(name) in map(spelling_key, names)


def _by_heading(column: Column) -> Hint | None:
    hint = hint_of(column.lower or column.measurand) or hint_of(column.measurand)
    if hint == Hint.OUTCOME:
        is_alone = is_statistic(column.measurand) and " " not in column.measurand
        return Hint.WORKING if is_alone or _OUTCOME.fullmatch(column.measurand) else None
    if hint in {Hint.ROW_TYPE, Hint.CHOICE}:
        return Hint.WORKING
    return hint if hint in _LOOKS_LIKE else None


def _by_cells(table: Table, column: Column, before: Column | None) -> Hint | None:
    cells = table.cells(column)
    if evidence.are_signs(cells):
        return Hint.SIGN
    if column.unit:
        return None
    if evidence.are_years(cells):
        return Hint.TIME
    if evidence.are_dilutions(cells):
        return Hint.DILUTION
    if (
        evidence.go_up_by_one(cells, fewest=5)
        or evidence.count_rows(cells, fewest=5)
        or evidence.count_with_gaps(cells)
    ):
        return Hint.RUNNING_NUMBER
    if evidence.are_one_whole_number(cells) and "lab" in table.schema.fields:
        return Hint.WORKING
    if before and "U" in table.schema.fields and not table.options.across:
        own, other = ([*map(evidence.number_in, table.cells(c)[:200])] for c in (column, before))
        return Hint.UNCERTAINTY if evidence.is_a_share_of(own, other) else None
    return None


def _tells_rows_apart(table: Table, column: Column) -> bool:
    """A few whole numbers, of which every laboratory has the same set."""
    lab, cells = table.column("lab"), table.cells(column)
    values = set(cells)
    if not lab or not 1 < len(values) <= len(cells) / 2 or not all(map(str.isdigit, values)):
        return False
    pairs = set(zip(table.cells(lab), cells, strict=True))
    return len(pairs) >= 0.9 * len(values) * len({code for code, _value in pairs})


def _answers(table: Table, column: Column, hint: Hint) -> list[Answer]:
    schema, answers = table.schema, [leave_out(column)]
    roles = {
        Hint.DILUTION: ["dilution"],
        Hint.UNCERTAINTY: ["U", STANDARD_U, "sd"] * (not table.options.across),
        Hint.LEVEL: ["item", "sample"],
        Hint.SIGN: ["qualifier"],
        Hint.RUNNING_NUMBER: ["replicate"] * ("lab" in schema.fields),
    }
    for role in (each for each in roles.get(hint, ()) if each in schema.fields):
        is_key = role in schema.keys
        answer = add_to(table, role, column) if is_key else take_as(table, role, column)
        owner = hint in {Hint.SIGN, Hint.UNCERTAINTY} and owner_of(column, role, table.columns)
        if owner:
            values = {"what": answer.words, "name": owner.measurand}
            answer = answer._replace(words=Message("%(what)s (%(name)s)", values))
        answers.append(answer)
    return answers + [as_results(table, column)] * (hint != Hint.SIGN)


def as_results(table: Table, *columns: Column) -> Answer:
    answer = take_as(table, WIDE, *columns)
    return answer._replace(words=Message(_("It holds results, like the other columns")))


def of_words(table: Table, column: Column) -> Doubt:
    roles = [role for role in table.schema.keys if role in {"item", "sample", "measurand"}]
    roles = [role for role in roles if role != table.schema.wide_role]
    answers = [add_to(table, role, column) for role in roles]
    answers += [take_as(table, "method", column)] if "method" in table.schema.fields else []
    figures = [c for c in table.columns if c.role == WIDE and evidence.are_numbers(table.cells(c))]
    if len(figures) == 1 and table.schema.can_be_wide:  # a long table, in words that are not known
        answer = take_as(table, table.schema.wide_role, column)
        flags = [*answer.flags, *take_as(table, "result", *figures).flags]
        answers.append(answer._replace(flags=flags))
    question = Message(_("This holds words, and not results. What is it?"))
    return column, question, [leave_out(column), *answers]


def _odd_among_codes(columns: Sequence[Column]) -> list[Column]:
    """“Mean” or “Guide value” beside Lab 1 and Lab 2."""
    coded = [c for c in columns if re.search(r"\d", c.measurand) or len(c.measurand) < 3]
    are_codes = len(coded) > len(columns) / 2
    is_plain = {column.position for column in coded}
    return [
        column
        for column in columns
        if (column.position not in is_plain and (are_codes or is_statistic(column.measurand)))
        or (are_codes and len(coded) > 2 and _is_lone_word(column, coded))
    ]


def _is_lone_word(column: Column, coded: Sequence[Column]) -> bool:
    """SD or n, where the codes have digits."""
    others = (c for c in coded[:20] if c != column and not re.search(r"\d", c.measurand))
    return not re.search(r"\d", column.measurand) and len(list(others)) < min(3, len(coded) / 2)


def _names_series(table: Table, column: Column) -> bool:
    words = words_of(column.heading)
    is_known = any(table.schema.field_named(word) == "series" for word in words)
    return is_known or hint_of(column.heading) == Hint.CIRCUMSTANCE


def _numbered_beside_labels(table: Table, columns: Sequence[Column]) -> Iterator[Doubt]:
    """“Messung 1” and “Messung 2” beside a day are its replicates, and no series."""
    stems = Counter(column.measurand for column in columns)
    numbered = [c for c in columns if stems[c.measurand] > 1 or re.fullmatch(r"\D\d", c.heading)]
    if len(numbered) < 2 or _names_series(table, numbered[0]) or table.options.across:
        return
    counting = [c for c in table.columns[:2] if c.is_set_aside and not hint_of(c.measurand)]
    sample = table.column("sample")
    is_single = sample and len(set(table.cells(sample))) == len(table.rows)
    if counting or is_single or table.column("series"):
        yes = take_as(table, "result", *numbered)
        flags = [*yes.flags, *take_as(table, "series", *counting[:1]).flags]
        answers = [
            Answer(Message(_("They are replicates")), flags),
            as_results(table, *numbered)._replace(words=Message(_("Each is a series"))),
        ]
        yield numbered[0], Message(_("Are these columns replicates, or series?")), answers


def _unlike_series(table: Table, columns: Sequence[Column]) -> Iterator[Doubt]:
    """Series of one sample agree at least roughly. Levels side by side do not."""
    numbers = {c: evidence.present(table.cells(c)) for c in columns}
    medians = {c: abs(statistics.median(each)) for c, each in numbers.items() if each}
    if len(medians) < 2 or len({column.unit for column in columns}) > 1:
        return
    low, high = min(medians, key=medians.__getitem__), max(medians, key=medians.__getitem__)
    labels = ["low"] * len(numbers[low]) + ["high"] * len(numbers[high])
    is_apart = evidence.gap_between(labels, numbers[low] + numbers[high])
    are_series = table.schema.compares_series or _names_series(table, low)
    if is_apart and medians[high] > (2 if are_series else 1.1) * medians[low]:
        template = _("“%(high)s” is clearly higher than this. Are they series of one sample?")
        answers = [across(table, "sample"), leave_out(low), leave_out(high)]
        yes = take_as(table, WIDE, *columns)._replace(words=Message(_("Yes, they are")))
        yield low, Message(template, {"high": high.label}), [*answers, yes]


def _repeated_under_headings(table: Table, columns: Sequence[Column]) -> Iterator[Doubt]:
    """An instrument's export: several figures for each analyte, of which one is the result."""
    counts = Counter(c.lower for c in columns if c.lower and not re.search(r"\d", c.lower))
    if len(kinds := [lower for lower, count in counts.items() if count > 1]) > 1:
        first = next(column for column in columns if column.lower == kinds[0])
        own = [c for c in columns if c.upper == first.upper]
        answers = [take_as(table, "result", column) for column in reversed(own[:6])]
        question = _("There are several figures under “%(name)s”. Which is the result?")
        yield first, Message(question, {"name": first.upper}), answers


def doubts(table: Table, *, with_answers: bool = True) -> Iterator[Doubt]:
    schema = table.schema
    wide = [c for c in table.columns if c.role == WIDE and c.part == "result"]
    guessed = [c for c in wide if not c.is_chosen and not schema.expects(c.measurand)]
    is_series = schema.wide_role == "series"
    if is_series and (export := list(_repeated_under_headings(table, guessed))):
        yield from export
        return
    if is_series and (numbered := list(_numbered_beside_labels(table, guessed))):
        yield from numbered
        return
    if len(guessed) > 1 and all(schema.field_named(c.measurand) == "lab" for c in guessed):
        question = Message(_("The headings look like laboratories. Are they?"))
        yield wide[0], question, [across(table, "lab"), as_results(table, *wide)]
        return
    odd = set(_odd_among_codes(wide) if table.options.across else ())
    hinted = {column: _by_heading(column) for column in wide}
    is_mixed = len({hinted[column] for column in wide}) > 1  # not “Recovery 1”, “Recovery 2”
    before = dict(zip(wide[1:], wide, strict=False))
    sizes = Counter(c.heading if is_series else c.measurand for c in wide)
    asked = False
    for column in guessed:
        hint = hinted[column] if is_mixed else None
        is_replicate = sizes[column.measurand] > 1
        if len(sizes) > 1 and (not is_replicate or evidence.are_signs(table.cells(column))):
            hint = hint or _by_cells(table, column, before.get(column))
            hint = hint or (Hint.LEVEL if _tells_rows_apart(table, column) else None)
        if table.options.across and hint != Hint.SIGN:
            hint = Hint.WORKING if column in odd else None
        cells = [cell for cell in table.cells(column)[:200] if cell.lower() not in evidence.BLANKS]
        # Elsewhere words may be categories, which only the rules can tell.
        takes_words = "U" in schema.fields and not (hint and hint != Hint.SIGN)
        is_worded = cells and not evidence.present(cell.lstrip("<>≤≥") for cell in cells)
        if hint not in {Hint.SIGN, Hint.DILUTION} and is_worded and not takes_words:
            if len(wide) > 1 and not any(re.match(r"[<>≤≥]? ?[\d.,]+( |$)", c) for c in cells):
                asked = True
                yield of_words(table, column) if with_answers else (column, Message(""), [])
        elif hint:
            asked = True
            answers = _answers(table, column, hint) if with_answers else []
            yield column, Message(_LOOKS_LIKE[hint]), answers
    if is_series and not (asked or table.options.across or table.options.is_unpaired):
        yield from _unlike_series(table, guessed)
