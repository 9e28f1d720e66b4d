"""Actions on API tokens."""

import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from participants.accounts import digest_of
from participants.models import Token, User
from records import audit


@transaction.atomic
def create_token(*, actor: User, name: str) -> str:
    """Returns the secret, which is not stored."""
    secret = f"pts_{secrets.token_urlsafe(32)}"
    actor.tokens.create(name=name, digest=digest_of(secret))
    audit.record(actor, "token.created", name, laboratory_id=actor.laboratory_id)
    return secret


@transaction.atomic
def revoke_token(*, actor: User, token: Token) -> None:
    audit.record(actor, "token.revoked", token, laboratory_id=actor.laboratory_id)
    token.delete()


def user_of(secret: str) -> User | None:
    tokens = Token.objects.filter(digest=digest_of(secret), user__is_active=True)
    token, now = tokens.select_related("user__laboratory").first(), timezone.now()
    if token is None:
        return None
    if token.used_at is None or now - token.used_at > timedelta(minutes=1):
        Token.objects.filter(pk=token.pk).update(used_at=now)
    return token.user
