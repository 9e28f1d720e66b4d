"""Actions on API tokens."""

import hashlib
import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.models import Token, User
from records import audit
from records.refusal import Refusal


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def create_token(*, actor: User, name: str) -> str:
    """Returns the secret, which is not stored."""
    if actor.is_waiting:  # whoever holds the account now could keep the token afterwards
        raise Refusal(_("You can make a token once a manager has agreed to your account."))
    secret = f"pts_{secrets.token_urlsafe(32)}"
    actor.tokens.create(name=name, digest=digest_of(secret))
    audit.record(actor, "token.created", name, laboratory_id=actor.laboratory_id)
    return secret


@transaction.atomic
def revoke_token(*, actor: User | None, token: Token) -> None:
    subject = token.name if token.user == actor else f"{token} · {token.user.email}"
    Token.objects.filter(pk=token.pk).delete()
    audit.record(actor, "token.revoked", subject, laboratory_id=token.user.laboratory_id)


@transaction.atomic
def revoke_all(*, actor: User | None, user: User) -> int:
    """Returns how many there were."""
    own = list(user.tokens.all())
    for token in own:
        revoke_token(actor=actor, token=token)
    return len(own)


def user_of(secret: str) -> User | None:
    tokens = Token.objects.filter(digest=digest_of(secret), user__is_active=True)
    token, now = tokens.select_related("user__laboratory").first(), timezone.now()
    if token is None:
        return None
    if token.used_at is None or now - token.used_at > timedelta(minutes=1):
        Token.objects.filter(pk=token.pk).update(used_at=now)
    return token.user
