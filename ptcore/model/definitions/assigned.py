"""The ways to set the assigned value x_pt, with its standard uncertainty."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from ptcore.messages import gettext_noop as _
from ptcore.model.definitions import sigma
from ptcore.model.definitions.base import Definition, Explanation, Family, RuleError, Values
from ptcore.model.definitions.parameters import Number, Parameter, Text
from ptcore.model.notes import Note
from ptcore.quantities.numbers import parse_non_negative, parse_number
from ptcore.stats import classical, robust
from ptcore.stats.sample import Sample

Estimate = tuple[Decimal, Decimal | None]  # x_pt and u_pt


@dataclass(frozen=True)
class AssignedBasis:
    results: Sample  # at least ``min_results``, unless the value is stated
    values: Values
    sigma_at: Callable[[Decimal], Decimal | Note]  # σ_pt at a level, before widening


@dataclass(frozen=True, kw_only=True, eq=False)
class AssignedRule(Definition):
    calculate: Callable[[AssignedBasis], Estimate | Note]  # a note says why there is none
    uncertainty: Explanation | None = None
    is_stated: bool = False  # by the provider, and not taken from the results
    is_robust: bool = True
    is_slow: bool = False  # so the median stands in for it where rules are only tried out


_U_ROBUST = Explanation(
    _(
        "The uncertainty of a robust assigned value comes from the robust standard deviation s* "
        "that goes with it, which for the median is MADe:"
    ),
    'u_"pt" = (1.25 s^*) / sqrt(p)',
)


def _with_u(results: Sample, value: Decimal, spread: Decimal) -> tuple[Decimal, Decimal]:
    return value, robust.u_of_robust_consensus(spread, results.n)


def robust_mean(results: Sample) -> tuple[Decimal, Decimal]:
    return _with_u(results, *results.algorithm_a)


def _hampel(basis: AssignedBasis) -> Estimate:
    results = basis.results
    return _with_u(results, robust.hampel(results.values, results.q), results.q)


def _mode(basis: AssignedBasis) -> Estimate | Note:
    spread = basis.sigma_at(basis.results.median)
    if isinstance(spread, Note):
        return spread
    density = basis.results.density(spread)
    return density.mode(), density.u_of_mode()


def _mean(basis: AssignedBasis) -> Estimate:
    results = basis.results
    return classical.mean(results.values), classical.u_of_mean(results.sd, results.n)


MEDIAN = AssignedRule(
    key="median",
    label=_("Median of the results"),
    help=_("The median suits small rounds."),
    explanations=sigma.MADE.explanations,
    uncertainty=_U_ROBUST,
    calculate=lambda basis: _with_u(basis.results, basis.results.median, basis.results.made),
)

ALGORITHM_A = AssignedRule(
    key="algorithm-a",
    label=_("Robust mean by Algorithm A"),
    help=_("Algorithm A is the usual choice from about 15 results."),
    explanations=sigma.ALGORITHM_A.explanations,
    uncertainty=_U_ROBUST,
    calculate=lambda basis: robust_mean(basis.results),
)

HAMPEL = AssignedRule(
    key="hampel",
    label=_("Hampel mean of the results"),
    help=_("Hampel copes with many outliers."),
    explanations=[
        *sigma.Q.explanations,
        Explanation(
            _(
                "The Hampel mean is the root nearest the median of the equation below, with s* "
                "from the Q method. Results beyond 4.5 s* have no influence on it."
            ),
            'sum psi((x_i - x^*) / s^*) = 0, quad psi(q) = "sign"(q) dot '
            "max(0 listed min(abs(q) listed 1.5 listed 4.5 - abs(q)))",
        ),
    ],
    uncertainty=_U_ROBUST,
    calculate=_hampel,
)

MODE = AssignedRule(
    key="mode",
    label=_("Mode of the kernel density"),
    explanations=[
        Explanation(
            _(
                "The mode is the highest point of a Gaussian kernel density with a bandwidth of "
                "0.75 σ_pt. Its uncertainty is the standard deviation of the modes of bootstrap "
                "resamples."
            )
        )
    ],
    calculate=_mode,
    is_slow=True,
)

MEAN = AssignedRule(
    key="mean",
    label=_("Mean of the results"),
    help=_("The plain mean does not resist outliers."),
    explanations=sigma.SD.explanations,
    uncertainty=Explanation(
        _("Where the mean is the assigned value, its uncertainty is:"), 'u_"pt" = s / sqrt(p)'
    ),
    calculate=_mean,
    is_robust=False,
)

_VALUE = Parameter(
    "assigned_value",
    _("Given assigned value"),
    Number(parse_number, in_unit=True),
    _("In the measurand’s unit. Laboratories do not see it before publication."),
)
_U = Parameter(
    "u_assigned",
    _("Its standard uncertainty"),
    Number(parse_non_negative, in_unit=True),
    _("From a certificate, U divided by k. Needed for a reference value, z′, ζ and En."),
    is_optional=True,
)


def _as_given(basis: AssignedBasis) -> Estimate:
    return basis.values["assigned_value"], basis.values["u_assigned"]


def _check_uncertainty(values: Values) -> None:
    if values["u_assigned"] is None:
        raise RuleError("u_assigned", _("A reference value needs its uncertainty."))


GIVEN = AssignedRule(
    key="given",
    label=_("Value given by the provider"),
    sentence=_("Value given by the provider"),
    written_as=_VALUE,
    parameters=[_U],
    calculate=_as_given,
    is_stated=True,
)

# A rules file spells it as a given value with a traceability statement.
REFERENCE = AssignedRule(
    key="reference",
    label=_("Reference value"),
    sentence=_("Reference value"),
    written_as=_VALUE,
    parameters=[
        _U,
        Parameter(
            "traceability",
            _("Traceability statement"),
            Text(1000),
            _("Where the value comes from and what it is traceable to, for the report."),
        ),
    ],
    check=_check_uncertainty,
    can_be_tried=False,
    calculate=_as_given,
    is_stated=True,
)

ASSIGNED_RULES = Family(
    "assigned",
    _("Assigned value"),
    [MEDIAN, ALGORITHM_A, HAMPEL, MODE, MEAN, GIVEN, REFERENCE],
    _("After closing you can compare them."),
)
