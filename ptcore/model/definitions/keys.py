"""Every key of the rules. Those that belong to no one definition are defined here."""

from collections.abc import Callable
from decimal import Decimal
from enum import StrEnum
from typing import Any

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.assigned import ASSIGNED_RULES, MEDIAN
from ptcore.model.definitions.base import Definition, Family, Values
from ptcore.model.definitions.parameters import (
    Answers,
    Choice,
    Cutoff,
    Factors,
    Number,
    Parameter,
    Switch,
    Text,
    Whole,
)
from ptcore.model.definitions.scores import NEED_SIGMA, SCORE_RULES, ScoreType
from ptcore.model.definitions.sigma import NIQR, SIGMA_RULES
from ptcore.model.scores import WARNING_LIMIT
from ptcore.quantities.numbers import parse_non_negative, parse_number

MAX_SCORE_DECIMALS = 6
MAX_DECIMALS = 12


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
    INSTRUMENT_THEN_METHOD = "instrument, method"
    METHOD_THEN_INSTRUMENT = "method, instrument"

    @property
    def kinds(self) -> list[str]:
        """In the order in which they are tried."""
        return [] if self == Grouping.NONE else self.split(", ")


class Quartiles(StrEnum):
    INCLUSIVE = "inclusive"
    EXCLUSIVE = "exclusive"


class MedianSpread(StrEnum):
    MADE = "made"
    NIQR = "niqr"


class VerdictFrom(StrEnum):
    PRINTED = "printed"
    UNROUNDED = "unrounded"


class Analysers(StrEnum):
    FIRST = "first"
    ALL = "all"


CENSORED_WORDS = {
    Censored.OMIT: _("Left out of the consensus"),
    Censored.LIMIT: _("Counted in the consensus at their limit"),
    Censored.HALF: _("Counted in the consensus at half their limit"),
}
REPORTED_AS_WORDS = {
    None: _("Not stated: counts are expected"),
    ReportedAs.COUNTS: _("The counts themselves"),
    ReportedAs.LOG10: _("The log10 of the counts"),
}
GROUPING_WORDS = {
    Grouping.NONE: _("Among all results"),
    Grouping.METHOD: _("Within each method"),
    Grouping.INSTRUMENT: _("Within each instrument"),
    Grouping.INSTRUMENT_THEN_METHOD: _("Within each instrument, or failing that each method"),
    Grouping.METHOD_THEN_INSTRUMENT: _("Within each method, or failing that each instrument"),
}
QUARTILE_WORDS = {
    Quartiles.INCLUSIVE: _("Inclusive, as Excel’s QUARTILE.INC"),
    Quartiles.EXCLUSIVE: _("Exclusive, as Excel’s QUARTILE.EXC"),
}
MEDIAN_SPREAD_WORDS = {MedianSpread.MADE: _("MADe"), MedianSpread.NIQR: _("nIQR")}
VERDICT_FROM_WORDS = {
    VerdictFrom.PRINTED: _("The score as printed"),
    VerdictFrom.UNROUNDED: _("The score before rounding"),
}
ANALYSER_WORDS = {
    Analysers.FIRST: _("Only each laboratory’s first analyser"),
    Analysers.ALL: _("Every analyser"),
}
_TRANSFORM_WORDS = {
    Transform.NONE: _("A number"),
    Transform.LOG10: _("A count, scored as its log10"),
}


def _parse_false_negative_score(text: str) -> Decimal:
    if (score := parse_number(text)) >= -WARNING_LIMIT:
        raise InputError(_("It must be below −2, such as −4, or a false negative would pass."))
    return score


FAMILIES: tuple[Family[Definition], ...] = (ASSIGNED_RULES, SIGMA_RULES, SCORE_RULES)

