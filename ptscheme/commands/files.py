"""Reading the files that are named on the command line."""

import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ptcore.item_data import check_design
from ptcore.messages import InputError
from ptcore.tables.delimited import MAX_BYTES
from ptcore.tables.items import ItemsFile, read_items

_MARKS = {"point": ".", "comma": ","}


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Put the name of a file, a flag or a measurand before the cause of any error."""
    try:
        yield
    except InputError as error:
        raise InputError("%(source)s: %(cause)s", source=source, cause=error.message) from None
    except OSError as error:
        raise InputError("%(source)s: %(cause)s", source=source, cause=error.strerror) from None


def read(path: str) -> bytes:
    with Path(path).open("rb") as file:
        return file.read(MAX_BYTES + 1)


def reading_options(arguments: Namespace) -> dict[str, Any]:
    return {"encoding": arguments.encoding, "decimal_mark": _MARKS.get(arguments.decimal_mark)}


def mention_unused(columns: Sequence[str]) -> None:
    if columns:
        print(f"ptscheme: columns not used: {', '.join(columns)}", file=sys.stderr)


def items_file(path: str | None, arguments: Namespace, *, homogeneity: bool) -> ItemsFile:
    """Empty where no file is named."""
    if path is None:
        return ItemsFile({}, [])
    with naming(path):
        table = read_items(read(path), **reading_options(arguments))
        for measurand, containers in table.containers.items() if homogeneity else ():
            with naming(measurand.label or "result"):
                check_design(containers)
    mention_unused(table.ignored_columns)
    return table
