"""What the preview says of a past round's published scores, and the conventions that it offers."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from ptcore.comparing.conventions import Fit, find_conventions
from ptcore.comparing.published import RECALCULATED, STATED_U, Difference, Mark, Published
from ptcore.messages import InputError, Message, listed
from ptcore.model.scores import VERDICT_WORDS
from ptcore.quantities.numbers import format_number
from ptcore.quantities.text import clean_data
from ptcore.wording.convention_words import convention_words
from records.cache import cached
from rounds.rules import layers

NOTHING = Fit({}, 0)
_OF_A_SCHEME = (
    *("assigned", "sigma", "score", "decimals", "outliers", "quartiles", "median_spread"),
    *("result_decimals", "target_decimals", "verdict_from", "false_negative_score"),
)
_KEYS = {*_OF_A_SCHEME, "min_results", STATED_U, RECALCULATED}


def as_text(fit: Fit) -> str:
    return (
        json.dumps([fit.conventions, fit.exceptions]) if fit.conventions or fit.exceptions else ""
    )


def adopted_in(text: str) -> Fit:
    """The inverse of ``as_text``. Text that no button of the page could have sent is none."""
    try:
        conventions, exceptions = clean_data(json.loads(text))
        for each in (conventions, *exceptions.values()):
            if not each.keys() <= _KEYS or any(isinstance(v, list | dict) for v in each.values()):
                return NOTHING
            convention_words(each)
    except (
        ValueError,
        TypeError,
        AttributeError,
        KeyError,
        ArithmeticError,
        RecursionError,
        InputError,
    ):
        return NOTHING
    return Fit(conventions, 0, exceptions)


def scheme_settings_with(settings: layers.Settings, adopted: Fit) -> dict[str, Any]:
    kept = {key: value for key, value in adopted.conventions.items() if key in _OF_A_SCHEME}
    if "assigned" in kept and settings.get("assigned") == layers.ABSENT:
        kept[layers.IF_PRESENT] = kept.pop("assigned")
    return layers.merged(settings, kept)


@dataclass(frozen=True)
class Offer:
    fit: Fit

    @property
    def value(self) -> str:
        return as_text(self.fit)

    @property
    def words(self) -> list[Message]:
        return convention_words(self.fit.conventions)

    @property
    def exceptions(self) -> list[tuple[str, list[Message]]]:
        return [(label, convention_words(own)) for label, own in self.fit.exceptions.items()]

    @property
    def can_be_kept(self) -> bool:
        return any(key in _OF_A_SCHEME for key in self.fit.conventions)


def _difference(each: Difference) -> str:
    def shown(mark: Mark) -> str:
        parts = [format_number(mark.score)] if each.published.score is not None else []
        if each.published.verdict not in (None, each.found.verdict):
            parts.append(_(VERDICT_WORDS[mark.verdict]) if mark.verdict else "–")
        return " ".join(parts)

    who = " · ".join(filter(None, each.result.key))
    return f"{who} ({shown(each.published)} → {shown(each.found)})"


class Check:
    """The search is made only when the page asks for its offers."""

    def __init__(self, measurands: Sequence[Published], adopted: Fit, key: object) -> None:
        self.measurands, self._key = measurands, key
        self.total = sum(len(each.marks) for each in measurands)
        found = {each.measurand.label: each.differences(adopted.of(each)) for each in measurands}
        self._differences: Mapping[str, list[Difference]] = {k: v for k, v in found.items() if v}
        self.agreeing = self.total - sum(map(len, self._differences.values()))
        self.are_verdicts = all(m.score is None for e in measurands for m in e.marks.values())

    @property
    def is_complete(self) -> bool:
        return self.agreeing == self.total

    @cached_property
    def differences(self) -> list[str]:
        template = _("%(name)s: these scores differ from the published ones: %(labs)s.")
        return [
            template % {"name": label, "labs": listed([*map(_difference, each)])}
            for label, each in self._differences.items()
        ]

    @cached_property
    def offers(self) -> dict[str, Any]:
        """Those that reproduce more than the preview does."""
        inputs = [(each.measurand, each.inherited, each.given) for each in self.measurands]
        found = cached(lambda: find_conventions(self.measurands), "conventions", self._key, inputs)
        lead = found.with_exceptions or found.best
        if lead.agreeing <= self.agreeing:
            return {}
        offers: dict[str, Any] = {"best": Offer(lead), "is_complete": lead.agreeing == self.total}
        if not found.with_exceptions:
            offers["equals"] = [*map(Offer, found.equals)]
        elif found.best.agreeing > self.agreeing:
            offers["for_all"] = Offer(found.best)
        return offers