_IN_ORDER: list[Family[Definition] | Parameter] = [
    ASSIGNED_RULES,
    *ASSIGNED_RULES.parameters,
    SIGMA_RULES,
    *SIGMA_RULES.parameters,
    Parameter("sigma_min", _("Floor of σ_pt"), Number(in_unit=True), is_optional=True),
    Parameter("sigma_max", _("Ceiling of σ_pt"), Number(in_unit=True), is_optional=True),
    Parameter(
        "widen_sigma",
        _("Widen σ_pt by the SD between containers, from the homogeneity check"),
        Switch(),
    ),
    SCORE_RULES,
    *SCORE_RULES.parameters,
    Parameter(
        "decimals",
        _("Decimals of the score"),
        Whole(0, MAX_SCORE_DECIMALS),
        _("Leave it empty for the usual: two for En, and one for any other score."),
        is_optional=True,
        form_field="score_decimals",
    ),
    Parameter(
        "min_results",
        _("Fewest results for a consensus"),
        Whole(2, 100_000),
        _("With fewer, no value is taken from the results and no scores are given."),
    ),
    Parameter("censored", _("Less-than results"), Choice(Censored, CENSORED_WORDS)),
    Parameter("transform", _("Kind of result"), Choice(Transform, _TRANSFORM_WORDS)),
    Parameter(
        "reported_as",
        _("Laboratories report"),
        Choice(ReportedAs, REPORTED_AS_WORDS),
        _("The entry form tells them which to type. Item data are given the same way."),
        is_optional=True,
    ),
    Parameter(
        "group_by",
        _("Results are scored"),
        Choice(Grouping, GROUPING_WORDS),
        _("A group with too few results for a consensus is scored among all results."),
    ),
    Parameter(
        "min_group",
        _("Fewest results for a group"),
        Whole(2, 100_000),
        _("Counted before outliers leave. Leave it empty for the same as for a consensus."),
        is_optional=True,
    ),
    Parameter(
        "analysers",
        _("The consensus takes"),
        Choice(Analysers, ANALYSER_WORDS),
        _("Every analyser is scored."),
    ),
    Parameter(
        "units",
        _("Other units that laboratories may use"),
        Factors(),
        _("One a line, with its factor to the round’s unit, such as mmol/L = 18.016."),
        is_optional=True,
    ),
    Parameter(
        "required_limit",
        _("Required limit"),
        Number(in_unit=True),
        _("The lowest level that a laboratory must be able to report."),
        is_optional=True,
    ),
    Parameter(
        "false_negative_score",
        _("z of a false negative"),
        Number(_parse_false_negative_score),
        _("Such as −4. Leave it empty to flag false negatives without scoring them."),
        is_optional=True,
    ),
    Parameter(
        "false_negative_from",
        _("False negatives count from this multiple of the required limit"),
        Number(parse_non_negative),
        _("Leave it empty for 3."),
        is_optional=True,
    ),
    Parameter(
        "u_drift",
        _("Further standard uncertainty, for drift"),
        Number(parse_non_negative, in_unit=True),
        _("It is added in quadrature to that of the assigned value."),
        is_optional=True,
    ),
    Parameter(
        "outliers",
        _("Outliers to leave out of the consensus"),
        Cutoff(),
        _(
            "They are still scored. Write 3s for results further than three standard deviations "
            "from the mean, or the share of the median that they may differ from it, such as 50%."
        ),
        is_optional=True,
    ),
    Parameter("quartiles", _("Quartiles of nIQR"), Choice(Quartiles, QUARTILE_WORDS)),
    Parameter(
        "median_spread",
        _("Spread in the median’s uncertainty"),
        Choice(MedianSpread, MEDIAN_SPREAD_WORDS),
    ),
    Parameter(
        "result_decimals",
        _("Round each laboratory’s mean to so many decimals"),
        Whole(0, MAX_DECIMALS),
        _("Before scoring. Leave it empty for no rounding."),
        is_optional=True,
    ),
    Parameter(
        "target_decimals",
        _("Round x_pt, u_pt and σ_pt to so many decimals"),
        Whole(0, MAX_DECIMALS),
        _("Before scoring. Leave it empty for no rounding."),
        is_optional=True,
    ),
    Parameter("verdict_from", _("The verdict follows"), Choice(VerdictFrom, VERDICT_FROM_WORDS)),
    Parameter("categories", _("Possible answers"), Answers(), _("One a line.")),
    Parameter(
        "answer",
        _("Known answer"),
        Text(200),
        _("Leave it empty to judge against the commonest answer."),
        is_optional=True,
    ),
    Parameter(
        "min_agreement",
        _("Least agreement, in percent"),
        Whole(0, 100),
        _("The share of laboratories that the commonest answer needs, to be used."),
    ),
]
RULE_KEYS = {each.key: each for each in _IN_ORDER}
PARAMETERS = {key: each for key, each in RULE_KEYS.items() if isinstance(each, Parameter)}


