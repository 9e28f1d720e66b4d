"""Actions that plan a scheme and its rounds: details, items, measurands and rules."""

from itertools import count

from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from ptcore.model.rules import Rules
from records import audit
from records.refusal import Refusal
from rounds import lifecycle
from rounds.models import Draft, Item, ItemMeasurand, Measurand, Round, RuleChange, Scheme
from rounds.progress import waiting_offers


@transaction.atomic
def save_scheme(*, actor: User, details: audit.Details, scheme: Scheme | None = None) -> Scheme:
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


def _copy_items(source: Round, round: Round) -> None:
    for old in source.items.all():
        item = round.items.create(label=old.label, description=old.description)
        for row in old.measurands.select_related("measurand"):
            row.pk, row.item, row.name = None, item, row.measurand.name
            row.given_value_copied = row.rules.is_stated
            row.save(force_insert=True)


@transaction.atomic
def create_round(
    *, actor: User, scheme: Scheme, details: audit.Details, copy_of: Round | None = None
) -> Round:
    """A draft with one empty item, or with the items, measurands and rules of ``copy_of``."""
    # Holding the scheme keeps two new rounds from drawing the same code.
    scheme = Scheme.objects.select_for_update().get(pk=scheme.pk)
    round = Round(scheme=scheme, preset=scheme.preset, coordinator=actor)
    _save_round(actor, round, details)
    if copy_of:
        _copy_items(copy_of, round)
    else:
        round.items.create(label="A")
    return round


@transaction.atomic
def update_round(*, actor: User, round: Round, details: audit.Details) -> None:
    round = lifecycle.lock_unfrozen(round.pk)
    if not round.is_draft and {"deadline", "code"} & details.keys():
        raise Refusal(_("The round has opened: its code is fixed, and a deadline is extended."))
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


def _drafted(row: ItemMeasurand, field: str) -> bool:
    drafts = Draft.objects.filter(enrolment__round=row.item.round_id)
    offers = waiting_offers().filter(enrolment__round=row.item.round_id)
    typed = [each for rows in (drafts, offers) for each in rows.values_list("entries", flat=True)]
    return any(entries.get(str(row.pk), {}).get(field) for entries in typed)


def _has_entries(row: ItemMeasurand) -> bool:
    return row.results.exists() or _drafted(row, "readings")


def _refuse_reinterpreting(row: ItemMeasurand, details: audit.Details, rules: Rules) -> None:
    """What laboratories have typed must go on meaning what they meant."""
    if details.get("unit", row.unit) != row.unit and _has_entries(row):
        raise Refusal(_("Results have been entered in the present unit."), "unit")
    old, new = set(row.categories), set(rules.categories)
    if (bool(old) != bool(new) or old - new) and _has_entries(row):
        raise Refusal(
            _("Results of the present kind have been entered. You can only add possible answers."),
            "kind",
        )
    if rules.is_logarithmic != row.is_count and (
        row.results.exclude(sd=None, uncertainty=None).exists()
        or any(_drafted(row, field) for field in ("sd", "uncertainty"))
    ):
        raise Refusal(_("Uncertainties have been entered on the present scale."), "kind")
    depends = rules.sigma_by.uses_replicates and rules.sigma == row.rules.sigma
    is_fixed = depends and not row.item.round.is_draft
    if is_fixed and details.get("replicates", row.replicates) != row.replicates:
        raise Refusal(_("σ_pt depends on this number, and the round has opened."), "replicates")


@transaction.atomic
def save_item(
    *, actor: User, round: Round, details: audit.Details, item: Item | None = None
) -> Item:
    round = lifecycle.lock_unfrozen(round.pk)
    item = item or Item(round=round)
    if round.items.filter(label__iexact=details["label"]).exclude(pk=item.pk).exists():
        raise Refusal(_("Another item of this round has this label."), "label")
    if item.pk and item.label != details["label"]:
        if any(map(_has_entries, item.measurands.all())):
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
) -> ItemMeasurand:
    """Add a measurand to an item, or change it. New rules need a reason once the round opens."""
    round = lifecycle.lock_unfrozen(item.round_id)
    row = ItemMeasurand.objects.get(pk=row.pk) if row else ItemMeasurand(item=item)
    if row.pk:
        _refuse_reinterpreting(row, details, rules)
        if rules.settings_in_force() == row.rules.settings_in_force():
            rules = row.rules  # a program that sends back the decimals that it read changes nothing
    if row.pk and not round.is_draft and rules != row.rules:
        if not reason:
            raise Refusal(_("Give the reason for changing the rules."), "reason")
        RuleChange.objects.create(
            item_measurand=row,
            before=row.rule_settings,
            after=rules.settings(),
            reason=reason,
            by=actor,
        )
    changes = audit.save_changes(
        row,
        {
            **details,
            "measurand": _identity(round, row, item, details["name"]),
            "rule_settings": rules.settings(),
            "given_value_copied": given_value_copied,
        },
    )
    if changes["after"].keys() - {"given_value_copied"}:
        lifecycle.outdate_evaluation(round, actor)
    audit.record(actor, "measurand.saved", row, round_id=round.pk, reason=reason, **changes)
    return row


@transaction.atomic
def remove_measurand(*, actor: User, row: ItemMeasurand) -> None:
    round = lifecycle.lock_unfrozen(row.item.round_id)
    if _has_entries(row):
        raise Refusal(_("Results have been entered for %(name)s, so it stays.") % {"name": row})
    audit.record(actor, "measurand.removed", row, round_id=round.pk, before=row.rule_settings)
    row.delete()
    lifecycle.outdate_evaluation(round, actor)
