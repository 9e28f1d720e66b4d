"""What every operation shares: who may call it, its body, its reply, and safe retries."""

import hashlib
import json
from collections.abc import Callable, Collection
from contextlib import nullcontext
from functools import wraps
from typing import Any

from django.db import transaction
from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from participants.addresses import refuse_odd_letters
from participants.models import Reply, Role, User
from ptscheme.api.protocol import Paging
from records.refusal import Refusal

Data = dict[str, Any]
Shape = type[serializers.BaseSerializer[Any]]
_KEY = OpenApiParameter(
    "Idempotency-Key",
    {"type": "string", "maxLength": 200},
    "header",
    description="Any text that is new for each request. Sending it again repeats the reply only.",
)


class Address(serializers.EmailField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=254, **options)

    def to_internal_value(self, data: Any) -> str:
        address = super().to_internal_value(data)
        refuse_odd_letters(address)
        return address


class FieldErrorSerializer(serializers.Serializer[Any]):
    field = serializers.CharField(help_text="A path such as results.0.result.")
    message = serializers.CharField()


class ErrorDetailSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    message = serializers.CharField()

    def get_fields(self) -> dict[str, Any]:
        return {**super().get_fields(), "fields": FieldErrorSerializer(many=True)}


class ErrorSerializer(serializers.Serializer[Any]):
    error = ErrorDetailSerializer()


class Endpoint(GenericAPIView[Any]):
    roles: Collection[Role] = tuple(Role)
    pagination_class = Paging

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def check_permissions(self, request: Request) -> None:
        super().check_throttles(request)  # first, so that calls with a bad token are limited too
        if not request.user.is_authenticated:
            raise exceptions.NotAuthenticated
        if self.user.role not in self.roles:
            raise exceptions.NotFound

    def check_throttles(self, request: Request) -> None:
        pass


class CoordinatorEndpoint(Endpoint):
    roles = (Role.COORDINATOR,)


class LaboratoryEndpoint(Endpoint):
    roles = (Role.MANAGER, Role.ANALYST)


class Nowhere(Endpoint):
    """Gives an unknown address the same kind of error as any other."""

    schema = None

    def check_permissions(self, request: Request) -> None:
        raise exceptions.NotFound


def _once(view: Endpoint, key: str, act: Callable[[], Response], *, is_secret: bool) -> Response:
    """The reply is stored in the transaction that acts, so no crash can part the two."""
    if len(key) > 200 or not key.isprintable():
        raise exceptions.ValidationError({"Idempotency-Key": _("Use up to 200 plain characters.")})
    request = view.request
    sent = json.dumps([request.method, request.path, request.data], sort_keys=True, default=str)
    digest = hashlib.sha256(sent.encode()).hexdigest()
    with transaction.atomic():
        User.objects.select_for_update(no_key=True).get(pk=view.user.pk)
        if earlier := Reply.objects.filter(user=view.user, key=key).first():
            if earlier.request_digest != digest:
                raise Refusal(_("This Idempotency-Key was used for a different request."))
            if not earlier.body:
                raise Refusal(_("This was done already. Its reply was a secret, and is not kept."))
            return Response(
                json.loads(earlier.body), earlier.status, headers={"Idempotent-Replayed": "true"}
            )
        response = act()
        body = "" if is_secret else json.dumps(response.data, default=str)
        Reply.objects.create(
            user=view.user, key=key, request_digest=digest, status=response.status_code, body=body
        )
        return response


def operation(
    summary: str,
    gives: Shape,
    *,
    takes: Shape | None = None,
    status: int = 200,
    paged: bool = False,
    may_repeat: bool = False,
    is_secret: bool = False,
    loads: Callable[[User, Any], object] | None = None,
) -> Callable[[Callable[..., Any]], Callable[..., HttpResponse]]:
    """The method gets the checked body as ``data``, and returns what ``gives`` describes.

    ``loads`` turns the id in the address into its first argument, before the body is looked at.
    With ``may_repeat`` it also returns whether anything was created; if not, the status is 200.
    """

    def decorate(method: Callable[..., Any]) -> Callable[..., HttpResponse]:
        is_read = method.__name__ == "get"

        @wraps(method)
        def handle(view: Endpoint, request: Request, **arguments: Any) -> Response:
            subject = [loads(view.user, arguments.popitem()[1])] if loads else []

            def act() -> Response:
                if takes:
                    body = takes(data=request.data, partial=method.__name__ == "patch")
                    body.is_valid(raise_exception=True)
                    arguments["data"] = body.validated_data
                with nullcontext() if is_read else transaction.atomic():
                    found = method(view, *subject, **arguments)
                found, is_new = found if may_repeat else (found, True)
                if paged:
                    return view.get_paginated_response(
                        gives(view.paginate_queryset(found), many=True).data
                    )
                return Response(gives(found).data, status if is_new else 200)

            if not is_read and (key := request.headers.get("Idempotency-Key")):
                return _once(view, key, act, is_secret=is_secret)
            return act()

        errors = [401, 404, 409, 429] if is_read else [400, 401, 404, 409, 415, 429]
        replies: dict[int, Any] = dict.fromkeys([status, *[200] * may_repeat], gives(many=paged))
        return extend_schema(
            summary=summary,
            request=takes,
            responses=replies | dict.fromkeys(errors, ErrorSerializer),
            parameters=[] if is_read else [_KEY],
        )(handle)

    return decorate
