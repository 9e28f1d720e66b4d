"""What the views of every package share: a form that calls an action, and a paged list."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

from django import forms
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from ptcore.quantities.numbers import tidy
from records.refusal import Refusal

PAGE_SIZE = 50
_M = TypeVar("_M", bound=Model)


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


def _either_case(character: str) -> str:
    if character in "iıİI":
        return "[iıİI]"
    cases = {each for each in (character, character.lower(), character.upper()) if len(each) == 1}
    return f"[{''.join(sorted(cases))}]" if len(cases) > 1 else re.escape(character)


def matching(text: str, *fields: str) -> Q:
    """In either letter case. SQLite's own search knows the cases of English letters only."""
    pattern = "".join(map(_either_case, text[:200]))
    return Q(*(Q(**{f"{field}__regex": pattern}) for field in fields), _connector=Q.OR)


def paged(
    request: HttpRequest, rows: QuerySet[_M], *search_fields: str, size: int = PAGE_SIZE
) -> Page[_M]:
    """The page named by ``?page=``, of the rows that match ``?q=``."""
    if search_fields and (text := tidy(request.GET.get("q", "").replace("\0", ""))):
        rows = rows.filter(matching(text, *search_fields))
    return Paginator(rows, size).get_page(request.GET.get("page"))
