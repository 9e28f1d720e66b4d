"""Which parameters a study needs, by its purpose and the nature of its method."""

from dataclasses import dataclass, replace

from ptcore.messages import gettext_noop as _
from ptcore.studies.inputs import Nature, Purpose
from ptcore.studies.kinds import KINDS

PRECISION_KINDS = ("repeatability", "duplicates", "intermediate")
PURPOSES = {
    Purpose.VALIDATION: _("Validation of a new method"),
    Purpose.VERIFICATION: _("Verification of a standard method"),
    Purpose.MINOR_CHANGE: _("A minor change"),
    Purpose.NEW_MATRIX: _("A new matrix"),
    Purpose.NEW_INSTRUMENT: _("A new instrument"),
    Purpose.NEW_ANALYST: _("A new analyst"),
    Purpose.MOVE: _("A move of the laboratory"),
}
NATURES = {
    Nature.CHEMICAL: _("Chemical: it measures a defined substance"),
    Nature.MINERAL: _("Chemical, for minerals"),
    Nature.EMPIRICAL: _("Empirical: the method defines the result, as for moisture or ash"),
    Nature.PHYSICAL: _("Physical"),
    Nature.QUALITATIVE: _("Qualitative: it answers yes or no"),
}


@dataclass(frozen=True)
class Requirement:
    name: str
    title: str
    kinds: tuple[str, ...]  # any of them will do
    hint: str = ""


def _one(name: str, hint: str = "") -> Requirement:
    return Requirement(name, KINDS[name].title, (name,), hint)


_SELECTIVITY, _LIMITS, _LINEARITY = _one("selectivity"), _one("limits"), _one("linearity")
_TRUENESS = _one("trueness")
_PRECISION = Requirement("precision", _("Precision"), PRECISION_KINDS, _("Any of these will do."))
_REQUIREMENTS = {
    Purpose.VALIDATION: (
        _SELECTIVITY,
        _LIMITS,
        _LINEARITY,
        _PRECISION,
        _TRUENESS,
        _one("ruggedness"),
    ),
    Purpose.VERIFICATION: (_LIMITS, _LINEARITY, _PRECISION, _TRUENESS),
    Purpose.MINOR_CHANGE: (
        _TRUENESS,
        replace(_LIMITS, hint=_("Not applicable if the change does not affect them.")),
    ),
    Purpose.NEW_MATRIX: (_LIMITS, _PRECISION, _TRUENESS),
    Purpose.NEW_INSTRUMENT: (
        *(_LIMITS, _PRECISION, _TRUENESS),
        _one("comparison", _("Of the new instrument with the old one.")),
    ),
    Purpose.NEW_ANALYST: (
        Requirement(
            "competence",
            _("Precision or trueness"),
            ("repeatability", "trueness", "comparison"),
            _(
                "Any of these will do: six replicates, against a reference value, a control "
                "sample, a test item or a qualified analyst."
            ),
        ),
    ),
    Purpose.MOVE: (_LIMITS, _one("comparison", _("Of the trueness before and after the move."))),
}


def waived(nature: Nature) -> set[str]:
    """The kinds that do not apply to such a method."""
    kinds = set() if nature.has_analyte else {"limits", "qualitative"}
    return kinds | ({"linearity", "selectivity"} if nature == Nature.EMPIRICAL else set())


def requirements(purpose: Purpose, nature: Nature) -> list[Requirement]:
    if nature == Nature.QUALITATIVE:
        return [_one("qualitative")]
    return [each for each in _REQUIREMENTS[purpose] if each.name not in waived(nature)]


def fewest_levels(purpose: Purpose, nature: Nature) -> int:
    levels = {Purpose.VALIDATION: 3, Purpose.VERIFICATION: 2}
    return levels.get(purpose, 1) if nature.has_analyte else 1
