"""A user's API tokens, and for a manager all of the laboratory's."""

from functools import partial
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from participants import tokens as actions
from participants.access import SignedInRequest, load_token, visible_tokens
from participants.forms import TokenForm
from web.fields import Confirmation
from web.pages import action_page, form_page, posted


def tokens(request: SignedInRequest) -> HttpResponse:
    def create(details: dict[str, Any]) -> HttpResponse:
        context = {
            "title": _("Copy your new token"),
            "secret": actions.create_token(actor=request.user, **details),
            "back": reverse("tokens"),
        }
        return render(request, "participants/token.html", context)

    form, listed = TokenForm(posted(request)), visible_tokens(request.user)
    return form_page(request, form, create, "participants/tokens.html", tokens=listed)


def revoke_token(request: SignedInRequest, token_id: UUID) -> HttpResponse:
    token = load_token(request.user, token_id)
    return action_page(
        request,
        Confirmation(posted(request)),
        partial(actions.revoke_token, token=token),
        _("The token is revoked."),
        title=_("Revoke the token “%(name)s”?") % {"name": token},
        lead=_(
            "It acts in the name of %(name)s. Any program that uses it stops working at once, and "
            "needs a new token. This cannot be undone."
        )
        % {"name": token.user},
        button=_("Revoke"),
        danger=True,
        back=reverse("tokens"),
    )
