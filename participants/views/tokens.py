"""Every user's own API tokens."""

from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from participants import tokens as actions
from participants.access import SignedInRequest, load_token
from participants.forms import TokenForm
from web.pages import done, form_page, posted


def tokens(request: SignedInRequest) -> HttpResponse:
    def create(details: dict[str, Any]) -> HttpResponse:
        context = {
            "title": _("Copy your new token"),
            "secret": actions.create_token(actor=request.user, **details),
            "back": reverse("tokens"),
        }
        return render(request, "participants/token.html", context)

    form, own = TokenForm(posted(request)), request.user.tokens.all()
    return form_page(request, form, create, "participants/tokens.html", tokens=own)


@require_POST
def revoke_token(request: SignedInRequest, token_id: UUID) -> HttpResponse:
    actions.revoke_token(actor=request.user, token=load_token(request.user, token_id))
    return done(request, _("The token is revoked."), "tokens")
