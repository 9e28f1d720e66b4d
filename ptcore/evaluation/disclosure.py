"""Which figures of a measurand's groups others may read, without learning what one member gave.

Groups overlap. The mean of a method's 11 results, beside that of the 10 on one instrument, gives
the eleventh. So does any longer sum and difference of groups that leaves only one or two.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ptcore.evaluation.groups import FEWEST_TO_SHOW
from ptcore.model.outcomes import MeasurandEvaluation, Outcome, ScoredResult
from ptcore.model.scores import JUDGED
from ptcore.quantities.numbers import stored_figure

Row = int | None  # a group's position, or None for all results
_SLACK = 1e-9


def scored_against(evaluation: MeasurandEvaluation) -> dict[Row, list[ScoredResult]]:
    """The results that have a verdict, by whose target they have it."""
    outcome, found = evaluation.outcome, defaultdict(list)
    positions = {id(group): n for n, group in enumerate(outcome.groups)}
    for scored in evaluation.results:
        if scored.verdict in JUDGED:
            found[positions.get(id(outcome.group_of(scored)))].append(scored)
    return found


def n_laboratories(results: Sequence[ScoredResult]) -> int:
    return len({scored.result.lab for scored in results})


def _is_in(outcome: Outcome, row: Row, scored: ScoredResult) -> bool:
    """A result can be an outlier in one of its groups only, which the group's ends then show."""
    summary = outcome.summary if row is None else outcome.groups[row].summary
    if scored.value is None or summary.minimum is None or summary.maximum is None:
        return False
    return (
        (row is None or row in scored.groups)
        and (scored.in_consensus or scored.is_outlier)
        and summary.minimum <= stored_figure(scored.value) <= summary.maximum
    )


def _singles_out(basis: NDArray[np.float64], labs: NDArray[np.intp]) -> bool:
    """Whether some mix of these orthonormal rows is zero for all but two laboratories."""
    shares = np.bincount(labs, (basis**2).sum(axis=0))
    return any(
        np.linalg.norm(basis[:, (labs == one) | (labs == other)], 2) > 1 - _SLACK
        # Only a pair whose shares add up to 1 can hold a whole row.
        for one in np.flatnonzero(shares > 0.5 - _SLACK)
        for other in np.flatnonzero(shares + shares[one] > 1 - _SLACK)
    )


def exact_rows(evaluation: MeasurandEvaluation, rows: Sequence[Row]) -> set[Row]:
    """Those whose statistics can all be printed in full. The earlier ones are preferred."""
    outcome, results = evaluation.outcome, evaluation.results
    labs = np.unique([scored.result.lab for scored in results], return_inverse=True)[1]
    basis, exact = np.zeros((0, len(results))), set()
    for row in rows:
        members = np.array([_is_in(outcome, row, scored) for scored in results], float)
        rest = members - basis.T @ (basis @ members)
        if (length := np.linalg.norm(rest)) > _SLACK:  # or it follows from the others anyway
            wider = np.vstack([basis, rest / length])
            if _singles_out(wider, labs):
                continue
            basis = wider
        exact.add(row)
    return exact


def counted_rows(judged: Mapping[Row, Sequence[ScoredResult]], rows: Sequence[Row]) -> set[Row]:
    """Those whose verdicts can be counted. The round's totals give the count of the others."""
    large = [row for row in rows if n_laboratories(judged.get(row, ())) >= FEWEST_TO_SHOW]
    others = [scored for row, those in judged.items() if row not in large for scored in those]
    if large and 0 < n_laboratories(others) < FEWEST_TO_SHOW:
        large.remove(min(large, key=lambda row: len(judged[row])))
    return set(large)
