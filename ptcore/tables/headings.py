"""What the headings of a table mean, in English or in Turkish."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from ptcore.messages import Message, joined, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.results import RESULT_SYNONYMS
from ptcore.quantities.numbers import spelling_key
from ptcore.quantities.units import looks_like_unit

WIDE = "wide"  # the role of a column that is headed by its measurand
DETAILS = ("sd", "U", "k", "n", "method", "instrument", "date", "remarks")
_LONGEST_HEADING = 200


@lru_cache(maxsize=4096)
def heading_key(text: str) -> str:
    """Without letter case, accents, spaces or punctuation, so that Ölçüm matches OLCUM."""
    decomposed = unicodedata.normalize("NFKD", spelling_key(text))
    return "".join(character for character in decomposed if character.isalnum())


@dataclass(frozen=True)
class Field:
    label: str  # untranslated
    synonyms: str = ""  # separated by commas
    is_number: bool = False


@dataclass(frozen=True)
class Schema:
    fields: Mapping[str, Field]
    required: Sequence[str]
    can_be_wide: bool = False
    known_names: Collection[str] = field(default_factory=tuple)  # of measurands, where they are
    shown_as: Mapping[str, str] = field(default_factory=dict)  # fields that go by another heading
    wide_label: str = _("Results of the measurand in its heading")
    uses_labels: bool = False  # in messages, where headings such as “x” would say too little

    def names_of(self, roles: Iterable[str]) -> Message:
        if self.uses_labels:
            return joined([Message(self.fields[role].label) for role in roles], ", ")
        return verbatim(", ".join(map(self.heading_of, roles)))

    def heading_of(self, name: str) -> str:
        return self.shown_as.get(name, name)

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {
            heading_key(synonym): name
            for name, each in self.fields.items()
            for synonym in (
                self.heading_of(name),
                each.label,
                *filter(None, each.synonyms.split(",")),
            )
        }

    @cached_property
    def _known(self) -> set[str]:
        return {spelling_key(name) for name in self.known_names}

    def field_named(self, text: str) -> str:
        return self._by_key.get(heading_key(text), "")

    def knows(self, name: str) -> bool:
        return spelling_key(name) in self._known


COMMON = {
    "item": Field(_("Test item"), "sample, material, numune, örnek, test örneği, deney numunesi"),
    "measurand": Field(
        _("Measurand"),
        "analyte, parameter, determinand, test, property, ölçülen, ölçülen büyüklük, analit, "
        "parametre, analiz, ölçüm",
    ),
    "unit": Field(_("Unit"), "units, birim, birimi"),
    "replicate": Field(_("Replicate number"), "rep, rep no, repeat, tekrar, tekrar no, paralel"),
    "result": Field(_("Result"), RESULT_SYNONYMS, is_number=True),
}
# Columns that a wide table often has, and that are no measurands.
_ASIDE = {
    heading_key(name)
    for name in (
        "no", "nr", "#", "row", "sıra", "sıra no", "name", "laboratory name", "lab name", "ad",
        "laboratuvar adı", "country", "ülke", "city", "şehir", "analyst", "analist", "e-mail",
    )
}  # fmt: skip
_DERIVED = {"mean", "average", "ortalama", "ort", "z", "zscore", "zskoru", "rsd"}
_BRACKET = re.compile(r"\s*[(\[]([^()\[\]]*(?:\([^()]*\))?)[)\]]")
_NUMBERED = re.compile(r"(.*?)[\s_#.,-]*(\d{1,2})")
_REPLICATE = re.compile(
    r"(.+?)[\s_,-]+(?:(?:rep|replicate|result|tekrar|paralel)\.?\s*|r|#)?(\d{1,2})", re.I
)


@dataclass(frozen=True)
class Column:
    position: int
    heading: str
    role: str = ""  # the name of a field, WIDE, or nothing where it is not used
    unit: str = ""
    coverage: str = ""  # from a heading such as U (k=2)
    measurand: str = ""  # of a wide column
    part: str = "result"  # what a wide column gives of its measurand
    is_chosen: bool = False  # whether the user gave its role

    @property
    def letter(self) -> str:
        quotient, last = divmod(self.position, 26)
        return (Column(quotient - 1, "").letter if quotient else "") + chr(65 + last)

    @property
    def label(self) -> str:
        return self.heading or self.letter


def _bare(heading: str, schema: Schema) -> tuple[str, str, str]:
    """The heading without its unit and coverage factor, then those two."""
    unit = coverage = ""
    if schema.knows(heading):
        return heading, unit, coverage
    for bracket in _BRACKET.finditer(heading):
        rest, inside = heading.replace(bracket[0], " ", 1).strip(), bracket[1].strip()
        if factor := re.fullmatch(r"k\s*=\s*([\d.,]+)", inside):
            heading, coverage = rest, factor[1]
        elif looks_like_unit(inside) or schema.knows(rest) or schema.field_named(rest) == "result":
            heading, unit = rest, inside
    name, _space, last = heading.rpartition(" ")
    if not unit and name and looks_like_unit(last) and re.search("[/%]", last):
        heading, unit = name.rstrip(", "), last
    return " ".join(heading.split()), unit, coverage


def _as_field(position: int, heading: str, schema: Schema) -> Column:
    name, unit, coverage = _bare(heading, schema)
    role = schema.field_named(heading) or schema.field_named(name)
    numbered = _NUMBERED.fullmatch(name) or re.fullmatch(r"\d\.\s*(.+)", name)
    if not role and numbered and schema.field_named(numbered[1]) in {"result", "replicate"}:
        role = "result"
    return Column(position, heading, role, unit, coverage, measurand=name)


def _replicate_stems(names: Sequence[str], schema: Schema) -> dict[str, str]:
    """Fat 1 and Fat 2 are replicates of Fat; PCB 28 and PCB 52 are two measurands."""
    numbered = defaultdict(list)
    for name in dict.fromkeys(names):
        if not schema.knows(name) and (match := _REPLICATE.fullmatch(name)):
            numbered[match[1]].append((int(match[2]), name))
    return {
        name: stem
        for stem, each in numbered.items()
        if len(each) > 1 and sorted(n for n, _name in each) == list(range(1, len(each) + 1))
        for _n, name in each
    }


def _detail_of(name: str, measurands: Collection[str], schema: Schema) -> tuple[str, str] | None:
    """For a heading such as Fat U or Method (Fat): the measurand, and the detail."""
    for gap in re.finditer(r"[ _]", name):
        left, right = name[: gap.start()], name[gap.end() :]
        for measurand, detail in ((left, right), (right.removeprefix("(").removesuffix(")"), left)):
            # Vitamin K, Total N and Protein S are measurands in their own right.
            may_be_detail = measurand in measurands and detail not in {"K", "N", "S"}
            if may_be_detail and schema.field_named(detail) in DETAILS:
                return measurand, schema.field_named(detail)
    return None


def _with_measurands(columns: Sequence[Column], schema: Schema) -> list[Column]:
    names = [column.measurand for column in columns if column.role == WIDE]
    stems = _replicate_stems(names, schema)
    measurands = {stems.get(name, name) for name in names}
    found = []
    for column in columns:
        if column.role == WIDE:
            detail = not schema.knows(column.measurand) and _detail_of(
                column.measurand, measurands, schema
            )
            name, part = detail or (stems.get(column.measurand, column.measurand), "result")
            column = replace(column, measurand=name, part=part)
        found.append(column)
    return found


def _is_derived(name: str, measurands: Collection[str]) -> bool:
    """Such as “z-score”, or “Fat mean” beside Fat. Alone, “Mean” may be the result."""
    if not any(word in heading_key(name) for word in _DERIVED):
        return False
    within = (each for each in measurands if each in name and each != name)
    rests = [name, *(name.replace(each, "", 1) for each in within)]
    return len(measurands) > 1 and any(heading_key(rest) in _DERIVED for rest in rests)


def _widened(columns: Sequence[Column], schema: Schema) -> list[Column]:
    """Every other column is a measurand, and a bare U, k or sd belongs to the one before it."""
    roles = Counter(column.role for column in columns)
    others = [c.measurand for c in columns if not c.role and heading_key(c.heading) not in _ASIDE]
    stems = _replicate_stems(others, schema)
    names = {stems.get(name, name) for name in others}
    several = len(names) > 1
    found: list[Column] = []
    last = None
    for column in columns:
        role, repeats = column.role, roles[column.role] > 1
        # Alone among several measurands, U, K, N and S are more likely elements.
        is_element = column.measurand in {"U", "K", "N", "S"} and not repeats
        is_element &= several or (column.measurand != "U" and "U" not in roles)
        is_other = not role and column.heading and heading_key(column.heading) not in _ASIDE
        is_other = is_other and not _is_derived(column.measurand, names)
        if is_other or is_element or schema.knows(column.measurand):
            column = replace(column, role=WIDE)
            if not _detail_of(column.measurand, names, schema):
                last = stems.get(column.measurand, column.measurand)
        elif role in DETAILS and last and (repeats or schema.fields[role].is_number):
            column = replace(column, role=WIDE, measurand=f"{last} {role}")
        found.append(column)
    return found


def understand(headings: Sequence[str], schema: Schema, roles: Mapping[int, str]) -> list[Column]:
    """``roles`` holds the user's own choices, by position."""
    # A paragraph names no column, and would take the patterns minutes.
    cut = {n: f"{text[:60]}…" for n, text in enumerate(headings) if len(text) > _LONGEST_HEADING}
    columns = [_as_field(n, "" if n in cut else text, schema) for n, text in enumerate(headings)]
    is_long = any(column.role in {"measurand", "result"} for column in columns)
    if schema.can_be_wide and not is_long:
        columns = _widened(columns, schema)
    columns = [
        replace(
            column,
            heading=cut.get(column.position, column.heading),
            role=roles.get(column.position, column.role),
            measurand=column.measurand or column.letter,
            is_chosen=column.position in roles,
        )
        for column in columns
    ]
    return _with_measurands(columns, schema)


def missing(columns: Sequence[Column], schema: Schema) -> list[str]:
    roles = {column.role for column in columns}
    if WIDE in roles:
        roles |= {"measurand", "result"}
    return [name for name in schema.required if name not in roles]
