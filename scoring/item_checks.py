"""The provider's homogeneity and stability data for a round."""

from collections import defaultdict

import msgspec
from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from ptcore.messages import InputError, gettext_noop
from ptcore.model.item_data import Containers, ItemData, check_design
from records import audit
from records.refusal import Refusal
from records.translation import translate
from rounds import lifecycle
from rounds.models import ItemMeasurand, Round
from scoring.models import ItemSeries

MAX_CONTAINERS = 200


def _current_series(round: Round) -> list[ItemSeries]:
    series = ItemSeries.objects.filter(item_measurand__item__round=round)
    latest = {
        (each.item_measurand_id, each.kind): each
        for each in series.select_related("item_measurand")
    }
    return [each for each in latest.values() if each.data]


def item_data_of(round: Round) -> dict[int, ItemData]:
    """By the id of the item measurand."""
    found: dict[int, dict[str, Containers]] = defaultdict(dict)
    for series in _current_series(round):
        found[series.item_measurand_id][series.kind] = series.containers
    return {key: ItemData(**kinds) for key, kinds in found.items()}


def in_another_unit(round: Round) -> list[ItemMeasurand]:
    """Measurands whose unit was changed after their data were entered."""
    pairs = ((each.unit, each.item_measurand) for each in _current_series(round))
    return [row for unit, row in pairs if unit and unit != row.unit]


def check_series(row: ItemMeasurand, kind: str, containers: Containers) -> None:
    if len(containers) > MAX_CONTAINERS:
        raise InputError(gettext_noop("There can be up to %(n)s containers."), n=MAX_CONTAINERS)
    if containers and kind == ItemSeries.Kind.HOMOGENEITY:
        check_design(containers)
    ItemData(containers).on_scale(row.rules)


@transaction.atomic
def save_series(
    *, actor: User, row: ItemMeasurand, kind: str, containers: Containers, replacing: int
) -> bool:
    """Returns whether anything changed.

    ``replacing`` is the id of the series that the actor has seen, or 0. That one is kept.
    """
    round = lifecycle.lock_unfrozen(row.item.round_id)
    earlier = row.item_series.filter(kind=kind).last()
    if replacing != (earlier.pk if earlier else 0):
        raise Refusal(_("Someone saved this at the same moment. Save again."))
    try:
        check_series(row, kind, containers)
    except InputError as error:
        raise Refusal(translate(error.message)) from None
    if (earlier.containers, earlier.unit) == (containers, row.unit) if earlier else not containers:
        return False
    data = msgspec.to_builtins(containers)
    row.item_series.create(kind=kind, unit=row.unit, data=data, by=actor)
    before = {kind: earlier.data} if earlier else {}
    audit.record(
        actor, "item-data.saved", row, round_id=round.pk, before=before, after={kind: data}
    )
    lifecycle.outdate_evaluation(round, actor)
    return True
