"""How one measurand is evaluated, and the ``key = value`` settings that spell it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import Any, TypeVar

from msgspec import UNSET, UnsetType

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.assigned import (
    ABSENT,
    ASSIGNED_RULES,
    GIVEN,
    MEDIAN,
    REFERENCE,
    REFERENCES,
    AssignedRule,
)
from ptcore.model.definitions.base import Definition, Family, RuleError, Values
from ptcore.model.definitions.compound import Reference, Units
from ptcore.model.definitions.keys import (
    DEPENDENT_KEYS,
    FAMILIES,
    Analysers,
    Censored,
    Grouping,
    MedianSpread,
    Quartiles,
    ReportedAs,
    Transform,
    VerdictFrom,
    applicable,
    parse_setting,
)
from ptcore.model.definitions.scores import SCORE_RULES, ScoreRule, ScoreType
from ptcore.model.definitions.sigma import MADE, SIGMA_RULES, SigmaRule, Source
from ptcore.model.results import Result, parse_reading
from ptcore.model.scores import Limits
from ptcore.quantities.numbers import plain, spelling_key
from ptcore.quantities.units import shift_between

_D = TypeVar("_D", bound=Definition)
_QUALITATIVE_KEYS = ("categories", "answer", "min_agreement", "min_results")
_USUAL_AGREEMENT = 50  # percent, among answers
_USUAL_FALSE_NEGATIVE_FROM = Decimal(3)
_ALWAYS_WRITTEN = ("score", "min_results", "censored", "transform")


@dataclass(frozen=True)
class Rules:
    """This is also their stored form: a field is never renamed or removed."""

    assigned: str = MEDIAN.key
    assigned_value: Decimal | None = None
    u_assigned: Decimal | None = None
    traceability: str = ""
    sigma: str = MADE.key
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
    min_agreement: int | None = None  # in percent; also of a group that is scored by a limit
    # A provider's conventions
    outliers: str = ""  # such as 50% or 3s
    quartiles: Quartiles = Quartiles.INCLUSIVE
    median_spread: MedianSpread = MedianSpread.MADE
    expanded_u_assigned: Decimal | None = None
    result_decimals: int | None = None
    target_decimals: int | None = None
    verdict_from: VerdictFrom = VerdictFrom.PRINTED
    # A list of targets
    required_limit: Decimal | None = None
    false_negative_score: Decimal | None = None
    false_negative_from: Decimal | None = None
    # Acceptance limits and peer groups
    limit_percent: Decimal | None = None
    limit_absolute: Decimal | None = None
    limit_sigma: Decimal | None = None
    limit_switch: Decimal | None = None
    min_group: int | None = None
    units: Units = ()
    analysers: Analysers = Analysers.FIRST  # a qualitative measurand has this too
    # A travelling artefact
    references: tuple[Reference, ...] = ()
    u_drift: Decimal | None = None
    # A definition's parameters that have no field above. Where there are none, nothing is stored.
    other_parameters: tuple[tuple[str, str], ...] | UnsetType = UNSET

    def __post_init__(self) -> None:
        if self.categories and self.min_agreement is None:
            object.__setattr__(self, "min_agreement", _USUAL_AGREEMENT)
        elif not self.categories and self.score != ScoreType.LIMIT:
            object.__setattr__(self, "min_agreement", None)  # 0.1.0 stored 50 for every measurand
        for family in FAMILIES:
            chosen = self.chosen(family)
            chosen.validate(self.values_for(chosen))
        if self.sigma_min and self.sigma_max and self.sigma_max < self.sigma_min:
            raise RuleError("sigma_max", _("The ceiling of σ_pt cannot be below its floor."))
        self._check_combinations()

    def _check_combinations(self) -> None:
        if self.is_absent and not self.required_limit:
            template = _(
                "A substance that is not in the item needs a required limit, from which a result "
                "is a false positive."
            )
            raise RuleError("required_limit", template)
        if self.is_dated and self.group_by != Grouping.NONE:
            template = _("The pilot’s measurements hold for everyone, so there can be no groups.")
            raise RuleError("group_by", template)
        if self.is_logarithmic and self.limit_percent:
            template = _(
                "A percentage of a logarithm means nothing. Give the limit in log10 units."
            )
            raise RuleError("limit_percent", template)
        if self.is_logarithmic and self.outliers.endswith("%"):
            template = _("A percentage of a logarithm means nothing. Use 3s, or no outlier rule.")
            raise RuleError("outliers", template)
        if self.units and self.reported_as == ReportedAs.LOG10:
            raise RuleError("units", _("A logarithm cannot be converted by a factor."))

    def check_unit(self, unit: str) -> None:
        """Refuse other units that do not go with the round's."""
        if self.units and not unit:
            raise RuleError("units", _("Give the round’s own unit, which these are converted to."))
        for other, factor in self.units:
            shift = shift_between(other, unit)
            if shift is not None and factor != (right := Decimal(1).scaleb(shift)):
                template = _("1 %(other)s is %(right)s %(unit)s, not %(factor)s.")
                figures = {"right": plain(right), "factor": plain(factor)}
                raise RuleError("units", template, other=other, unit=unit, **figures)

    @classmethod
    def of(cls, values: Values) -> "Rules":
        """From parsed values by key, whether or not they have a field."""
        others = {k: v for k, v in values.items() if k not in _FIELDS and v not in (None, "")}
        written = tuple(sorted((key, str(_written(value))) for key, value in others.items()))
        own = {k: v for k, v in values.items() if k in _FIELDS and v is not None}
        return cls(**own, other_parameters=written or UNSET)

    def values(self) -> dict[str, Any]:
        """The inverse of ``of``."""
        others = {key: _BY_KEY[key].parse(text) for key, text in self.other_parameters or ()}
        return {name: getattr(self, name) for name in _FIELDS} | others

    def chosen(self, family: Family[_D]) -> _D:
        return family.by_key[getattr(self, family.key)]

    def values_for(self, definition: Definition) -> Values:
        if not (parameters := definition.all_parameters):
            return {}
        values = self.values()
        return {each.key: values.get(each.key) for each in parameters}

    def choosing(self, family: Family[_D], definition: _D, **values: object) -> "Rules":
        """With another definition, and without what went with the present one."""
        gone = {each.key for each in family.all_parameters}
        kept = {key: value for key, value in self.values().items() if key not in gone}
        return Rules.of(kept | {family.key: definition.key} | values)

    @property
    def assigned_by(self) -> AssignedRule:
        return self.chosen(ASSIGNED_RULES)

    @property
    def sigma_by(self) -> SigmaRule:
        return self.chosen(SIGMA_RULES)

    @property
    def scored_by(self) -> ScoreRule:
        return self.chosen(SCORE_RULES)

    @property
    def is_stated(self) -> bool:
        """Whether the provider, and not the participants, gives the right answer."""
        return bool(self.answer) if self.categories else self.assigned_by.is_stated

    @property
    def is_absent(self) -> bool:
        return self.assigned == ABSENT.key

    @property
    def is_dated(self) -> bool:
        """Whether each result has the target of its own date."""
        return self.assigned == REFERENCES.key

    @property
    def is_weighted(self) -> bool:
        return self.assigned_by.between is not None

    @property
    def needs_own_uncertainty(self) -> bool:
        return not self.categories and (self.is_weighted or self.scored_by.needs_own_uncertainty)

    @property
    def uses_sigma(self) -> bool:
        """Whether a verdict depends on σ_pt."""
        return self.scored_by.needs_sigma or bool(self.scored_by.choose or self.limit_sigma)

    @property
    def replaces_sigma(self) -> bool:
        """Whether an acceptance limit or each laboratory's uncertainty takes its place."""
        has_another = self.score == ScoreType.LIMIT or self.is_dated or self.is_weighted
        return has_another and not self.uses_sigma

    @cached_property
    def judges_unrounded(self) -> bool:
        return self.scored_by.is_unrounded or self.verdict_from == VerdictFrom.UNROUNDED

    @property
    def smallest_group(self) -> int:
        return self.min_group or self.min_results

    @property
    def false_negative_multiple(self) -> Decimal:
        """Of the required limit."""
        stated = self.false_negative_from
        return _USUAL_FALSE_NEGATIVE_FROM if stated is None else stated

    def hears(self, result: Result) -> bool:
        """Whether its result set is one of those that make a consensus."""
        return not result.is_further or self.analysers == Analysers.ALL

    def factor_of(self, unit: str) -> Decimal | None:
        """From one of the other units to the round's."""
        key = spelling_key(unit)
        return next((factor for name, factor in self.units if spelling_key(name) == key), None)

    @property
    def sigma_from_results(self) -> bool:
        return self.sigma_by.source == Source.RESULTS

    @property
    def is_logarithmic(self) -> bool:
        """Whether x_pt, σ_pt and the values that are scored are logarithms."""
        return self.transform == Transform.LOG10

    @property
    def takes_logarithms(self) -> bool:
        """Whether results come as counts, and their logarithms are still to be taken."""
        return self.is_logarithmic and self.reported_as != ReportedAs.LOG10

    @cached_property
    def score_decimals(self) -> int:
        return self.scored_by.decimals if self.decimals is None else self.decimals

    @cached_property
    def limits(self) -> Limits:
        return self.scored_by.limits(self.values_for(self.scored_by))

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
        found = settings_that_apply(settings)
        if found.get("answer"):
            found["answer"] = _known_answer(found["answer"], found["categories"])
        return cls.of(found)

    def settings(self) -> dict[str, Any]:
        """The inverse of ``from_settings``. Numbers are text, so that their digits survive."""
        written = _QUALITATIVE_KEYS if self.categories else _ALWAYS_WRITTEN
        settings: dict[str, Any] = {
            key: _written(value) if key != "units" else {u: plain(f) for u, f in self.units}
            for key, value in self.values().items()
            if value != _FIELDS.get(key) or key in written
        }
        if self.categories:
            return settings
        leading = {}
        for family in (ASSIGNED_RULES, SIGMA_RULES):
            rule: Definition = self.chosen(family)
            leading[family.key] = rule.written(self.values())
            for figure in filter(None, [rule.written_as, rule.plus]):
                del settings[figure.key]
        return leading | settings | leading

    def settings_in_force(self) -> dict[str, Any]:
        """For JSON, which always has the score's decimals."""
        return (self if self.categories else replace(self, decimals=self.score_decimals)).settings()


