"""Tokens, exact JSON, paging, rate limits and the one format of errors."""

import json
from collections.abc import Iterator, Mapping
from typing import IO, Any

from django.conf import settings
from django.core.cache import caches
from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import exceptions, pagination, parsers, throttling
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request
from rest_framework.response import Response

from participants.models import User
from participants.tokens import user_of
from participants.two_factor import must_set_up
from ptcore.messages import InputError
from ptcore.quantities.text import clean_data
from records.refusal import Refusal
from records.translation import translate

MAX_BODY_BYTES = 5_000_000


class _TwoFactorDue(exceptions.NotAuthenticated):
    pass


class BearerToken(BaseAuthentication):
    """Cookies count for nothing here, so no page on another site can call the API as its reader."""

    def authenticate(self, request: Request) -> tuple[User, None] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        user = user_of(secret.strip()) if scheme.lower() == "bearer" else None
        if user and must_set_up(user):
            raise _TwoFactorDue(_("Sign in and set up two-factor sign-in. This token then works."))
        return (user, None) if user else None

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class, name = BearerToken, "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class RateLimit(throttling.UserRateThrottle):
    """For each user, or for each address that sends no valid token."""

    def get_rate(self) -> str:
        return f"{settings.API_REQUESTS_A_MINUTE}/min"

    def allow_request(self, request: Request, view: Any) -> bool:
        self.cache = caches["shared" if settings.REDIS_URL else "default"]
        try:
            return super().allow_request(request, view)
        except Exception:  # Redis is down, and laboratories must still be able to submit
            return True


class ExactJSONParser(parsers.JSONParser):
    """A number keeps its digits: 10.10 arrives as the text 10.10. All text arrives cleaned."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None
    ) -> Any:
        body = stream.read(MAX_BODY_BYTES + 1)
        if len(body) > MAX_BODY_BYTES:
            raise exceptions.ParseError(_("The body is larger than 5 MB."))
        try:
            return clean_data(json.loads(body, parse_float=str, parse_constant=str))
        except InputError as error:
            raise exceptions.ParseError(translate(error.message)) from None
        except (ValueError, RecursionError) as error:
            raise exceptions.ParseError(_("The body is not valid JSON: %s") % error) from None


class Paging(pagination.PageNumberPagination):
    page_size, page_size_query_param, max_page_size = 100, "page_size", 1000


def _flattened(detail: Any, path: str = "") -> Iterator[dict[str, str]]:
    if isinstance(detail, Mapping):
        for key, inner in detail.items():
            step = "" if key == "non_field_errors" else f".{key}"
            yield from _flattened(inner, f"{path}{step}")
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _flattened(inner, path if isinstance(inner, str) else f"{path}.{index}")
    else:
        yield {"field": path.lstrip("."), "message": str(detail)}


def error_response(error: Exception, context: Mapping[str, Any]) -> Response | None:
    fields: list[dict[str, str]] = []
    headers = {}
    if isinstance(error, Http404 | PermissionDenied):
        error = exceptions.NotFound()
    if isinstance(error, Refusal):
        status, code, message = 409, "refused", str(error)
    elif isinstance(error, exceptions.ValidationError):
        status, code, message = 400, "invalid", _("Nothing was saved. See “fields”.")
        fields = list(_flattened(error.detail))
    elif isinstance(error, exceptions.APIException):
        status, code, message = error.status_code, error.default_code, str(error.detail)
        if status == 401:
            headers["WWW-Authenticate"] = "Bearer"
        if status == 401 and not isinstance(error, _TwoFactorDue):
            message = _("Send a valid token as “Authorization: Bearer …”.")
        if wait := getattr(error, "wait", None):
            headers["Retry-After"] = str(wait)
    else:
        return None
    body = {"error": {"code": code, "message": message, "fields": fields}}
    return Response(body, status, headers=headers)
