"""Read the provider's measurements of test items: a row for each result, or for each container."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from ptcore.item_data import Container, Containers
from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.numbers import parse_number, spelling_key
from ptcore.outcomes import Measurand
from ptcore.results import MAX_REPLICATES
from ptcore.tables.cells import agreed_text, check_spellings, parse_cell, refuse_summary_row
from ptcore.tables.decimal_mark import DecimalMark
from ptcore.tables.delimited import Row, decode, read_table

_ACROSS = tuple(f"result{n}" for n in range(1, MAX_REPLICATES + 1))
_OPTIONAL = ("measurand", "material", "unit", "replicate", "result", *_ACROSS)


@dataclass(frozen=True)
class ItemsFile:
    containers: dict[Measurand, Containers]  # a measurand's item is the file's "material"
    ignored_columns: list[str]

    def for_measurand(self, measurand: Measurand, *, alone: bool = False) -> Containers:
        """Empty where there are none. For one measurand ``alone``, a file need not name it."""
        matches = [
            each
            for each in self.containers
            if (
                spelling_key(each.name) == spelling_key(measurand.name) or (alone and not each.name)
            )
            and (each.item == measurand.item or (alone and None in {each.item, measurand.item}))
        ]
        if len(matches) > 1:
            template = _("It has %(name)s for several materials. Keep only the one that you mean.")
            raise InputError(template, name=measurand.name)
        for each in matches:
            if (
                each.unit
                and measurand.unit
                and spelling_key(each.unit) != spelling_key(measurand.unit)
            ):
                raise InputError(
                    _("The unit of %(name)s is “%(unit)s” here, where “%(other)s” is expected."),
                    name=measurand.label,
                    unit=each.unit,
                    other=measurand.unit,
                )
        return self.containers[matches[0]] if matches else ()

    def for_each(self, measurands: Collection[Measurand]) -> dict[Measurand, Containers]:
        """Refuses data that belong to none of them."""
        found = {m: self.for_measurand(m, alone=len(measurands) == 1) for m in measurands}
        for each, containers in self.containers.items():
            if not any(containers is matched for matched in found.values()):
                raise InputError(
                    _(
                        "“%(name)s” is none of: %(known)s. Name the measurand in a “measurand” "
                        "column, and its test item in a “material” column."
                    ),
                    name=each.label,
                    known=", ".join(measurand.label for measurand in measurands),
                )
        return found


def _synonym(heading: str) -> str:
    if heading in {"container", "bottle", "sample"}:
        return "item"
    numbered = re.fullmatch(r"(?:result|replicate|rep\.?)[ _]?(\d+)", heading)
    return f"result{numbered[1]}" if numbered else heading


def _container(label: str, rows: list[Row], mark: DecimalMark) -> Container:
    values = []
    seen: dict[str, Row] = {}
    for row in rows:
        refuse_summary_row(row, "item")
        replicate = row.cells["replicate"]
        is_numbered = replicate or any(row.cells[column] for column in _ACROSS)
        if is_numbered and (first := seen.setdefault(replicate, row)) is not row:
            template = _("Container %(label)s already has this result in row %(row)s.")
            raise row.error("item", Message(template, {"label": label, "row": first.number}))
        filled = [column for column in ("result", *_ACROSS) if row.cells[column]]
        if not filled:
            raise row.error("result", Message(_("The cell is empty.")))
        values += [parse_cell(row, column, parse_number, mark) for column in filled]
    return Container(label, tuple(values))


def read_items(
    content: bytes, *, encoding: str | None = None, decimal_mark: str | None = None
) -> ItemsFile:
    """The column ``item`` labels a container, as in ISO 13528."""
    table = read_table(decode(content, encoding), ("item",), _OPTIONAL, _synonym)
    mark = DecimalMark.of(table, ("result", *_ACROSS), decimal_mark)
    groups: dict[tuple[str, str], dict[str, list[Row]]] = {}
    needed = [c for c in ("item", "measurand", "material") if any(r.cells[c] for r in table.rows)]
    for row in table.rows:
        for column in {"item", *needed}:
            if not row.cells[column]:
                raise row.error(column, Message(_("The cell is empty.")))
        key = row.cells["material"], row.cells["measurand"]
        groups.setdefault(key, {}).setdefault(row.cells["item"], []).append(row)
    check_spellings(groups, "material")
    containers = {}
    for (material, name), labels in groups.items():
        unit = agreed_text([row for rows in labels.values() for row in rows], "unit")
        found = tuple(_container(label, rows, mark) for label, rows in labels.items())
        containers[Measurand(name, material or None, unit)] = found
    return ItemsFile(containers, table.ignored_columns)
