"""Fit django-allauth's sign-in and password reset to accounts made by invitation."""

import time
from typing import Any

from allauth.account import forms as allauth_forms
from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.utils import user_pk_to_url_str
from django import forms
from django.contrib import messages
from django.core.validators import validate_email
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from participants import addresses, agreement, tokens
from participants.forms import offer_to_revoke
from participants.models import Provider, User
from records.mail import absolute_url, queue_mail


def password_link_key(user: User) -> str:
    """Good for one use, until it expires or the user signs in."""
    return str(allauth_forms.default_token_generator.make_token(user))


def password_reset_link(user: User, key: str = "") -> str:
    arguments = [user_pk_to_url_str(user), key or password_link_key(user)]
    return absolute_url(reverse("account_reset_password_from_key", args=arguments))


class _AnySpelling(forms.EmailField):
    """Gives the spelling key, so that every spelling of an address counts towards one limit."""

    default_validators = []

    def clean(self, value: Any) -> str:
        key = addresses.spelling_key(super().clean(value))
        validate_email(key)
        return key


def _address_field() -> forms.Field:
    box = forms.EmailInput({"autocomplete": "email"})
    return _AnySpelling(label=_("E-mail address"), widget=box)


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
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["login"] = _address_field()

    def user_credentials(self) -> dict[str, str]:
        user = User.objects.with_address(self["login"].data.strip())
        email = user.email if user else self.cleaned_data["login"]
        return {"email": email, "password": self.cleaned_data["password"]}


class ForgottenPasswordForm(allauth_forms.ResetPasswordForm):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["email"] = _address_field()

    def clean_email(self) -> str:
        """The link goes to the account's own address, never to the one that was typed."""
        user = User.objects.with_address(self["email"].data.strip())
        self.users = [user] if user else []
        return str(self.cleaned_data["email"])


class _SettingPassword(_Reworded):
    user: User

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.user:  # None behind a link that has ended
            offer_to_revoke(self, self.user)

    def save(self) -> None:
        self.user.set_password(self.cleaned_data["password1"])  # slow, so not under the lock
        with agreement.changing_accounts(None):
            self.user.save(update_fields=["password"])
            if key := getattr(self, "temp_key", "").strip():  # as allauth does, before checking it
                agreement.note_link_used(self.user, tokens.digest_of(key))
            if self.cleaned_data.get("revoke_tokens"):
                tokens.revoke_all(actor=self.user, user=self.user)


class ChangePasswordForm(_SettingPassword, allauth_forms.ChangePasswordForm):  # type: ignore[misc]
    pass


class PasswordAgainForm(_Reworded, allauth_forms.ReauthenticateForm):  # type: ignore[misc]
    pass


class NewPasswordForm(_SettingPassword, allauth_forms.ResetPasswordKeyForm):  # type: ignore[misc]
    pass


def note_time(request: HttpRequest, **_others: object) -> None:
    request.session["signed_in_at"] = time.time()


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": gettext_lazy("The e-mail address or the password is wrong."),
        "too_many_login_attempts": gettext_lazy("Too many tries have failed. Wait five minutes."),
    }

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """allauth's own has the request's host in it, which can be spelt in many ways."""
        return f"address:{addresses.spelling_key(credentials.get('email', ''))}"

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
