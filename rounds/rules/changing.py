"""Actions that change the rules of a scheme or a round, and so of all that inherits them."""

from collections.abc import Callable

from django.db import transaction

from participants.models import User
from ptcore.model.overall import Overall
from ptcore.model.rules import Rules
from records import audit
from records.refusal import Refusal
from rounds import guards, lifecycle
from rounds.models import ItemMeasurand, OverallChange, Round, RuleChange, Scheme
from rounds.rules import layers
from rounds.rules.layers import Settings


def _checked_rules(row: ItemMeasurand, inherited: Settings, own: Settings) -> Rules:
    with guards.naming(f"{row} ({row.item.round}, {row.item})"):
        rules = layers.resolve(inherited, own)
        if rules != row.rules:
            guards.check_fit(rules, row.unit)
            guards.require_limit(row.item.round, rules)
            guards.refuse_reinterpreting(row, {}, rules)
    return rules


def resolve_rows(
    actor: User,
    round: Round,
    inherited: Settings,
    reason: str = "",
    revise: Callable[[ItemMeasurand, Settings], Settings] = lambda _row, own: own,
    overall: Overall | None = None,
) -> list[ItemMeasurand]:
    """Give each row of a locked round its rules under these settings, and return the changed.

    ``revise`` gives a row's own settings from those that it has. Nothing is stored if one row is
    refused.
    """
    rows, changed, records, in_force = [], [], [], []
    for row in round.item_measurands():
        row.item.round, present = round, row.rules
        own = dict(revise(row, layers.own_part(present, round.settings, row.own_settings)))
        rules = _checked_rules(row, inherited, own)
        if rules != present or own != row.own_settings:
            rows.append(row)
        if rules != present:
            before, row.rule_settings = row.rule_settings, rules.settings()
            row.given_value_copied &= layers.has_given_value(rules)
            changed.append(row)
            records.append(
                RuleChange(
                    item_measurand=row,
                    before=before,
                    after=row.rule_settings,
                    reason=reason,
                    by=actor,
                )
            )
        row.own_settings = own
        in_force.append(rules)
    if overall and in_force:
        with guards.naming(round.code):
            overall.check_against(in_force)
    if changed and not round.is_draft:
        guards.require_reason(reason)
        RuleChange.objects.bulk_create(records)
        lifecycle.outdate_evaluation(round, actor)
    fields = ["rule_settings", "own_settings", "given_value_copied"]
    ItemMeasurand.objects.bulk_update(rows, fields, batch_size=100)
    return changed


def _apply(actor: User, round: Round, of_scheme: Settings, own: Settings, reason: str = "") -> int:
    inherited = layers.merged(of_scheme, own)
    with guards.naming(round.code):
        before, after = round.overall or Overall(), layers.overall_of(inherited) or Overall()
    changed = resolve_rows(actor, round, inherited, reason, overall=after)
    if after != before and not round.is_draft:
        guards.require_reason(reason)
        OverallChange.objects.create(
            round=round, before=before.settings(), after=after.settings(), reason=reason, by=actor
        )
        lifecycle.outdate_evaluation(round, actor)
    changes = audit.save_changes(round, {"scheme_settings": of_scheme, "own_settings": own})
    if changes["after"]:
        audit.record(actor, "round.rules-saved", round, round_id=round.pk, reason=reason, **changes)
    return len(changed)


def catch_up(actor: User, copy: Round) -> None:
    """A copy takes its scheme's present rules, unless one of its measurands cannot have them."""
    try:
        _apply(actor, copy, copy.scheme.settings, copy.own_settings)
    except Refusal:
        copy.follows_scheme = False
        copy.save(update_fields=["follows_scheme"])


@transaction.atomic
def save_round_rules(
    *, actor: User, round: Round, settings: Settings, take_scheme: bool = False, reason: str = ""
) -> int:
    """Replace the round's own settings, and return how many measurands get other rules by it."""
    round = lifecycle.lock_unfrozen(round.pk)
    of_scheme = round.scheme.settings if take_scheme else round.scheme_settings
    guards.check_layer(layers.merged(of_scheme, settings))
    round.follows_scheme |= take_scheme
    return _apply(actor, round, of_scheme, dict(settings), reason)


@transaction.atomic
def save_scheme_rules(*, actor: User, scheme: Scheme, settings: Settings) -> list[Round]:
    """Replace the scheme's settings, and return the drafts that follow them."""
    scheme = Scheme.objects.select_for_update(no_key=True).get(pk=scheme.pk)
    settings = layers.merged(settings)
    guards.check_layer(settings)
    following = scheme.rounds.filter(status=Round.Status.DRAFT, follows_scheme=True)
    for round_id in following.order_by("pk").values_list("pk", flat=True):
        lifecycle.hold(round_id)
    drafts = list(following)  # read under their locks, since one may just have opened
    for round in drafts:
        _apply(actor, round, settings, round.own_settings)
    changes = audit.save_changes(scheme, {"settings": settings})
    audit.record(actor, "scheme.rules-saved", scheme, **changes)
    return drafts
