"""Actions on a list of targets: which substances are on it, and which are in the test item."""

from collections.abc import Mapping, Sequence

from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from ptcore.quantities.numbers import plain, spelling_key
from ptcore.quantities.units import shift_between
from records import audit
from records.refusal import Refusal
from rounds import guards, lifecycle
from rounds.lists.adding import Wanted, add_rows
from rounds.lists.pasted import Substance
from rounds.models import ItemMeasurand, Round
from rounds.rules import changing, layers
from rounds.rules.layers import Settings


def _own_limit(substance: Substance) -> dict[str, str]:
    return {"required_limit": plain(substance.limit)} if substance.limit else {}


@transaction.atomic
def save_substances(
    *, actor: User, round: Round, substances: Sequence[Substance], unit: str, reason: str = ""
) -> tuple[int, int]:
    """Add the new ones as absent, and give the others their limits. Returns how many of each."""
    round = lifecycle.lock_unfrozen(round.pk)
    given = {spelling_key(each.name): each for each in substances}
    guards.check_list_length(round, given)

    def with_limit(row: ItemMeasurand, own: Settings) -> Settings:
        each = given.get(spelling_key(row.name))
        if each is None or each.limit is None:
            return own
        if shift_between(unit, row.unit) != 0:
            message = _("%(name)s is already on the list in %(unit)s. Give its limit in that unit.")
            raise Refusal(message % {"name": row, "unit": row.unit or "–"}, "unit")
        return {**own, **_own_limit(each)}

    changed = changing.resolve_rows(actor, round, round.settings, reason, with_limit)
    wanted = [
        Wanted({"name": each.name, "unit": unit}, layers.absent(round.settings, _own_limit(each)))
        for each in substances
    ]
    added = add_rows(actor, round, list(round.items.all()), wanted)
    with audit.last():
        for row in changed:
            after = {"rule_settings": row.rule_settings}
            audit.record(
                actor, "measurand.saved", row, round_id=round.pk, reason=reason, after=after
            )
    return len({row.name for row in added}), len({row.name for row in changed})


def _present(round: Round) -> dict[str, str]:
    described = round.described_measurands().items()
    return {"present": ", ".join(each.label for row, each in described if not row.is_absent)}


@transaction.atomic
def mark_presence(
    *, actor: User, round: Round, present: Mapping[int, bool], reason: str = ""
) -> int:
    """Say, by the rows' ids, which substances are in the test item. Others stay as they are."""
    round = lifecycle.lock_unfrozen(round.pk)
    inherited, before = round.settings, _present(round)

    def marked(row: ItemMeasurand, own: Settings) -> Settings:
        if row.categories or present.get(row.pk, not row.is_absent) != row.is_absent:
            return own
        if present[row.pk]:
            return {**own, "assigned": layers.PRESENT}
        return layers.absent(inherited, own)

    if changed := changing.resolve_rows(actor, round, inherited, reason, marked):
        audit.record(
            actor,
            "round.presence-marked",
            round,
            round_id=round.pk,
            reason=reason,
            before=before,
            after=_present(round),
        )
    return len(changed)
