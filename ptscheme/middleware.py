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
        add_never_cache_headers(response)
        return response

    return handle
