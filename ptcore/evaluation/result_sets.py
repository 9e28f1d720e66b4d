"""Which of a laboratory's analysers speaks for it in each measurand's consensus."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ptcore.model.outcomes import Measurand
from ptcore.model.results import Kind, Result


def with_first_sets(
    results: Mapping[Measurand, Sequence[Result]], order: Iterable[tuple[str, str]]
) -> dict[Measurand, list[Result]]:
    """Sets ``is_further``. ``order`` has the keys of the sets, each laboratory's first one first.

    Where that one measures none of a measurand's items, the next that does stands in. A laboratory
    with one analyser for chemistry and another for blood counts would otherwise have no say in
    half of the round.
    """
    rank = {key: n for n, key in enumerate(order)}
    measuring: dict[tuple[str, str], set[int]] = defaultdict(set)
    for measurand, each in results.items():
        for result in each:
            if any(reading.kind != Kind.NOT_TESTED for reading in result.readings):
                measuring[measurand.name, result.lab].add(rank[result.key])

    def marked(name: str, result: Result) -> Result:
        own = rank[result.key]
        is_further = own != min(measuring.get((name, result.lab), [own]))
        return result if is_further == result.is_further else replace(result, is_further=is_further)

    return {m: [marked(m.name, result) for result in each] for m, each in results.items()}
