"""Read a pasted list of substances, each with the limit that laboratories must reach."""

import re
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from ptcore.messages import InputError
from ptcore.quantities.numbers import (
    ambiguous_mark,
    parse_positive,
    reader_mark,
    spelling_key,
    tidy_text,
)
from ptcore.quantities.units import is_known_unit, shift_between
from records.translation import translate

LONGEST_NAME = 100
_HEADING = re.compile(
    r"(?:(?:active|target|etken|aktif) )?(?:substance|analyte|pesticide|compound|measurand|name|"
    r"residue|drug|allergen|parameter|madde|analit|pestisit|ölçülen|bileşik|ad)s?(?: name| adı)?",
    re.I,
)
_LIMIT_HEADING = re.compile(r"limit|\bm?r?rl\b|\bloq\b|\bmrpl\b|sınır", re.I)
_UNIT = r"\s*(?:[^\d\s.,]{1,3}/\s?\S{1,6}|pp[mb])"
_DECIMAL = r"[-<]?\d*[.,]\d+(?:e-?\d+)?"
# Names have commas and end in numbers: 2,4-D and PCB 28. So a mere space sets off only a decimal,
# or a figure with its unit.
_AFTER_COMMA = re.compile(rf"""(.+?),\s*"?((?:{_DECIMAL}|\d+(?:e-?\d+)?)(?:{_UNIT})?)"?""", re.I)
_AFTER_SPACE = re.compile(rf"(.+?)[\s,:|=–-]*\s({_DECIMAL}(?:{_UNIT})?|\d+{_UNIT})", re.I)
_UNCLEAR = re.compile(r".*\s(?:0\d+|[1-9]\d*),\d+(?:,\d+)?")
_NUMBERED = re.compile(r"(.+)\s\d+")
_FIGURE = re.compile(r"(.*?\d)\s*([^\d\s.,]{1,3}/\s?\S{1,6}|pp[mb])?")


@dataclass(frozen=True)
class Substance:
    name: str
    limit: Decimal | None  # without one it has the round's


def _unclear() -> InputError:
    return InputError(
        gettext_noop(
            "It is not clear where the name ends. Put a semicolon after it, even if no limit "
            "follows."
        )
    )


def _cells(line: str, *, is_spaced: bool) -> list[str]:
    if "\t" in line:
        cells = line.split("\t")
    elif ";" in re.sub(r"\([^()]*\)", "", line):
        cells = line.split(";")
        while len(cells) > 2 and not re.match(r"\s*(?:[-<\d]|$)", cells[1]):
            cells[:2] = [";".join(cells[:2])]  # a residue definition can have semicolons
    elif _UNCLEAR.fullmatch(line) and not re.search(r"\d,0,\d+$", line):
        raise _unclear()
    else:
        found = _AFTER_SPACE.fullmatch(line) or _AFTER_COMMA.fullmatch(line)
        cells = list(found.groups()) if found else [line.rstrip(",")]
        has_figure = re.search(r"(?:^|[\s,])\d*\.\d+(?:$|[\s,])", cells[0])
        if has_figure or (not found and is_spaced and _NUMBERED.fullmatch(line)):
            raise _unclear()
    cells = [tidy_text(tidy_text(cell).strip('"')) for cell in cells]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells


def _limit(text: str, stated: str, unit: str) -> Decimal:
    if found := _FIGURE.fullmatch(text):
        text, stated = found[1], found[2] or stated
    if (mark := ambiguous_mark(text)) and mark != reader_mark():
        raise InputError(
            gettext_noop("“%(text)s” can be read two ways. Write %(small)s or %(large)s."),
            text=text,
            small=text.replace(mark, reader_mark()),
            large=text.replace(mark, ""),
        )
    limit, shift = parse_positive(text), shift_between(stated or unit, unit)
    if shift is None:
        template = gettext_noop("The limit is in %(stated)s, which cannot be turned into %(unit)s.")
        raise InputError(template, stated=stated, unit=unit)
    return limit.scaleb(shift)


def _substance(cells: list[str], stated: str, unit: str) -> Substance:
    name, limit, own_unit = [*cells, "", ""][:3]
    if len(cells) > 3 or (own_unit and not is_known_unit(own_unit)):
        raise InputError(
            gettext_noop(
                "Give only a name, a limit and perhaps its unit. “Import measurands” reads tables "
                "with more columns."
            )
        )
    if not any(letter.isalpha() for letter in name):
        raise InputError(gettext_noop("Begin the line with the name of the substance."))
    if len(name) > LONGEST_NAME:
        raise InputError(gettext_noop("It can have up to %(most)s characters."), most=LONGEST_NAME)
    return Substance(name, _limit(limit, own_unit or stated, unit) if limit else None)


def _is_heading(line: str) -> bool:
    first, *others = (tidy_text(cell).strip('"') for cell in re.split(r"[\t;,]", line))
    if re.search(r"[\s;,]\d", line):
        return False
    return bool(_HEADING.fullmatch(first) or _LIMIT_HEADING.search(" ".join(others) or first))


def _is_spaced(lines: list[str]) -> bool:
    """Whether a number after a space is likely to be a limit, and not as in PCB 28 and PCB 52."""
    plain = [line for line in lines if not re.search(r"[\t;]|,\s", line)]
    stems = {found[1] for found in map(_NUMBERED.fullmatch, plain) if found}
    return any(map(_AFTER_SPACE.fullmatch, plain)) or len(stems) == len(lines) > 1


def _possible_titles(read: list[tuple[int, str, Substance]]) -> list[tuple[int, str]]:
    """Lines with neither a limit nor a separator, where most have a limit."""
    bare = [
        (number, line)
        for number, line, each in read
        if each.limit is None and not line.rstrip().endswith((";", ",")) and "\t" not in line
    ]
    n_limits = sum(each.limit is not None for _number, _line, each in read)
    if n_limits == len(bare):
        return [each for each in bare if each[0] == read[0][0]]
    return bare if n_limits > len(bare) else []


def _problem(number: int, line: str, cause: str) -> str:
    details = {"n": number, "text": tidy_text(line)[:40], "cause": cause}
    return _("Line %(n)s, “%(text)s”: %(cause)s") % details


def read_substances(text: str, unit: str) -> tuple[list[Substance], list[str]]:
    """With their limits in this unit, and in words what is wrong with any line."""
    numbered = enumerate(text.splitlines(), start=1)
    lines = [(n, line.strip(" ")) for n, line in numbered if line.strip(" \t;,")]
    stated = ""
    if lines and _is_heading(lines[0][1]):
        words = re.split(r"[\s;,()\[\]]+", lines.pop(0)[1])
        stated = next(filter(is_known_unit, words), "")
    is_spaced = _is_spaced([line for _number, line in lines])
    found: dict[str, tuple[int, str, Substance]] = {}
    problems = {}
    for number, line in lines:
        try:
            each = _substance(_cells(line, is_spaced=is_spaced), stated, unit)
            first = found.setdefault(spelling_key(each.name), (number, line, each))[0]
            if first != number:
                raise InputError(gettext_noop("It is also in line %(line)s."), line=first)
        except InputError as error:
            problems[number] = _problem(number, line, translate(error.message))
    question = _(
        "Is this a title? Unlike the other lines it has no limit. Remove it, or put a semicolon "
        "after it if it is a substance."
    )
    for number, line in _possible_titles([*found.values()]):
        problems[number] = _problem(number, line, question)
    return [each for *_place, each in found.values()], [problems[n] for n in sorted(problems)]
