"""For each reader: how a case is made, and how it is read."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from random import Random

from ptcore.messages import InputError
from ptcore.model.definitions.keys import RULE_KEYS
from ptcore.model.outcomes import Measurand
from ptcore.model.results import parse_reading
from ptcore.quantities import numbers, units
from ptcore.studies.definition import Approach
from ptcore.studies.kinds import KINDS
from ptcore.tables import studies
from ptcore.tables.cells import in_unit, parse_date
from ptcore.tables.grids import File, Source
from ptcore.tables.items import ITEMS, read_items
from ptcore.tables.opening import open_table
from ptcore.tables.options import Options
from ptcore.tables.problems import TooManyProblems
from ptcore.tables.result_columns import RESULTS
from ptcore.tables.results import read_results
from ptcore.tables.rules_file import parse_rulebook
from ptcore.tables.schema import KEYS, Schema
from ptcore.tables.text_files import decode
from tools.fuzzing import backups, samples
from tools.fuzzing.mutations import in_bytes, in_text, in_workbook

_APPROACHES = [approach for kind in KINDS.values() for approach in kind.approaches]


@dataclass(frozen=True)
class Target:
    make: Callable[[Random], bytes]
    read: Callable[[bytes], object]  # raises InputError to refuse
    cases: int
    prepare: Callable[[], object] = lambda: None


def _text(originals: Callable[[], list[bytes]], random: Random) -> bytes:
    return random.choice([in_text, in_text, in_bytes])(random.choice(originals()), random)


def _workbook(kind: str, random: Random) -> bytes:
    content = samples.workbook(kind, random.choice(samples.texts()))
    is_whole = kind == "xls" or random.random() < 0.15
    return (in_bytes if is_whole else in_workbook)(content, random)


def _one_of(readers: list[Callable[[], object]]) -> None:
    """Each is tried. What none of them takes is refused."""
    taken = 0
    for read in readers:
        with suppress(InputError):
            read()
            taken += 1
    if not taken:
        raise InputError("Every reader refused it.")


def _study(approach: Approach, source: Source, options: Options) -> None:
    table = studies.open_data(source, approach, options)
    with suppress(TooManyProblems):
        if table.is_complete:
            studies.read_rows(table, approach, studies.unit_of(table, approach))
    table.raise_problems()


def _table(content: bytes, studied: int = 1) -> None:
    chosen = Random(content).sample(range(len(_APPROACHES)), studied)
    as_studies = [partial(_study, _APPROACHES[number], content, Options()) for number in chosen]
    _one_of([partial(read_results, content), partial(read_items, content), *as_studies])


_FLAGS = [
    *(("column", f"{c}={r}") for c in "ABCD" for r in (*RESULTS.fields, "wide", "x", "a")),
    *(("across", role) for role in KEYS),
    *(("header-row", rows) for rows in ("0", "1", "2", "1-2", "1-3", "60")),
    *(("range", cells) for cells in ("2:4", "B:C", "B2:D", "A3:A3", "Z:Z", "99:")),
    *(("where", text) for text in ("A!=", "B=Lead", "C!=1", "lab=A")),
    *[("units-row", "2"), ("cell", "A1=lab"), ("cell", "B1=unit"), ("ignore-column", "B:B")],
    *[("repeats", "replicates"), ("ignore-others", ""), ("fill-down", ""), ("sheets", "item")] * 5,
]


def _mapped_table(content: bytes) -> None:
    """With a few flags, and then with each answer that is offered."""
    random = Random(content)
    options = Options().with_flags(random.sample(_FLAGS, random.randrange(4)))
    source = [File("a", content), File("b", content)][: random.choice([1, 1, 2])]
    approach = random.choice(_APPROACHES)
    kinds: list[tuple[Schema, Callable[[Source, Options], object]]] = [
        (RESULTS, read_results),
        (ITEMS, read_items),
        (studies.schema_of(approach), partial(_study, approach)),
    ]
    readers: list[Callable[[], object]] = []
    for schema, read in kinds:
        with suppress(InputError):
            asked = open_table(source, schema, options).problems()
            answers = [answer.flags for problem in asked[:3] for answer in problem.answers]
            readers += [partial(read, source, options.with_flags(a)) for a in [[], *answers]]
    _one_of(readers)


def _number(random: Random) -> bytes:
    cells = random.choice(samples.texts()).replace(b"\n", b",").split(b",")
    return _text(lambda: cells, random)


def _read_number(content: bytes) -> None:
    text = content.decode(errors="replace")
    for look in (numbers.ambiguous_mark, numbers.certain_mark, units.looks_like_unit):
        look(text)
    parsers: list[Callable[[str], object]] = [
        *(parse_reading, numbers.parse_spread, parse_date),
        partial(numbers.parse_whole_number, 0, 1000),
        lambda text: numbers.parse_number(in_unit(text, "µg/kg", "%")),
    ]
    _one_of([partial(parse, text) for parse in parsers])


def _rules(random: Random) -> bytes:
    key = random.choice([*RULE_KEYS])
    value = random.choice(["1", '"5%"', '["a", "b"]', "true", "1.5", "2027-03-01", "{ a = 1 }"])
    merged = '[methods]\nAAS = ["aas", "FAAS"]\n'
    more = random.choice([f"[measurand.Tin]\n{key} = {value}\n", merged]).encode()
    return _text(lambda: [each + b"\n" + more for each in samples.files("*.toml")], random)


def _read_rules(content: bytes) -> None:
    rulebook = parse_rulebook(decode(content))
    named = [Measurand(name, item) for item, name in rulebook.overrides] or [Measurand("Tin")]
    for measurand in named:
        rulebook.wanted(measurand)
    rulebook.check_against(named)


TARGETS = {
    "numbers": Target(_number, _read_number, 20_000),
    "rules": Target(_rules, _read_rules, 5000),
    "csv": Target(partial(_text, samples.texts), partial(_table, studied=3), 1000),
    "flags": Target(partial(_text, samples.texts), _mapped_table, 1000),
    **{
        kind: Target(partial(_workbook, kind), _table, 500)
        for kind in ("xlsx", "formatted-xlsx", "xls", "ods")
    },
    "backup": Target(backups.make, backups.read, 200, backups.prepare),
}
