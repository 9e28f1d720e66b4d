"""The columns in which a past round's file gives what was published, and their reading."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import chain

from django.utils.translation import gettext_noop

from ptcore.comparing.published import Mark
from ptcore.model.definitions.keys import PARAMETERS, parse_setting
from ptcore.model.definitions.sigma import SIGMA_RULES
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import parse_number, parse_positive, plain
from ptcore.tables.cells import agreed, in_unit
from ptcore.tables.evidence import BLANKS
from ptcore.tables.matching import Name
from ptcore.tables.result_columns import RESULTS
from ptcore.tables.results import Record, ResultsReader
from ptcore.tables.schema import Field, heading_key
from ptcore.tables.sheets import Percentage
from ptcore.tables.table import Table
from rounds.importing.results import FIELDS, NAME

_FIELDS = FIELDS | {
    **NAME,
    "assigned": Field(gettext_noop("Assigned value"), "x_pt, atanmış değer", is_number=True),
    "u_assigned": Field(gettext_noop("Standard uncertainty of x_pt"), "u_pt, u(x_pt)", True),
    "expanded_u_assigned": Field(
        gettext_noop("Expanded uncertainty of x_pt"), "", True, exactly=("U_pt", "Upt", "U(x_pt)")
    ),
    "sigma": Field("σ_pt", "sigma_pt, σ, sdpa, hedef standart sapma", is_number=True),
    "required_limit": Field(PARAMETERS["required_limit"].label, "mrrl", is_number=True),
    "score": Field(
        gettext_noop("Published score"),
        "z, z-score, z-skoru, z-prime, En, En score, zeta, zeta score, ζ, skor",
        is_number=True,
    ),
    "verdict": Field(gettext_noop("Published verdict"), "assessment, karar, değerlendirme"),
}
SCHEMA = replace(RESULTS, fields=_FIELDS, shown_as={"laboratory": "laboratory name"})
_VERDICTS = {
    heading_key(word): verdict
    for verdict, words in {
        Verdict.SATISFACTORY: "satisfactory, s, acceptable, pass, passed, yeterli, uygun, başarılı",
        Verdict.QUESTIONABLE: "questionable, q, warning, şüpheli, sorgulanabilir, uyarı",
        Verdict.UNSATISFACTORY: "unsatisfactory, u, unacceptable, fail, failed, action, yetersiz, "
        "uygun değil, başarısız",
        Verdict.NOT_SCORED: "not scored, not evaluated, puanlanmadı, değerlendirilmedi",
    }.items()
    for word in words.split(",")
}


def sigma_setting(text: str) -> str:
    """A number, a percentage, or a percentage and a constant, with points."""
    if "%" not in text:
        return plain(parse_positive(text))
    found = SIGMA_RULES.parse(text)
    return SIGMA_RULES.by_key[str(found["sigma"])].written(found)


def published_figure(reader: ResultsReader, name: Name, role: str, target: str) -> str | None:
    """In the unit ``target``, from that of its heading or else of each row's result."""
    table = reader.table
    if (column := table.column(role)) is None:
        return None
    (block, labs), by_unit = reader.groups[name], defaultdict(list)
    for row in chain(*labs.values()):
        by_unit[column.unit or reader.unit_of(row, block.results[0])].append(row)

    def parse(unit: str, text: str) -> str:
        text = in_unit(text, unit, target, is_sigma=role == "sigma" and bool(column.unit))
        if role == "sigma":
            return sigma_setting(text)
        return plain(PARAMETERS[role].parse(text) if role in PARAMETERS else parse_number(text))

    accept = Percentage if role == "sigma" else None
    texts = [
        text
        for unit, rows in by_unit.items()
        if (text := agreed(table, rows, column, partial(parse, unit), accept))
    ]
    if len({tuple(parse_setting(role, text).items()) for text in texts}) > 1:
        template = gettext_noop("It differs between the rows of %(name)s.")
        table.findings.problem(reader.first_row(name), column.label, template, name=name[1])
    return texts[0] if texts else None


def varies(reader: ResultsReader, name: Name, role: str) -> bool:
    """Whether the rows of a measurand have several figures, as peer groups and dates give."""
    if (column := reader.table.column(role)) is None:
        return False
    rows = chain(*reader.groups[name][1].values())
    return len({cells[column.position].lower() for _number, cells in rows} - set(BLANKS)) > 1


def has_cells(reader: ResultsReader, name: Name, *roles: str) -> bool:
    columns = [column for role in roles if (column := reader.table.column(role))]
    rows = chain(*reader.groups[name][1].values())
    return any(cells[c.position].lower() not in BLANKS for _n, cells in rows for c in columns)


class Marks:
    """Reads the published scores and verdicts."""

    def __init__(self, table: Table) -> None:
        self.table, self.unknown = table, dict[str, None]()
        self._score, self._verdict = table.column("score"), table.column("verdict")

    def _as_verdict(self, text: str) -> Verdict | None:
        if (verdict := _VERDICTS.get(heading_key(text))) is None:
            self.unknown[text[:40]] = None
        return verdict

    def of(self, record: Record) -> Mark | None:
        score = agreed(self.table, record.rows, self._score, parse_number)
        verdict = agreed(self.table, record.rows, self._verdict, self._as_verdict)
        return Mark(score, verdict) if verdict or score is not None else None
