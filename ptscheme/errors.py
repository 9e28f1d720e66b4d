import sys

from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults

from documents.typesetting import TypesettingFailed
from records import files


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """For a form that does not say whose it is, such as a visitor's. Others are kept."""
    typed = [
        value
        for name, value in request.POST.items()
        if value and not any(word in name for word in ("csrf", "password", "as_opened", "typed_by"))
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
