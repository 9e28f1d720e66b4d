"""What a calculation is given: rows and options as text, and the facts of its study."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import NEWEST, Correction, Edition
from ptcore.quantities.numbers import plain, spelling_key, tidy_text
from ptcore.quantities.units import looks_like_unit

MOST_ROWS = 500
LONGEST_TEXT = 300
Cells = Mapping[str, str]
_DENIALS = {"no", "false", "none", "na", "hayir", "yok"}


def _is_reason(text: str) -> bool:
    """Not a number from a neighbouring column, nor a word that says the row stays in."""
    words = re.sub(r"^[\W\d]+", "", text)
    is_quantity = words != text and " " not in words and looks_like_unit(words)
    has_word = bool(re.search(r"[^\W\d_]{2}", words))
    return has_word and not is_quantity and spelling_key(text) not in _DENIALS


@dataclass(frozen=True)
class Input:
    """A column or an option. It is a number if it has ``parse``, or else a choice or text."""

    name: str
    label: str
    parse: Callable[[str], Decimal | int] | None = None
    synonyms: str = ""  # other headings, separated by commas
    choices: Mapping[str, str] = field(default_factory=dict)  # with their labels
    spellings: Mapping[str, str] = field(default_factory=dict)  # of the choices
    required: bool = False
    default: str = ""
    hint: str = ""
    in_unit: bool = False  # of the study
    groups_rows: bool = False  # so that an empty cell repeats the one above
    is_own_limit: bool = False  # overrides the default criterion
    is_reason: bool = False
    need_analyte: tuple[str, ...] = ()  # choices that an empirical or a physical method lacks
    withheld: tuple[str, ...] = ()  # choices that are not offered, though one may be stored
    since: Correction | None = None  # an edition without it has no such option

    @property
    def offered(self) -> dict[str, str]:
        return {name: label for name, label in self.choices.items() if name not in self.withheld}

    def read(self, text: str) -> str:
        """The form in which it is stored, which is the same in every language."""
        text = tidy_text(text)
        if text and self.parse:
            return plain(Decimal(self.parse(text)))
        if len(text) > LONGEST_TEXT:
            raise InputError(_("Use at most %(n)s characters."), n=LONGEST_TEXT)
        if text and self.is_reason and not _is_reason(text):
            template = _(
                "“%(text)s” is not a reason. Say in words why the row is left out, or empty this "
                "cell to keep the row."
            )
            raise InputError(template, text=text)
        if not text or not self.choices:
            return text
        for choice in self.choices:
            spellings = [choice, *self.spellings.get(choice, "").split(",")]
            if spelling_key(text) in map(spelling_key, spellings):
                return choice
        names = ", ".join(self.choices)
        raise InputError(_("“%(text)s” is not one of: %(names)s."), text=text, names=names)


@dataclass(frozen=True)
class Row:
    cells: Cells
    position: int = 0  # as the user sees it numbered

    def text(self, name: str) -> str:
        return self.cells.get(name, "")

    def number(self, name: str) -> Decimal:
        return Decimal(self.cells[name])

    def optional(self, name: str) -> Decimal | None:
        return self.number(name) if self.text(name) else None


class Nature(StrEnum):
    CHEMICAL = "chemical"
    MINERAL = "mineral"
    EMPIRICAL = "empirical"
    PHYSICAL = "physical"
    QUALITATIVE = "qualitative"

    @property
    def has_analyte(self) -> bool:
        """Without one there is no limit of detection, no spiking and no HorRat."""
        return self not in {Nature.EMPIRICAL, Nature.PHYSICAL}


class Purpose(StrEnum):
    VALIDATION = "validation"
    VERIFICATION = "verification"
    MINOR_CHANGE = "minor-change"
    NEW_MATRIX = "new-matrix"
    NEW_INSTRUMENT = "new-instrument"
    NEW_ANALYST = "new-analyst"
    MOVE = "move"


@dataclass(frozen=True)
class Contribution:
    """A relative standard uncertainty that one parameter hands to another."""

    relative: Decimal
    source: Message
    is_repeatability: bool = False  # which understates the precision over time


@dataclass(frozen=True)
class Setting:
    unit: str = ""
    mass_unit: str = ""  # what the unit counts as, where it is no mass fraction itself
    nature: Nature = Nature.CHEMICAL
    purpose: Purpose = Purpose.VALIDATION
    precision: Contribution | None = None
    trueness: Contribution | None = None
    edition: Edition = NEWEST


@dataclass(frozen=True)
class Data:
    rows: Sequence[Row]  # without those that are left out
    options: Row
    setting: Setting

    def has(self, correction: Correction) -> bool:
        return self.setting.edition.has(correction)


def grouped(rows: Sequence[Row], name: str) -> dict[str, list[Row]]:
    """Spellings that differ only in letter case or spaces are one group."""
    labels: dict[str, str] = {}
    groups: dict[str, list[Row]] = {}
    for row in rows:
        label = labels.setdefault(spelling_key(row.text(name)), row.text(name))
        groups.setdefault(label, []).append(row)
    return groups
