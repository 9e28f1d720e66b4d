"""A laboratory's results in a long list: what it found, and then the rest in a few groups."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Count, F

from ptcore.model.outcomes import Measurand
from ptcore.model.results import Kind
from rounds.models import Enrolment, Exclusion, Item, ItemMeasurand, Result, Round

_NOTHING_FOUND = {Kind.NOT_DETECTED, Kind.LESS_THAN}


@dataclass
class Sorted:
    """The lines of one item."""

    item: Item
    found: list[Any] = field(default_factory=list)  # and any other that has a note
    undetected: list[Any] = field(default_factory=list)
    untested: list[Any] = field(default_factory=list)
    blank: list[Any] = field(default_factory=list)

    def group_of(self, result: Result | None, *, has_note: bool) -> list[Any]:
        if result is None:
            return self.blank
        kinds = {reading["kind"] for reading in result.readings}
        if result.remarks or has_note:
            return self.found
        if kinds == {Kind.NOT_TESTED}:
            return self.untested
        is_undetected = kinds <= _NOTHING_FOUND or result.from_scope
        return self.undetected if is_undetected else self.found


def by_item(lines: Iterable[Sequence[Any]]) -> list[Sorted]:
    """A line has an item measurand, its description, its result or None, and any exclusion."""
    items: dict[int, Sorted] = {}
    for line in lines:
        row, _measurand, result, more = line
        if row.item_id not in items:
            items[row.item_id] = Sorted(row.item)
        items[row.item_id].group_of(result, has_note=isinstance(more, Exclusion)).append(line)
    return [*items.values()]


def without_result(lines: Iterable[Sequence[Any]]) -> int:
    """How many substances have none, in one item or more."""
    return len({row.name for row, _measurand, result, _more in lines if result is None})


def unconfirmed(round: Round) -> list[Enrolment]:
    """The laboratories that have submitted, and left some of the list with no result."""
    if not round.is_target_list or round.import_digest:
        return []
    counts = (
        Result.objects.current_in(round).values("submission__enrolment").annotate(n=Count("pk"))
    )
    listed = ItemMeasurand.objects.filter(item__round=round).count()
    whole = counts.filter(n__gte=listed).values("submission__enrolment")
    sent = round.enrolments.filter(withdrawn_at=None, submissions__version=1).exclude(pk__in=whole)
    return [*sent.select_related("laboratory").order_by("laboratory__name")]


def by_laboratory(
    described: Mapping[ItemMeasurand, Measurand], enrolments: Sequence[Enrolment]
) -> list[tuple[Enrolment, list[Sorted]]]:
    current = Result.objects.current().filter(submission__enrolment__in=enrolments)
    rows = current.only("item_measurand", "readings", "remarks", "from_scope", "late", "unit")
    results = {
        (vars(each)["whose"], each.item_measurand_id): each
        for each in rows.annotate(whose=F("submission__enrolment"))
    }
    exclusions = Exclusion.objects.filter(enrolment__in=enrolments)
    excluded = {(each.enrolment_id, each.item_measurand_id): each for each in exclusions}

    def lines(enrolment: Enrolment) -> Iterator[Sequence[Any]]:
        for row, measurand in described.items():
            key = enrolment.pk, row.pk
            yield row, measurand, results.get(key), excluded.get(key)

    return [(each, by_item(lines(each))) for each in enrolments]
