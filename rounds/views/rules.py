"""The pages with all the rules of a scheme, a round or a measurand."""

from typing import Any

from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from participants.access import SignedInRequest, for_coordinators
from rounds import planning
from rounds.access import load_item_measurand, load_round, load_scheme
from rounds.forms.rules import RulesForm
from rounds.models import Round
from rounds.rules import changing, layers, sources
from web.pages import done, form_page, posted

_TEMPLATE = "rounds/planning/rules.html"


@for_coordinators
def scheme_rules(request: SignedInRequest, scheme_id: int) -> HttpResponse:
    scheme = load_scheme(request.user, scheme_id)
    form, back = RulesForm(posted(request), scheme), reverse("scheme", args=[scheme.pk])

    def save(details: dict[str, Any]) -> HttpResponse:
        drafts = changing.save_scheme_rules(actor=request.user, scheme=scheme, settings=form.own)
        message = _("The rules are saved.")
        if drafts:
            codes = ", ".join(map(str, drafts))
            message += " " + _("These drafts follow them: %(codes)s.") % {"codes": codes}
        return done(request, message, back)

    return form_page(
        request,
        form,
        save,
        _TEMPLATE,
        eyebrow=scheme.name,
        title=_("Rules of the scheme"),
        lead=_(
            "New rounds and drafts inherit these, unless a round or a measurand has its own. "
            "Rounds that have opened keep the rules that they have."
        ),
        back=back,
    )


def _scheme_changes(round: Round) -> list[tuple[str, str, str]]:
    old, new = round.scheme_settings, round.scheme.settings
    return [
        (
            sources.label_of(key),
            sources.in_words(key, old.get(key)),
            sources.in_words(key, new.get(key)),
        )
        for key in layers.KEYS
        if not layers.is_same(key, old.get(key), new.get(key))
    ]


@for_coordinators
def round_rules(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    form, back = RulesForm(posted(request), round), reverse("items", args=[round.pk])

    def save(details: dict[str, Any]) -> HttpResponse:
        changed = changing.save_round_rules(
            actor=request.user,
            round=round,
            settings=form.own,
            take_scheme=details.get("take_scheme", False),
            reason=details.get("reason", ""),
        )
        message = _("The rules are saved. Measurands whose rules changed: %(n)s.")
        return done(request, message % {"n": changed}, back)

    return form_page(
        request,
        form,
        save,
        _TEMPLATE,
        round=round,
        eyebrow=round.code,
        title=_("Rules of the round"),
        lead=_("Every measurand of this round has these, unless it has its own."),
        above=(reverse("scheme_rules", args=[round.scheme_id]), _("Rules of the scheme")),
        scheme_changes=_scheme_changes(round),
        overall_changes=round.overall_changes.all(),
        back=back,
    )


@for_coordinators
def measurand_rules(request: SignedInRequest, row_id: int) -> HttpResponse:
    row = load_item_measurand(request.user, row_id)
    round, form = row.item.round, RulesForm(posted(request), row)
    back = reverse("evaluation" if round.has_closed else "items", args=[round.pk])

    def save(details: dict[str, Any]) -> HttpResponse:
        planning.save_measurand(
            actor=request.user,
            item=row.item,
            row=row,
            details={"name": row.name},
            rules=form.rules,
            own=form.own,
            reason=details.get("reason", ""),
        )
        return done(request, _("%(name)s is saved.") % {"name": row}, back)

    return form_page(
        request,
        form,
        save,
        _TEMPLATE,
        round=round,
        row=row,
        eyebrow=f"{round.code} · " + _("Item %(label)s") % {"label": row.item},
        title=_("All rules of %(name)s") % {"name": row},
        lead=_("What you change here holds for this measurand alone."),
        above=(reverse("round_rules", args=[round.pk]), _("Rules of the round")),
        back=back,
    )
