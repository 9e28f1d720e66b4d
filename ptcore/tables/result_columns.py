"""The columns that a table of results can have, and which of them go together."""

from dataclasses import dataclass, field

from ptcore.messages import gettext_noop as _
from ptcore.tables.headings import Column
from ptcore.tables.schema import COMMON, DETAILS, OF_THE_RESULT, STANDARD_U, WIDE, Field, Schema
from ptcore.tables.table import Table

FIELDS = {
    "lab": Field(
        _("Laboratory code"),
        "laboratory, lab code, lab no, lab id, code, participant, participant code, lab kodu, "
        "laboratuvar, laboratuvar kodu, kod, katılımcı, katılımcı kodu",
    ),
    **COMMON,
    **OF_THE_RESULT,
    "sd": Field(_("Standard deviation"), "s, stdev, std dev, standart sapma, ss", is_number=True),
    "U": Field(
        _("Uncertainty U"),
        "uncertainty, expanded uncertainty, belirsizlik, ölçüm belirsizliği, "
        "genişletilmiş belirsizlik",
        is_number=True,
    ),
    STANDARD_U: Field(
        _("Standard uncertainty u"),
        "combined standard uncertainty, std uncertainty, standart belirsizlik",
        is_number=True,
    ),
    "k": Field(_("Coverage factor k"), "coverage factor, kapsam faktörü, kapsama faktörü", True),
    "n": Field(_("Number of replicates in a mean"), "tekrar sayısı", is_number=True),
    "method": Field(_("Method"), "metot, metod, yöntem, analiz metodu, analiz yöntemi"),
    "instrument": Field(_("Instrument"), "equipment, cihaz, enstrüman"),
    "analyser": Field(_("Analyser"), "analyzer, analyser no, analyzer no, analizör, analizör no"),
    "date": Field(_("Date of analysis"), "analysis date, analysed on, tarih, analiz tarihi"),
    "remarks": Field(_("Remarks"), "remark, comment, comments, note, notes, açıklama, not, notlar"),
}
RESULTS = Schema(FIELDS, ("lab", "result"), can_be_wide=True, measured=("result",))


@dataclass
class Block:
    """The columns that give results: all of a long table, or one measurand's of a wide one."""

    results: list[Column] = field(default_factory=list)
    details: dict[str, Column] = field(default_factory=dict)
    name: str = ""
    given: frozenset[str] = frozenset()
    unit: Column | None = None  # where each measurand has a column of units


def blocks_of(table: Table) -> list[Block]:
    shared = {c.role: c for c in table.columns if c.role in DETAILS}
    blocks = {"": Block([c for c in table.columns if c.role == "result"], dict(shared))}
    for column in (column for column in table.columns if column.role == WIDE):
        block = blocks.setdefault(column.measurand, Block([], dict(shared), column.measurand))
        if column.part == "result":
            block.results.append(column)
        elif column.part == "unit":
            block.unit = column
        else:
            block.details[column.part] = column
    for block in blocks.values():
        stated_k = ["k"] if "U" in block.details and block.details["U"].coverage else []
        from_u = ["U", "k"] if STANDARD_U in block.details else []
        block.given = frozenset([*block.details, *stated_k, *from_u])
        if block.name and len(block.results) > 1:
            template = _("%(n)s columns were read as replicates of %(name)s.")
            table.findings.notice(template, n=len(block.results), name=block.name)
    return [block for block in blocks.values() if block.results]
