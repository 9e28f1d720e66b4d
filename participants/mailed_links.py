"""Whether the link in a waiting message has ended. Only the message's text has the link."""

import re

from allauth.account.forms import default_token_generator
from django.urls import reverse

from participants.accounts import find_invitation
from participants.models import User
from records.models import Mail


def _secrets(mail: Mail, page: str, *arguments: str) -> list[str]:
    """What stands for SECRET in each link to that page."""
    path = re.escape(reverse(page, args=arguments))
    return re.findall(path.replace("USER", r"\w+").replace("SECRET", r"([\w-]+)"), mail.body)


def invitation_has_ended(mail: Mail) -> bool:
    tokens = _secrets(mail, "accept_invitation", "SECRET")
    return bool(tokens) and not any(map(find_invitation, tokens))


def password_link_has_ended(mail: Mail) -> bool:
    keys = _secrets(mail, "account_reset_password_from_key", "USER", "SECRET")
    user = User.objects.filter(email=mail.recipient, is_active=True).first()
    return bool(keys) and not any(default_token_generator.check_token(user, key) for key in keys)
