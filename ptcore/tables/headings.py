"""What the headings of a table mean."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ptcore.quantities.units import looks_like_unit
from ptcore.tables.options import letter_of
from ptcore.tables.schema import DETAILS, OF_THE_RESULT, STANDARD_U, WIDE, Schema, heading_key

_LONGEST_HEADING = 200
# Columns that a wide table often has, and that are no measurands.
_ASIDE = {
    heading_key(name)
    for name in (
        "no", "nr", "#", "row", "file", "sıra", "sıra no", "name", "laboratory name", "lab name",
        "ad", "laboratuvar adı", "country", "ülke", "city", "şehir", "analyst", "analist", "e-mail",
    )
}  # fmt: skip
_DERIVED = {"mean", "average", "ortalama", "ort", "z", "zscore", "zskoru", "rsd"}
_BRACKET = re.compile(r"\s*[(\[]([^()\[\]]*(?:\([^()]*\))?)[)\]]")
_NUMBERED = re.compile(r"(.*?)[\s_#.,-]*(\d{1,2})")
_REPLICATE = re.compile(
    r"(.+?)[\s_,-]+(?:(?:rep|replicate|result|tekrar|paralel)\.?\s*|r|#)?(\d{1,2})", re.I
)


class Heading(NamedTuple):
    text: str
    upper: str = ""  # where it has several rows: the first, which may span other columns too
    lower: str = ""  # and the rest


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
    is_set_aside: bool = False  # by what the user said of other columns
    upper: str = ""
    lower: str = ""
    name: str = ""  # by which a flag finds it

    @property
    def letter(self) -> str:
        return letter_of(self.position)

    @property
    def label(self) -> str:
        return self.heading or self.letter

    @property
    def gives(self) -> str:
        return self.part if self.role == WIDE else self.role

    @property
    def is_open(self) -> bool:
        """Unused, and not by the user's word."""
        return not (self.role or self.is_chosen or self.is_set_aside)


def is_aside(heading: str) -> bool:
    return heading_key(heading) in _ASIDE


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


def bare_name(heading: str, schema: Schema) -> str:
    return _bare(heading, schema)[0]


def _role_of(heading: str, name: str, schema: Schema) -> str:
    role = schema.field_named(heading) or schema.field_named(name)
    numbered = _NUMBERED.fullmatch(name) or re.fullmatch(r"\d\.\s*(.+)", name)
    if not role and numbered and schema.field_named(numbered[1]) in {"result", "replicate"}:
        return "result"
    return role


def _as_field(position: int, heading: Heading, schema: Schema) -> Column:
    text, upper, lower = heading
    if len(text) > _LONGEST_HEADING:  # it names no column, and would take the patterns minutes
        return Column(position, f"{text[:60]}…", is_set_aside=True)
    name, unit, coverage = _bare(text, schema)
    role = _role_of(text, name, schema)
    if not role and lower and not schema.knows(name):
        role = _role_of(lower, bare_name(lower, schema), schema)
    return Column(position, text, role, unit, coverage, name, upper=upper, lower=lower)


def group_name(column: Column, schema: Schema) -> str:
    """What the heading over several columns names: Lead for “Lead results (mg/kg)”."""
    name = bare_name(column.upper, schema)
    start, _space, last = name.rpartition(" ")
    return start if start and schema.field_named(last) == "result" else name


def _under_measurands(columns: Sequence[Column], schema: Schema) -> list[Column]:
    """“Result” and “U” under “Lead”. But “K” under “Metals” is potassium."""
    results = [c for c in columns if c.role == "result" and c.lower]
    groups = {c.upper for c in results}
    names = {each for each in groups if schema.field_named(bare_name(each, schema)) != "result"}
    is_wide = schema.can_be_wide and "measurand" in schema.fields
    is_wide &= all(c.role != "measurand" for c in columns)
    is_wide &= len(names) > 1 or not any(c.is_chosen for c in results)
    found = []
    for column in columns:
        is_detail = column.role in DETAILS and column.lower
        if is_wide and column.upper in names and (is_detail or column.role == "result"):
            name = group_name(column, schema)
            column = replace(column, role=WIDE, part=column.role, measurand=name)
        elif is_detail and column.upper not in groups and not column.is_chosen:
            role = column.role if not schema.fields[column.role].is_number else ""
            column = replace(
                column, role=_role_of(column.heading, column.measurand, schema) or role
            )
        found.append(column)
    return found


