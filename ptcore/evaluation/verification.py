"""Recompute an evaluation from its own inputs and by its own edition, and name what differs."""

from collections.abc import Iterator, Sequence
from dataclasses import fields, is_dataclass
from decimal import Decimal

from ptcore.evaluation.laboratory import judge_laboratories
from ptcore.evaluation.measurand import evaluate_again
from ptcore.model.outcomes import MeasurandEvaluation
from ptcore.model.overall import LaboratoryOutcome, Overall
from ptcore.quantities.numbers import at_full_precision, stored_figure

# Quantiles and the mode pass through floats, whose last digits vary between computers. Scores
# must be equal whatever their size.
_TOLERANCE = Decimal("1e-9")
_EXACT = {"score", "limit_score"}


def _shown(value: object) -> object:
    return stored_figure(value) if isinstance(value, Decimal) else value


def _differences(stored: object, fresh: object, path: tuple[str, ...]) -> Iterator[str]:
    if stored == fresh:
        return
    if is_dataclass(stored) and type(stored) is type(fresh):
        for name in (field.name for field in fields(stored)):
            yield from _differences(getattr(stored, name), getattr(fresh, name), (*path, name))
    elif isinstance(stored, dict) and isinstance(fresh, dict):
        for key in stored | fresh:
            yield from _differences(stored.get(key), fresh.get(key), (*path, str(key)))
    elif isinstance(stored, tuple) and isinstance(fresh, tuple) and len(stored) == len(fresh):
        for number, pair in enumerate(zip(stored, fresh, strict=True), start=1):
            yield from _differences(*pair, (*path, str(number)))
    elif not (
        isinstance(stored, Decimal)
        and isinstance(fresh, Decimal)
        and path[-1] not in _EXACT
        and abs(stored - fresh) <= _TOLERANCE * abs(fresh)
    ):
        yield f"{'.'.join(path)}: {_shown(stored)} ≠ {_shown(fresh)}"


@at_full_precision
def differences(stored: MeasurandEvaluation) -> list[tuple[str | None, str]]:
    """Each with its laboratory's code, if it has one, as ``field: stored ≠ recomputed``."""
    outcome = stored.outcome
    fresh = evaluate_again(stored, outcome.edition)
    found: list[tuple[str | None, str]] = []
    found += [(None, text) for text in _differences(outcome, fresh.outcome, ())]
    for before, now in zip(stored.results, fresh.results, strict=True):
        found += [(before.result.lab, text) for text in _differences(before, now, ())]
    return found


def overall_differences(
    overall: Overall,
    evaluations: Sequence[MeasurandEvaluation],
    stored: Sequence[LaboratoryOutcome],
) -> list[tuple[str, str]]:
    """Likewise for the laboratories as a whole, from the stored scores and what each set owed."""
    fresh = judge_laboratories(overall, evaluations, [each.result_set for each in stored])
    return [
        (before.result_set.lab, text)
        for before, now in zip(stored, fresh, strict=True)
        for text in _differences(before, now, ())
    ]
