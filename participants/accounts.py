"""Actions on accounts: invite, accept, change role, remove, recover."""

import secrets
from datetime import timedelta

from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from participants import agreement, tokens
from participants.agreement import Kind, changing_accounts
from participants.models import Invitation, Laboratory, Provider, Role, User, of_mailbox
from participants.sign_in import password_link_key, password_reset_link
from participants.tokens import digest_of
from participants.two_factor import forget_devices
from records import audit
from records.mail import absolute_url, queue_mail
from records.refusal import Refusal

INVITATION_DAYS = 14


def find_invitation(token: str) -> Invitation | None:
    return Invitation.objects.pending().filter(token_digest=digest_of(token)).first()


def _new_link(email: str, role: str, laboratory: Laboratory | None, actor: User | None) -> str:
    now = timezone.now()
    of_mailbox(Invitation.objects.pending().filter(laboratory=laboratory), email).update(
        ended_at=now
    )
    token = secrets.token_urlsafe(32)
    invitation = Invitation.objects.create(
        token_digest=digest_of(token),
        email=email,
        role=role,
        laboratory=laboratory,
        invited_by=actor,
        expires_at=now + timedelta(days=INVITATION_DAYS),
    )
    agreement.tell(actor, Kind.INVITED, invitation)
    return absolute_url(reverse("accept_invitation", args=[token]))


def _has_coordinator() -> bool:
    return User.objects.filter(role=Role.COORDINATOR, is_active=True).exists()


@transaction.atomic
def first_coordinator_link() -> str | None:
    """A link that replaces any earlier one, or None once there is a coordinator."""
    return None if _has_coordinator() else _new_link("", Role.COORDINATOR, None, None)


def invite(*, actor: User, email: str, role: str, laboratory: Laboratory | None) -> str:
    """Returns the link, which is also mailed where a mail server is set."""
    email = email.lower()
    with changing_accounts(actor):
        holder = of_mailbox(User.objects.filter(is_active=True), email).first()
        # A manager must not learn from a refusal that an address belongs to another laboratory.
        if holder and (actor.is_coordinator or holder.laboratory == laboratory):
            raise Refusal(
                _("%(email)s already has an account, at %(where)s.")
                % {"email": email, "where": holder.laboratory or _("the provider")},
                "email",
            )
        link = _new_link(email, role, laboratory, actor)
        own = laboratory.pk if laboratory else None
        audit.record(actor, "user.invited", email, laboratory_id=own, after={"role": role})
        provider = Provider.current()
        context = {"link": link, "provider": provider, "inviter": actor, "days": INVITATION_DAYS}
        queue_mail(email, "invitation", context)
    return link


def cancel_invitation(*, actor: User, invitation: Invitation) -> None:
    with changing_accounts(actor):
        if Invitation.objects.pending().filter(pk=invitation.pk).update(ended_at=timezone.now()):
            own = invitation.laboratory_id
            audit.record(actor, "invitation.cancelled", invitation, laboratory_id=own)
            agreement.tell(actor, Kind.CANCELLED, invitation)


def accept_invitation(*, invitation: Invitation, name: str, password: str, email: str = "") -> User:
    """``email`` is asked of the first coordinator only; everyone else's is on the invitation."""
    email = invitation.email or email.lower()
    hashed = make_password(password)  # slow, so done before the transaction
    with changing_accounts(None):
        pending = Invitation.objects.pending().filter(pk=invitation.pk)
        user = of_mailbox(User.objects.order_by("-is_active"), email).first() or User(email=email)
        taken = not user._state.adding and user.is_active
        needless = not invitation.email and _has_coordinator()
        if taken or needless or not pending.update(ended_at=timezone.now()):
            raise Refusal(_("This invitation cannot be used. Ask the provider for help."))
        is_very_first = agreement.is_very_first(invitation)
        user.name, user.password, user.is_active = name, hashed, True
        user.role, user.laboratory = invitation.role, invitation.laboratory
        user.save()
        audit.record(
            user, "user.joined", email, laboratory_id=user.laboratory_id, after={"role": user.role}
        )
        if not is_very_first:
            agreement.hold(invitation.invited_by, Kind.JOINED, user)
        elif user.laboratory:  # their own invitation is no news to them
            user.read_notices.add(*user.laboratory.account_notices.filter(email=email))
    return user


def _refuse_own_account(actor: User, user: User) -> None:
    # This also keeps the last coordinator, and the last manager unless the provider steps in.
    if actor == user:
        raise Refusal(_("You cannot do this to your own account. Ask a colleague."))


def _end_invitations_from(user: User, actor: User) -> None:
    # Someone who held these links could otherwise let themselves back in.
    for invitation in Invitation.objects.pending().filter(invited_by=user):
        audit.save_changes(invitation, {"ended_at": timezone.now()})
        own = invitation.laboratory_id
        audit.record(actor, "invitation.cancelled", invitation, laboratory_id=own)
        agreement.tell(actor, Kind.CANCELLED, invitation)


def change_role(*, actor: User, user: User, role: str) -> None:
    _refuse_own_account(actor, user)
    with changing_accounts(actor, user):
        if user.is_coordinator:
            raise Refusal(_("A coordinator has no role in a laboratory."))
        if role == user.role:
            return
        changes = audit.save_changes(user, {"role": role})
        audit.record(actor, "user.changed", user.email, laboratory_id=user.laboratory_id, **changes)
        agreement.tell(actor, Kind.ROLE_CHANGED, user)
        if role == Role.ANALYST:
            _end_invitations_from(user, actor)
            agreement.let_in_if_nobody_can_agree(user.laboratory)


def remove_user(*, actor: User, user: User) -> None:
    """Ends their sign-ins and tokens. What they submitted stays, under their name."""
    _refuse_own_account(actor, user)
    with changing_accounts(actor, user):
        user.is_active, user.waiting_since = False, None
        user.set_unusable_password()
        user.save()
        user.tokens.all().delete()
        forget_devices(user)
        audit.record(actor, "user.removed", user.email, laboratory_id=user.laboratory_id)
        agreement.tell(actor, Kind.REMOVED, user)
        _end_invitations_from(user, actor)
        agreement.let_in_if_nobody_can_agree(user.laboratory)


def issue_reset_link(*, actor: User | None, user: User, revoke_tokens: bool = False) -> str:
    """Without an actor, it is the command on the server."""
    with changing_accounts(actor, user):
        key, reason = password_link_key(user), "" if actor else "ptscheme reset-link"
        own = user.laboratory_id
        audit.record(actor, "user.reset-link", user.email, laboratory_id=own, reason=reason)
        agreement.hold(actor, Kind.LINK_MADE, user, link_digest=digest_of(key))
        if revoke_tokens and tokens.revoke_all(actor=actor, user=user):
            agreement.tell(actor, Kind.TOKENS_REVOKED, user)
    return password_reset_link(user, key)