def _replicate_stems(names: Sequence[str], schema: Schema) -> dict[str, str]:
    """Fat 1 and Fat 2 are replicates of Fat; PCB 28 and PCB 52 are two measurands."""
    numbered = defaultdict(list)
    for name in dict.fromkeys(names):
        if not schema.knows(name) and (match := _REPLICATE.fullmatch(name)):
            numbered[match[1]].append((int(match[2]), name))
        elif not schema.knows(name) and (match := re.fullmatch(r"(\d\d?)\. ?(\D+)", name)):
            numbered[match[2]].append((int(match[1]), name))
    return {
        name: stem
        for stem, each in numbered.items()
        if len(each) > 1 and sorted(n for n, _name in each) == list(range(1, len(each) + 1))
        for _n, name in each
    }


def detail_of(name: str, measurands: Collection[str], schema: Schema) -> tuple[str, str] | None:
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
    names = [column.measurand for column in columns if column.gives == "result"]
    stems = _replicate_stems(names, schema)
    measurands = {stems.get(name, name) for name in names}
    found = []
    for column in columns:
        if column.role == WIDE and column.part == "result":
            is_plain = schema.knows(column.measurand)
            detail = not is_plain and detail_of(column.measurand, measurands, schema)
            name, part = detail or (stems.get(column.measurand, column.measurand), "result")
            column = replace(column, measurand=name, part=part)
        found.append(column)
    return found


def owner_of(column: Column, role: str, columns: Sequence[Column]) -> Column | None:
    """The results that a column in this role would belong to, where there are several."""
    results = [c for c in columns if c.gives == "result" and c.position != column.position]
    named = [c for c in results if c.role == WIDE and c.measurand in column.heading]
    before = [c for c in results if c.position < column.position][-1:]
    after = [c for c in results if c.position > column.position][:1]
    beside = [c for c in before + after if c.upper and c.upper == column.upper]
    nearest = after + before if role in {"qualifier", "sign"} else before + after
    return next(iter(sorted(named, key=lambda c: -len(c.measurand)) + beside + nearest), None)


def _attached(columns: Sequence[Column], schema: Schema) -> list[Column]:
    """In a wide table, a figure that the user gave a role is one measurand's."""
    found = []
    for column in columns:
        is_figure = column.role in DETAILS and schema.fields[column.role].is_number
        owner = is_figure and column.is_chosen and owner_of(column, column.role, columns)
        if owner and owner.role == WIDE and column.role not in {"k", "n"}:
            column = replace(column, role=WIDE, part=column.role, measurand=owner.measurand)
        found.append(column)
    return found


def is_small_u(column: Column) -> bool:
    return bool(re.search(r"(^|[ _])u($|[ _(\[])", column.heading)) and not column.coverage


def _told_from_expanded(columns: Sequence[Column]) -> list[Column]:
    """Beside U, a small u is the standard uncertainty."""

    def owner(column: Column) -> str:
        return column.measurand if column.role == WIDE else ""

    expanded = {owner(c) for c in columns if c.gives == "U" and not is_small_u(c)}
    return [
        replace(c, **{"part" if c.role == WIDE else "role": STANDARD_U})  # type: ignore[arg-type]
        if c.gives == "U" and is_small_u(c) and owner(c) in expanded and not c.is_chosen
        else c
        for c in columns
    ]


def _is_derived(name: str, measurands: Collection[str]) -> bool:
    """Such as “z-score”, or “Fat mean” beside Fat. Alone, “Mean” may be the result."""
    if not any(word in heading_key(name) for word in _DERIVED):
        return False
    rests = [name]
    for cut in range(1, len(name)):
        start, end = name[:cut], name[cut:]
        rests += [end] * (start in measurands) + [start] * (end.strip("()") in measurands)
    return len(measurands) > 1 and any(heading_key(rest) in _DERIVED for rest in rests)


