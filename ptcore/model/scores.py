"""The limits of a score, and the verdicts that follow from them."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import format_number

WARNING_LIMIT = Decimal(2)
ACTION_LIMIT = Decimal(3)
USUAL_COVERAGE = Decimal(2)


class Verdict(StrEnum):
    SATISFACTORY = "satisfactory"
    QUESTIONABLE = "questionable"
    UNSATISFACTORY = "unsatisfactory"
    NOT_SCORED = "not-scored"


VERDICT_WORDS = {
    Verdict.SATISFACTORY: _("Satisfactory"),
    Verdict.QUESTIONABLE: _("Questionable"),
    Verdict.UNSATISFACTORY: _("Unsatisfactory"),
    Verdict.NOT_SCORED: _("Not scored"),
}
JUDGED = (Verdict.SATISFACTORY, Verdict.QUESTIONABLE, Verdict.UNSATISFACTORY)


@dataclass(frozen=True)
class Limits:
    """Satisfactory up to the first; questionable below the second, where there is one."""

    satisfactory: Decimal = WARNING_LIMIT
    action: Decimal | None = ACTION_LIMIT

    def classify(self, score: Decimal | None) -> Verdict:
        """The verdict for a score as printed."""
        if score is None:
            return Verdict.NOT_SCORED
        if score.copy_abs() <= self.satisfactory:
            return Verdict.SATISFACTORY
        is_warning = self.action is not None and score.copy_abs() < self.action
        return Verdict.QUESTIONABLE if is_warning else Verdict.UNSATISFACTORY

    def ranges(self, symbol: str) -> dict[Verdict, str]:
        size, first, second = (
            f"|{symbol}|",
            format_number(self.satisfactory),
            format_number(self.action),
        )
        ranges = {Verdict.SATISFACTORY: f"{size} ≤ {first}"}
        if self.action is None:
            return ranges | {Verdict.UNSATISFACTORY: f"{size} > {first}"}
        ranges[Verdict.QUESTIONABLE] = f"{first} < {size} < {second}"
        return ranges | {Verdict.UNSATISFACTORY: f"{size} ≥ {second}"}
