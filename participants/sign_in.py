"""Fit django-allauth's sign-in and password reset to accounts made by invitation."""

import time
from typing import Any

from allauth.account import forms as allauth_forms
from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.utils import user_pk_to_url_str
from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from participants.models import Provider, User
from records.mail import absolute_url, queue_mail


def password_reset_link(user: User) -> str:
    """Good for one use, until it expires or the user signs in."""
    arguments = [user_pk_to_url_str(user), allauth_forms.default_token_generator.make_token(user)]
    return absolute_url(reverse("account_reset_password_from_key", args=arguments))


class _Reworded(forms.Form):
    """Puts our labels on allauth's forms, whose help texts are HTML and would show as such."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        labels = {
            "login": _("E-mail address"),
            "password": _("Password"),
            "oldpassword": _("Present password"),
            "password1": _("New password"),
            "password2": _("Repeat the password"),
        }
        for name, field in self.fields.items():
            field.label = labels[name]
            field.help_text = _("At least 10 characters.") if name == "password1" else ""
            field.widget.attrs.pop("placeholder", None)


class SignInForm(_Reworded, allauth_forms.LoginForm):  # type: ignore[misc]
    pass


class ChangePasswordForm(_Reworded, allauth_forms.ChangePasswordForm):  # type: ignore[misc]
    pass


class PasswordAgainForm(_Reworded, allauth_forms.ReauthenticateForm):  # type: ignore[misc]
    pass


class NewPasswordForm(_Reworded, allauth_forms.ResetPasswordKeyForm):  # type: ignore[misc]
    pass


def note_time(request: HttpRequest, **_others: object) -> None:
    request.session["signed_in_at"] = time.time()


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": gettext_lazy("The e-mail address or the password is wrong."),
        "too_many_login_attempts": gettext_lazy("Too many tries have failed. Wait five minutes."),
    }

    def is_reauthentication_required(self, **arguments: Any) -> bool:
        """Not of someone who has only just typed their password."""
        is_recent = time.time() - self.request.session.get("signed_in_at", 0) < 300
        return not is_recent and bool(super().is_reauthentication_required(**arguments))

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def send_password_reset_mail(self, user: User, email: str, context: dict[str, Any]) -> None:
        context = {"link": password_reset_link(user), "provider": Provider.current()}
        queue_mail(user.email, "password_reset", context, language=user.chosen_language)

    def add_message(
        self, request: HttpRequest, level: int, message_template: str = "", *args: Any, **_k: Any
    ) -> None:
        # Signing in and out are evident from the page that follows.
        if "password_changed" in message_template:
            messages.success(request, _("Your password has been changed."))
        elif "totp_deactivated" in message_template:
            messages.success(request, _("That device no longer signs you in."))
