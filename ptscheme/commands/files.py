"""Reading the files that are named on the command line."""

import re
import sys
from argparse import Namespace
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ptcore.messages import InputError, listed
from ptcore.model.item_data import Containers, check_design
from ptcore.model.outcomes import Measurand
from ptcore.tables.grids import File, Source
from ptcore.tables.items import BESIDE_RESULTS, ITEMS, read_items
from ptcore.tables.layout_file import parse_layout
from ptcore.tables.options import Options
from ptcore.tables.problems import Remark
from ptcore.tables.result_columns import RESULTS
from ptcore.tables.schema import WIDE, Schema
from ptcore.tables.sheets import MAX_BYTES
from ptcore.tables.text_files import decode

# What holds for FILE alone, and not for the item data beside it.
_OWN = {"sheet", "range"}
_OWN_OF_RESULTS = {
    *_OWN,
    "header-row",
    "units-row",
    "cell",
    "sheets",
    "files",
    "across",
    "measurand",
}


@contextmanager
def errors_about(source: str) -> Iterator[None]:
    """Put the name of a file, a flag or a measurand before the cause of any error."""
    try:
        yield
    except InputError as error:
        raise InputError("%(source)s: %(cause)s", source=source, cause=Remark.of(error)) from None
    except OSError as error:
        cause = error.strerror or error
        raise InputError("%(source)s: %(cause)s", source=source, cause=cause) from None


def read(path: str) -> bytes:
    with Path(path).open("rb") as file:
        return file.read(MAX_BYTES + 1)


def name_of(arguments: Namespace) -> str:
    return listed(arguments.files, 3)


def source_of(arguments: Namespace) -> list[File]:
    files = []
    for path in arguments.files:
        with errors_about(path):
            files.append(File(Path(path).name, read(path)))
    return files


def _layout(path: str | None) -> Options:
    with errors_about(path or ""):
        return parse_layout(decode(read(path))) if path else Options()


def options_of(arguments: Namespace) -> Options:
    """The flags, on top of a saved layout."""
    options = _layout(arguments.layout)
    for flag in arguments.reading:
        with errors_about(f"--{flag[0]}"):
            options = options.with_flags([(flag[0], flag[1])])
    return options


def _share_flags(arguments: Namespace) -> bool:
    has_others = arguments.stability or vars(arguments).get("homogeneity")
    return bool(has_others) and not arguments.item_layout


def main_options(arguments: Namespace) -> Options:
    """For FILE. Beside item data, a flag may name a heading that only one of the files has."""
    options = options_of(arguments)
    arguments.found = set()
    if not _share_flags(arguments):
        return options
    if arguments.command == "score":
        columns = [each for each in options.columns if each[1].lower() != "container"]
        across = "" if options.across == "container" else options.across
        options = replace(options, columns=columns, across=across)
    return replace(options, shared=arguments.found)


def check_all_found(arguments: Namespace) -> None:
    """Once every file is read, since a misspelt heading would otherwise do nothing."""
    options = options_of(arguments)
    names = [*(name for name, _role in options.columns), *(c.heading for c in options.where)]
    unknown = [name for name in names if name not in arguments.found]
    if unknown and _share_flags(arguments):
        raise InputError("None of the files has a column “%(name)s”.", name=unknown[0])


def item_options(arguments: Namespace) -> Options:
    """For --homogeneity and --stability: those of FILE's flags that can hold for them too."""
    if arguments.item_layout:
        return _layout(arguments.item_layout)
    options, of_results = options_of(arguments), arguments.command == "score"
    flags = [f for f in options.flags() if f[0] not in (_OWN_OF_RESULTS if of_results else _OWN)]
    shared = replace(Options().with_flags(flags), shared=arguments.found)
    if not of_results:
        return shared
    columns = []
    for heading, name in shared.columns:
        if name.lower() == "container":
            columns.append((heading, name))
        elif (role := RESULTS.role_named(name)) != "lab" and role in {*ITEMS.fields, WIDE, ""}:
            is_letter = re.fullmatch("[A-Z](:[A-Z]+)?", heading)  # of another table
            columns += [] if is_letter else [(heading, ITEMS.heading_of(role) or "ignore")]
    return replace(shared, columns=columns, across="container" * (options.across == "container"))


def print_notices(path: str, notices: Sequence[Remark]) -> None:
    for notice in notices:
        print(f"ptscheme: {path}: {notice}", file=sys.stderr)


def item_series(
    name: str,
    source: Source,
    options: Options,
    measurands: Collection[Measurand] | None,
    *,
    homogeneity: bool,
    schema: Schema = ITEMS,
) -> dict[Measurand, Containers]:
    with errors_about(name):
        table = read_items(source, options, measurands, schema)
        for measurand, containers in table.containers.items() if homogeneity else ():
            with errors_about(measurand.label or "result"):
                check_design(containers)
    print_notices(name, table.notices)
    return table.containers


def further_series(
    flag: str, arguments: Namespace, measurands: Collection[Measurand]
) -> dict[Measurand, Containers]:
    """Of --homogeneity or --stability. Empty where no file is named."""
    if (path := getattr(arguments, flag)) is None:
        return {}
    options = item_options(arguments)
    with errors_about(path):
        source = [File(Path(path).name, read(path))]
    is_own = arguments.command == "homogeneity" or arguments.item_layout
    schema, is_homogeneity = ITEMS if is_own else BESIDE_RESULTS, flag == "homogeneity"
    return item_series(path, source, options, measurands, homogeneity=is_homogeneity, schema=schema)
