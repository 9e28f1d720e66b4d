"""Actions for a round that asks the same analytes of several test items."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from records import audit
from records.refusal import Refusal
from rounds import guards, lifecycle, planning
from rounds.lists.adding import DETAILS, Wanted, add_rows
from rounds.models import ItemMeasurand, Round
from rounds.rules import layers

MOST_SAMPLES = 50


@dataclass(frozen=True)
class Revision:
    """What changes for one analyte, on every sample."""

    details: audit.Details
    settings: layers.Settings  # None switches one off
    inherit: frozenset[str] = frozenset()  # keys that it no longer sets itself


def analytes_of(round: Round) -> dict[int, list[ItemMeasurand]]:
    """The rows of each measurand, by its id."""
    found: dict[int, list[ItemMeasurand]] = {}
    for row in round.item_measurands():
        found.setdefault(row.measurand_id, []).append(row)
    return found


def _for_another_sample(row: ItemMeasurand) -> layers.Settings:
    own = {key: value for key, value in row.own_settings.items() if key != "references"}
    return layers.unstated(own) if layers.has_given_value(row.rules) else own


@transaction.atomic
def add_samples(*, actor: User, round: Round, labels: Sequence[str]) -> None:
    """Each gets every analyte of the round, but no value that was given for another sample."""
    round = lifecycle.lock_unfrozen(round.pk)
    if round.items.count() + len(labels) > MOST_SAMPLES:
        raise Refusal(_("A round can have up to %(n)s samples.") % {"n": MOST_SAMPLES}, "labels")
    wanted = [
        Wanted(
            {name: getattr(row, name) for name in DETAILS},
            _for_another_sample(row),
        )
        for row, *_others in analytes_of(round).values()
    ]
    items = [planning.save_item(actor=actor, round=round, details={"label": x}) for x in labels]
    add_rows(actor, round, items, wanted)


def _revise(actor: User, round: Round, row: ItemMeasurand, change: Revision, reason: str) -> None:
    own = layers.own_part(row.rules, round.settings, row.own_settings) | dict(change.settings)
    own = {key: value for key, value in own.items() if key not in change.inherit}
    with guards.naming(f"{row} ({row.item})"):
        rules = layers.resolve(round.settings, own)
        guards.check_fit(rules, change.details.get("unit", row.unit))
        planning.save_measurand(
            actor=actor,
            item=row.item,
            row=row,
            details={"name": row.name, **change.details},
            rules=rules,
            own=own,
            reason=reason,
            given_value_copied=row.given_value_copied,
        )


@transaction.atomic
def save_analytes(
    *,
    actor: User,
    round: Round,
    new: Sequence[Wanted] = (),
    revised: Mapping[int, Revision] | None = None,
    reason: str = "",
) -> int:
    """Revise analytes, by their ids, and add new ones. Returns how many were added."""
    round = lifecycle.lock_unfrozen(round.pk)
    for measurand_id, rows in analytes_of(round).items():
        if revised and (change := revised.get(measurand_id)):
            for row in rows:
                _revise(actor, round, row, change, reason)
    added = add_rows(actor, round, list(round.items.all()), new)
    return len({row.name for row in added})


@transaction.atomic
def save_on_every_sample(
    *,
    actor: User,
    saved: ItemMeasurand,
    before: ItemMeasurand | None,
    reason: str = "",
) -> None:
    """Do to the other samples what was just done to this row, apart from a given value."""
    round = lifecycle.lock_unfrozen(saved.item.round_id)
    details = {name: getattr(saved, name) for name in DETAILS}
    if before is None:
        if layers.has_given_value(saved.rules):
            raise Refusal(
                _(
                    "A given value belongs to one sample. Add the analyte without it, and then "
                    "give each sample its value."
                ),
                "every_sample",
            )
        add_rows(actor, round, list(round.items.all()), [Wanted(details, saved.own_settings)])
        return
    old, new = before.own_settings, saved.own_settings
    if any(map(layers.has_given_value, (before.rules, saved.rules))):
        old, new = layers.unstated(old), layers.unstated(new)
    change = Revision(
        {name: value for name, value in details.items() if value != getattr(before, name)},
        {key: value for key, value in new.items() if key not in old or old[key] != value},
        frozenset(old.keys() - new.keys()),
    )
    if change.details or change.settings or change.inherit:
        for row in round.item_measurands():
            if row.measurand_id == before.measurand_id and row.pk != saved.pk:
                _revise(actor, round, row, change, reason)


@transaction.atomic
def remove_from_every_sample(*, actor: User, row: ItemMeasurand) -> None:
    round = lifecycle.lock_unfrozen(row.item.round_id)
    for each in analytes_of(round).get(row.measurand_id, []):
        planning.remove_measurand(actor=actor, row=each)
