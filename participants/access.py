"""Who may reach a view, and the loaders that hand it this package's objects.

Someone else's object answers 404, so that its existence is not given away.
"""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from participants.models import Invitation, Laboratory, Role, Technique, Token, User


class SignedInRequest(HttpRequest):
    user: User


_P = ParamSpec("_P")
_View = Callable[Concatenate[SignedInRequest, _P], HttpResponse]


def _only(view: _View[_P], *roles: Role) -> _View[_P]:
    @wraps(view)
    def guarded(request: SignedInRequest, /, *args: _P.args, **kwargs: _P.kwargs) -> HttpResponse:
        if request.user.role in roles:
            return view(request, *args, **kwargs)
        # An analyst may know that the manager's pages exist.
        raise PermissionDenied if Role.MANAGER in roles and request.user.laboratory_id else Http404

    return guarded


def for_coordinators(view: _View[_P]) -> _View[_P]:
    return _only(view, Role.COORDINATOR)


def for_laboratories(view: _View[_P]) -> _View[_P]:
    return _only(view, Role.MANAGER, Role.ANALYST)


def for_managers(view: _View[_P]) -> _View[_P]:
    return _only(view, Role.MANAGER)


def for_coordinators_and_managers(view: _View[_P]) -> _View[_P]:
    return _only(view, Role.COORDINATOR, Role.MANAGER)


def for_private_records(view: _View[_P]) -> _View[_P]:
    """For a page that would otherwise begin before any loader is asked."""

    @wraps(view)
    def guarded(request: SignedInRequest, /, *args: _P.args, **kwargs: _P.kwargs) -> HttpResponse:
        private_laboratory(request.user)
        return view(request, *args, **kwargs)

    return guarded


def require_coordinator(user: User) -> None:
    if not user.is_coordinator:
        raise Http404


def own_laboratory(user: User) -> Laboratory:
    if user.laboratory is None:
        raise Http404
    return user.laboratory


def private_laboratory(user: User) -> Laboratory:
    """For its private records and its accounts, which an account that waits does not reach."""
    if user.is_waiting:
        raise PermissionDenied("waiting")  # 403.html explains it
    return own_laboratory(user)


def _within_reach(user: User) -> Q:
    return Q() if user.is_coordinator else Q(laboratory=private_laboratory(user))


def load_laboratory(user: User, laboratory_id: UUID) -> Laboratory:
    require_coordinator(user)
    return get_object_or_404(Laboratory, pk=laboratory_id)


def load_user(user: User, user_id: UUID) -> User:
    return get_object_or_404(User, _within_reach(user), pk=user_id, is_active=True)


def load_invitation(user: User, invitation_id: UUID) -> Invitation:
    return get_object_or_404(Invitation.objects.pending(), _within_reach(user), pk=invitation_id)


def visible_tokens(user: User) -> QuerySet[Token]:
    """One's own, and for a manager all of the laboratory's."""
    sees_all = user.is_manager and not user.is_waiting
    whose = Q(user__laboratory=user.laboratory_id) if sees_all else Q(user=user)
    return Token.objects.filter(whose).select_related("user")


def load_token(user: User, token_id: UUID) -> Token:
    return get_object_or_404(visible_tokens(user), pk=token_id)


def load_technique(user: User, technique_id: UUID) -> Technique:
    return get_object_or_404(own_laboratory(user).techniques, pk=technique_id, retired=False)
