"""The coordinator's pages for who takes part in a round, and what they have sent."""

from collections import Counter
from collections.abc import Collection
from functools import partial
from typing import Any
from uuid import UUID

from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators
from participants.models import User
from rounds import enrolling, extensions
from rounds.access import chosen_set, load_enrolment, load_round, visible_enrolments
from rounds.findings.sorting import by_laboratory, unconfirmed
from rounds.forms.logistics import OwnExtensionForm
from rounds.forms.planning import CodeForm, EnrolForm
from rounds.models import Exclusion, ItemMeasurand, Result, Round
from rounds.progress import STATES, waiting_offers
from rounds.results.laboratory_results import LaboratoryResults
from rounds.results.sets import sets_by_enrolment
from web.fields import Confirmation, ReasonForm
from web.pages import action_page, done, form_page, posted
from web.paging import PAGE_SIZE, paged

_CELLS_A_PAGE, _LISTS_A_PAGE = 500, 20
_MOST_COLUMNS = 8


@for_coordinators
@require_safe
def enrolments(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    rows = visible_enrolments(request.user).filter(round=round).order_by("laboratory__name")
    tally = Counter(rows.values_list("state", flat=True))  # type: ignore[misc]
    if (shown := request.GET.get("show")) in STATES:
        rows = rows.filter(**{"state": shown})
    users = User.objects.filter(laboratory=OuterRef("laboratory"), is_active=True)
    context = {
        "round": round,
        "page": paged(request, rows.annotate(has_users=Exists(users)), "laboratory__name", "code"),
        "tally": [(state, tally[state]) for state in STATES.values() if tally[state]],
        "total": tally.total(),
        "shown": shown,
        "unconfirmed": unconfirmed(round),
    }
    return render(request, "rounds/enrolments.html", context)


@for_coordinators
def enrol(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)

    def add(details: dict[str, Any]) -> HttpResponse:
        n = len(enrolling.enrol(actor=request.user, round=round, **details))
        message = ngettext("%(n)s laboratory is enrolled.", "%(n)s laboratories are enrolled.", n)
        return done(request, message % {"n": n}, "enrolments", round.pk)

    form = EnrolForm(posted(request), round)
    return form_page(request, form, add, "rounds/enrol.html", round=round)


def _analytes(
    request: SignedInRequest, round: Round, rows: Collection[ItemMeasurand]
) -> list[tuple[int, str, bool]]:
    """A wide clinical round shows one at a time. Each comes with whether it is that one."""
    if not round.has_analysers or len(rows) <= _MOST_COLUMNS:
        return []
    names = {row.measurand_id: row.name for row in rows}
    asked = (key for key in names if str(key) == request.GET.get("measurand"))
    shown = next(asked, next(iter(names)))
    return [(key, name, key == shown) for key, name in names.items()]


@for_coordinators
@require_safe
def results(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    active = visible_enrolments(request.user).filter(round=round, withdrawn_at=None)
    measurands = round.described_measurands()
    analytes = _analytes(request, round, measurands)
    if shown := {key for key, _name, is_shown in analytes if is_shown}:
        measurands = {row: m for row, m in measurands.items() if row.measurand_id in shown}
    size = max(10, min(PAGE_SIZE, _CELLS_A_PAGE // (len(measurands) or 1)))
    size = _LISTS_A_PAGE if round.is_target_list else size
    page = paged(request, active.order_by("code"), "laboratory__name", "code", size=size)
    if round.is_target_list:
        findings = {"round": round, "page": page, "findings": by_laboratory(measurands, [*page])}
        return render(request, "rounds/results.html", findings)
    current = Result.objects.current().filter(submission__enrolment__in=list(page))
    current = current.filter(item_measurand__in=measurands) if shown else current
    found = {
        (
            result.submission.enrolment_id,
            result.submission.set_number,
            result.item_measurand_id,
        ): result
        for result in current.select_related("submission")
    }
    exclusions = Exclusion.objects.filter(enrolment__round=round)
    excluded = set(exclusions.values_list("enrolment_id", "set_number", "item_measurand_id"))
    table = [
        (
            each,
            [
                (found.get(key := (*each.key, row.pk)), key in excluded, each.owes(row))
                for row in measurands
            ],
        )
        for sets in sets_by_enrolment(page).values()
        for each in sets
    ]
    context = {"round": round, "page": page, "measurands": measurands.values(), "table": table}
    return render(request, "rounds/results.html", context | {"analytes": analytes})


@for_coordinators
@require_safe
def enrolment(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    own = LaboratoryResults(enrolment, chosen_set(request, enrolment))
    exclusions = {each.item_measurand_id: each for each in own.exclusions.select_related("by")}
    context = {
        "round": enrolment.round,
        "enrolment": enrolment,
        "result_set": own.set,
        "lines": [
            (row, measurand, own.results.get(row.pk), exclusions.get(row.pk))
            for row, measurand in enrolment.round.described_measurands().items()
            if own.set.owes(row) or row.pk in own.results
        ],
        "late_offers": waiting_offers().filter(enrolment=enrolment),
        "editable": not (enrolment.round.is_frozen or enrolment.withdrawn_at),
    }
    return render(request, "rounds/enrolment.html", context)


@for_coordinators
def set_code(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    back = reverse("enrolments", args=[enrolment.round_id])

    def save(details: dict[str, Any]) -> HttpResponse:
        enrolling.set_code(actor=request.user, enrolment=enrolment, **details)
        return done(request, _("The code is changed."), back)

    form = CodeForm(posted(request), editing=enrolment)
    title = _("Change the code of %(name)s") % {"name": enrolment.laboratory}
    return form_page(request, form, save, title=title, button=_("Change code"), back=back)


@for_coordinators
def unenrol(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    back, name = reverse("enrolments", args=[enrolment.round_id]), {"name": enrolment.laboratory}

    def remove(details: dict[str, Any]) -> HttpResponse:
        enrolling.unenrol(actor=request.user, enrolment=enrolment)
        return done(request, _("%(name)s is removed.") % name, back)

    form, title = Confirmation(posted(request)), _("Remove %(name)s from this round?") % name
    return form_page(request, form, remove, title=title, button=_("Remove"), back=back)


@for_coordinators
def withdraw(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    back, name = reverse("enrolment", args=[enrolment.pk]), {"name": enrolment.laboratory}

    def act(details: dict[str, Any]) -> HttpResponse:
        enrolling.withdraw(actor=request.user, enrolment=enrolment, **details)
        return done(request, _("%(name)s is withdrawn.") % name, back)

    return form_page(
        request,
        ReasonForm(posted(request)),
        act,
        title=_("Withdraw %(name)s") % name,
        lead=_(
            "Its results are kept but left out of the evaluation, and it gets no report. "
            "You can reinstate it until the round is published."
        ),
        button=_("Withdraw laboratory"),
        danger=True,
        back=back,
    )


@for_coordinators
def reinstate(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    back, name = reverse("enrolment", args=[enrolment.pk]), {"name": enrolment.laboratory}

    def act(details: dict[str, Any]) -> HttpResponse:
        enrolling.reinstate(actor=request.user, enrolment=enrolment, **details)
        return done(request, _("%(name)s takes part again.") % name, back)

    form, title = ReasonForm(posted(request)), _("Reinstate %(name)s") % name
    return form_page(request, form, act, title=title, button=_("Reinstate laboratory"), back=back)


@for_coordinators
def extend(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    return action_page(
        request,
        OwnExtensionForm(posted(request), initial={"deadline": enrolment.deadline}),
        partial(extensions.extend, enrolment=enrolment),
        _("The extension is granted."),
        back=reverse("enrolment", args=[enrolment.pk]),
        title=_("Give %(name)s more time") % {"name": enrolment.laboratory},
        lead=_("No other laboratory is told. The round cannot be published until it ends."),
        button=_("Grant the extension"),
    )


@for_coordinators
def end_extension(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(extensions.end, enrolment=enrolment),
        _("The extension has ended."),
        back=reverse("enrolment", args=[enrolment.pk]),
        title=_("End the extension"),
        lead=enrolment.laboratory.name,
    )
