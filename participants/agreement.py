"""The provider's actions on a laboratory's accounts are told to it, and wait for its agreement.

The provider can get into any account that it invites or resets. So such an account opens no private
records until a manager agrees. Nobody waits unless there is a manager who can agree.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from uuid import UUID

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.models import AccountNotice, Invitation, Laboratory, Provider, Role, User
from participants.notices import notify_of_account
from records import audit
from records.models import AuditEntry
from records.refusal import Refusal

Kind = AccountNotice.Kind
Outcome = AccountNotice.Outcome


@contextmanager
def changing_accounts(actor: User | None, *users: User) -> Iterator[None]:
    """One change at a time, since each depends on who else can agree. Reads the users afresh."""
    with transaction.atomic(), audit.last():
        list(Provider.objects.select_for_update())
        if actor and User.objects.filter(pk=actor.pk, waiting_since__isnull=False).exists():
            raise Refusal(_("You can do this once a manager has agreed to your account."))
        for user in users:
            user.refresh_from_db()
        yield


def is_provider(actor: User | None) -> bool:
    """A coordinator, or with None whoever runs a command on the server."""
    return actor is None or actor.is_coordinator


def tell(actor: User | None, kind: Kind, about: User | Invitation, **facts: str) -> None:
    """Does nothing unless the provider has acted on a laboratory's account."""
    if about.laboratory and is_provider(actor):
        notice = about.laboratory.account_notices.create(
            kind=kind, email=about.email, role=about.role, by=str(actor or ""), **facts
        )
        notify_of_account(notice)


def _set_waiting(user: User, since: datetime | None) -> None:
    user.waiting_since = since
    user.save(update_fields=["waiting_since"])


def hold(actor: User | None, kind: Kind, user: User, link_digest: str = "") -> None:
    """After an action that could let the provider into this account."""
    if not (user.laboratory_id and is_provider(actor)):
        return
    waits = user.who_can_agree().exists()
    _set_waiting(user, timezone.now() if waits else None)
    action = "user.held" if waits else "user.let-in"
    audit.record(actor, action, user.email, laboratory_id=user.laboratory_id)
    outcome = Outcome.WAITS if waits else Outcome.LET_IN
    tell(actor, kind, user, outcome=outcome, link_digest=link_digest)


def is_very_first(invitation: Invitation) -> bool:
    """Asked before it is accepted. Those who have moved to another laboratory show in the trail."""
    own = {"laboratory_id": invitation.laboratory_id}
    traces = Q(action__in=["user.joined", "user.removed"]) | Q(is_private=True, actor__isnull=False)
    earlier = Invitation.objects.pending().filter(expires_at__lt=invitation.expires_at)
    return not (
        User.objects.filter(**own).exists()
        or AuditEntry.objects.filter(traces, **own).exists()
        or earlier.filter(**own).exists()
    )


def note_link_used(user: User, link_digest: str) -> None:
    """An agreement given before the provider's link is used says nothing of who then uses it."""
    made = AccountNotice.objects.filter(laboratory=user.laboratory, link_digest=link_digest).last()
    if made is None:
        return
    audit.record(user, "user.reset-link-used", user.email, laboratory_id=user.laboratory_id)
    if made.outcome == Outcome.WAITS or user.who_can_agree().exists():
        hold(None, Kind.LINK_USED, user)


def let_in_if_nobody_can_agree(laboratory: Laboratory | None) -> None:
    """After a manager has gone. A manager is let in first, since the others can then ask them."""
    waiting = User.objects.filter(laboratory=laboratory, waiting_since__isnull=False)
    for user in sorted(waiting.order_by("waiting_since"), key=lambda u: u.role != Role.MANAGER):
        if not user.who_can_agree().exists():
            hold(None, Kind.LEFT_WAITING, user)


def agree(*, actor: User, user: User, seen: str = "") -> None:
    """``seen`` is when the wait began, as the manager's page had it."""
    with changing_accounts(actor, user):
        if not user.who_can_agree().filter(pk=actor.pk).exists():
            raise Refusal(_("Only another manager of the laboratory can agree to an account."))
        if user.waiting_since is None:
            return
        if seen not in {"", user.waiting_since.isoformat()}:
            raise Refusal(_("This account was reset after you opened this page. Open it again."))
        _set_waiting(user, None)
        audit.record(actor, "user.agreed", user.email, laboratory_id=user.laboratory_id)


def mark_read(*, actor: User, notice_ids: Iterable[UUID]) -> None:
    """For this manager alone, so that no account can hide a notice from another."""
    with changing_accounts(actor):
        own = AccountNotice.objects.filter(laboratory=actor.laboratory, pk__in=notice_ids)
        actor.read_notices.add(*own)
