"""Editions of the calculations, and what differs between them.

An evaluation or an approved study keeps the edition that made it, and is recomputed by that one.
So any change to a stored figure, verdict or note needs a ``Correction``, which the calculation
asks for. A released edition never gains or loses one. docs/editions.md has them for readers.
"""

from enum import Enum, IntEnum, auto

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _


class Correction(Enum):
    # Rounds
    EN_DECIMALS = auto()  # two, unless the rules state a number
    ROUNDING_NAMED = auto()  # the verdicts that rounding changed are kept, for a check
    MOST_DISAGREE = auto()  # no scores where most report a limit that contradicts the consensus
    ZERO_COUNT = auto()  # flagged as "not detected" is
    MANDEL_K = auto()  # against the plain mean of the variances
    IMPRECISE_ITEM_CHECKS = auto()  # they are inconclusive
    RSZ_OF_ONE_SCORE = auto()  # it is no signal
    # Studies
    REFERENCE_UNCERTAINTY = auto()  # it enters the t test
    TRUENESS_WITHOUT_UNIT = auto()  # the t test alone decides a small bias
    CANCELLING_ERRORS = auto()  # χ² beside RSZ, and beside a control sample's mean
    RUGGEDNESS = auto()  # by χ² against s_R
    READ_BACK = auto()  # a calibration's standards are read back through its line
    # Both
    CAUTIONS = auto()  # a verdict that rests on weak evidence says so


class Edition(IntEnum):
    FIRST = 1  # ptscheme 0.1.0. What is stored without an edition has this one.
    SECOND = 2

    def has(self, correction: Correction) -> bool:
        return self >= _SINCE[correction]


NEWEST = max(Edition)

_SINCE = {
    Correction.EN_DECIMALS: Edition.SECOND,
    Correction.ROUNDING_NAMED: Edition.SECOND,
    Correction.MOST_DISAGREE: Edition.SECOND,
    Correction.ZERO_COUNT: Edition.SECOND,
    Correction.MANDEL_K: Edition.SECOND,
    Correction.IMPRECISE_ITEM_CHECKS: Edition.SECOND,
    Correction.RSZ_OF_ONE_SCORE: Edition.SECOND,
    Correction.REFERENCE_UNCERTAINTY: Edition.SECOND,
    Correction.TRUENESS_WITHOUT_UNIT: Edition.SECOND,
    Correction.CANCELLING_ERRORS: Edition.SECOND,
    Correction.RUGGEDNESS: Edition.SECOND,
    Correction.READ_BACK: Edition.SECOND,
    Correction.CAUTIONS: Edition.SECOND,
}


def cause_words(by_edition: bool, by_correction: bool) -> Message | None:
    """Why something differs between two versions that were made by different editions."""
    if by_edition:
        return Message(_("The edition and the correction") if by_correction else _("The edition"))
    return Message(_("The correction")) if by_correction else None
