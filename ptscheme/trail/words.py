"""An audit entry in the reader's language."""

import json
from functools import cache
from typing import Any

from django.apps import apps
from django.utils.dateparse import parse_datetime
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from participants.models import Role
from records.models import AuditEntry
from records.translation import format_deadline
from reports.models import Appeal
from rounds.models import Parcel, Round

ACTIONS = {
    "amendment.abandoned": _("Amendment abandoned"),
    "amendment.begun": _("Amendment begun"),
    "analyser.added": _("Analyser added"),
    "analyser.changed": _("Analyser changed"),
    "analyser.nominated": _("Analyser nominated"),
    "analyser.removed": _("Analyser removed"),
    "appeal.acknowledged": _("Appeal or complaint acknowledged"),
    "appeal.decided": _("Appeal or complaint decided"),
    "appeal.linked": _("Appeal or complaint linked to an amendment"),
    "appeal.raised": _("Appeal raised"),
    "complaint.raised": _("Complaint raised"),
    "application.accepted": _("Application accepted"),
    "application.declined": _("Application declined"),
    "application.made": _("Applied to join"),
    "corrective-action.attached": _("File attached to a corrective action"),
    "corrective-action.closed": _("Corrective action closed"),
    "corrective-action.detached": _("File removed from a corrective action"),
    "corrective-action.reopened": _("Corrective action reopened"),
    "corrective-action.saved": _("Corrective action saved"),
    "edition.reviewed": _("Verdicts changed by a new edition reviewed"),
    "evaluation.stored": _("Evaluation stored"),
    "exclusion.lapsed": _("Exclusion lapsed"),
    "extension.ended": _("Extension ended"),
    "extension.granted": _("Extension granted"),
    "instrument.added": _("Instrument added"),
    "instrument.changed": _("Instrument changed"),
    "invitation.cancelled": _("Invitation cancelled"),
    "item-data.saved": _("Item data saved"),
    "item.removed": _("Test item removed"),
    "item.saved": _("Test item saved"),
    "job.all-retried": _("Failed and waiting jobs tried again"),
    "job.retried": _("Job tried again"),
    "laboratory.enrolled": _("Laboratory enrolled"),
    "laboratory.recoded": _("Code changed"),
    "laboratory.reinstated": _("Laboratory reinstated"),
    "laboratory.saved": _("Laboratory saved"),
    "mail.given-up": _("E-mail given up"),
    "laboratory.subscribed": _("Laboratory’s measurands changed"),
    "laboratory.unenrolled": _("Enrolment removed"),
    "laboratory.withdrawn": _("Laboratory withdrawn"),
    "mapping.removed": _("Mapping removed"),
    "mapping.saved": _("Mapping saved"),
    "measurand.removed": _("Measurand removed"),
    "measurand.renamed": _("Measurand renamed"),
    "measurand.saved": _("Measurand saved"),
    "method.added": _("Method added"),
    "method.changed": _("Method changed"),
    "parcel.confirmed": _("Arrival or damage reported"),
    "parcel.corrected": _("Parcel corrected"),
    "parcel.replaced": _("Replacement sent"),
    "parcel.returned": _("Artefact returned to the provider"),
    "parcel.sent": _("Parcel sent"),
    "parcel.sent-back": _("Artefact sent back"),
    "pilot.measured": _("Pilot’s measurements saved"),
    "provider.saved": _("Provider saved"),
    "report-text.saved": _("Report texts saved"),
    "report.approved": _("Report approved"),
    "report.released": _("Report released"),
    "report.taken-back": _("Publication taken back before its release"),
    "report.withdrawn": _("Report withdrawn"),
    "result.excluded": _("Result excluded"),
    "result.included": _("Result included"),
    "results.draft-discarded": _("Draft discarded"),
    "results.offer-accepted": _("Late results accepted"),
    "results.offer-declined": _("Late results declined"),
    "results.offer-taken-back": _("Late results taken back"),
    "results.offered-late": _("Late results offered"),
    "results.stored": _("Results stored"),
    "round.announced": _("Round announced"),
    "round.cancelled": _("Round cancelled"),
    "round.closed": _("Round closed, or its evaluation outdated"),
    "round.deleted": _("Draft round deleted"),
    "round.evaluated": _("Round evaluated"),
    "round.extended": _("Deadline extended"),
    "round.open": _("Round opened"),
    "round.published": _("Round published"),
    "round.rules-saved": _("Rules of the round saved"),
    "round.presence-marked": _("Substances marked present or absent"),
    "round.saved": _("Round saved"),
    "round.unannounced": _("Announcement ended"),
    "scheme.rules-saved": _("Rules of the scheme saved"),
    "scheme.saved": _("Scheme saved"),
    "scope.saved": _("Scope saved"),
    "spellings.merged": _("Spellings merged"),
    "study.approved": _("Study approved"),
    "study.authorisation-ended": _("Authorisation ended"),
    "study.authorised": _("Analyst authorised"),
    "study.data-saved": _("Study data saved"),
    "study.deleted": _("Draft study deleted"),
    "study.saved": _("Study saved"),
    "study.version-begun": _("New version of a study begun"),
    "token.created": _("Token made"),
    "token.revoked": _("Token revoked"),
    "turn.planned": _("Turn planned or changed"),
    "turn.removed": _("Turn removed"),
    "user.agreed": _("Access to private records agreed to"),
    "user.changed": _("Role changed"),
    "user.held": _("Access to private records held for a manager to agree"),
    "user.invited": _("User invited"),
    "user.joined": _("User joined"),
    "user.let-in": _("Access to private records given with no manager to agree"),
    "user.removed": _("User removed"),
    "user.reset-link": _("Password link made"),
    "user.reset-link-used": _("The provider’s password link used"),
    "user.two-factor-off": _("Two-factor sign-in turned off"),
    "user.two-factor-on": _("Two-factor sign-in turned on"),
    "user.two-factor-reset": _("Two-factor sign-in reset"),
    "wording.reviewed": _("Methods and instruments reviewed"),
}
# Beside those that their models name.
_FIELDS = {
    "carrier": _("Carrier"),
    "deadline": _("Results due"),
    "decision": _("Decision"),
    "dispatched_on": _("Dispatch date"),
    "edition": _("Edition of the calculations"),
    "edition_reviewed": _("Edition of the calculations"),
    "extended_until": _("Results due"),
    "extension_is_late": _("Accepted late"),
    "closed_early_at": _("Closed early"),
    "file": _("File"),
    "of": _("Measurand"),
    "measurand": _("Measurand"),
    "received_on": _("Arrived on"),
    "references": _("Pilot’s measurements"),
    "report": _("Report"),
    "remarks": _("Remarks"),
    "rule_settings": _("Rules"),
    "settings": _("Rules"),
    "own_settings": _("Its own rules"),
    "scheme_settings": _("Rules of the scheme"),
    "present": _("Present"),
    "state": _("Status"),
    "status": _("Status"),
    "tracking_number": _("Tracking number"),
    "logo": _("Logo"),
    "language": _("Language of reports"),
    "digest": _("Digest"),
    "homogeneity": _("Homogeneity data"),
    "before": _("Stability data, before"),
    "after": _("Stability data, after"),
    "given_value_copied": _("Copied from another round"),
    "retired": _("Removed"),
    "tested_as": _("Proficiency testing"),
    "not_applicable": _("Not applicable"),
    "rounds_left_out": _("Left out"),
}
_CHOICES: dict[str, Any] = {
    "status": Round.Status,
    "state": Parcel.State,
    "role": Role,
    "decision": Appeal.Decision,
}
_INSTANTS = {"deadline", "extended_until", "closed_early_at"}
_KEYED_BY_NAME = {
    "scope.saved",
    "results.stored",
    "exclusion.lapsed",
    "spellings.merged",
    "wording.reviewed",
}


