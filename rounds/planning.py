"""Actions that plan a scheme and its rounds: details, items, measurands and rules."""

from itertools import count

from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from ptcore.model.rules import Rules
from records import audit
from records.refusal import Refusal
from rounds import guards, lifecycle, subscriptions
from rounds.models import Item, ItemMeasurand, Measurand, Preset, Round, RuleChange, Scheme
from rounds.rules import changing, layers, presets


@transaction.atomic
def save_scheme(*, actor: User, details: audit.Details, scheme: Scheme | None = None) -> Scheme:
    """A new one gets the settings of its preset, which it then keeps."""
    if scheme and details.get("preset", scheme.preset) != scheme.preset:
        raise Refusal(_("A scheme keeps the kind that it was made with."), "preset")
    if not scheme and (settings := presets.SETTINGS[details.get("preset", Preset.SIMPLE)]):
        details = {**details, "settings": dict(settings)}
    scheme = scheme or Scheme()
    if Scheme.objects.filter(name__iexact=details["name"]).exclude(pk=scheme.pk).exists():
        raise Refusal(_("There is already a scheme with this name."), "name")
    changes = audit.save_changes(scheme, details)
    audit.record(actor, "scheme.saved", scheme, **changes)
    return scheme


@transaction.atomic
def rename_measurand(*, actor: User, measurand: Measurand, name: str) -> None:
    """Rounds that have opened keep the name that their laboratories saw."""
    if measurand.scheme.measurands.filter(name=name).exclude(pk=measurand.pk).exists():
        raise Refusal(_("This scheme already has a measurand with this name."), "name")
    changes = audit.save_changes(measurand, {"name": name})
    measurand.uses.filter(item__round__status=Round.Status.DRAFT).update(name=name)
    audit.record(actor, "measurand.renamed", measurand, **changes)


def _free_code(scheme: Scheme, year: int) -> str:
    stem = f"{scheme.prefix}-{year}-"
    taken = set(Round.objects.filter(code__startswith=stem).values_list("code", flat=True))
    return next(code for number in count(1) if (code := f"{stem}{number:02}") not in taken)


def _save_round(actor: User, round: Round, details: audit.Details) -> None:
    details = dict(details)
    if not details.get("code"):
        details["code"] = round.code or _free_code(round.scheme, details["deadline"].year)
    if Round.objects.filter(code__iexact=details["code"]).exclude(pk=round.pk).exists():
        raise Refusal(_("Another round already has this code."), "code")
    changes = audit.save_changes(round, details)
    audit.record(actor, "round.saved", round, round_id=round.pk, **changes)


def _forget_material(round: Round, row: ItemMeasurand) -> None:
    """A copy is for another material, in which nothing is yet present or measured by a pilot."""
    own = layers.own_part(row.rules, round.settings, row.own_settings)
    own.pop("references", None)
    if round.is_target_list and row.rules.required_limit:
        own = layers.absent(round.settings, own)
    row.own_settings, row.rule_settings = own, layers.resolve(round.settings, own).settings()
    row.given_value_copied = layers.has_given_value(row.rules)


def _copy_items(source: Round, round: Round) -> None:
    for old in source.items.all():
        item = round.items.create(label=old.label, description=old.description)
        rows = list(old.measurands.select_related("measurand"))
        for row in rows:
            row.pk, row.item, row.name = None, item, row.measurand.name
            _forget_material(round, row)
        ItemMeasurand.objects.bulk_create(rows)


@transaction.atomic
def create_round(
    *, actor: User, scheme: Scheme, details: audit.Details, copy_of: Round | None = None
) -> Round:
    """A draft with one empty item, or with the items, measurands and rules of ``copy_of``."""
    # Holding the scheme keeps two new rounds from drawing the same code.
    scheme = Scheme.objects.select_for_update().get(pk=scheme.pk)
    round = Round(scheme=scheme, preset=scheme.preset, coordinator=actor)
    round.scheme_settings = copy_of.scheme_settings if copy_of else scheme.settings
    round.own_settings = copy_of.own_settings if copy_of else {}
    _save_round(actor, round, details)
    if copy_of:
        _copy_items(copy_of, round)
        changing.catch_up(actor, round)
    else:
        round.items.create(label="A")
    return round


@transaction.atomic
def update_round(*, actor: User, round: Round, details: audit.Details) -> None:
    round = lifecycle.lock_unfrozen(round.pk)
    if not round.is_draft and {"deadline", "code"} & details.keys():
        raise Refusal(_("The round has opened: its code is fixed, and a deadline is extended."))
    if "deadline" in details:
        lifecycle.refuse_cutting_off_a_turn(round, details["deadline"])
    _save_round(actor, round, details)


