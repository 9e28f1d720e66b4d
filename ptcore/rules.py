"""How one measurand is evaluated, and the ``key = value`` settings that spell it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any, TypeVar

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.numbers import parse_non_negative, parse_number, parse_positive, plain

MAX_SCORE_DECIMALS = 6
MIN_RESULTS_RANGE = (2, 100_000)


class Assigned(StrEnum):
    MEDIAN = "median"
    MEAN = "mean"
    GIVEN = "given"


class Sigma(StrEnum):
    MADE = "made"
    SD = "sd"
    PERCENT = "percent"
    GIVEN = "given"


class ScoreType(StrEnum):
    Z = "z"


class Censored(StrEnum):
    OMIT = "omit"
    LIMIT = "limit"
    HALF = "half"


class Transform(StrEnum):
    NONE = "none"


@dataclass(frozen=True)
class Rules:
    assigned: Assigned = Assigned.MEDIAN
    assigned_value: Decimal | None = None
    u_assigned: Decimal | None = None
    sigma: Sigma = Sigma.MADE
    sigma_value: Decimal | None = None
    score: ScoreType = ScoreType.Z
    decimals: int = 1
    min_results: int = 5
    censored: Censored = Censored.OMIT
    transform: Transform = Transform.NONE

    @property
    def sigma_from_results(self) -> bool:
        return self.sigma not in {Sigma.PERCENT, Sigma.GIVEN}

    @classmethod
    def from_settings(cls, settings: Mapping[str, object]) -> "Rules":
        fields: dict[str, Any] = {}
        for key, value in settings.items():
            fields |= parse_setting(key, value)
        if fields.get("assigned") != Assigned.GIVEN:
            # A consensus value has its own uncertainty.
            fields.pop("u_assigned", None)
        return cls(**fields)

    def settings(self) -> dict[str, str | int]:
        """The inverse of ``from_settings``. Numbers are text, so that their digits survive."""
        given = self.assigned == Assigned.GIVEN
        sigma = self.sigma.value if self.sigma_from_results else plain(self.sigma_value)
        settings: dict[str, str | int] = {
            "assigned": plain(self.assigned_value) if given else self.assigned.value,
            "sigma": sigma + ("%" if self.sigma == Sigma.PERCENT else ""),
            "score": self.score.value,
            "decimals": self.decimals,
            "min_results": self.min_results,
            "censored": self.censored.value,
            "transform": self.transform.value,
        }
        if self.u_assigned is not None:
            settings["u_assigned"] = plain(self.u_assigned)
        return settings


_Choice = TypeVar("_Choice", bound=StrEnum)


def _choice(text: str, choices: type[_Choice]) -> _Choice:
    try:
        return choices(text.lower())
    except ValueError:
        raise InputError(
            _("“%(text)s” is not one of: %(choices)s."), text=text, choices=", ".join(choices)
        ) from None


def _whole_number(text: str, lowest: int, highest: int) -> int:
    number = int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None
    if number is None or not lowest <= number <= highest:
        raise InputError(
            _("It must be a whole number from %(lowest)s to %(highest)s, not %(text)s."),
            lowest=lowest,
            highest=highest,
            text=text,
        )
    return number


def _named_method(text: str, methods: list[StrEnum]) -> StrEnum | None:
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
    if method := _named_method(text, [m for m in Assigned if m != Assigned.GIVEN]):
        return {"assigned": method}
    return {"assigned": Assigned.GIVEN, "assigned_value": parse_number(text)}


def _sigma(text: str) -> dict[str, object]:
    if method := _named_method(text, [m for m in Sigma if m not in {Sigma.PERCENT, Sigma.GIVEN}]):
        return {"sigma": method}
    method = Sigma.PERCENT if text.endswith("%") else Sigma.GIVEN
    return {"sigma": method, "sigma_value": parse_positive(text.removesuffix("%"))}


_PARSERS: dict[str, Callable[[str], dict[str, object]]] = {
    "assigned": _assigned,
    "u_assigned": lambda text: {"u_assigned": parse_non_negative(text)},
    "sigma": _sigma,
    "score": lambda text: {"score": _choice(text, ScoreType)},
    "decimals": lambda text: {"decimals": _whole_number(text, 0, MAX_SCORE_DECIMALS)},
    "min_results": lambda text: {"min_results": _whole_number(text, *MIN_RESULTS_RANGE)},
    "censored": lambda text: {"censored": _choice(text, Censored)},
    "transform": lambda text: {"transform": _choice(text, Transform)},
}


def parse_setting(key: str, value: object) -> dict[str, object]:
    """The fields of ``Rules`` that one setting decides."""
    if key not in _PARSERS:
        raise InputError(
            _("Unknown key “%(key)s”. The keys are: %(keys)s."), key=key, keys=", ".join(_PARSERS)
        )
    try:
        return _PARSERS[key](str(value).strip())
    except InputError as error:
        raise InputError("%(key)s: %(cause)s", key=key, cause=error.message) from None
