"""The ways to set the assigned value x_pt, with its standard uncertainty."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from ptcore.messages import gettext_noop as _
from ptcore.model.definitions import sigma
from ptcore.model.definitions.base import Definition, Explanation, Family, RuleError, Values
from ptcore.model.definitions.parameters import Measurements, Number, Parameter, Text
from ptcore.model.notes import Note, define_obstacle, note
from ptcore.quantities.numbers import parse_non_negative, parse_number
from ptcore.stats import classical, robust, weighted
from ptcore.stats.sample import Sample

Estimate = tuple[Decimal, Decimal | None]  # x_pt and u_pt


@dataclass(frozen=True)
class AssignedBasis:
    results: Sample  # at least ``min_results``, unless the value is stated
    values: Values
    sigma_at: Callable[[Decimal], Decimal | Note]  # σ_pt at a level, before widening
    spread_is_niqr: bool = False  # in the median's uncertainty
    day: date | None = None  # of the result that it is wanted for


@dataclass(frozen=True, kw_only=True, eq=False)
class AssignedRule(Definition):
    calculate: Callable[[AssignedBasis], Estimate | Note]  # a note says why there is none
    uncertainty: Explanation | None = None
    is_stated: bool = False  # by the provider, and not taken from the results
    is_robust: bool = True
    is_slow: bool = False  # so the median stands in for it where rules are only tried out
    between: weighted.Between | None = None  # where results are weighted by their uncertainties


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


def _median(basis: AssignedBasis) -> Estimate:
    results = basis.results
    return _with_u(results, results.median, results.niqr if basis.spread_is_niqr else results.made)


def _hampel(basis: AssignedBasis) -> Estimate:
    results = basis.results
    return _with_u(results, results.hampel, results.q)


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
    calculate=_median,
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

_WEIGHTS = Explanation(
    _(
        "Each result is weighted by its own standard uncertainty u = U/k. One with no U, or with "
        "U = 0, stays out. τ is the scatter between laboratories that their uncertainties do not "
        "explain, and is zero for the plain weighted mean:"
    ),
    'w = 1 / (u^2 + tau^2), quad x_"pt" = (sum w x) / (sum w), quad u_"pt"^2 = 1 / (sum w)',
)
_CONSISTENCY = Explanation(
    _(
        "The results are consistent with their uncertainties unless χ², taken about the plain "
        "weighted mean y, has a probability p below 0.05:"
    ),
    "chi^2 = sum (x - y)^2 / u^2",
)
_CORRELATED_EN = Explanation(
    _(
        "A result that is in a weighted mean pulls it along, so En takes the minus sign for such a "
        "result, and the plus sign for any other. ζ is twice this En:"
    ),
    'E_n = (x - x_"pt") / (2 sqrt(u^2 + tau^2 minus.plus 1 slash sum w + u_"drift"^2))',
)


def _weighted(key: str, label: str, between: weighted.Between, *tau: Explanation) -> AssignedRule:
    def calculate(basis: AssignedBasis) -> Estimate:
        found = basis.results.weighted_mean(between)
        return found.mean, found.u

    return AssignedRule(
        key=key,
        label=label,
        explanations=[_WEIGHTS, *tau, _CONSISTENCY, _CORRELATED_EN],
        calculate=calculate,
        between=between,
        is_robust=False,
    )


WEIGHTED_MEAN = _weighted(
    "weighted-mean", _("Mean weighted by the uncertainties"), weighted.nothing_between
)
DERSIMONIAN_LAIRD = _weighted(
    "dersimonian-laird",
    _("Weighted mean by DerSimonian–Laird"),
    weighted.dersimonian_laird,
    Explanation(
        _("DerSimonian and Laird estimate τ from χ² of the n results, with v = 1/u²:"),
        "tau^2 = max(0 listed (chi^2 - (n - 1)) / (sum v - sum v^2 slash sum v))",
    ),
)
MANDEL_PAULE = _weighted(
    "mandel-paule",
    _("Weighted mean by Mandel–Paule"),
    weighted.mandel_paule,
    Explanation(
        _("Mandel and Paule take the τ that solves this for the n results, or zero if none does:"),
        'sum (x - x_"pt")^2 / (u^2 + tau^2) = n - 1',
    ),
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
_EXPANDED_U = Parameter(
    "expanded_u_assigned",
    _("Its expanded uncertainty U, as stated"),
    Number(parse_non_negative, in_unit=True),
    _("En then takes it in place of twice the standard uncertainty."),
    is_optional=True,
)


def _as_given(basis: AssignedBasis) -> Estimate:
    return basis.values["assigned_value"], basis.values["u_assigned"]


def _check_coverage(values: Values) -> None:
    u, expanded = values["u_assigned"], values["expanded_u_assigned"]
    if u is not None and expanded is not None and expanded < u:
        template = _("The expanded uncertainty cannot be smaller than the standard one.")
        raise RuleError("expanded_u_assigned", template)


def _check_uncertainty(values: Values) -> None:
    if values["u_assigned"] is None and values["expanded_u_assigned"] is None:
        raise RuleError("u_assigned", _("A reference value needs its uncertainty."))
    _check_coverage(values)


GIVEN = AssignedRule(
    key="given",
    label=_("Value given by the provider"),
    sentence=_("Value given by the provider"),
    written_as=_VALUE,
    parameters=[_U, _EXPANDED_U],
    check=_check_coverage,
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
        _EXPANDED_U,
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

_few_references = define_obstacle(
    "few-references",
    _("Not evaluated: the pilot must measure the artefact before and after the laboratories."),
    _("Enter at least two of the pilot’s dated measurements."),
)


def _at_the_date(basis: AssignedBasis) -> Estimate | Note:
    references, day = basis.values["references"], basis.day
    if len(references) < 2:
        return _few_references()
    if day is None:
        return note("no-date")
    for first, second in pairwise(references):
        if first.date <= day <= second.date:
            days, span = (day - first.date).days, (second.date - first.date).days
            value = first.value + (second.value - first.value) * days / span
            return value, first.u + (second.u - first.u) * days / span
    return note("date-outside")


REFERENCES = AssignedRule(
    key="references",
    label=_("The pilot’s measurements, at each laboratory’s date"),
    explanations=[
        Explanation(
            _(
                "The artefact is taken to drift evenly between two of the pilot’s measurements. At "
                "a laboratory’s date t, x_pt and u_pt lie between theirs, whose uncertainties are "
                "taken as fully correlated. A result with no date, or one outside them, has no "
                "score:"
            ),
            'f = (t - t_1) / (t_2 - t_1), quad x_"pt" = X_1 + f (X_2 - X_1), '
            'quad u_"pt" = u_1 + f (u_2 - u_1)',
        )
    ],
    parameters=[
        # They come in while the artefact travels.
        Parameter("references", _("The pilot’s measurements"), Measurements(), is_optional=True)
    ],
    can_be_tried=False,
    calculate=_at_the_date,
    is_stated=True,
)

ABSENT = AssignedRule(
    key="absent",
    label=_("Not in the test item"),
    sentence=_("Not in the test item"),
    can_be_tried=False,
    calculate=lambda _basis: note("absent"),
    is_stated=True,
)

ASSIGNED_RULES = Family(
    "assigned",
    _("Assigned value"),
    [
        *(MEDIAN, ALGORITHM_A, HAMPEL, MODE, MEAN, GIVEN, REFERENCE),
        *(WEIGHTED_MEAN, DERSIMONIAN_LAIRD, MANDEL_PAULE, REFERENCES, ABSENT),
    ],
    _("After closing you can compare them."),
)
