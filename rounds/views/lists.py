"""The coordinator's pages that plan many measurands at once."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from participants.access import SignedInRequest, for_coordinators
from rounds.access import load_round
from rounds.forms.analytes import AnalytesForm, CliaForm, SamplesForm
from rounds.forms.substances import PresenceForm, SubstanceListForm
from rounds.lists import samples, substances
from web.pages import done, form_page, posted


@for_coordinators
def paste_substances(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    if not round.is_target_list:
        return redirect("items", round.pk)

    def save(details: dict[str, Any]) -> HttpResponse:
        added, changed = substances.save_substances(actor=request.user, round=round, **details)
        message = _("Substances added: %(added)s. Limits changed: %(changed)s.")
        following = "mark_presence" if added else "items"
        return done(request, message % {"added": added, "changed": changed}, following, round.pk)

    return form_page(
        request,
        SubstanceListForm(posted(request), round),
        save,
        title=_("Paste the list of substances"),
        lead=_(
            "Up to 300. New ones are added as absent, and you then mark those that are present. "
            "Those already on the list stay, and take the limit that you give."
        ),
        button=_("Save the list"),
        back=reverse("items", args=[round.pk]),
    )


@for_coordinators
def mark_presence(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    if not round.is_target_list:
        return redirect("items", round.pk)
    form = PresenceForm(posted(request), round)

    def save(details: dict[str, Any]) -> HttpResponse:
        substances.mark_presence(
            actor=request.user,
            round=round,
            present=form.changed_marks(),
            reason=details.get("reason", ""),
        )
        return done(request, _("The marks are saved."), "items", round.pk)

    return form_page(request, form, save, "rounds/planning/presence.html", round=round)


@for_coordinators
def add_samples(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    back = reverse("items", args=[round.pk])

    def save(details: dict[str, Any]) -> HttpResponse:
        samples.add_samples(actor=request.user, round=round, **details)
        return done(request, _("The samples are added."), back)

    return form_page(
        request,
        SamplesForm(posted(request), round),
        save,
        title=_("Add samples"),
        lead=_("Each gets every analyte of this round, with its unit and its limits."),
        button=_("Add samples"),
        back=back,
    )


def _analytes_page(
    request: SignedInRequest, round_id: int, kind: type[AnalytesForm | CliaForm], template: str
) -> HttpResponse:
    round = load_round(request.user, round_id)

    def save(details: dict[str, Any]) -> HttpResponse:
        added = samples.save_analytes(actor=request.user, round=round, **details)
        message = _("The analytes are saved. Added to every sample: %(n)s.") % {"n": added}
        following = "analytes" if "another" in request.POST else "items"
        return done(
            request, message if added else _("The analytes are saved."), following, round.pk
        )

    return form_page(request, kind(posted(request), round), save, template, round=round)


@for_coordinators
def analytes(request: SignedInRequest, round_id: int) -> HttpResponse:
    return _analytes_page(request, round_id, AnalytesForm, "rounds/planning/analytes.html")


@for_coordinators
def pick_analytes(request: SignedInRequest, round_id: int) -> HttpResponse:
    return _analytes_page(request, round_id, CliaForm, "rounds/planning/clia.html")
