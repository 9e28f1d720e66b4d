"""The coordinator's pages for looking over the results: blunders, and spellings to merge."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators
from ptcore.evaluation.groups import KINDS
from ptcore.quantities.numbers import spelling_key
from ptcore.screening.blunders import Suspicion, find_blunders
from rounds.access import load_round
from rounds.models import Exclusion
from rounds.results.sets import sets_by_enrolment
from scoring import evaluations, merging
from scoring.forms import MergeForm
from web.pages import done, form_page, posted
from web.paging import PAGE_SIZE

_SPELLINGS_A_PAGE = 200


@for_coordinators
@require_safe
def blunders(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    if not round.has_closed:
        return redirect("evaluation", round.pk)
    if current := evaluations.current_evaluation(round):
        outcomes = current.outcomes.select_related("item_measurand").defer("data")
        rows, found = [each.item_measurand for each in outcomes], evaluations.blunders_in(current)
    else:
        evaluated = evaluations.evaluate_unsaved(round, scores_only=True)
        rows, found = [*evaluated], find_blunders([*evaluated.values()])
    page = Paginator(found, PAGE_SIZE).get_page(request.GET.get("page"))
    named = round.enrolments.filter(code__in={lab for blunder in page for lab in blunder.labs})
    by_enrolment = sets_by_enrolment(named.select_related("laboratory"))
    sets = {(each.code, each.analyser): each for own in by_enrolment.values() for each in own}
    exclusions = Exclusion.objects.filter(enrolment__round=round)
    excluded = set(exclusions.values_list("enrolment_id", "set_number", "item_measurand_id"))
    titles = {
        Suspicion.POWER_OF_TEN: _("Power of ten"),
        Suspicion.UNIT: _("Unit"),
        Suspicion.SWAP: _("Swapped"),
        Suspicion.ZERO: _("Zero"),
        Suspicion.IDENTICAL: _("Identical results"),
    }
    suspects = [[sets[key] for key in zip(b.labs, b.analysers, strict=True)] for b in page]
    lines = [
        {
            "title": titles[blunder.kind],
            "blunder": blunder,
            "sets": own,
            "row": rows[blunder.measurands[0]]
            if len(blunder.measurands + blunder.labs) == 2
            else None,
            "excluded": any(
                all(
                    (*each.key, getattr(rows[n], "pk", None)) in excluded
                    for n in blunder.measurands
                )
                for each in own
            ),
        }
        for blunder, own in zip(page, suspects, strict=True)
    ]
    return render(request, "scoring/blunders.html", {"round": round, "page": page, "lines": lines})


@for_coordinators
def merge(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    users, present = merging.spellings_of(round), merging.merges_of(round)
    # Once this round has merges of its own, an empty box is a decision and stays empty.
    offered = present or ({} if round.is_frozen else merging.earlier_merges(round))
    ordered = sorted(users, key=lambda each: (KINDS.index(each[0]), spelling_key(each[1])))
    page = Paginator(ordered, _SPELLINGS_A_PAGE).get_page(request.GET.get("page"))
    form = MergeForm(posted(request), {spelling: offered.get(spelling, "") for spelling in page})

    def save(details: dict[str, Any]) -> HttpResponse:
        merging.merge_spellings(actor=request.user, round=round, names=form.names())
        return done(request, _("The spellings are saved."), request.get_full_path())

    names = {kind: {typed for k, typed in users if k == kind} for kind in KINDS}
    for (kind, _typed), name in offered.items():
        names[kind].add(name)
    return form_page(
        request,
        form,
        save,
        "scoring/merge.html",
        round=round,
        page=page,
        lines=[(each[0], len(users[each]), form[field]) for field, each in form.spellings.items()],
        suggestions={f"{kind}s": sorted(each) for kind, each in names.items()},
        is_offer=not present and any(spelling in offered for spelling in page),
    )
