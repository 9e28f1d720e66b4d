"""A laboratory's results in a long list: what it found, and then the rest in a few groups."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ptcore.model.results import Kind
from rounds.models import Item, Result

_NOTHING_FOUND = {Kind.NOT_DETECTED, Kind.LESS_THAN}


@dataclass
class Sorted:
    """The lines of one item."""

    item: Item
    found: list[Any] = field(default_factory=list)  # and any other that has a remark
    undetected: list[Any] = field(default_factory=list)
    untested: list[Any] = field(default_factory=list)
    blank: list[Any] = field(default_factory=list)

    def group_of(self, result: Result | None) -> list[Any]:
        if result is None:
            return self.blank
        kinds = {reading["kind"] for reading in result.readings}
        if result.remarks:
            return self.found
        if kinds == {Kind.NOT_TESTED}:
            return self.untested
        is_undetected = kinds <= _NOTHING_FOUND or result.from_scope
        return self.undetected if is_undetected else self.found


def by_item(lines: Iterable[Sequence[Any]]) -> list[Sorted]:
    """Each line begins with an item measurand, its description, and its result or None."""
    items: dict[int, Sorted] = {}
    for line in lines:
        row, _measurand, result = line[:3]
        if row.item_id not in items:
            items[row.item_id] = Sorted(row.item)
        items[row.item_id].group_of(result).append(line)
    return [*items.values()]
