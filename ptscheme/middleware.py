from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.cache import add_never_cache_headers

from participants.models import Provider

Handler = Callable[[HttpRequest], HttpResponse]


def provider_time_zone(get_response: Handler) -> Handler:
    """Everyone sees times in the provider's zone, so a deadline reads the same for all."""

    def handle(request: HttpRequest) -> HttpResponse:
        with timezone.override(Provider.current().zone):
            return get_response(request)

    return handle


def never_cached(get_response: Handler) -> Handler:
    """Keep confidential pages, and verdicts that may be outdated, out of every cache."""

    def handle(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if "immutable" not in response.get("Cache-Control", ""):  # the logo
            add_never_cache_headers(response)
        return response

    return handle


def renewed_sign_in(get_response: Handler) -> Handler:
    """Extend a sign-in once a day, so that it cannot lapse while results are being typed."""

    def handle(request: HttpRequest) -> HttpResponse:
        today = timezone.now().date().isoformat()
        if request.user.is_authenticated and request.session.get("used_on") != today:
            request.session["used_on"] = today
        return get_response(request)

    return handle


_NOTHING = "default-src 'none'; base-uri 'none'; frame-ancestors 'none'"
_FOR_PAGES = (
    f"{_NOTHING}; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'"
)
# A chart has its styles inside it, and so has a browser's PDF viewer.
_FOR_FILES = (
    f"{_NOTHING}; style-src 'unsafe-inline'; img-src 'self' data:; object-src 'self'; "
    "form-action 'none'"
)


def content_security_policy(get_response: Handler) -> Handler:
    def handle(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        is_page = response.get("Content-Type", "text/html").startswith("text/html")
        response["Content-Security-Policy"] = _FOR_PAGES if is_page else _FOR_FILES
        return response

    return handle
