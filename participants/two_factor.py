"""Two-factor sign-in with an authenticator app. django-allauth does the checking."""

from collections.abc import Callable
from typing import Any

from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from allauth.mfa.totp.forms import ActivateTOTPForm
from allauth.mfa.totp.internal.auth import get_totp_secret
from django import forms
from django.contrib import messages
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from participants import agreement
from participants.models import Provider, User
from records import audit
from records.refusal import Refusal

_OPEN_MEANWHILE = (
    "mfa_activate_totp",
    "account_reauthenticate",
    "account_logout",
    "choose_language",
    "logo",
)


def with_two_factor() -> QuerySet[User]:
    return User.objects.filter(pk__in=Authenticator.objects.filter(type="totp").values("user"))


def must_set_up(user: User) -> bool:
    is_required = user.is_coordinator and Provider.current().needs_two_factor
    return is_required and not with_two_factor().filter(pk=user.pk).exists()


def required_of_coordinators(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware."""

    def handle(request: HttpRequest) -> HttpResponse:
        is_due = isinstance(request.user, User) and must_set_up(request.user)
        if is_due and request.path not in map(reverse, _OPEN_MEANWHILE):
            return redirect("mfa_activate_totp")
        return get_response(request)

    return handle


def forget_devices(user: User) -> None:
    Authenticator.objects.filter(user=user).delete()


def _sign_out_everywhere(user: User) -> None:
    sessions = Session.objects.filter(expire_date__gt=timezone.now()).iterator()
    own = [each.pk for each in sessions if each.get_decoded().get(SESSION_KEY) == str(user.pk)]
    Session.objects.filter(pk__in=own).delete()


def reset(*, actor: User | None, user: User) -> None:
    """For someone who has lost both the device and the recovery codes."""
    if actor == user:
        raise Refusal(_("You cannot do this to your own account. Ask a colleague."))
    with agreement.changing_accounts(actor, user):
        forget_devices(user)
        _sign_out_everywhere(user)  # the lost device may still be signed in
        reason, own = "" if actor else "ptscheme reset-link --two-factor", user.laboratory_id
        audit.record(actor, "user.two-factor-reset", user.email, laboratory_id=own, reason=reason)
        agreement.hold(actor, agreement.Kind.TWO_FACTOR_RESET, user)


def note_added(user: User, authenticator: Authenticator, **_others: object) -> None:
    if authenticator.type == "totp":
        audit.record(user, "user.two-factor-on", user.email, laboratory_id=user.laboratory_id)


def note_removed(user: User, authenticator: Authenticator, **_others: object) -> None:
    if authenticator.type == "totp":
        audit.record(user, "user.two-factor-off", user.email, laboratory_id=user.laboratory_id)


def note_used(request: HttpRequest, authenticator: Authenticator, **_others: object) -> None:
    if authenticator.type == "recovery_codes":
        authenticator.refresh_from_db()
        message = _(
            "You used a recovery code; codes left: %(n)s. If your device is lost, set up another "
            "under Two-factor."
        )
        messages.warning(request, message % {"n": len(authenticator.wrap().get_unused_codes())})


class SetUpForm(ActivateTOTPForm):  # type: ignore[misc]
    """Keeps its key when the page is loaded again, as a phone does on coming back from the app."""

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        forms.Form.__init__(self, *args, **kwargs)
        self.user, self.secret = user, get_totp_secret()


class Adapter(DefaultMFAAdapter):  # type: ignore[misc]
    def get_totp_issuer(self) -> str:
        return Provider.current().name or "ptscheme"