def _is(key: str, value: str) -> Message:
    return Message(_("%(key)s is “%(value)s”"), {"key": key, "value": value})


def _condition(family: Family[Definition], parameter: Parameter) -> Message:
    users = family.users_of(parameter)
    if users[0].written_as:
        return Message(_("%(key)s is a number"), {"key": family.key})
    return _is(family.key, " / ".join(each.key for each in users))


def _chosen(found: Values, family: Family[Definition]) -> Definition:
    return family.by_key[found[family.key]] if family.key in found else family.definitions[0]


def _has_median(found: Values) -> bool:
    return _chosen(found, ASSIGNED_RULES) is MEDIAN


def _uses_niqr(found: Values) -> bool:
    for_u = _has_median(found) and found.get("median_spread") == MedianSpread.NIQR
    return for_u or _chosen(found, SIGMA_RULES) is NIQR


# For keys that belong to no definition: the key that they go with, if they go when it is replaced;
# their condition in words; and whether it holds for some parsed settings.
_CONDITIONS: dict[str, tuple[str, Message, Callable[[Values], object]]] = {
    "reported_as": (
        "transform",
        _is("transform", Transform.LOG10),
        lambda found: found.get("transform") == Transform.LOG10,
    ),
    "answer": ("categories", Message(_("there are categories")), lambda f: f.get("categories")),
    "min_agreement": (
        "categories",
        Message(_("there are categories, or score is “limit”")),
        lambda found: found.get("categories") or found.get("score") == ScoreType.LIMIT,
    ),
    "median_spread": ("", _is("assigned", MEDIAN.key), _has_median),
    "quartiles": ("", _is("sigma / median_spread", NIQR.key), _uses_niqr),
    "min_group": (
        "",
        Message(_("%(key)s is set"), {"key": "group_by"}),
        lambda found: found.get("group_by", Grouping.NONE) != Grouping.NONE,
    ),
    "false_negative_score": (
        "",
        _is("score", "z / z-prime / auto"),
        lambda found: found.get("score", ScoreType.Z) in {*NEED_SIGMA, ScoreType.AUTO},
    ),
    "false_negative_from": (
        "",
        Message(_("%(key)s is set"), {"key": "required_limit"}),
        lambda found: found.get("required_limit"),
    ),
}

# Keys that mean something only beside certain values of another: that key, and those values.
DEPENDENT_KEYS: dict[str, tuple[str, Message]] = {
    **{p.key: (each.key, _condition(each, p)) for each in FAMILIES for p in each.parameters},
    **{key: (parent, words) for key, (parent, words, _holds) in _CONDITIONS.items()},
}
_FIGURES = {p.key for each in FAMILIES for p in each.all_parameters}


def applicable(found: Values) -> dict[str, Any]:
    """Parsed settings, without those that the others make meaningless."""
    used = {p.key for family in FAMILIES for p in _chosen(found, family).all_parameters}
    used |= {key for key, (_parent, _words, holds) in _CONDITIONS.items() if holds(found)}
    return {
        key: value
        for key, value in found.items()
        if key in used or not (key in _FIGURES or key in _CONDITIONS)
    }


def parse_setting(key: str, value: object) -> dict[str, Any]:
    """The values of ``Rules`` that one setting decides."""
    if key not in RULE_KEYS:
        raise InputError(
            _("Unknown key “%(key)s”. The keys are: %(keys)s."), key=key, keys=", ".join(RULE_KEYS)
        )
    try:
        defined = RULE_KEYS[key]
        return defined.parse(value) if isinstance(defined, Family) else {key: defined.parse(value)}
    except InputError as error:
        raise InputError("%(key)s: %(cause)s", key=key, cause=error.message) from None
