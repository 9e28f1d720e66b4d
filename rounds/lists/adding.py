"""Add many measurands to a round in a few queries."""

from collections.abc import Sequence
from dataclasses import dataclass

from participants.models import User
from ptcore.quantities.numbers import spelling_key
from records import audit
from rounds import guards, lifecycle
from rounds.models import Item, ItemMeasurand, Measurand, Round
from rounds.rules import layers

DETAILS = ("name", "unit", "decimals", "replicates", "instruction")


@dataclass(frozen=True)
class Wanted:
    details: audit.Details  # with its name
    own: layers.Settings

    @property
    def key(self) -> str:
        return spelling_key(self.details["name"])


def _identities(round: Round, wanted: Sequence[Wanted]) -> dict[str, Measurand]:
    """A name in other letter case is the same measurand, so that its history follows it."""
    known = round.scheme.measurands
    have = {spelling_key(name) for name in known.values_list("name", flat=True)}
    new = {each.key: each.details["name"] for each in wanted if each.key not in have}
    Measurand.objects.bulk_create(
        [Measurand(scheme=round.scheme, name=name) for name in new.values()], ignore_conflicts=True
    )
    names = {each.details["name"] for each in wanted}
    return {spelling_key(m.name): m for m in sorted(known.all(), key=lambda m: m.name in names)}


def add_rows(
    actor: User, round: Round, items: Sequence[Item], wanted: Sequence[Wanted]
) -> list[ItemMeasurand]:
    """Give these items of a locked round each measurand that they lack, in this order."""
    guards.check_list_length(round, (each.key for each in wanted))
    identities, present = _identities(round, wanted), round.item_measurands()
    taken = {
        (row.item_id, k) for row in present for k in (row.measurand_id, spelling_key(row.name))
    }
    rows, inherited = [], round.settings
    for each in wanted:
        measurand = identities[each.key]
        lacking = [i for i in items if taken.isdisjoint({(i.pk, measurand.pk), (i.pk, each.key)})]
        if not lacking:
            continue
        taken |= {(item.pk, each.key) for item in lacking}
        with guards.naming(each.details["name"]):
            rules = layers.resolve(inherited, each.own)
            guards.check_fit(rules, each.details.get("unit", ""))
            guards.require_limit(round, rules)
        settings = {"rule_settings": rules.settings(), "own_settings": dict(each.own)}
        rows += [
            ItemMeasurand(item=item, measurand=measurand, **each.details, **settings)
            for item in lacking
        ]
    ItemMeasurand.objects.bulk_create(rows, batch_size=100)
    if rows:
        with audit.last():
            for row in rows:
                after = {name: getattr(row, name) for name in (*DETAILS, "rule_settings")}
                after["item"] = row.item.label
                audit.record(actor, "measurand.saved", row, round_id=round.pk, after=after)
        lifecycle.outdate_evaluation(round, actor)
    return rows
