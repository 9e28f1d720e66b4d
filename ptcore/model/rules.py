"""How one measurand is evaluated, and the ``key = value`` settings that spell it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from enum import StrEnum
from functools import partial
from typing import Any

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.model.results import parse_reading
from ptcore.model.scores import Limits, ScoreType
from ptcore.quantities.numbers import (
    parse_non_negative,
    parse_number,
    parse_positive,
    parse_whole_number,
    plain,
    spelling_key,
    tidy_text,
)

MAX_SCORE_DECIMALS = 6
MIN_RESULTS_RANGE = (2, 100_000)
MAX_CATEGORIES = 100


class Assigned(StrEnum):
    MEDIAN = "median"
    ALGORITHM_A = "algorithm-a"
    HAMPEL = "hampel"
    MODE = "mode"
    MEAN = "mean"
    GIVEN = "given"
    REFERENCE = "reference"  # given, with its uncertainty and traceability


class Sigma(StrEnum):
    MADE = "made"
    NIQR = "niqr"
    ALGORITHM_A = "algorithm-a"
    QN = "qn"
    Q = "q"
    SD = "sd"
    PERCENT = "percent"
    GIVEN = "given"
    HORWITZ = "horwitz"
    PRECISION = "precision"


class Censored(StrEnum):
    OMIT = "omit"
    LIMIT = "limit"
    HALF = "half"


class Transform(StrEnum):
    NONE = "none"
    LOG10 = "log10"


class ReportedAs(StrEnum):
    COUNTS = "counts"
    LOG10 = "log10"


class Grouping(StrEnum):
    NONE = "none"
    METHOD = "method"
    INSTRUMENT = "instrument"


STATED = frozenset({Assigned.GIVEN, Assigned.REFERENCE})
CONSENSUS_VALUES = tuple(method for method in Assigned if method not in STATED)
CONSENSUS_SPREADS = (Sigma.MADE, Sigma.NIQR, Sigma.ALGORITHM_A, Sigma.QN, Sigma.Q, Sigma.SD)

# Keys that mean something only beside certain values of another: that key, and those values.
DEPENDENT_KEYS: dict[str, tuple[str, str]] = {
    "u_assigned": ("assigned", _("assigned is a number")),
    "traceability": ("assigned", _("assigned is a number")),
    "repeatability_limit": ("sigma", _("sigma is “precision”")),
    "reproducibility_limit": ("sigma", _("sigma is “precision”")),
    "max_deviation": ("score", _("score is “d-percent”")),
    "reported_as": ("transform", _("transform is “log10”")),
    "answer": ("categories", _("there are categories")),
    "min_agreement": ("categories", _("there are categories")),
}
_QUALITATIVE_KEYS = ("categories", "answer", "min_agreement", "min_results")
_ALWAYS_WRITTEN = ("score", "min_results", "censored", "transform")


class RuleError(InputError):
    """Rules that do not fit together. ``key`` is the one to change."""

    def __init__(self, key: str, template: str, **values: object) -> None:
        super().__init__(template, **values)
        self.key = key


@dataclass(frozen=True)
class Rules:
    assigned: Assigned = Assigned.MEDIAN
    assigned_value: Decimal | None = None
    u_assigned: Decimal | None = None
    traceability: str = ""
    sigma: Sigma = Sigma.MADE
    sigma_value: Decimal | None = None
    repeatability_limit: Decimal | None = None
    reproducibility_limit: Decimal | None = None
    sigma_min: Decimal | None = None
    sigma_max: Decimal | None = None
    widen_sigma: bool = False
    score: ScoreType = ScoreType.Z
    max_deviation: Decimal | None = None  # in percent
    decimals: int | None = None  # of the score, where the rules state them
    min_results: int = 5
    censored: Censored = Censored.OMIT
    transform: Transform = Transform.NONE
    reported_as: ReportedAs | None = None  # counts, where it is not stated
    group_by: Grouping = Grouping.NONE
    # A qualitative measurand has these, and of the rules above only min_results.
    categories: tuple[str, ...] = ()
    answer: str = ""  # the known one; without it the mode is taken
    min_agreement: int = 50  # in percent

    def __post_init__(self) -> None:
        r, big_r = self.repeatability_limit, self.reproducibility_limit
        if self.assigned == Assigned.REFERENCE and self.u_assigned is None:
            raise RuleError("u_assigned", _("A reference value needs its uncertainty."))
        if self.sigma == Sigma.PRECISION and (r is None or big_r is None):
            key = "repeatability_limit" if r is None else "reproducibility_limit"
            raise RuleError(key, _("σ_pt from a method’s precision needs both r and R."))
        if r is not None and big_r is not None and big_r < r:
            raise RuleError("reproducibility_limit", _("R cannot be smaller than r."))
        if self.sigma_min and self.sigma_max and self.sigma_max < self.sigma_min:
            raise RuleError("sigma_max", _("The ceiling of σ_pt cannot be below its floor."))
        if self.score == ScoreType.D_PERCENT and self.max_deviation is None:
            raise RuleError("max_deviation", _("A verdict by D% needs the largest deviation."))

    @property
    def is_stated(self) -> bool:
        """Whether the provider, and not the participants, gives the right answer."""
        return bool(self.answer) if self.categories else self.assigned in STATED

    @property
    def sigma_from_results(self) -> bool:
        return self.sigma in CONSENSUS_SPREADS

    @property
    def is_logarithmic(self) -> bool:
        """Whether x_pt, σ_pt and the values that are scored are logarithms."""
        return self.transform == Transform.LOG10

    @property
    def takes_logarithms(self) -> bool:
        """Whether results come as counts, and their logarithms are still to be taken."""
        return self.is_logarithmic and self.reported_as != ReportedAs.LOG10

    @property
    def score_decimals(self) -> int:
        """En has its limit at 1, where one decimal would pass a result 5 % beyond it."""
        usual = 2 if self.score == ScoreType.EN else 1
        return usual if self.decimals is None else self.decimals

    @property
    def limits(self) -> Limits:
        return Limits.of(self.score, self.max_deviation)

    def unit_of(self, unit: str) -> str:
        """That of x_pt and σ_pt, for results in this unit."""
        if self.reported_as == ReportedAs.LOG10 and unit.lower().startswith(("log", "lg")):
            return unit
        return f"log10 {unit}".strip() if self.is_logarithmic else unit

    def unit_reported(self, unit: str) -> str:
        """That in which laboratories type their results."""
        return unit if self.takes_logarithms else self.unit_of(unit)

    @classmethod
    def from_settings(cls, settings: Mapping[str, object]) -> "Rules":
        """Keys that the others make meaningless are dropped: they may be inherited defaults."""
        found: dict[str, Any] = {}
        for key, value in settings.items():
            found |= parse_setting(key, value)
        if categories := found.get("categories"):
            if found.get("answer"):
                found["answer"] = _known_answer(found["answer"], categories)
            return cls(**{key: found[key] for key in _QUALITATIVE_KEYS if key in found})
        applies = {
            "assigned": found.get("assigned") == Assigned.GIVEN,
            "sigma": found.get("sigma") == Sigma.PRECISION,
            "score": found.get("score") == ScoreType.D_PERCENT,
            "transform": found.get("transform") == Transform.LOG10,
            "categories": False,
        }
        for key, (parent, _condition) in DEPENDENT_KEYS.items():
            if not applies[parent]:
                found.pop(key, None)
        if found.get("traceability"):
            found["assigned"] = Assigned.REFERENCE
        return cls(**found)

    def settings(self) -> dict[str, Any]:
        """The inverse of ``from_settings``. Numbers are text, so that their digits survive."""
        written = _QUALITATIVE_KEYS if self.categories else _ALWAYS_WRITTEN
        settings: dict[str, Any] = {
            field.name: _written(value)
            for field in fields(self)
            if (value := getattr(self, field.name)) != field.default or field.name in written
        }
        if self.categories:
            return settings
        sigma = settings.pop("sigma_value", self.sigma.value)
        leading = {
            "assigned": settings.pop("assigned_value", self.assigned.value),
            "sigma": sigma + ("%" if self.sigma == Sigma.PERCENT else ""),
        }
        return leading | settings | leading

    def settings_in_force(self) -> dict[str, Any]:
        """For JSON, which always has the score's decimals."""
        return (self if self.categories else replace(self, decimals=self.score_decimals)).settings()


