"""Tell people by e-mail, each in their own language."""

from collections.abc import Mapping
from datetime import timedelta

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from participants.models import AccountNotice, Laboratory, Provider, Role, User
from records.mail import absolute_url, mail_is_set_up, queue_mail


def _send(
    readers: Mapping[str, str],
    kind: str,
    path: str,
    round_id: int | None,
    context: Mapping[str, object],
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


def _lately_removed_managers(notice: AccountNotice) -> dict[str, str]:
    """Removing those who could have refused must not also keep the news from them."""
    removals = notice.laboratory.account_notices.filter(
        kind=AccountNotice.Kind.REMOVED, role=Role.MANAGER, at__gt=notice.at - timedelta(days=30)
    )
    removed = notice.laboratory.users.filter(is_active=False, email__in=removals.values("email"))
    return {user.email: user.language for user in removed}


def notify_of_account(notice: AccountNotice) -> None:
    """The managers and the user concerned. Everyone, where nobody could be asked to agree."""
    if not mail_is_set_up():
        return
    kinds, laboratory = AccountNotice.Kind, notice.laboratory
    is_let_in = notice.outcome == AccountNotice.Outcome.LET_IN
    whom = Q(is_active=True) if is_let_in else Q(is_active=True, role=Role.MANAGER)
    if notice.kind not in {kinds.INVITED, kinds.CANCELLED}:
        whom |= Q(email=notice.email)
    readers = {user.email: user.language for user in laboratory.users.filter(whom)}
    if is_let_in:
        readers |= _lately_removed_managers(notice)
    _send(readers, "account_notice", reverse("home"), None, {"notice": notice})
