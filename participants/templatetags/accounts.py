"""What a laboratory's home page says of the provider's actions on its accounts."""

from datetime import timedelta

from django import template
from django.utils import timezone

from participants.access import own_laboratory
from participants.models import AccountNotice, User

register = template.Library()


@register.inclusion_tag("participants/account_notices.html")
def account_notices(user: User) -> dict[str, object]:
    laboratory, let_in = own_laboratory(user), AccountNotice.Outcome.LET_IN
    notices = laboratory.account_notices.reverse()
    lasting = list(notices.filter(outcome=let_in))
    is_asked = user.is_manager and not user.is_waiting
    return {
        "user": user,
        "to_agree": laboratory.users.exclude(waiting_since=None) if is_asked else (),
        "unread": notices.exclude(outcome=let_in).exclude(read_by=user) if user.is_manager else (),
        "lasting": lasting,
        "is_recent": lasting and timezone.now() - lasting[0].at < timedelta(days=30),
    }
