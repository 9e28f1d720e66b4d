"""Remarks that an evaluation attaches to a measurand or a result.

An evaluation stores the code and its values, not the sentence, so the wording can be translated
or improved without touching stored evaluations. Codes are never renamed or removed.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial

from ptcore.messages import Message
from ptcore.model.note_words import (
    LISTING_LABORATORIES,
    ON_A_MEASURAND,
    ON_A_RESULT,
    WHY_NOT_EVALUATED,
)
from ptcore.quantities.numbers import format_number, reader_mark, round_significant

_WORDS = {
    **WHY_NOT_EVALUATED,
    **ON_A_MEASURAND,
    **LISTING_LABORATORIES,
    **{code: (finding, "") for code, finding in ON_A_RESULT.items()},
}

# Unscored results that still call for an investigation.
FINDINGS = {
    **dict.fromkeys(["false-negative", "missed"], "false-negative"),
    **dict.fromkeys(["false-positive", "found-absent"], "false-positive"),
}
SIGNALS = frozenset({*FINDINGS, "possible-false-negative"})
MOST_DISAGREE = frozenset({"most-found-nothing", "most-above-range"})
# Every verdict of the measurand may be wrong, because its data may have been misunderstood.
DOUBTS = frozenset({"maybe-logarithms", "maybe-logarithms-items", "maybe-counts"})
# A verdict could hardly have been another, or may be wrong: a table of verdicts must say so.
RESERVATIONS = DOUBTS | {
    *("cannot-signal", "cannot-fail", "blunder-passes", "blunder-only-warned", "zero-passes"),
    *("wide-uncertainty", "mostly-limits"),
}
_NAMING = frozenset({"name", "unit", "labs", "groups", "answer"})  # all other values are figures


@dataclass(frozen=True)
class Note:
    code: str
    values: dict[str, str] = field(default_factory=dict)

    @property
    def finding(self) -> Message:
        """What any reader is told."""
        values = {
            key: text if key in _NAMING else text.replace(".", reader_mark())
            for key, text in self.values.items()
        }
        return Message(_WORDS[self.code][0], values)

    @property
    def remedy(self) -> Message | None:
        """What the coordinator can do about it."""
        return Message(remedy) if (remedy := _WORDS[self.code][1]) else None

    @property
    def prevents_scores(self) -> bool:
        return self.code in WHY_NOT_EVALUATED

    @property
    def lists_laboratories(self) -> bool:
        return self.code in LISTING_LABORATORIES

    def __str__(self) -> str:
        return " ".join(str(part) for part in (self.finding, self.remedy) if part)


def three_digits(figure: Decimal | None, mark: str | None = None) -> str:
    """To three significant digits."""
    return format_number(figure and round_significant(figure, 3), mark)


def note(code: str, **values: Decimal | int | str) -> Note:
    shown = {
        k: three_digits(v, ".") if isinstance(v, Decimal) else str(v) for k, v in values.items()
    }
    return Note(code, shown)


def define_obstacle(code: str, finding: str, remedy: str) -> Callable[..., Note]:
    """For a rule's own reason why there are no scores. Gives what makes that note."""
    assert code not in _WORDS, code
    _WORDS[code] = WHY_NOT_EVALUATED[code] = finding, remedy
    return partial(note, code)
