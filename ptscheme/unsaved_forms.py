"""Catch a form that did not reach its page, and the pages for what was kept."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any
from uuid import UUID

import msgspec
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest, JsonResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from participants.access import SignedInRequest, private_laboratory
from participants.models import User
from ptcore.quantities.text import clean_text
from web import unsaved
from web.pages import done

_NOT_SHOWN = ("as_opened", "seen", "replacing", "reviewed", "previewed", "as_stored")


def _turned_away(request: HttpRequest, owner: unsaved.Owner, refusal: HttpResponse) -> HttpResponse:
    """The sign-in has ended, or another has begun."""
    is_autosave = "autosave" in request.GET
    is_typed = owner.can_restore and (is_autosave or unsaved.page_of(request) == owner.page)
    if not is_typed and request.content_type == "multipart/form-data":  # a file for another page
        owner, is_typed = replace(owner, page=unsaved.page_of(request)), True
    is_active = User.objects.filter(pk=owner.user_id, is_active=True).exists()
    is_kept = is_typed and is_active and unsaved.keep(request, owner)
    is_same_user = request.user.pk == owner.user_id
    if is_same_user:
        message = _("Nothing was saved, because you signed in again after you opened the page.")
    elif request.user.is_authenticated:
        message = _("Nothing was saved, because someone else has signed in on this browser.")
    else:
        message = _("Nothing was saved, because your sign-in has ended.")
    if is_kept and not is_same_user:
        message += " " + _("What you typed is kept, and comes back when you sign in.")
    if is_autosave:
        advice = " " + _("Open it again: what you typed is kept.") if is_same_user else ""
        return JsonResponse({"saved": False, "message": message + advice, "fields": {}})
    if is_same_user and refusal.status_code != 403:
        return refusal  # to the set-up of a second factor
    messages.warning(request, message)
    if not request.user.is_authenticated:
        return redirect_to_login(owner.page)
    return redirect(owner.page if is_same_user else "home")


def _is_form(request: HttpRequest) -> bool:
    return request.method == "POST" and not request.path.startswith("/api/")


class KeepUnsavedForms:
    """Middleware. It comes after those that turn a request away before its view."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def process_view(self, request: HttpRequest, *_view: Any) -> None:
        vars(request)["has_reached_view"] = True
        if _is_form(request):
            unsaved.attach_files(request)

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if not _is_form(request):
            return response
        if "has_reached_view" in vars(request):
            if response.status_code < 400 and "is_sent_back" not in vars(request):
                unsaved.forget_saved(request, response.get("Location", ""))
        elif response.status_code in {302, 403} and (owner := unsaved.owner_of(request)):
            return _turned_away(request, owner, response)
        return response


@require_POST
def keep_typing(request: HttpRequest) -> HttpResponse:
    """For a grid as it is typed in, and for any form before the language is changed."""
    owner = unsaved.owner_of(request)
    if owner is None or not owner.can_restore or owner.user_id != request.user.pk:
        return HttpResponseBadRequest()
    is_again = unsaved.AGAIN in request.POST
    if is_again and owner.copies().exists():
        return JsonResponse({"saved": True, "was_kept": True})
    if "as_stored" in request.POST or (is_again and unsaved.is_saved_by_other_tab(request, owner)):
        unsaved.forget(owner)
        return JsonResponse({"saved": True, "message": "", "fields": {}})
    unsaved.keep(request, owner)
    message = _("What you typed is kept for you. It counts once you save it.")
    return JsonResponse({"saved": True, "message": message, "fields": {}})


def _labelled(data: QueryDict) -> list[tuple[str, str]]:
    """Only the page's script knows the labels, so without it the values stand alone."""
    try:
        lists = data.getlist(unsaved.LABELLED)
        pairs = [msgspec.json.decode(each, type=list[tuple[str, str]]) for each in lists]
    except msgspec.MsgspecError:
        pairs = []
    hidden = (*_NOT_SHOWN, unsaved.FILE, unsaved.LABELLED)
    return [(clean_text(label), clean_text(text)) for each in pairs for label, text in each] or [
        ("", text)
        for name, values in data.lists()
        for text in values
        if text and text != "on" and not name.endswith(hidden)
    ]


def unsaved_form(request: SignedInRequest, form_id: UUID) -> HttpResponse:
    """It lists the texts, since their own page may have closed meanwhile."""
    if request.user.is_waiting:  # the form may be of a private record
        private_laboratory(request.user)
    kept = get_object_or_404(unsaved.forms_of(request.user.pk), pk=form_id)
    chosen = [*unsaved.files_named_in(request.user.pk, kept.data)]
    if request.method == "POST":
        for each in (kept, *chosen):
            each.delete()
        return done(request, _("What you had typed is discarded."), "home")
    boxes = [*_labelled(kept.data), *((_("File"), each.name) for each in chosen)]
    return render(request, "unsaved_form.html", {"kept": kept, "boxes": boxes})
