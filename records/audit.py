"""Write the audit trail. Call inside the transaction that makes the change."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import models

from records.models import AuditEntry

Details = Mapping[str, Any]


def record(
    actor: AbstractBaseUser | None,
    action: str,
    subject: object,
    *,
    round_id: int | None = None,
    laboratory_id: UUID | None = None,
    reason: str = "",
    before: Details | None = None,
    after: Details | None = None,
) -> None:
    AuditEntry.objects.create(
        actor_id=actor.pk if actor else None,
        actor_name=str(actor or ""),
        action=action,
        subject=str(subject),
        round_id=round_id,
        laboratory_id=laboratory_id,
        reason=reason,
        before=before or {},
        after=after or {},
    )


def _plain(value: object) -> object:
    return str(value) if isinstance(value, models.Model) else value


def save_changes(instance: models.Model, details: Details) -> dict[str, Any]:
    """Set and save the details, and return the ``before`` and ``after`` of those that changed."""
    new = instance._state.adding
    changed = {
        name: value for name, value in details.items() if new or getattr(instance, name) != value
    }
    before = {} if new else {name: _plain(getattr(instance, name)) for name in changed}
    for name, value in changed.items():
        setattr(instance, name, value)
    instance.save()
    return {"before": before, "after": {name: _plain(value) for name, value in changed.items()}}
