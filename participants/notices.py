"""Tell people by e-mail, each in their own language."""

from collections.abc import Mapping

from django.utils import timezone

from participants.models import Laboratory, Provider, Role, User
from records.mail import absolute_url, mail_is_set_up, queue_mail


def _send(
    readers: Mapping[str, str], kind: str, path: str, round_id: int, context: Mapping[str, object]
) -> None:
    provider = Provider.current()
    context = {"provider": provider, "link": absolute_url(path), **context}
    with timezone.override(provider.zone):
        for email, language in readers.items():
            language = language or provider.language
            queue_mail(email, kind, context, language=language, round_id=round_id)


def notify_user(user: User, kind: str, path: str, round_id: int, **context: object) -> None:
    if mail_is_set_up():
        _send({user.email: user.language}, kind, path, round_id, context)


def notify_provider(first: User, kind: str, path: str, round_id: int, **context: object) -> None:
    """That coordinator or, if they have left, all the others."""
    others = User.objects.filter(role=Role.COORDINATOR, is_active=True)
    for user in [first] if first.is_active else others:
        notify_user(user, kind, path, round_id, **context)


def notify_laboratory(
    laboratory: Laboratory, kind: str, path: str, round_id: int, **context: object
) -> None:
    """Each of its users or, while it has none, its contact address."""
    if mail_is_set_up():
        readers = {user.email: user.language for user in laboratory.users.filter(is_active=True)}
        contact = {laboratory.contact_email: ""} if laboratory.contact_email else {}
        _send(readers or contact, kind, path, round_id, context)
