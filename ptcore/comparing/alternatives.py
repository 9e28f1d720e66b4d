"""Score the same results by other rules, and see whose verdict would change."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ptcore.evaluation.measurand import evaluate
from ptcore.model.outcomes import MeasurandEvaluation, Outcome, ScoredResult
from ptcore.model.rules import CONSENSUS_SPREADS, CONSENSUS_VALUES, Assigned, Rules, Sigma
from ptcore.quantities.numbers import spelling_key
from ptcore.quantities.units import mass_fraction_of


@dataclass(frozen=True)
class Alternative:
    outcome: Outcome
    changes: Sequence[tuple[ScoredResult, ScoredResult]]  # as it is, and as it would be


def with_assigned(rules: Rules, method: Assigned) -> Rules:
    return replace(rules, assigned=method, assigned_value=None, u_assigned=None, traceability="")


def with_sigma(rules: Rules, method: Sigma) -> Rules:
    unused = dict.fromkeys(["sigma_value", "repeatability_limit", "reproducibility_limit"])
    return replace(rules, sigma=method, **unused)  # type: ignore[arg-type]


def other_assigned_values(rules: Rules) -> list[Rules]:
    """The rules with each consensus value in turn, led by a given value if that is in force."""
    others = [with_assigned(rules, method) for method in CONSENSUS_VALUES]
    return others if rules in others else [rules, *others]


def other_sigmas(rules: Rules, unit: str) -> list[Rules]:
    is_fraction = mass_fraction_of(unit) is not None
    methods = [*CONSENSUS_SPREADS, *([Sigma.HORWITZ] if is_fraction else [])]
    others = [with_sigma(rules, method) for method in methods]
    return others if rules in others else [rules, *others]


def has_groups(present: MeasurandEvaluation, rules: Rules) -> bool:
    """Whether these rules would find a group that is large enough, and is not all there is."""
    names = Counter(spelling_key(each.result.technique(rules.group_by)) for each in present.results)
    return any(name and rules.min_results <= n < len(present.results) for name, n in names.items())


def evaluate_under(rules: Rules, present: MeasurandEvaluation) -> Alternative:
    if rules == present.outcome.rules:
        return Alternative(present.outcome, ())
    outcome, results = present.outcome, [scored.result for scored in present.results]
    other = evaluate(outcome.measurand, rules, results, outcome.item_data, scores_only=True)
    pairs = zip(present.results, other.results, strict=True)
    return Alternative(other.outcome, [(a, b) for a, b in pairs if a.verdict != b.verdict])
