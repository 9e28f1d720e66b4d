"""Score the same results by other rules, and see whose verdict would change."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from ptcore.evaluation.measurand import evaluate
from ptcore.model.definitions.assigned import ASSIGNED_RULES
from ptcore.model.definitions.base import Definition, Family, RuleError
from ptcore.model.definitions.sigma import SIGMA_RULES
from ptcore.model.outcomes import MeasurandEvaluation, Outcome, ScoredResult
from ptcore.model.rules import Rules
from ptcore.quantities.numbers import spelling_key

_D = TypeVar("_D", bound=Definition)


@dataclass(frozen=True)
class Alternative:
    outcome: Outcome
    changes: Sequence[tuple[ScoredResult, ScoredResult]]  # as it is, and as it would be


def _in_turn(rules: Rules, family: Family[_D], among: Iterable[_D]) -> list[Rules]:
    """With each that needs no figure, led by the present rules if they do."""
    others = []
    for definition in (each for each in among if not each.all_parameters):
        with suppress(RuleError):  # it does not go with the other rules
            others.append(rules.choosing(family, definition))
    return others if rules in others else [rules, *others]


def other_assigned_values(rules: Rules) -> list[Rules]:
    """Weighted means are offered only where laboratories must state their uncertainties."""
    fitting = (e for e in ASSIGNED_RULES if rules.needs_own_uncertainty or not e.between)
    return _in_turn(rules, ASSIGNED_RULES, (each for each in fitting if each.can_be_tried))


def other_sigmas(rules: Rules, unit: str) -> list[Rules]:
    return _in_turn(rules, SIGMA_RULES, (e for e in SIGMA_RULES if not e.objection_to(unit)))


def has_groups(present: MeasurandEvaluation, rules: Rules) -> bool:
    """Whether these rules would find a group that is large enough, and is not all there is."""

    def has_one(kind: str) -> bool:
        names = Counter(spelling_key(each.result.technique(kind)) for each in present.results)
        sizes = (n for name, n in names.items() if name)
        return any(rules.smallest_group <= n < len(present.results) for n in sizes)

    return all(map(has_one, rules.group_by.kinds))


def evaluate_under(rules: Rules, present: MeasurandEvaluation) -> Alternative:
    if rules == present.outcome.rules:
        return Alternative(present.outcome, ())
    outcome, results = present.outcome, [scored.result for scored in present.results]
    other = evaluate(outcome.measurand, rules, results, outcome.item_data, scores_only=True)
    pairs = zip(present.results, other.results, strict=True)
    return Alternative(other.outcome, [(a, b) for a, b in pairs if a.verdict != b.verdict])
