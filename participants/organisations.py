"""Actions on the provider, on laboratories, and on a laboratory's methods and instruments."""

from collections.abc import Iterable
from uuid import UUID

from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import Laboratory, Provider, Technique, User
from records import audit, files
from records.refusal import Refusal


@transaction.atomic
def set_up_provider(
    *, actor: User, details: audit.Details, logo: bytes | None = None, remove_logo: bool = False
) -> None:
    """``logo`` is a PNG. An earlier one stays in storage, for the reports that show it."""
    if logo or remove_logo:
        details = {**details, "logo": files.store(logo, "image/png") if logo else None}
    provider = Provider.current()
    changes = audit.save_changes(provider, details)
    audit.record(actor, "provider.saved", provider, **changes)


@transaction.atomic
def save_laboratory(
    *, actor: User, details: audit.Details, laboratory: Laboratory | None = None
) -> Laboratory:
    laboratory = laboratory or Laboratory()
    if Laboratory.objects.filter(name__iexact=details["name"]).exclude(pk=laboratory.pk).exists():
        raise Refusal(_("A laboratory with this name is already registered."), "name")
    changes = audit.save_changes(laboratory, details)
    audit.record(actor, "laboratory.saved", laboratory, laboratory_id=laboratory.pk, **changes)
    return laboratory


@transaction.atomic(savepoint=False)
def keep_techniques(*, actor: User, laboratory_id: UUID, kind: str, names: Iterable[str]) -> None:
    """Put these on the laboratory's list, unless they are there already."""
    own = {"laboratory_id": laboratory_id, "kind": kind}
    if wanted := set(names) - {""}:
        wanted -= set(Technique.objects.filter(**own, retired=False).values_list("name", flat=True))
    Technique.objects.bulk_create(
        [Technique(**own, name=name) for name in sorted(wanted)],
        update_conflicts=True,
        unique_fields=["laboratory", "kind", "name"],
        update_fields=["retired"],
    )
    for name in sorted(wanted):
        audit.record(actor, f"{kind}.added", name, laboratory_id=laboratory_id)


@transaction.atomic
def change_technique(*, actor: User, technique: Technique, details: audit.Details) -> None:
    """Rename or retire one. Submitted results keep the text that they were sent with."""
    others = technique.laboratory.techniques.filter(kind=technique.kind).exclude(pk=technique.pk)
    if others.filter(name=details.get("name", "")).exists():
        raise Refusal(_("That name is on your list already, or was before."), "name")
    changes = audit.save_changes(technique, details)
    action = f"{technique.kind}.changed"
    audit.record(actor, action, technique, laboratory_id=technique.laboratory_id, **changes)