def _written(value: object) -> object:
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, StrEnum):
        return value.value
    return list(value) if isinstance(value, tuple) else value


def _known_answer(text: str, categories: tuple[str, ...]) -> str:
    try:
        answer = parse_reading(text, categories).category
    except InputError:
        answer = ""
    if not answer:
        template = _("“%(text)s” is not one of: %(choices)s.")
        raise RuleError("answer", template, text=text, choices=", ".join(categories))
    return answer


def _choice(choices: type[StrEnum], text: str) -> StrEnum:
    try:
        return choices(text.lower())
    except ValueError:
        raise InputError(
            _("“%(text)s” is not one of: %(choices)s."), text=text, choices=", ".join(choices)
        ) from None


def _switch(text: str) -> bool:
    if text.lower() not in {"true", "false"}:
        raise InputError(
            _("“%(text)s” is not one of: %(choices)s."), text=text, choices="true, false"
        )
    return text.lower() == "true"


def parse_percentage(text: str) -> Decimal:
    return parse_positive(text.strip("% "))


def parse_categories(names: object) -> tuple[str, ...]:
    """An empty list stands for a measurand that is a number."""
    if not isinstance(names, list | tuple):
        raise InputError(_('It must be a list, such as ["detected", "not detected"].'))
    categories = tuple(filter(None, (tidy_text(str(name)) for name in names)))
    distinct = len({spelling_key(name) for name in categories})
    if names and (distinct < len(categories) or not 2 <= distinct <= MAX_CATEGORIES):
        raise InputError(_("Give from 2 to %(most)s answers, each once."), most=MAX_CATEGORIES)
    return categories


