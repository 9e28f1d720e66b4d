"""A measurand of a round that was scored elsewhere, beside what was published for it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import Any

from ptcore.evaluation.measurand import evaluate
from ptcore.messages import InputError
from ptcore.model.definitions.keys import MAX_SCORE_DECIMALS
from ptcore.model.outcomes import Measurand, MeasurandEvaluation
from ptcore.model.results import Result
from ptcore.model.rules import Rules
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import decimal_places, round_half_away

# Keys of the rules, with None for one that is switched off, and the two keys below.
Conventions = Mapping[str, Any]
STATED_U = "stated_u"  # false where En took 2 u_pt although a U was published too
RECALCULATED = "recalculated"  # true where x_pt and σ_pt were rounded only for printing

_OF_A_GIVEN_VALUE = ("assigned", "u_assigned", "expanded_u_assigned")


@dataclass(frozen=True)
class Mark:
    """A score and a verdict. Either may be missing."""

    score: Decimal | None = None
    verdict: Verdict | None = None

    def has_score(self, score: Decimal | None, decimals: int) -> bool:
        """Also where one of the two has more digits than are printed, as in a spreadsheet."""
        if self.score is None or self.score == score:
            return True
        if score is None:
            return False
        is_unrounded = decimal_places(self.score) > MAX_SCORE_DECIMALS
        printed = round_half_away(self.score, decimals) if is_unrounded else self.score
        return printed == round_half_away(score, decimals)

    def agrees(self, score: Decimal | None, verdict: Verdict, decimals: int) -> bool:
        return self.verdict in (None, verdict) and self.has_score(score, decimals)


@dataclass(frozen=True)
class Difference:
    result: Result
    published: Mark
    found: Mark


@lru_cache(maxsize=4096)
def _rules(settings: tuple[tuple[str, object], ...]) -> Rules:
    return Rules.from_settings(dict(settings))


@dataclass(eq=False)
class Published:
    measurand: Measurand
    results: Sequence[Result]
    marks: Mapping[tuple[str, str], Mark]  # by the key of the result
    inherited: Mapping[str, Any] = field(default_factory=dict)  # which conventions can replace
    given: Mapping[str, Any] = field(default_factory=dict)  # such as x_pt, which they cannot
    _differences: dict[Rules, list[Difference]] = field(default_factory=dict, repr=False)

    def kept(self, conventions: Conventions) -> dict[str, Any]:
        """What holds of the given figures."""
        gone: set[str] = set()
        if conventions.get(STATED_U) is False and "u_assigned" in self.given:
            gone.add("expanded_u_assigned")
        if conventions.get(RECALCULATED):
            if not str(self.given.get("assigned", "")).isalpha():
                gone.update(_OF_A_GIVEN_VALUE)
            if "%" not in self.given.get("sigma", ""):
                gone.add("sigma")
        return {key: value for key, value in self.given.items() if key not in gone}

    def settings_under(self, conventions: Conventions) -> dict[str, Any]:
        found = {**self.inherited, **conventions, **self.kept(conventions)}
        return {
            key: value
            for key, value in found.items()
            if value is not None and key not in (STATED_U, RECALCULATED)
        }

    def rules_under(self, conventions: Conventions) -> Rules:
        """Raises ``InputError`` where they make no sense for it."""
        settings = self.settings_under(conventions)
        if any(isinstance(value, list | dict) for value in settings.values()):
            return Rules.from_settings(settings)
        return _rules(tuple(settings.items()))

    def evaluate(self, conventions: Conventions) -> MeasurandEvaluation:
        rules = self.rules_under(conventions)
        evaluation = evaluate(self.measurand, rules, self.results, scores_only=True)
        found = {each.result.key: each for each in evaluation.results}
        self._differences[rules] = [
            Difference(each.result, mark, Mark(each.score, each.verdict))
            for key, mark in self.marks.items()
            for each in [found[key]]
            if not mark.agrees(each.score, each.verdict, rules.score_decimals)
        ]
        return evaluation

    def differences(self, conventions: Conventions) -> list[Difference]:
        """By the same calculation as scores a round."""
        if not self.marks:
            return []
        try:
            rules = self.rules_under(conventions)
        except InputError:
            marked = (each for each in self.results if each.key in self.marks)
            return [Difference(each, self.marks[each.key], Mark()) for each in marked]
        if rules not in self._differences:
            self.evaluate(conventions)
        return self._differences[rules]


def count_agreeing(measurands: Iterable[Published], conventions: Conventions) -> int:
    return sum(len(each.marks) - len(each.differences(conventions)) for each in measurands)