@transaction.atomic
def delete_draft(*, actor: User, round: Round) -> None:
    round = lifecycle.lock(round.pk)
    if not round.is_draft:
        raise Refusal(_("Only a draft can be deleted."))
    if round.applications.exists():
        raise Refusal(
            _("Laboratories have applied to this round. Cancel it, so that they are told.")
        )
    audit.record(actor, "round.deleted", round, round_id=round.pk)
    round.delete()


@transaction.atomic
def save_item(
    *, actor: User, round: Round, details: audit.Details, item: Item | None = None
) -> Item:
    round = lifecycle.lock_unfrozen(round.pk)
    item = item or Item(round=round)
    if round.items.filter(label__iexact=details["label"]).exclude(pk=item.pk).exists():
        raise Refusal(_("Another item of this round has this label."), "label")
    if item.pk and item.label != details["label"]:
        if any(map(guards.has_entries, item.measurands.all())):
            raise Refusal(_("Results have been entered under the present label."), "label")
        lifecycle.outdate_evaluation(round, actor)
    changes = audit.save_changes(item, details)
    audit.record(actor, "item.saved", item, round_id=round.pk, **changes)
    return item


@transaction.atomic
def remove_item(*, actor: User, item: Item) -> None:
    round = lifecycle.lock_unfrozen(item.round_id)
    if round.items.count() == 1:
        raise Refusal(_("A round needs at least one test item."))
    for row in item.measurands.all():
        remove_measurand(actor=actor, row=row)
    audit.record(actor, "item.removed", item, round_id=round.pk)
    item.delete()


def _identity(round: Round, row: ItemMeasurand, item: Item, name: str) -> Measurand:
    if row.pk and name == row.name:
        return row.measurand  # even where the scheme has since renamed it
    measurand = round.scheme.measurands.get_or_create(name=name)[0]
    others = item.measurands.exclude(pk=row.pk)
    if others.filter(measurand=measurand).exists() or others.filter(name=name).exists():
        raise Refusal(_("This item already has %(name)s.") % {"name": name}, "name")
    if row.pk and round.has_analysers:
        subscriptions.follow_renaming(round, row.measurand_id, measurand.pk)
    return measurand


@transaction.atomic
def save_measurand(
    *,
    actor: User,
    item: Item,
    details: audit.Details,
    rules: Rules,
    row: ItemMeasurand | None = None,
    reason: str = "",
    given_value_copied: bool = False,
    own: layers.Settings | None = None,
) -> ItemMeasurand:
    """Add a measurand to an item, or change it. New rules need a reason once the round opens.

    Where ``rules`` agree with the round's they are inherited, unless they are among ``own``, which
    by default is what the measurand has set itself so far.
    """
    round = lifecycle.lock_unfrozen(item.round_id)
    row = ItemMeasurand.objects.get(pk=row.pk) if row else ItemMeasurand(item=item)
    unit = details.get("unit", row.unit)
    guards.check_other_units(rules, unit)
    guards.require_limit(round, rules)
    if details["name"] != row.name:
        guards.check_list_length(round, [details["name"]], row.pk)
    if row.pk:
        guards.refuse_reinterpreting(row, details, rules)
        guards.refuse_figures_in_another_unit(row, unit, rules)
        if rules.settings_in_force() == row.rules.settings_in_force():
            rules = row.rules  # a program that sends back the decimals that it read changes nothing
    if row.pk and not round.is_draft and rules != row.rules:
        guards.require_reason(reason)
        RuleChange.objects.create(
            item_measurand=row,
            before=row.rule_settings,
            after=rules.settings(),
            reason=reason,
            by=actor,
        )
    kept = row.own_settings if own is None else own
    changes = audit.save_changes(
        row,
        {
            **details,
            "own_settings": layers.own_part(rules, round.settings, kept),
            "measurand": _identity(round, row, item, details["name"]),
            "rule_settings": rules.settings(),
            "given_value_copied": given_value_copied,
        },
    )
    if changes["after"].keys() - {"given_value_copied", "own_settings"}:
        lifecycle.outdate_evaluation(round, actor)
    audit.record(actor, "measurand.saved", row, round_id=round.pk, reason=reason, **changes)
    return row


@transaction.atomic
def remove_measurand(*, actor: User, row: ItemMeasurand) -> None:
    round = lifecycle.lock_unfrozen(row.item.round_id)
    if guards.has_entries(row):
        raise Refusal(_("Results have been entered for %(name)s, so it stays.") % {"name": row})
    audit.record(actor, "measurand.removed", row, round_id=round.pk, before=row.rule_settings)
    row.delete()
    lifecycle.outdate_evaluation(round, actor)
