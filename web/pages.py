"""A page with a form that calls an action."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from records.refusal import Refusal


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def done(request: HttpRequest, message: str, to: str, *args: object) -> HttpResponse:
    messages.success(request, message)
    return redirect(to, *args)


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    act: Callable[[dict[str, Any]], HttpResponse],
    template: str = "form_page.html",
    **context: object,
) -> HttpResponse:
    """Act on a valid form. Otherwise show it, with what was typed and any refusal."""
    if form.is_valid():
        try:
            return act(form.cleaned_data)
        except Refusal as refusal:
            form.add_error(refusal.field if refusal.field in form.fields else None, str(refusal))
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
