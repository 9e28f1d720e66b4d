"""Read the provider's measurements of test items.

A container takes the place of a laboratory, so the layouts are those of a table of results.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from ptcore.messages import InputError, Message, listed
from ptcore.messages import gettext_noop as _
from ptcore.model.item_data import Container, Containers
from ptcore.model.outcomes import Measurand
from ptcore.model.results import Kind
from ptcore.tables.grids import Source
from ptcore.tables.matching import Name, match
from ptcore.tables.opening import notices_of, open_table
from ptcore.tables.options import Options
from ptcore.tables.problems import Remark
from ptcore.tables.results import ResultsReader, Wanted
from ptcore.tables.schema import COMMON, OF_THE_RESULT, Field, Schema
from ptcore.tables.unclear_roles import take_as

ITEMS = Schema(
    {
        **COMMON,
        **OF_THE_RESULT,
        # ISO 13528 calls a container an item.
        "item": Field(_("Test item of the round"), "material, malzeme"),
        "lab": Field(
            _("Container"),
            "item, bottle, sample, vial, şişe, şişe no, kap, numune, numune no, örnek",
        ),
    },
    required=("lab", "result"),
    can_be_wide=True,
    shown_as={"lab": "item", "item": "material"},
    measured=("result",),
)
# Beside a table of results, “item” is taken.
BESIDE_RESULTS = replace(ITEMS, shown_as={"lab": "container", "item": "material"})


class ItemsReader(ResultsReader):
    def _has_repeats(self, lab: str, rows: Sequence[tuple[int, list[str]]], name: str) -> bool:
        # Unnumbered rows of one container are its replicates, unless those run across columns.
        across = [column for column in self.table.columns if column.role == "result"]
        is_numbered = self.table.column("replicate") or len(across) > 1
        return bool(is_numbered) and super()._has_repeats(lab, rows, name)

    def containers(self, name: Name, wanted: Wanted) -> Containers:
        found, faulty = [], {problem.row for problem in self.table.findings.problems}
        records = self.read(name, wanted)
        faulty ^= {problem.row for problem in self.table.findings.problems}
        # A template numbers more containers than were measured.
        empty = [record for record in records if not record.result.readings]
        if empty and len(empty) < len(records):
            template = _("Containers with no results are left out: %(labels)s.")
            self.table.findings.notice(template, labels=listed([r.result.lab for r in empty]))
            records = [record for record in records if record.result.readings]
        for record in records:
            readings = [each for each in record.result.readings if each.kind != Kind.NOT_TESTED]
            row = record.rows[0][0]
            if readings and all(reading.kind == Kind.NUMBER for reading in readings):
                values = tuple(each.value for each in readings if each.value is not None)
                found.append(Container(record.result.lab, values))
            elif faulty.isdisjoint(number for number, _cells in record.rows):
                template = _("Container %(label)s needs numbers, and has “%(text)s”.")
                values_ = {"label": record.result.lab, "text": record.result.reported}
                self.table.findings.problems.append(Remark(Message(template, values_), row))
        return tuple(found)


@dataclass(frozen=True)
class ItemsFile:
    containers: dict[Measurand, Containers]
    notices: list[Remark]


def _of_measurands(
    reader: ItemsReader, measurands: Collection[Measurand]
) -> dict[Measurand, Containers]:
    found: dict[Measurand, Containers] = {}
    namesakes = defaultdict(list)  # spares comparing each name with all the others
    for each in measurands:
        namesakes[each.item or "", each.name].append(each)
    for name in reader.groups:
        measurand = match(name, namesakes[name]) or match(name, measurands)
        block = reader.groups[name][0]
        if measurand is None and len(reader.groups) == len(measurands) == 1 and block.name:
            values = {"name": block.name, "known": next(iter(measurands)).label}
            question = Message(_("Are the results under “%(name)s” those of %(known)s?"), values)
            reader.table.findings.ask(
                "", question, [take_as(reader.table, "result", *block.results)]
            )
            continue
        if measurand is None or measurand in found:
            raise InputError(
                _(
                    "“%(name)s” is not just one of: %(known)s. Name the measurand in a “measurand” "
                    "column, and its test item in a “material” column."
                ),
                name=Measurand(name[1], name[0] or None).label,
                known=", ".join(each.label for each in measurands),
            )
        unit = measurand.unit or reader.usual_unit(name)
        found[measurand] = reader.containers(name, Wanted(replace(measurand, unit=unit)))
    return found


def read_items(
    source: Source,
    options: Options | None = None,
    measurands: Collection[Measurand] | None = None,
    schema: Schema = ITEMS,
) -> ItemsFile:
    """For these measurands and in their units, or else for those that the file names."""
    names = [each.name for each in measurands or ()]
    table = open_table(source, replace(schema, expected_names=names), options)
    reader = ItemsReader(table)
    reader.check_spellings()
    if measurands is None:
        measurands = [Measurand(n[1], n[0] or None, reader.usual_unit(n)) for n in reader.groups]
    containers = _of_measurands(reader, measurands)
    table.raise_problems()
    return ItemsFile(containers, notices_of(table))
