"""Write and check the audit trail. Write inside the transaction that makes the change.

Writing holds the trail's head until the transaction ends, so take any other lock first.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC
from typing import Any
from uuid import UUID

from django.contrib.auth.base_user import AbstractBaseUser
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from records.models import AuditEntry, AuditHead
from records.nul import with_nul

Details = Mapping[str, Any]
_waiting: ContextVar[list[AuditEntry] | None] = ContextVar("waiting", default=None)


def _digest(entry: AuditEntry, previous: str, *, had_nul: bool = False) -> str:
    """Stored trails are checked by this, so it never changes."""
    facts = [
        *(previous, entry.pk, entry.at.astimezone(UTC).isoformat(), entry.actor_id),
        *(entry.actor_name, entry.action, entry.subject, entry.round_id, entry.laboratory_id),
        *(entry.reason, entry.before, entry.after, entry.is_private),
    ]
    facts = with_nul(facts) if had_nul else facts
    return hashlib.sha256(json.dumps(facts, sort_keys=True, default=str).encode()).hexdigest()


def _as_stored(details: Details | None) -> Any:
    return json.loads(json.dumps(details or {}, cls=DjangoJSONEncoder))


@transaction.atomic(savepoint=False)
def _append(entries: list[AuditEntry]) -> None:
    head = AuditHead.objects.select_for_update().get_or_create(pk=1)[0]
    for entry in entries:
        entry.id, entry.at = head.number + 1, timezone.now()
        entry.digest = _digest(entry, head.digest)
        head.number, head.digest = entry.pk, entry.digest
    AuditEntry.objects.bulk_create(entries)
    head.save()


@contextmanager
def last() -> Iterator[None]:
    """Write this block's entries at its end, so that others wait less for the trail's head."""
    entries: list[AuditEntry] = []
    token = _waiting.set(entries)
    try:
        yield
    finally:
        _waiting.reset(token)
    _append(entries)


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
    is_private: bool = False,
) -> None:
    entry = AuditEntry(
        actor_id=actor.pk if actor else None,
        actor_name=str(actor or ""),
        action=action,
        subject=str(subject),
        round_id=round_id,
        laboratory_id=laboratory_id,
        reason=reason,
        before=_as_stored(before),
        after=_as_stored(after),
        is_private=is_private,
    )
    if (waiting := _waiting.get()) is None:
        _append([entry])
    else:
        waiting.append(entry)


def head() -> AuditHead:
    return AuditHead.objects.first() or AuditHead()


def _missing(first: int, last: int) -> str:
    if first == last:
        return _("Entry %(n)s of the audit trail is missing.") % {"n": first}
    message = _("Entries %(first)s to %(last)s of the audit trail are missing.")
    return message % {"first": first, "last": last}


def verify(noted_digest: str = "") -> list[str]:
    """Every edit and gap, in words. ``noted_digest`` is the head's at some earlier time."""
    end, found = head(), []  # read first, since the trail may grow meanwhile
    number, previous, has_noted, has_end = 0, "", not noted_digest, not end.number
    for entry in AuditEntry.objects.order_by("id").iterator():
        if entry.pk != number + 1:
            found.append(_missing(number + 1, entry.pk - 1))
        elif entry.digest not in (_digest(entry, previous, had_nul=each) for each in (False, True)):
            found.append(_("Entry %(n)s of the audit trail was altered.") % {"n": entry.pk})
        number, previous = entry.pk, entry.digest
        has_noted |= previous == noted_digest
        has_end |= (number, previous) == (end.number, end.digest)
    if number < end.number:
        found.append(_missing(number + 1, end.number))
    elif not has_end or number > head().number:
        found.append(_("The audit trail does not end where it should."))
    if not has_noted:
        found.append(_("The noted digest is not in the audit trail."))
    return found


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
