"""The kinds of score. Each is the deviation x − x_pt over a divisor of its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.base import Definition, Explanation, Family, RuleError, Values
from ptcore.model.definitions.parameters import Number, Parameter, Percent
from ptcore.model.scores import USUAL_COVERAGE, Limits
from ptcore.quantities.numbers import at_full_precision, parse_number, stored_figure
from ptcore.stats.classical import in_quadrature
from ptcore.stats.items import NEGLIGIBLE


class ScoreType(StrEnum):
    Z = "z"
    AUTO = "auto"  # a rule only: it becomes z or z′
    Z_PRIME = "z-prime"
    ZETA = "zeta"
    EN = "en"
    D_PERCENT = "d-percent"
    LIMIT = "limit"


class ScoreBasis(NamedTuple):
    """A divisor is asked for only where all that its definition needs is known. The rest is 0."""

    assigned: Decimal
    u: Decimal
    sigma: Decimal
    expanded: Decimal  # the laboratory's U
    k: Decimal
    expanded_u: Decimal  # that of x_pt
    limit: Decimal
    # Against a weighted mean: what is added to the laboratory's own u², in place of u_pt².
    added_variance: Decimal | None


@dataclass(frozen=True, kw_only=True, eq=False)
class ScoreRule(Definition):
    key: ScoreType
    symbol: str = ""
    divisor: Callable[[ScoreBasis], Decimal] | None = None
    # With {deviation}, {assigned}, {u}, {sigma}, {U}, {k} and {limit}, to be redone by hand.
    worked: str = ""
    needs_sigma: bool = False
    needs_u: bool = False
    needs_own_uncertainty: bool = False
    is_unrounded: bool = False  # its verdict never follows the score as printed
    is_relative: bool = False  # to x_pt, so it has no meaning at zero or for logarithms
    limits: Callable[[Values], Limits] = lambda _values: Limits()
    decimals: int = 1
    # In place of a divisor: the scores that it can become, and the choice from u_pt and σ_pt.
    becomes: Sequence[ScoreType] = ()
    choose: Callable[[Decimal | None, Decimal | None], ScoreType] | None = None

    @property
    def score_types(self) -> Sequence[ScoreType]:
        return self.becomes or [self.key]


def _z_or_z_prime(u: Decimal | None, sigma: Decimal | None) -> ScoreType:
    is_large = u and sigma and stored_figure(u) > stored_figure(NEGLIGIBLE * sigma)
    return ScoreType.Z_PRIME if is_large else ScoreType.Z


def _u_of_deviation(basis: ScoreBasis) -> Decimal:
    own = basis.expanded / basis.k
    if basis.added_variance is None:
        return in_quadrature(own, basis.u)
    return max(Decimal(0), own * own + basis.added_variance).sqrt()


def _expanded_u_of_deviation(basis: ScoreBasis) -> Decimal:
    if basis.added_variance is None:
        return in_quadrature(basis.expanded, basis.expanded_u)
    return USUAL_COVERAGE * _u_of_deviation(basis)


@at_full_precision
def acceptance_limit(values: Values, assigned: Decimal, sigma: Decimal | None) -> Decimal:
    """The largest satisfactory deviation. σ_pt is needed only for a multiple of it."""
    zero = Decimal(0)
    relative: Decimal = abs(assigned) * (values["limit_percent"] or zero) / 100
    absolute: Decimal = values["limit_absolute"] or zero
    if values["limit_switch"] is not None:
        return absolute if stored_figure(assigned) <= values["limit_switch"] else relative
    return max(relative, absolute, (values["limit_sigma"] or zero) * (sigma or zero))


def _check_limit(values: Values) -> None:
    percent, absolute, sigmas = (values[f"limit_{n}"] for n in ("percent", "absolute", "sigma"))
    if not (percent or absolute or sigmas):
        template = _("An acceptance limit needs a percentage, an amount or a multiple of σ_pt.")
        raise RuleError("limit_percent", template)
    if values["limit_switch"] is not None and (sigmas or not (percent and absolute)):
        template = _(
            "A switch of limits needs both an amount and a percentage, and no multiple of σ_pt."
        )
        raise RuleError("limit_switch", template)


Z = ScoreRule(
    key=ScoreType.Z,
    label=_("z"),
    explanations=[
        Explanation(
            _(
                "A result x is compared with the assigned value x_pt, in units of the standard "
                "deviation for proficiency assessment σ_pt:"
            ),
            'z = (x - x_"pt") / sigma_"pt"',
        )
    ],
    symbol="z",
    divisor=lambda basis: basis.sigma,
    worked="{deviation} / {sigma}",
    needs_sigma=True,
)

AUTO = ScoreRule(
    key=ScoreType.AUTO,
    label=_("z, or z′ where u_pt is above 0.3 σ_pt"),
    sentence=_("z, or z′ where u_pt is above 0.3 σ_pt"),
    becomes=[ScoreType.Z, ScoreType.Z_PRIME],
    choose=_z_or_z_prime,
)

Z_PRIME = ScoreRule(
    key=ScoreType.Z_PRIME,
    label=_("z′, which allows for u_pt"),
    explanations=[
        Explanation(
            _("z′ also allows for u_pt, the standard uncertainty of x_pt:"),
            'z\' = (x - x_"pt") / sqrt(sigma_"pt"^2 + u_"pt"^2)',
        )
    ],
    symbol="z′",
    divisor=lambda basis: in_quadrature(basis.sigma, basis.u),
    worked="{deviation} / √({sigma}² + {u}²)",
    needs_sigma=True,
    needs_u=True,
)

ZETA = ScoreRule(
    key=ScoreType.ZETA,
    label=_("ζ, from each laboratory’s uncertainty"),
    explanations=[
        Explanation(
            _(
                "ζ compares the deviation with the laboratory’s own uncertainty U and with u_pt. A "
                "missing coverage factor k is taken as 2:"
            ),
            'zeta = (x - x_"pt") / sqrt((U slash k)^2 + u_"pt"^2)',
        )
    ],
    symbol="ζ",
    divisor=_u_of_deviation,
    worked="{deviation} / √(({U} / {k})² + {u}²)",
    needs_u=True,
    needs_own_uncertainty=True,
)

EN = ScoreRule(
    key=ScoreType.EN,
    label=_("En, from the expanded uncertainties"),
    explanations=[
        Explanation(
            _("En compares the deviation with the expanded uncertainties:"),
            'E_n = (x - x_"pt") / sqrt(U^2 + (2 u_"pt")^2)',
        )
    ],
    symbol="En",
    divisor=_expanded_u_of_deviation,
    worked="{deviation} / √({U}² + (2 × {u})²)",
    needs_u=True,
    needs_own_uncertainty=True,
    limits=lambda _values: Limits(Decimal(1), None),
    decimals=2,  # one would pass a result 5 % beyond its limit
)

D_PERCENT = ScoreRule(
    key=ScoreType.D_PERCENT,
    label=_("D%, the deviation in percent"),
    sentence=_("D%%, satisfactory within ±%(max_deviation)s"),
    explanations=[
        Explanation(
            _("The deviation as a percentage of the assigned value is D%:"),
            'D% = 100 (x - x_"pt") / x_"pt"',
        )
    ],
    parameters=[
        Parameter("max_deviation", _("Largest satisfactory deviation, in percent"), Percent())
    ],
    if_incomplete=_("A verdict by D% needs the largest deviation."),
    can_be_tried=False,
    symbol="D%",
    divisor=lambda basis: basis.assigned / 100,
    worked="100 × {deviation} / {assigned}",
    is_relative=True,
    limits=lambda values: Limits(values["max_deviation"], None),
)

LIMIT = ScoreRule(
    key=ScoreType.LIMIT,
    label=_("Within an acceptance limit"),
    explanations=[
        Explanation(
            _(
                "The deviation D is divided by the acceptance limit AL. A result is satisfactory "
                "where |D| is at most that limit, before any rounding:"
            ),
            'D slash "AL" = (x - x_"pt") / "AL"',
        )
    ],
    parameters=[
        Parameter(
            "limit_percent",
            _("Acceptance limit, in percent"),
            Percent(),
            _("Where you give several limits, the greatest applies."),
            is_optional=True,
        ),
        Parameter(
            "limit_absolute",
            _("Acceptance limit, as an amount"),
            Number(in_unit=True),
            _("In the same unit."),
            is_optional=True,
        ),
        Parameter(
            "limit_sigma", _("Acceptance limit, as a multiple of σ_pt"), Number(), is_optional=True
        ),
        Parameter(
            "limit_switch",
            _("Target up to which the amount applies"),
            Number(parse_number, in_unit=True),
            _("Above it the percentage applies. Leave it empty for the greater of the two."),
            is_optional=True,
        ),
    ],
    check=_check_limit,
    can_be_tried=False,
    symbol="D/AL",
    divisor=lambda basis: basis.limit,
    worked="{deviation} / {limit}",
    is_unrounded=True,
    limits=lambda _values: Limits(Decimal(1), None),
    decimals=2,
)

SCORE_RULES = Family(
    "score", _("Score that decides the verdict"), [Z, AUTO, Z_PRIME, ZETA, EN, D_PERCENT, LIMIT]
)

SYMBOLS = {each.key: each.symbol for each in SCORE_RULES if each.symbol}
NEED_SIGMA = frozenset(each.key for each in SCORE_RULES if each.needs_sigma)
NEED_OWN_UNCERTAINTY = frozenset(each.key for each in SCORE_RULES if each.needs_own_uncertainty)
RELATIVE = frozenset(each.key for each in SCORE_RULES if each.is_relative)
