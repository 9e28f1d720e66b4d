import sys

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views import defaults

from documents.typesetting import TypesettingFailed
from records import files


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """For a form that does not say whose it is, such as a visitor's. Others are kept."""
    signing_in = reverse("account_login")
    is_sign_in = request.path in {signing_in, reverse("mfa_authenticate")}
    if is_sign_in and request.user.is_authenticated:  # in another tab
        message = _("You are already signed in as %(name)s.") % {"name": request.user.name}
        messages.info(request, message)
        # The sign-in page passes a signed-in user on, and only to a page of this site.
        return redirect_to_login(request.POST.get("next", "/"), signing_in)
    hidden = ("csrf", "password", "as_opened", "typed_", "next")
    typed = [
        value
        for name, value in request.POST.items()
        if value and not is_sign_in and not any(word in name for word in hidden)
    ]
    return render(request, "expired_form.html", {"typed": typed}, status=403)


def _outage(request: HttpRequest, error: BaseException | None) -> HttpResponse | None:
    """Say plainly that the database or the file store has failed."""
    if isinstance(error, files.StoreFailed | TypesettingFailed):
        message = str(error)
    elif isinstance(error, files.Unreadable):
        message = _("The server cannot read this file. Tell whoever runs the site.")
    elif isinstance(error, OperationalError):
        message = _(
            "The database is full, busy or down. Try again, and tell whoever runs the site."
        )
    else:
        return None
    if request.path.startswith("/api/"):
        body = {"error": {"code": "unavailable", "message": message, "fields": []}}
        return JsonResponse(body, status=503)
    # Without the request, whose context processors would need the database.
    return HttpResponse(render_to_string("500.html", {"cause": message}), status=503)


def server_error(request: HttpRequest) -> HttpResponse:
    return _outage(request, sys.exception()) or defaults.server_error(request)
