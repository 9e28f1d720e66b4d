"""Reading the files that are named on the command line."""

import sys
from argparse import Namespace
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ptcore.messages import InputError
from ptcore.model.item_data import Containers, check_design
from ptcore.model.outcomes import Measurand
from ptcore.tables.items import read_items
from ptcore.tables.problems import Remark
from ptcore.tables.sheets import MAX_BYTES
from ptcore.tables.table import Options

_MARKS = {"point": ".", "comma": ","}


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


def options_for(path: str, arguments: Namespace) -> Options:
    sheet = arguments.sheet if path == arguments.file else None
    mark = _MARKS.get(arguments.decimal_mark)
    return Options(arguments.encoding, mark, sheet, ignore=arguments.ignore_column)


def print_notices(path: str, notices: Sequence[Remark]) -> None:
    for notice in notices:
        print(f"ptscheme: {path}: {notice}", file=sys.stderr)


def item_series(
    path: str | None,
    arguments: Namespace,
    measurands: Collection[Measurand] | None,
    *,
    homogeneity: bool,
) -> dict[Measurand, Containers]:
    """Empty where no file is named."""
    if path is None:
        return {}
    with errors_about(path):
        table = read_items(read(path), options_for(path, arguments), measurands)
        for measurand, containers in table.containers.items() if homogeneity else ():
            with errors_about(measurand.label or "result"):
                check_design(containers)
    print_notices(path, table.notices)
    return table.containers
