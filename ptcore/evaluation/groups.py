"""Sort results by method or by instrument."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from ptcore.evaluation.consensus import Observation
from ptcore.model.results import Kind
from ptcore.quantities.numbers import spelling_key

KINDS = ("method", "instrument")
FEWEST_TO_SHOW = 3  # in a smaller group, a member can work out the others' results


def commonest(spellings: Counter[str]) -> str:
    return min(spellings, key=lambda name: (-spellings[name], name))


def sort_into_groups(observations: Sequence[Observation], kind: str) -> dict[str, list[int]]:
    """The positions of each group's results, under its commonest spelling, largest group first.

    Names that differ only in letter case or spaces are one group.
    """
    members: dict[str, list[int]] = defaultdict(list)
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    for position, each in enumerate(observations):
        if each.kind != Kind.NOT_TESTED and (name := each.result.technique(kind)):
            key = spelling_key(name)
            members[key].append(position)
            spellings[key][name] += 1
    ordered = sorted(members, key=lambda key: (-len(members[key]), key))
    return {commonest(spellings[key]): members[key] for key in ordered}
