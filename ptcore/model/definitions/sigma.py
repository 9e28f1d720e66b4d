"""The ways to set σ_pt."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto

from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.base import Definition, Explanation, Family, RuleError, Values
from ptcore.model.definitions.parameters import Number, Parameter, Percent
from ptcore.model.notes import Note, define_obstacle
from ptcore.quantities.numbers import parse_non_negative, parse_number
from ptcore.quantities.units import mass_fraction_of
from ptcore.stats import precision_models
from ptcore.stats.sample import Sample


class Source(Enum):
    """What σ_pt is calculated from. Without it there are no scores, and no calculation."""

    RESULTS = auto()  # at least ``min_results``, and so two or more
    LEVEL = auto()
    PARAMETERS = auto()  # alone


@dataclass(frozen=True)
class SigmaBasis:
    results: Sample
    level: Decimal  # x_pt
    values: Values
    name: str  # of the measurand, as are the next
    unit: str
    replicates: int


@dataclass(frozen=True, kw_only=True, eq=False)
class SigmaRule(Definition):
    source: Source
    calculate: Callable[[SigmaBasis], Decimal | Note]  # a note says why there is no σ_pt
    is_robust: bool = True
    is_proportional: bool = False  # to the level
    uses_replicates: bool = False
    # Why it cannot be used in a unit, or else empty. A count's is "log10 …".
    objection_to: Callable[[str], str] = lambda _unit: ""


MADE = SigmaRule(
    key="made",
    label=_("MADe of the results"),
    help=_("MADe, nIQR, Algorithm A, Qn and the Q method are robust spreads of this round."),
    explanations=[
        Explanation(
            _(
                "The median is the middle one of the p results in order of size, or the mean of "
                "the middle two. It is robust: a few gross errors hardly move it. The matching "
                "robust standard deviation is the scaled median absolute deviation:"
            ),
            '"MADe" = 1.483 dot "med" abs(x_i - "med"(x))',
        )
    ],
    source=Source.RESULTS,
    calculate=lambda basis: basis.results.made,
)

NIQR = SigmaRule(
    key="niqr",
    label=_("nIQR of the results"),
    explanations=[
        Explanation(
            _("The normalised interquartile range takes linearly interpolated quartiles:"),
            '"nIQR" = 0.7413 (Q_3 - Q_1)',
        )
    ],
    source=Source.RESULTS,
    calculate=lambda basis: basis.results.niqr,
)

ALGORITHM_A = SigmaRule(
    key="algorithm-a",
    label=_("Robust SD by Algorithm A"),
    explanations=[
        Explanation(
            _(
                "Algorithm A starts from the median and MADe. Results beyond x* ± 1.5 s* are moved "
                "to that limit; x* becomes their mean and s* 1.134 times their standard deviation. "
                "This is repeated until nothing changes."
            )
        )
    ],
    source=Source.RESULTS,
    calculate=lambda basis: basis.results.algorithm_a[1],
)

QN = SigmaRule(
    key="qn",
    label=_("Qn of the results"),
    explanations=[
        Explanation(
            _(
                "Qn takes the k-th smallest distance d between two results, where k = h(h − 1)/2 "
                "and h = ⌊p/2⌋ + 1, with a correction b for the number of results:"
            ),
            "Q_n = 2.2191 dot b dot d",
        )
    ],
    source=Source.RESULTS,
    calculate=lambda basis: basis.results.qn,
)

Q = SigmaRule(
    key="q",
    label=_("Robust SD by the Q method"),
    help=_("The Q method also copes with many equal results."),
    explanations=[
        Explanation(
            _(
                "The Q method takes the distances between all results of different laboratories, "
                "replicates included. G is their interpolated distribution function, and h the "
                "share of them that are zero:"
            ),
            "s^* = (G^(-1) (0.25 + 0.75 h)) / (sqrt(2) thin Phi^(-1) (0.625 + 0.375 h))",
        )
    ],
    source=Source.RESULTS,
    calculate=lambda basis: basis.results.q,
)

SD = SigmaRule(
    key="sd",
    label=_("Standard deviation of the results"),
    explanations=[
        Explanation(
            _("The arithmetic mean and the standard deviation s are not robust against outliers:"),
            "s = sqrt((sum (x_i - overline(x))^2) / (p - 1))",
        )
    ],
    source=Source.RESULTS,
    calculate=lambda basis: basis.results.sd,
    is_robust=False,
)

PERCENT = SigmaRule(
    key="percent",
    label=_("Percentage of the assigned value"),
    sentence=_("%(sigma_value)s %% of the assigned value"),
    written_as=Parameter(
        "sigma_value", _("σ_pt in percent"), Percent(), form_field="sigma_percent"
    ),
    suffix="%",
    source=Source.LEVEL,
    calculate=lambda basis: abs(basis.level) * basis.values["sigma_value"] / 100,
    is_proportional=True,
)

_not_positive = define_obstacle(
    "sigma-not-positive",
    _("Not evaluated: at this assigned value, the rule for σ_pt gives %(sigma)s."),
    _("Check the two parts of σ_pt, or set it as a number."),
)


def _linear(basis: SigmaBasis) -> Decimal | Note:
    sigma: Decimal = (
        basis.level * basis.values["sigma_slope"] / 100 + basis.values["sigma_constant"]
    )
    return sigma if sigma > 0 else _not_positive(sigma=sigma)


LINEAR = SigmaRule(
    key="linear",
    label=_("Percentage of the assigned value, plus a constant"),
    sentence=_("%(sigma_slope)s %% of the assigned value, plus %(sigma_constant)s"),
    explanations=[
        Explanation(
            _("σ_pt has a part a that is proportional to x_pt, with its sign, and a constant b:"),
            'sigma_"pt" = a dot x_"pt" + b',
        )
    ],
    written_as=Parameter("sigma_slope", _("Proportional part, in percent"), Percent()),
    suffix="%",
    plus=Parameter(
        "sigma_constant",
        _("Constant part"),
        Number(parse_number, in_unit=True),
        _("In the same unit."),
    ),
    can_be_tried=False,
    source=Source.LEVEL,
    calculate=_linear,
)

GIVEN = SigmaRule(
    key="given",
    label=_("Value given by the provider"),
    sentence=_("Value given by the provider"),
    written_as=Parameter(
        "sigma_value", _("Given σ_pt"), Number(in_unit=True), _("In the same unit.")
    ),
    source=Source.PARAMETERS,
    calculate=lambda basis: basis.values["sigma_value"],
)

_SET_SIGMA = _("Set σ_pt as a number or a percentage.")
_no_mass_fraction = define_obstacle(
    "horwitz-unit",
    _(
        "Not evaluated: Horwitz–Thompson needs a mass fraction such as mg/kg, and the unit of "
        "%(name)s is “%(unit)s”."
    ),
    _SET_SIGMA,
)
_beyond_mass_fractions = define_obstacle(
    "horwitz-range",
    _(
        "Not evaluated: Horwitz–Thompson needs a mass fraction between 0 and 1, and %(name)s "
        "is at %(level)s %(unit)s."
    ),
    _SET_SIGMA,
)


def _horwitz(basis: SigmaBasis) -> Decimal | Note:
    factor = mass_fraction_of(basis.unit)
    if factor is None:
        return _no_mass_fraction(name=basis.name, unit=basis.unit or "–")
    if not 0 < basis.level * factor <= 1:
        return _beyond_mass_fractions(name=basis.name, level=basis.level, unit=basis.unit)
    return precision_models.horwitz_thompson(basis.level * factor) / factor


def _needs_mass_fraction(unit: str) -> str:
    objection = _("Horwitz–Thompson needs a mass fraction, such as mg/kg or %.")
    return "" if mass_fraction_of(unit) else objection


HORWITZ = SigmaRule(
    key="horwitz",
    label=_("Horwitz–Thompson model"),
    explanations=[
        Explanation(
            _("The Horwitz–Thompson model gives σ_pt from the mass fraction c:"),
            'sigma_"pt" = cases(0.22 c & quad c < 1.2 dot 10^(-7), '
            "0.02 c^0.8495 & quad 1.2 dot 10^(-7) <= c <= 0.138, 0.01 sqrt(c) & quad c > 0.138)",
        )
    ],
    source=Source.LEVEL,
    calculate=_horwitz,
    objection_to=_needs_mass_fraction,
)


def _check_limits(values: Values) -> None:
    if values["reproducibility_limit"] < values["repeatability_limit"]:
        raise RuleError("reproducibility_limit", _("R cannot be smaller than r."))


PRECISION = SigmaRule(
    key="precision",
    label=_("From a method’s r and R"),
    sentence=_("From the method’s r = %(repeatability_limit)s and R = %(reproducibility_limit)s"),
    explanations=[
        Explanation(
            _(
                "From a method’s limits, σ_r = r/2.8 and σ_R = R/2.8. For the m replicates that "
                "were asked for:"
            ),
            'sigma_"pt" = sqrt(sigma_R^2 - sigma_r^2 (1 - 1 slash m))',
        )
    ],
    parameters=[
        Parameter(
            "repeatability_limit",
            _("Repeatability limit r"),
            Number(parse_non_negative, in_unit=True),
            _("The limit, which is 2.8 times the SD."),
        ),
        Parameter("reproducibility_limit", _("Reproducibility limit R"), Number(in_unit=True)),
    ],
    if_incomplete=_("σ_pt from a method’s precision needs both r and R."),
    check=_check_limits,
    can_be_tried=False,
    source=Source.PARAMETERS,
    calculate=lambda basis: precision_models.from_precision_limits(
        basis.values["repeatability_limit"], basis.values["reproducibility_limit"], basis.replicates
    ),
    uses_replicates=True,
)

SIGMA_RULES = Family(
    "sigma",
    _("Standard deviation for proficiency assessment, σ_pt"),
    [MADE, NIQR, ALGORITHM_A, QN, Q, SD, PERCENT, LINEAR, GIVEN, HORWITZ, PRECISION],
    _("A rule that does not use the results stays the same from round to round."),
)
