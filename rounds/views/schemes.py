from typing import Any

from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators
from rounds import planning
from rounds.access import load_measurand, load_scheme
from rounds.forms.planning import MeasurandNameForm, SchemeForm
from rounds.models import Scheme
from rounds.progress import with_counts
from web.pages import done, form_page, posted
from web.paging import paged


@for_coordinators
@require_safe
def schemes(request: SignedInRequest) -> HttpResponse:
    rows = Scheme.objects.annotate(round_count=Count("rounds")).order_by("name")
    return render(request, "rounds/schemes.html", {"page": paged(request, rows, "name", "prefix")})


@for_coordinators
@require_safe
def scheme(request: SignedInRequest, scheme_id: int) -> HttpResponse:
    scheme = load_scheme(request.user, scheme_id)
    context = {
        "scheme": scheme,
        "page": paged(request, with_counts(scheme.rounds.all()), "code", "title"),
        "last_round": scheme.rounds.first(),
        "has_history": scheme.rounds.exclude(released_at=None).exists(),
        "measurands": scheme.measurands.exclude(uses=None),
    }
    return render(request, "rounds/scheme.html", context)


@for_coordinators
def edit_scheme(request: SignedInRequest, scheme_id: int | None = None) -> HttpResponse:
    existing = None if scheme_id is None else load_scheme(request.user, scheme_id)

    def save(details: dict[str, Any]) -> HttpResponse:
        saved = planning.save_scheme(actor=request.user, details=details, scheme=existing)
        return done(request, _("%(name)s is saved.") % {"name": saved}, "scheme", saved.pk)

    return form_page(
        request,
        SchemeForm(posted(request), editing=existing),
        save,
        title=_("Edit scheme") if existing else _("New scheme"),
        button=_("Save scheme"),
        back=reverse("scheme", args=[existing.pk]) if existing else reverse("schemes"),
    )


@for_coordinators
def rename_measurand(request: SignedInRequest, measurand_id: int) -> HttpResponse:
    measurand = load_measurand(request.user, measurand_id)
    back = reverse("scheme", args=[measurand.scheme_id])

    def rename(details: dict[str, Any]) -> HttpResponse:
        planning.rename_measurand(actor=request.user, measurand=measurand, name=details["name"])
        return done(request, _("%(name)s is saved.") % details, back)

    return form_page(
        request,
        MeasurandNameForm(posted(request), editing=measurand),
        rename,
        title=_("Rename %(name)s") % {"name": measurand},
        lead=_("Drafts and later rounds use the new name. Other rounds and reports keep theirs."),
        button=_("Rename"),
        back=back,
    )