_FIELDS = {field.name: field.default for field in fields(Rules) if field.name != "other_parameters"}
_BY_KEY = {each.key: each for family in FAMILIES for each in family.all_parameters}


def _written(value: object) -> object:
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, Grouping) and len(value.kinds) > 1:
        return value.kinds
    if isinstance(value, StrEnum):
        return value.value
    if isinstance(value, Reference):
        return value.written()
    return [*map(_written, value)] if isinstance(value, tuple) else value


def settings_that_apply(settings: Mapping[str, object]) -> dict[str, Any]:
    """Parsed, and without the keys that the others make meaningless."""
    found: dict[str, Any] = {}
    for key, value in settings.items():
        found |= parse_setting(key, value)
    if found.get("categories"):
        return {key: found[key] for key in (*_QUALITATIVE_KEYS, "analysers") if key in found}
    if found.get("assigned") == GIVEN.key and found.get("traceability"):
        found["assigned"] = REFERENCE.key
    return applicable(found)


def _known_answer(text: str, categories: tuple[str, ...]) -> str:
    try:
        answer = parse_reading(text, categories).category
    except InputError:
        answer = ""
    if not answer:
        template = _("“%(text)s” is not one of: %(choices)s.")
        raise RuleError("answer", template, text=text, choices=", ".join(categories))
    return answer


def overridden(settings: Mapping[str, object], changes: Mapping[str, object]) -> dict[str, object]:
    """What went with a value that is replaced, such as its uncertainty, goes too."""
    replaced = {
        key
        for key, value in changes.items()
        if key in settings and parse_setting(key, value) != parse_setting(key, settings[key])
    }
    dropped = {key for key, (parent, _when) in DEPENDENT_KEYS.items() if parent in replaced}
    return {key: value for key, value in settings.items() if key not in dropped} | dict(changes)
