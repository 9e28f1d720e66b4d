"""A page with a form that calls an action."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.db import DatabaseError, transaction
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from records.merging import Changed
from records.refusal import Refusal
from web import unsaved
from web.merging import MergingForm, bind, show_unchecked


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def typed(request: HttpRequest) -> QueryDict | None:
    """What was sent, or else left unsaved here. Only for a form that ``form_page`` will get."""
    kept = unsaved.kept_for(request)
    return kept.data if kept else posted(request)


def done(request: HttpRequest, message: str, to: str, *args: object) -> HttpResponse:
    messages.success(request, message)
    return redirect(to, *args)


def _save_merged(
    request: HttpRequest, form: MergingForm, act: Callable[[dict[str, Any]], HttpResponse]
) -> HttpResponse | None:
    try:
        with transaction.atomic():
            if not form.is_current():
                form.add_error(None, _("Someone saved this at the same moment. Save again."))
                return None
            response = act(form.cleaned_data)
    except DatabaseError:
        list(messages.get_messages(request))  # "Saved" was said before the commit that failed
        raise
    if form.has_merged:
        messages.info(request, _("Someone else changed this meanwhile. Both changes are kept."))
    return response


def _restore(request: HttpRequest, form: forms.BaseForm, data: QueryDict) -> None:
    if not form.is_bound:
        bind(form, data)
    show_unchecked(form)
    changes = form.changes if isinstance(form, MergingForm) else set()
    if (
        changes
        and changes.isdisjoint({Changed.MINE, Changed.CONFLICT})
        and unsaved.FILE not in data
    ):
        unsaved.forget_restored(request)  # all of it is stored already


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    act: Callable[[dict[str, Any]], HttpResponse],
    template: str = "form_page.html",
    *,
    only_show: bool = False,
    **context: Any,
) -> HttpResponse:
    """Act on a valid form. Otherwise show it, with what was typed and any refusal."""
    if kept := unsaved.kept_for(request):
        _restore(request, form, kept.data)
    elif only_show:
        show_unchecked(form)
    elif request.method == "POST" and form.is_valid():
        try:
            if not isinstance(form, MergingForm):
                return act(form.cleaned_data)
            if response := _save_merged(request, form, act):
                return response
        except Refusal as refusal:
            form.add_error(refusal.field if refusal.field in form.fields else None, str(refusal))
    if request.method == "POST":
        unsaved.send_back(request, always_keep=isinstance(form, MergingForm), refused=form.errors)
    unsaved.offer_files(request, form)
    return render(request, template, {"form": form, **context})


def action_page(
    request: HttpRequest,
    form: forms.BaseForm,
    action: Callable[..., object],
    message: str,
    *,
    back: str,
    **context: Any,
) -> HttpResponse:
    """A form whose fields are the action's arguments, beside the actor."""

    def act(details: dict[str, Any]) -> HttpResponse:
        action(actor=request.user, **details)
        return done(request, message, back)

    context.setdefault("button", context.get("title"))
    return form_page(request, form, act, back=back, **context)
