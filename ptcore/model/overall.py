"""How a laboratory is judged as a whole, and what that gives. These are also the stored forms."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from decimal import Decimal
from enum import StrEnum

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.base import RuleError
from ptcore.model.definitions.parameters import Number, Parameter, parse_percentage
from ptcore.model.definitions.scores import NEED_SIGMA
from ptcore.model.rules import Rules
from ptcore.model.scores import ACTION_LIMIT
from ptcore.quantities.numbers import parse_number, plain


def _parse_share(text: str) -> Decimal:
    if (share := parse_percentage(text)) > 100:
        raise InputError(_("It cannot be more than 100 %."))
    return share


def _parse_cap(text: str) -> Decimal:
    if (cap := parse_number(text)) < ACTION_LIMIT:
        raise InputError(_("It must be 3 or more, or an unsatisfactory z would count as better."))
    return cap


OVERALL_KEYS = {
    key: Parameter(key, label, Number(parse), help, is_optional=True)
    for key, label, parse, help in (
        (
            "cap",
            _("Largest |z| in AZ²"),
            _parse_cap,
            _("Such as 5. Each laboratory then gets AZ², the mean of its squared z-scores."),
        ),
        ("az2_good", _("AZ² is good up to"), Number().parse, _("Leave it empty for 2.")),
        (
            "az2_unsatisfactory",
            _("AZ² is unsatisfactory from"),
            Number().parse,
            _("Leave it empty for 3."),
        ),
        (
            "scope_percent",
            _("Scope for category A, in percent"),
            _parse_share,
            _(
                "A laboratory must analyse this share of the list, detect this share of what is "
                "present, and have no false positive."
            ),
        ),
        (
            "pass_percent",
            _("Satisfactory results needed to pass, in percent"),
            _parse_share,
            _("For each measurand, and for the round. A result that is owed and missing fails."),
        ),
    )
}


class Grade(StrEnum):
    """Of AZ²."""

    GOOD = "good"
    SATISFACTORY = "satisfactory"
    UNSATISFACTORY = "unsatisfactory"


GRADE_WORDS = {
    Grade.GOOD: _("Good"),
    Grade.SATISFACTORY: _("Satisfactory"),
    Grade.UNSATISFACTORY: _("Unsatisfactory"),
}


@dataclass(frozen=True)
class Overall:
    """The ``[overall]`` table of a rules file."""

    cap: Decimal | None = None
    scope_percent: Decimal | None = None
    pass_percent: Decimal | None = None
    az2_good: Decimal | None = None
    az2_unsatisfactory: Decimal | None = None

    def __post_init__(self) -> None:
        for key in ("az2_good", "az2_unsatisfactory"):
            if getattr(self, key) and not self.cap:
                raise RuleError(key, _("There is no AZ² without the largest |z| in it, cap."))
        if self.good_up_to >= self.unsatisfactory_from:
            template = _("AZ² must be unsatisfactory from a higher figure than it is good up to.")
            raise RuleError("az2_unsatisfactory", template)

    def __bool__(self) -> bool:
        return bool(self.cap or self.scope_percent or self.pass_percent)

    @property
    def good_up_to(self) -> Decimal:
        return self.az2_good or Decimal(2)

    @property
    def unsatisfactory_from(self) -> Decimal:
        return self.az2_unsatisfactory or Decimal(3)

    @classmethod
    def from_settings(cls, settings: Mapping[str, object]) -> "Overall":
        found = {}
        for key, value in settings.items():
            if key not in OVERALL_KEYS:
                template = _("Unknown key “%(key)s”. The keys are: %(keys)s.")
                raise InputError(template, key=key, keys=", ".join(OVERALL_KEYS))
            try:
                found[key] = OVERALL_KEYS[key].parse(value)
            except InputError as error:
                raise InputError("%(key)s: %(cause)s", key=key, cause=error.message) from None
        return cls(**found)

    def settings(self) -> dict[str, str]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {key: plain(value) for key, value in values.items() if value is not None}

    def check_against(self, rules: Iterable[Rules]) -> None:
        """Refuse a figure that none of these measurands could enter."""
        numeric = [each for each in rules if not each.categories]
        scores = {kind for each in numeric for kind in each.scored_by.score_types}
        if self.cap and NEED_SIGMA.isdisjoint(scores):
            raise RuleError("cap", _("AZ² is made of z-scores, and no measurand is scored by z."))
        if self.scope_percent and not any(each.required_limit for each in numeric):
            template = _("Categories count false results, so the substances need required limits.")
            raise RuleError("scope_percent", template)


@dataclass(frozen=True)
class ResultSet:
    """A laboratory, or one of its analysers."""

    lab: str
    analyser: str = ""
    owed: tuple[int, ...] = ()  # positions among the round's measurands

    @property
    def key(self) -> tuple[str, str]:
        return self.lab, self.analyser


@dataclass(frozen=True)
class Combined:
    """Of a set's z-scores. With none, it has no figures."""

    n: int
    az2: Decimal | None = None
    aaz: Decimal | None = None
    grade: Grade | None = None


@dataclass(frozen=True)
class Scope:
    listed: int
    analysed: int
    needed_analysed: int
    detectable: int  # substances for which a false negative is possible
    detected: int
    needed_detected: int
    false_negatives: int
    false_positives: int
    category: str  # A or B


@dataclass(frozen=True)
class PassRate:
    """Where nothing counted, it has neither passed nor failed."""

    counted: int
    satisfactory: int
    missing: int  # owed and not returned, and so among those counted
    percent: Decimal | None = None
    passed: bool | None = None


@dataclass(frozen=True)
class LaboratoryOutcome:
    """Each part is None unless its key of ``Overall`` is set."""

    result_set: ResultSet
    has_results: bool
    combined: Combined | None = None
    scope: Scope | None = None
    pass_rate: PassRate | None = None
    measurands: tuple[tuple[str, PassRate], ...] = ()  # by name, over all of its items

    @property
    def failed_measurands(self) -> list[str]:
        return sorted(name for name, rate in self.measurands if rate.passed is False)

    @property
    def is_signal(self) -> bool:
        is_poor = self.combined is not None and self.combined.grade == Grade.UNSATISFACTORY
        has_failed = self.pass_rate is not None and self.pass_rate.passed is False
        return is_poor or has_failed or bool(self.failed_measurands)
