"""A laboratory's list of methods and instruments."""

from functools import partial
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from participants import organisations
from participants.access import SignedInRequest, for_laboratories, load_technique, own_laboratory
from participants.forms import TechniqueForm
from web.fields import Confirmation
from web.pages import action_page, done, form_page, posted
from web.paging import paged


@for_laboratories
def techniques(request: SignedInRequest) -> HttpResponse:
    laboratory = own_laboratory(request.user)

    def add(details: dict[str, Any]) -> HttpResponse:
        organisations.keep_techniques(
            actor=request.user,
            laboratory_id=laboratory.pk,
            kind=details["kind"],
            names=[details["name"]],
        )
        return done(request, _("%(name)s is on your list.") % details, "techniques")

    listed = laboratory.techniques.filter(retired=False).order_by("-kind", "name")
    form, page = TechniqueForm(posted(request)), paged(request, listed, "name")
    return form_page(request, form, add, "participants/techniques.html", page=page)


@for_laboratories
def rename_technique(request: SignedInRequest, technique_id: UUID) -> HttpResponse:
    technique = load_technique(request.user, technique_id)
    form = TechniqueForm(posted(request), initial={"name": technique.name})
    del form.fields["kind"]

    def rename(details: dict[str, Any]) -> HttpResponse:
        organisations.change_technique(actor=request.user, technique=technique, details=details)
        return done(request, _("%(name)s is saved.") % details, "techniques")

    return form_page(
        request,
        form,
        rename,
        title=_("Rename %(name)s") % {"name": technique},
        lead=_("Results that you have already submitted keep the old name."),
        button=_("Rename"),
        back=reverse("techniques"),
    )


@for_laboratories
def retire_technique(request: SignedInRequest, technique_id: UUID) -> HttpResponse:
    technique = load_technique(request.user, technique_id)
    return action_page(
        request,
        Confirmation(posted(request)),
        partial(organisations.change_technique, technique=technique, details={"retired": True}),
        _("%(name)s is removed.") % {"name": technique},
        title=_("Remove %(name)s?") % {"name": technique},
        lead=_("It leaves your laboratory’s list. Results that you have submitted keep it."),
        button=_("Remove"),
        danger=True,
        back=reverse("techniques"),
    )
