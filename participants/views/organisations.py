"""The coordinator's pages for the provider and its laboratories."""

from typing import Any
from uuid import UUID

from django.contrib.auth.decorators import login_not_required
from django.db.models import Count, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants import organisations
from participants.access import SignedInRequest, for_coordinators, load_laboratory
from participants.forms import LaboratoryForm, PolicyForm, ProviderForm
from participants.logo import from_memory
from participants.models import Laboratory, Provider
from participants.views.people import people_of
from records import files
from records.translation import current_language
from web.pages import done, form_page, posted
from web.paging import paged


@for_coordinators
def provider_settings(request: SignedInRequest) -> HttpResponse:
    provider = Provider.current()
    form = ProviderForm(posted(request), files=request.FILES or None, editing=provider)
    if not provider.logo_id:
        del form.fields["remove_logo"]
    if not provider.name:
        form.fields["time_zone"].widget.attrs["data-guess-zone"] = ""
        form.initial["language"] = current_language()

    def save(details: dict[str, Any]) -> HttpResponse:
        logo, remove_logo = details.pop("logo_file"), details.pop("remove_logo", False)
        organisations.set_up_provider(
            actor=request.user, details=details, logo=logo, remove_logo=remove_logo
        )
        next_page = "provider_settings" if provider.name else "home"
        return done(request, _("The provider’s details are saved."), next_page)

    return form_page(request, form, save, "participants/provider.html")


@for_coordinators
def policies(request: SignedInRequest) -> HttpResponse:
    def save(details: dict[str, Any]) -> HttpResponse:
        organisations.set_up_provider(actor=request.user, details=details)
        return done(request, _("The policies are saved."), "policies")

    form = PolicyForm(posted(request), editing=Provider.current())
    return form_page(request, form, save, "participants/policies.html")


@login_not_required
@require_safe
def logo(request: HttpRequest) -> HttpResponse:
    stored = Provider.current().logo
    if stored is None:
        raise Http404
    if (png := from_memory(stored)) is None:
        return HttpResponse(status=503, headers={"Retry-After": "10"})
    response = files.file_response(png, stored.content_type, "logo.png", download=False)
    if request.GET.get("v") == str(stored.pk):  # a new logo has a new address
        response["Cache-Control"] = "private, max-age=604800, immutable"
    return response


@for_coordinators
@require_safe
def laboratories(request: SignedInRequest) -> HttpResponse:
    rows = Laboratory.objects.annotate(user_count=Count("users", Q(users__is_active=True)))
    page = paged(request, rows.order_by("name"), "name", "contact_name", "contact_email")
    return render(request, "participants/laboratories.html", {"page": page})


@for_coordinators
@require_safe
def laboratory(request: SignedInRequest, laboratory_id: UUID) -> HttpResponse:
    laboratory = load_laboratory(request.user, laboratory_id)
    enrolments = laboratory.enrolments.select_related("round").order_by("-round__deadline")
    context = {
        "laboratory": laboratory,
        "page": paged(request, enrolments),
        **people_of(laboratory),
    }
    return render(request, "participants/laboratory.html", context)


@for_coordinators
def edit_laboratory(request: SignedInRequest, laboratory_id: UUID | None = None) -> HttpResponse:
    existing = load_laboratory(request.user, laboratory_id) if laboratory_id else None

    def save(details: dict[str, Any]) -> HttpResponse:
        saved = organisations.save_laboratory(
            actor=request.user, details=details, laboratory=existing
        )
        return done(request, _("%(name)s is saved.") % {"name": saved}, "laboratory", saved.pk)

    return form_page(
        request,
        LaboratoryForm(posted(request), editing=existing),
        save,
        title=_("Edit laboratory") if existing else _("Register a laboratory"),
        button=_("Save laboratory"),
        back=reverse("laboratory", args=[existing.pk]) if existing else reverse("laboratories"),
    )
