"""A round's present results and result sets, in the form that the calculations take."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import msgspec

from ptcore.evaluation.result_sets import with_first_sets
from ptcore.model import overall
from ptcore.model.outcomes import Measurand
from ptcore.model.results import Reading, code_order
from ptcore.model.results import Result as CoreResult
from records.rows import as_text
from rounds.models import Exclusion, ItemMeasurand, Result, Round
from rounds.results.sets import ResultSet, sets_in
from scoring.merging import merges_of

_READINGS = msgspec.json.Decoder(tuple[Reading, ...])


def sets_in_order(round: Round) -> list[ResultSet]:
    """As an evaluation has them: by code, and each laboratory's first set first."""
    return sorted(sets_in(round), key=lambda each: code_order(each.code))


def owing(result_set: ResultSet, rows: Sequence[ItemMeasurand]) -> overall.ResultSet:
    owed = tuple(position for position, row in enumerate(rows) if result_set.owes(row))
    return overall.ResultSet(result_set.code, result_set.analyser, owed)


def current_results(
    round: Round, described: Mapping[ItemMeasurand, Measurand], sets: Sequence[ResultSet]
) -> Mapping[Measurand, Sequence[CoreResult]]:
    """Give every item of a measurand: which analyser comes first is decided over all of them."""
    of_set = ("enrolment__code", "set_number")
    exclusions = Exclusion.objects.filter(enrolment__round=round)
    reasons = {
        (code, number, key): reason
        for code, number, key, reason in exclusions.values_list(*of_set, "item_measurand", "reason")
    }
    analysers = {(each.code, each.number): each.analyser for each in sets}
    merged, names = merges_of(round), [*dict.fromkeys([*Result.SCORED_WITH, "unit", "analysed_on"])]
    rows = Result.objects.current_in(round).filter(item_measurand__in=described)
    found = defaultdict(list)
    for key, code, number, readings, *others in rows.values_list(
        "item_measurand", *(f"submission__{name}" for name in of_set), as_text("readings"), *names
    ):
        facts = dict(zip(names, others, strict=True))
        found[key].append(
            CoreResult(
                lab=code,
                analyser=analysers[code, number],
                readings=_READINGS.decode(readings),
                exclusion_reason=reasons.get((code, number, key), ""),
                merged_method=merged.get(("method", facts["method"]), ""),
                merged_instrument=merged.get(("instrument", facts["instrument"]), ""),
                **facts,
            )
        )
    results = {measurand: found[row.pk] for row, measurand in described.items()}
    if not round.has_analysers:
        return results
    rank = {(each.code, each.analyser): n for n, each in enumerate(sets)}
    for each in results.values():
        each.sort(key=lambda result: rank[result.key])
    return with_first_sets(results, rank)
