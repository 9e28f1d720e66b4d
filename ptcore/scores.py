"""Performance scores and the verdicts that follow from them."""

from decimal import Decimal
from enum import StrEnum

from ptcore.messages import gettext_noop as _
from ptcore.numbers import ARITHMETIC, round_half_away

WARNING_LIMIT = 2
ACTION_LIMIT = 3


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
SCORE_LIMITS = {
    Verdict.SATISFACTORY: "|z| ≤ 2",
    Verdict.QUESTIONABLE: "2 < |z| < 3",
    Verdict.UNSATISFACTORY: "|z| ≥ 3",
}


def z_score(value: Decimal, assigned: Decimal, sigma: Decimal, decimals: int) -> Decimal:
    """(x − x_pt)/σ_pt as it is printed: rounded half away from zero.

    >>> z_score(Decimal("10.6"), Decimal(10), Decimal("0.2"), 1)
    Decimal('3.0')
    """
    return round_half_away(ARITHMETIC.divide(ARITHMETIC.subtract(value, assigned), sigma), decimals)


def classify(score: Decimal | None) -> Verdict:
    """The verdict for a score as printed."""
    if score is None:
        return Verdict.NOT_SCORED
    if score.copy_abs() <= WARNING_LIMIT:
        return Verdict.SATISFACTORY
    return Verdict.QUESTIONABLE if score.copy_abs() < ACTION_LIMIT else Verdict.UNSATISFACTORY