@cache
def _field_labels() -> dict[str, Any]:
    packages = ("validation", "participants", "rounds", "reports")
    models = (model for name in packages for model in apps.get_app_config(name).get_models())
    fields = [field for model in models for field in model._meta.fields]
    # A label that is plain text was made up by Django, and has no translation.
    named = {f.name: f.verbose_name for f in fields if not isinstance(f.verbose_name, str)}
    return named | {"name": _("Name")} | _FIELDS


def _value(key: str, value: Any) -> str:
    if value is None or value == "":
        return "–"
    if isinstance(value, bool):
        return gettext("Yes") if value else gettext("No")
    if key in _CHOICES and value in _CHOICES[key].values:
        return str(_CHOICES[key](value).label)
    if key in _INSTANTS and (instant := parse_datetime(value)):
        return format_deadline(instant)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def action_of(entry: AuditEntry) -> str:
    return str(ACTIONS.get(entry.action, entry.action))


def changes_of(entry: AuditEntry) -> list[tuple[str, str, str]]:
    """What changed, from what, and to what."""
    is_named, changes = entry.action in _KEYED_BY_NAME, []
    for key in dict.fromkeys([*entry.before, *entry.after]):
        before, after = (
            _value("" if is_named else key, e.get(key)) for e in (entry.before, entry.after)
        )
        if before != after:
            changes.append((key if is_named else str(_field_labels().get(key, key)), before, after))
    return changes
