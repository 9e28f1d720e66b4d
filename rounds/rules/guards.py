"""What a change to a measurand must respect, whichever layer of the rules it comes from."""

from django.utils.translation import gettext as _

from ptcore.messages import InputError, gettext_noop
from ptcore.model.definitions.base import RuleError
from ptcore.model.definitions.keys import parse_setting
from ptcore.model.rules import Rules
from ptcore.quantities.logarithms import LARGEST_LOGARITHM
from records import audit
from records.refusal import Refusal
from records.translation import translate
from rounds.models import Draft, ItemMeasurand
from rounds.progress import waiting_offers
from rounds.rules import layers


def _drafted(row: ItemMeasurand, field: str) -> bool:
    drafts = Draft.objects.filter(enrolment__round=row.item.round_id)
    offers = waiting_offers().filter(enrolment__round=row.item.round_id)
    typed = [each for rows in (drafts, offers) for each in rows.values_list("entries", flat=True)]
    return any(entries.get(str(row.pk), {}).get(field) for entries in typed)


def has_entries(row: ItemMeasurand) -> bool:
    return row.results.exists() or _drafted(row, "readings")


def refuse_reinterpreting(row: ItemMeasurand, details: audit.Details, rules: Rules) -> None:
    """What laboratories have typed must go on meaning what they meant."""
    if details.get("unit", row.unit) != row.unit and has_entries(row):
        raise Refusal(_("Results have been entered in the present unit."), "unit")
    old, new = set(row.categories), set(rules.categories)
    if (bool(old) != bool(new) or old - new) and has_entries(row):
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


def require_reason(reason: str) -> None:
    if not reason:
        raise Refusal(_("Give the reason for changing the rules."), "reason")


def check_fit(rules: Rules, unit: str) -> None:
    """Whether the rules suit a measurand in this unit."""
    if rules.categories:
        return
    if objection := rules.sigma_by.objection_to(rules.unit_of(unit)):
        raise RuleError("sigma", objection)
    if rules.is_logarithmic and (rules.assigned_value or 0) > LARGEST_LOGARITHM:
        message = gettext_noop("Give it as log10: for a count of 5000, write 3.70.")
        raise RuleError("assigned_value", message)


def check_layer(settings: layers.Settings) -> None:
    """Those of a scheme or a round, which may leave figures to each measurand."""
    try:
        for key, value in layers.rule_settings(settings, {}).items():
            parse_setting(key, value)
    except InputError as error:
        raise Refusal(translate(error.message)) from None
