"""Every key of the rules. Those that belong to no one definition are defined here."""

from enum import StrEnum
from typing import Any

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.assigned import ASSIGNED_RULES
from ptcore.model.definitions.base import Definition, Family
from ptcore.model.definitions.parameters import (
    Answers,
    Choice,
    Number,
    Parameter,
    Switch,
    Text,
    Whole,
)
from ptcore.model.definitions.scores import SCORE_RULES
from ptcore.model.definitions.sigma import SIGMA_RULES

MAX_SCORE_DECIMALS = 6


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
}
_TRANSFORM_WORDS = {
    Transform.NONE: _("A number"),
    Transform.LOG10: _("A count, scored as its log10"),
}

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


# Keys that mean something only beside certain values of another: that key, and those values.
DEPENDENT_KEYS: dict[str, tuple[str, Message]] = {
    **{p.key: (each.key, _condition(each, p)) for each in FAMILIES for p in each.parameters},
    "reported_as": ("transform", _is("transform", Transform.LOG10)),
    "answer": ("categories", Message(_("there are categories"))),
    "min_agreement": ("categories", Message(_("there are categories"))),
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
