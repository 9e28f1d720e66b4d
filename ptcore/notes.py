"""Remarks that an evaluation attaches to a measurand or a result.

An evaluation stores the code and its values, not the sentence, so the wording can be translated
or improved without touching stored evaluations. Codes are never renamed or removed.
"""

from dataclasses import dataclass, field

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _

_FINDINGS = {
    "no-results": _("Not evaluated: no laboratory reported a number."),
    "too-few": _(
        "Not evaluated: a value taken from the participants needs at least %(needed)s results, "
        "and the number available is %(n)s."
    ),
    "zero-spread": _(
        "Not evaluated: all or most results are identical, so σ_pt taken from them is zero."
    ),
    "zero-assigned": _(
        "Not evaluated: the assigned value is zero, so σ_pt as a percentage of it is zero."
    ),
    "cannot-signal": _(
        "With the mean and standard deviation of only %(n)s results, no result can fail: "
        "|z| cannot exceed %(largest)s, so every result in the consensus is satisfactory."
    ),
    "cannot-fail": _(
        "With the mean and standard deviation of only %(n)s results, no result can fail: "
        "|z| cannot exceed %(largest)s, so no result in the consensus can be unsatisfactory."
    ),
    "large-uncertainty": _(
        "The uncertainty of the assigned value (%(u)s) is above 0.3 σ_pt (%(limit)s) and is not "
        "negligible. Read scores near a limit with care."
    ),
    "mixed-results": _(
        "Replicates that mix numbers and limits have no mean and are not scored: "
        "laboratory %(labs)s."
    ),
    "mixed": _("The replicates mix numbers and limits, so they have no mean and no score."),
    "limit": _("A limit gets no score. The limit itself lies at z = %(z)s."),
    "false-negative": _(
        "False negative: the reported limit lies at z = %(z)s, well below the assigned value."
    ),
    "false-positive": _(
        "False positive: the reported limit lies at z = %(z)s, well above the assigned value."
    ),
    "possible-false-negative": _(
        "Possible false negative: the measurand was present, and x_pt − 2σ_pt is above zero."
    ),
}

_USE_ROBUST = _("Use the median with MADe, or set σ_pt as a number or a percentage.")
_REMEDIES = {
    "too-few": _(
        "Give the assigned value and σ_pt from another source, or lower the fewest results needed."
    ),
    "zero-spread": _("Set σ_pt as a number or a percentage."),
    "zero-assigned": _("Set σ_pt as a number."),
    "cannot-signal": _USE_ROBUST,
    "cannot-fail": _USE_ROBUST,
    "large-uncertainty": _("Consider an assigned value with a smaller uncertainty."),
    "mixed-results": _("Ask the laboratory which result stands, and enter that."),
}

# Unscored results that still call for an investigation.
SIGNALS = frozenset({"false-negative", "false-positive", "possible-false-negative"})


@dataclass(frozen=True)
class Note:
    code: str
    values: dict[str, str] = field(default_factory=dict)

    @property
    def finding(self) -> Message:
        """What any reader is told."""
        return Message(_FINDINGS[self.code], self.values)

    @property
    def remedy(self) -> Message | None:
        """What the coordinator can do about it."""
        return Message(_REMEDIES[self.code]) if self.code in _REMEDIES else None

    def __str__(self) -> str:
        return " ".join(str(part) for part in (self.finding, self.remedy) if part)