def _is_one_measurands(role: str, repeats: bool, schema: Schema) -> bool:
    if role == "unit":
        return repeats and "lab" in schema.fields
    return role in DETAILS and (repeats or schema.fields[role].is_number)


def _widened(columns: Sequence[Column], schema: Schema) -> list[Column]:
    """Every other column is a measurand, and a bare U, k or sd belongs to the one before it."""
    roles = Counter(column.role for column in columns)
    others = [c.measurand for c in columns if c.is_open and not is_aside(c.heading)]
    others += [c.measurand for c in columns if c.role == WIDE]
    first = next((column.position for column in columns if column.is_open), 0)
    others += [c.measurand for c in columns[:first] if c.measurand in {"K", "N", "S"}]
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
        is_other = not role and column.heading and not is_aside(column.heading)
        is_other = is_other and not _is_derived(column.measurand, names)
        if role != WIDE and (column.is_chosen or column.is_set_aside):
            pass
        elif role == WIDE or is_other or is_element or schema.knows(column.measurand):
            column = replace(column, role=WIDE)
            if not detail_of(column.measurand, names, schema):
                last = stems.get(column.measurand, column.measurand)
        elif last and _is_one_measurands(role, repeats, schema):
            column = replace(column, role=WIDE, measurand=last, part=role)
        found.append(column)
    return found


def _headed_by(role: str, columns: Sequence[Column], schema: Schema) -> list[Column]:
    """Every other column holds the results of the laboratory, or the like, in its heading."""
    chosen = {c.upper for c in columns if c.is_chosen and c.role == "result"}
    names = {column.measurand for column in columns}
    found = []
    for column in columns:
        is_label = column.role and column.role not in {*DETAILS, "result", WIDE}
        is_label = is_label or column.role in {"method", "instrument", "date", "remarks"}
        is_given = column.is_chosen and column.gives == "result"
        is_left = column.is_chosen or column.is_set_aside or is_aside(column.heading)
        is_grouped = bool(column.lower) and column.upper in chosen and column.role in DETAILS
        if is_grouped and not column.is_chosen:
            pass
        elif (not is_given and (chosen or is_left or not column.heading)) or (
            is_label and not column.lower
        ):
            found.append(column)
            continue
        name, part = detail_of(column.measurand, names, schema) or (column.measurand, "result")
        if column.lower and (column.role or re.fullmatch(r"\d\d?", column.lower.split()[0])):
            name, part = group_name(column, schema), column.role if column.role in DETAILS else part
        found.append(replace(column, role=WIDE, measurand=name or column.letter, part=part))
    return found


def understand(
    headings: Sequence[Heading], schema: Schema, roles: Mapping[int, str], across: str = ""
) -> list[Column]:
    """``roles`` holds the user's own choices, by position. Each replaces any guess at its role."""
    given = {*roles.values(), across} - {"", WIDE, *OF_THE_RESULT}
    columns = [_as_field(n, heading, schema) for n, heading in enumerate(headings)]
    if STANDARD_U in schema.fields and any(column.role == "result" for column in columns):
        columns = _told_from_expanded(columns)
    for n, column in enumerate(columns):
        if n in roles:
            name = column.measurand or column.letter
            columns[n] = replace(column, role=roles[n], measurand=name, is_chosen=True)
        elif column.role in given:
            columns[n] = replace(column, role="", is_set_aside=True)
    if across:
        return _headed_by(across, columns, schema)
    columns = _under_measurands(columns, schema)
    if schema.can_be_wide and not any(c.role in {"measurand", "result"} for c in columns):
        columns = _widened(columns, schema)
        if schema.wide_role == "series" and "series" in given:  # so the headings name none
            columns = [replace(c, role="result") if c.role == WIDE else c for c in columns]
    columns = _attached(_with_measurands(columns, schema), schema)
    return _told_from_expanded(columns) if STANDARD_U in schema.fields else columns


def missing(columns: Sequence[Column], schema: Schema, across: str = "") -> list[str]:
    roles = {column.role for column in columns}
    if any(column.role == WIDE and column.part == "result" for column in columns):
        roles |= {across or schema.wide_role, "result"}
    return [name for name in schema.required if name not in roles]
