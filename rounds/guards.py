"""What a change to a measurand must respect, whichever layer of the rules it comes from."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.utils.translation import gettext as _

from ptcore.messages import InputError, gettext_noop
from ptcore.model.definitions.base import RuleError
from ptcore.model.definitions.keys import PARAMETERS, parse_setting
from ptcore.model.rules import Rules
from ptcore.quantities.logarithms import LARGEST_LOGARITHM
from ptcore.quantities.numbers import spelling_key
from ptcore.quantities.units import shift_between
from records import audit
from records.refusal import Refusal
from records.translation import translate
from rounds.models import Draft, ItemMeasurand, Round
from rounds.progress import waiting_offers
from rounds.rules import layers

MOST_SUBSTANCES = 300
# Figures that a measurand may bring, with which the rest of a layer is tried.
_STAND_INS = {
    "required_limit": "1",
    "limit_absolute": "1",
    "max_deviation": "1",
    "repeatability_limit": "0",
    "reproducibility_limit": "1e12",
}


def _typed(row: ItemMeasurand) -> list[dict[str, Any]]:
    """Its entries in drafts and in late results that wait."""
    drafts = Draft.objects.filter(enrolment__round=row.item.round_id)
    offers = waiting_offers().filter(enrolment__round=row.item.round_id)
    typed = [each for rows in (drafts, offers) for each in rows.values_list("entries", flat=True)]
    return [entries.get(str(row.pk), {}) for entries in typed]


def _drafted(row: ItemMeasurand, field: str) -> bool:
    return any(entry.get(field) for entry in _typed(row))


def has_entries(row: ItemMeasurand) -> bool:
    return row.results.exists() or _drafted(row, "readings")


def _refuse_losing_a_unit(row: ItemMeasurand, rules: Rules) -> None:
    if gone := dict(row.rules.units).keys() - dict(rules.units).keys():
        used = {*row.results.values_list("unit", flat=True).distinct()}
        if lost := sorted(gone & (used | {entry.get("unit") for entry in _typed(row)})):
            message = _("Results have been entered in %(unit)s, so that unit stays.")
            raise Refusal(message % {"unit": lost[0]}, "units")


def refuse_figures_in_another_unit(row: ItemMeasurand, unit: str, rules: Rules) -> None:
    """A limit of 6 mg/dL is not one of 6 mmol/L."""
    if not row.unit or rules.categories or shift_between(row.unit, unit) == 0:
        return
    for key in ("limit_absolute", "limit_switch", "units"):
        if getattr(rules, key) and getattr(rules, key) == getattr(row.rules, key):
            message = _("“%(rule)s” is still as it was for %(old)s. Change it too, or clear it.")
            raise Refusal(message % {"rule": _(PARAMETERS[key].label), "old": row.unit}, key)


def refuse_reinterpreting(row: ItemMeasurand, details: audit.Details, rules: Rules) -> None:
    """What laboratories have typed must go on meaning what they meant."""
    if details.get("unit", row.unit) != row.unit and has_entries(row):
        raise Refusal(_("Results have been entered in the present unit."), "unit")
    _refuse_losing_a_unit(row, rules)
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


def check_other_units(rules: Rules, unit: str) -> None:
    try:
        rules.check_unit(unit)
    except InputError as error:
        raise Refusal(translate(error.message), "units") from None


def check_fit(rules: Rules, unit: str) -> None:
    """Whether the rules suit a measurand in this unit."""
    if rules.categories:
        return
    rules.check_unit(unit)
    if objection := rules.sigma_by.objection_to(rules.unit_of(unit)):
        raise RuleError("sigma", objection)
    if rules.is_logarithmic and (rules.assigned_value or 0) > LARGEST_LOGARITHM:
        message = gettext_noop("Give it as log10: for a count of 5000, write 3.70.")
        raise RuleError("assigned_value", message)


def _check_inheritable(settings: layers.Settings) -> None:
    for key, setting in settings.items():
        if key not in layers.KEYS:
            parse_setting(key, setting)  # which names the keys that there are
        if key in layers.NOT_INHERITED or "assigned_value" in layers.meaning(key, setting):
            template = gettext_noop("Only a measurand can have such a value for “%(name)s”.")
            raise RuleError(key, template, name=key)


def check_layer(settings: layers.Settings) -> None:
    """Those of a scheme or a round, which may leave figures to each measurand."""
    left = {key: figure for key, figure in _STAND_INS.items() if key not in settings}
    try:
        _check_inheritable(settings)
        layers.overall_of(settings)
        layers.resolve(settings, left)
    except InputError as error:
        raise Refusal(translate(error.message), getattr(error, "key", None)) from None


@contextmanager
def naming(measurand: str) -> Iterator[None]:
    """Where many are changed at once, a refusal says which one it is about."""
    try:
        yield
    except (InputError, Refusal) as error:
        if getattr(error, "field", "") == "reason":
            raise
        cause = translate(error.message) if isinstance(error, InputError) else str(error)
        message = _("%(name)s cannot have these rules. %(cause)s")
        raise Refusal(message % {"name": measurand, "cause": cause}) from None


def _is_planned_list(round: Round) -> bool:
    """A past round is recorded as it was."""
    return round.is_target_list and not round.import_digest


def require_limit(round: Round, rules: Rules) -> None:
    """Laboratories are told a limit for every substance, lest its lack show what is present."""
    if _is_planned_list(round) and not rules.categories and not rules.required_limit:
        message = _(
            "Every substance on the list needs a required limit, also one that is present. "
            "Without it, a laboratory that missed the substance would get no false negative."
        )
        raise Refusal(message, "required_limit")


def check_list_length(round: Round, names: Iterable[str], renamed: int | None = None) -> None:
    """Of a list of targets, were these names on it too. ``renamed`` is a row that loses its own."""
    if not _is_planned_list(round):
        return
    listed = dict(ItemMeasurand.objects.filter(item__round=round).values_list("pk", "name"))
    kept = (name for key, name in listed.items() if key != renamed)
    total = len(set(map(spelling_key, (*kept, *names))))
    if total > MOST_SUBSTANCES and total > len(set(map(spelling_key, listed.values()))):
        message = _("A list can have up to %(most)s substances, and this would make %(n)s.")
        raise Refusal(message % {"most": MOST_SUBSTANCES, "n": total})
