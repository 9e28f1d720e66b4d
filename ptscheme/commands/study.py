from argparse import Namespace
from contextlib import suppress

from ptcore.messages import InputError
from ptcore.model.editions import NEWEST
from ptcore.studies import layout
from ptcore.studies.analysis import Analysis, Judgement
from ptcore.studies.definition import Approach, StudyKind
from ptcore.studies.inputs import Nature, Purpose, Setting
from ptcore.studies.kinds import KINDS
from ptcore.tables.headings import missing
from ptcore.tables.opening import notices_of
from ptcore.tables.options import Options
from ptcore.tables.output import json_of
from ptcore.tables.problems import TooManyProblems
from ptcore.tables.studies import open_data, read_rows, schema_of, unit_of
from ptcore.tables.table import Table
from ptscheme.commands import files
from ptscheme.commands.files import errors_about, print_notices


def _merit(table: Table) -> tuple[bool, int]:
    """Whether a column is asked about has no bearing on the approach."""
    across = table.options.across and table.schema.field_named(table.options.across)
    used = sum(bool(column.role) for column in table.reading)
    return not missing(table.reading, table.schema, across), used


def _has_roles(approach: Approach, options: Options) -> bool:
    with suppress(InputError):
        for _heading, role in options.columns:
            schema_of(approach).role_named(role)
        return True
    return False


def _open(kind: StudyKind, arguments: Namespace) -> tuple[Approach, Table]:
    """The approach that was named, or else the one that uses most of the file's columns."""
    approaches = [each for each in kind.approaches if arguments.approach in {None, each.name}]
    if not approaches:
        names = ", ".join(each.name for each in kind.approaches)
        raise InputError("--approach: choose from %(names)s.", names=names)
    if kind.name == "comparison":  # whether data are paired is asked, never guessed
        approaches = approaches[:1]
    source, options = files.source_of(arguments), files.options_of(arguments)
    options = options.with_flags([("approach", arguments.approach or "")])
    approaches = [each for each in approaches if _has_roles(each, options)] or approaches
    with errors_about(files.name_of(arguments)):
        opened = [(each, open_data(source, each, options)) for each in approaches]
    if kind.name == "ruggedness" and len(opened[0][1].rows) <= 4:
        opened.reverse()
    return max(opened, key=lambda o: _merit(o[1]))


def _options(approach: Approach, arguments: Namespace) -> dict[str, str]:
    known, options = {each.name: each for each in approach.options}, {}
    given = [f"reference={arguments.reference}"] if arguments.reference else []
    for name, _sign, text in (each.partition("=") for each in given + arguments.set):
        if name not in known:
            template = "“%(name)s” is not an option of this calculation. It has: %(names)s."
            raise InputError(template, name=name, names=", ".join(known))
        with errors_about(name):
            options[name] = known[name].read(text)
    return options


def _as_text(kind: StudyKind, analysis: Analysis, unit: str) -> str:
    lines = []
    for caption, table in layout.tables(analysis, unit):
        rows = [
            [str(title) for title, _kind in table.columns],
            *([*map(str, r)] for r in table.rows),
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines.append(str(caption))
        lines += [
            "  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows if any(row)
        ]
    lines += [
        f"{check.judgement.word}: {check.subject} {check.found}; {check.criterion} ({check.source})"
        for check in analysis.checks
    ]
    lines += [f"Note: {note}" for note in analysis.shortfalls + analysis.notes]
    lines += [f"Warning: {warning}" for warning in analysis.warnings]
    is_stated = analysis.statement and analysis.judgement == Judgement.REMARK
    closing = [analysis.statement, None if is_stated else kind.verdict(analysis)]
    return "\n".join([*lines, *map(str, filter(None, closing))])


def run(arguments: Namespace) -> None:
    kind = KINDS[arguments.kind]
    approach, table = _open(kind, arguments)
    options, unit, rows = _options(approach, arguments), arguments.unit, []
    with errors_about(path := files.name_of(arguments)):
        with suppress(TooManyProblems):
            unit = unit or unit_of(table, approach)
            rows = read_rows(table, approach, unit) if table.is_complete else []
        table.raise_problems()
        print_notices(path, notices_of(table))
        nature, purpose = Nature(arguments.nature), Purpose(arguments.purpose)
        analysis = approach.analyse(
            rows, options, Setting(unit, arguments.counts_as, nature, purpose)
        )
    if arguments.format == "table":
        print(_as_text(kind, analysis, unit))
        return
    data: dict[str, object] = {"kind": kind.name, "approach": approach.name, "unit": unit or None}
    data |= {"measurand": table.options.measurand or None, "edition": NEWEST}
    judged = {
        "checks": [{key: str(text) for key, text in vars(c).items()} for c in analysis.checks],
        "judgement": analysis.judgement,
        "shortfalls": [*map(str, analysis.shortfalls)],
        "notes": [*map(str, analysis.warnings + analysis.notes)],
        "statement": analysis.statement and str(analysis.statement),
    }
    print(json_of(data | layout.figures_of(analysis) | judged), end="")