def _named_method(text: str, methods: tuple[StrEnum, ...]) -> StrEnum | None:
    """The method that the text names, or None where the text is meant as a number."""
    if not text[:1].isalpha():
        return None
    for method in methods:
        if text.lower() == method:
            return method
    raise InputError(
        _("“%(text)s” is neither a finite number nor one of: %(choices)s."),
        text=text,
        choices=", ".join(methods),
    )


def _assigned(text: str) -> dict[str, object]:
    if method := _named_method(text, CONSENSUS_VALUES):
        return {"assigned": method}
    return {"assigned": Assigned.GIVEN, "assigned_value": parse_number(text)}


def _sigma(text: str) -> dict[str, object]:
    if method := _named_method(text, (*CONSENSUS_SPREADS, Sigma.HORWITZ, Sigma.PRECISION)):
        return {"sigma": method}
    method = Sigma.PERCENT if text.endswith("%") else Sigma.GIVEN
    return {"sigma": method, "sigma_value": parse_positive(text.removesuffix("%"))}


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "assigned": _assigned,
    "u_assigned": parse_non_negative,
    "traceability": tidy_text,
    "sigma": _sigma,
    "repeatability_limit": parse_non_negative,
    "reproducibility_limit": parse_positive,
    "sigma_min": parse_positive,
    "sigma_max": parse_positive,
    "widen_sigma": _switch,
    "score": partial(_choice, ScoreType),
    "max_deviation": parse_percentage,
    "decimals": partial(parse_whole_number, 0, MAX_SCORE_DECIMALS),
    "min_results": partial(parse_whole_number, *MIN_RESULTS_RANGE),
    "censored": partial(_choice, Censored),
    "transform": partial(_choice, Transform),
    "reported_as": partial(_choice, ReportedAs),
    "group_by": partial(_choice, Grouping),
    "categories": parse_categories,
    "answer": tidy_text,
    "min_agreement": partial(parse_whole_number, 0, 100),
}
RULE_KEYS = tuple(_PARSERS)


def parse_setting(key: str, value: object) -> dict[str, object]:
    """The fields of ``Rules`` that one setting decides."""
    if key not in _PARSERS:
        raise InputError(
            _("Unknown key “%(key)s”. The keys are: %(keys)s."), key=key, keys=", ".join(_PARSERS)
        )
    try:
        parsed = _PARSERS[key](value if key == "categories" else str(value).strip())
    except InputError as error:
        raise InputError("%(key)s: %(cause)s", key=key, cause=error.message) from None
    return parsed if isinstance(parsed, dict) else {key: parsed}


def overridden(settings: Mapping[str, object], changes: Mapping[str, object]) -> dict[str, object]:
    """What went with a value that is replaced, such as its uncertainty, goes too."""
    replaced = {
        key
        for key, value in changes.items()
        if key in settings and parse_setting(key, value) != parse_setting(key, settings[key])
    }
    dropped = {key for key, (parent, _when) in DEPENDENT_KEYS.items() if parent in replaced}
    return {key: value for key, value in settings.items() if key not in dropped} | dict(changes)
