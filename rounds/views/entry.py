"""A laboratory's pages for a round: instructions, entry form, review and receipt."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse, JsonResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from imports.forms import SourceForm
from participants.access import SignedInRequest, for_laboratories
from records.merging import Changed
from records.refusal import Refusal
from rounds import secrecy
from rounds.access import (
    chosen_set,
    load_enrolment,
    load_for_submitting,
    load_results,
    with_own_progress,
)
from rounds.findings.scope import RoundScope
from rounds.forms.calibration import CalibrationSheet
from rounds.forms.entry import LateOfferForm, ResultSheet, ReviewForm, unread_boxes
from rounds.forms.findings import FindingsSheet
from rounds.forms.grid import GridSheet, fits_a_grid
from rounds.models import Enrolment, Result, Submission
from rounds.results import drafts, late, submitting
from rounds.results.entries import Entry, review_fingerprint
from rounds.results.laboratory_results import LaboratoryResults
from rounds.results.lines import changes_between, lines_of
from rounds.results.sets import ResultSet, sets_of
from rounds.views import findings
from web import unsaved
from web.fields import SeenForm
from web.merging import show_unchecked
from web.pages import action_page, done, posted


def _address(page: str, result_set: ResultSet) -> str:
    return reverse(page, args=[result_set.enrolment.pk]) + result_set.query


def _draft_context(own: LaboratoryResults) -> dict[str, Any]:
    unsubmitted, offer = own.unsubmitted(), own.offers.first()
    return {
        "enrolment": own.enrolment,
        "round": own.enrolment.round,
        "result_set": own.set,
        "draft": own.stored_draft,
        "draft_lines": lines_of(own.described, unsubmitted),
        "changes": own.latest and changes_between(own.described, own.results, unsubmitted),
        "offer": offer,
        "unread": unread_boxes(own),
        "draft_is_offered": offer and offer.is_waiting and late.offered(offer) == own.draft,
    }


@for_laboratories
@require_safe
def my_round(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    own = load_results(request, enrolment_id)
    context = _draft_context(own) | {"lines": lines_of(own.described, own.results)}
    if own.enrolment.round.is_target_list:
        context["scope"] = RoundScope(own.enrolment, own.described)
    return render(request, "rounds/my_round.html", context)


def _suggestions(enrolment: Enrolment) -> dict[str, list[str]]:
    own = list(enrolment.laboratory.techniques.filter(retired=False).values_list("kind", "name"))
    scheme = enrolment.round.scheme
    return {
        f"{kind}s": list(
            dict.fromkeys([name for k, name in own if k == kind] + listed.splitlines())
        )
        for kind, listed in (("method", scheme.methods), ("instrument", scheme.instruments))
    }


def _sheet_for(own: LaboratoryResults) -> type[ResultSheet]:
    if own.enrolment.round.is_circulated:
        return CalibrationSheet
    if fits_a_grid(own):
        return GridSheet
    return FindingsSheet if own.enrolment.round.is_target_list else ResultSheet


def _save(
    request: SignedInRequest,
    result_set: ResultSet,
    *,
    complete: bool = False,
    in_part: bool = False,
    settles: bool = True,
) -> tuple[ResultSheet, Refusal | None]:
    """Merge what was posted into the draft: all of it or none, or ``in_part`` what is readable."""
    enrolment, number = result_set.enrolment, result_set.number

    def attempt(own: LaboratoryResults) -> tuple[ResultSheet, Refusal | None]:
        sheet = _sheet_for(own)(request.POST, own, request.user, complete=complete, settles=settles)
        try:
            if sheet.is_valid() or in_part:
                sheet.save(request.user, result_set)
        except Refusal as refusal:
            return sheet, refusal
        return sheet, None

    # A large sheet is slow to check, so the lock is held for that only if a colleague came between.
    sheet, refusal = attempt(LaboratoryResults(enrolment, result_set))
    if isinstance(refusal, drafts.Outdated):
        with transaction.atomic():
            return attempt(LaboratoryResults.held(enrolment, number))
    return sheet, refusal


def _restored(request: SignedInRequest, own: LaboratoryResults, kept: QueryDict) -> ResultSheet:
    sheet = _sheet_for(own)(kept, own, request.user)
    for form in sheet.bound:
        show_unchecked(form)
    if sheet.changes.isdisjoint({Changed.MINE, Changed.CONFLICT}) and not kept.get("cells"):
        unsaved.forget_restored(request)  # all of it is in the draft already
    return sheet


def _may_go_on(own: LaboratoryResults, *, has_begun: bool = False) -> bool:
    """After the deadline a laboratory can finish what it had begun."""
    if not own.enrolment.is_overdue:
        return own.enrolment.accepts_results
    return has_begun or own.stored_draft is not None


def _after_saving(request: SignedInRequest, own: LaboratoryResults) -> HttpResponse:
    message = _("Your draft is saved. It is not submitted until you review and submit it.")
    if own.enrolment.is_overdue:
        message = _("Your draft is saved. It is not submitted.")
    response = done(request, message, _address("enter_results", own.set))
    if (row := request.POST.get("offer", "").split("/")[0]).isdecimal():
        response["Location"] += f"#id_m{row}-uncertainty"
    return response


@for_laboratories
def enter_results(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    own = load_results(request, enrolment_id)
    enrolment = own.enrolment
    if request.method != "POST" and own.set.query and "analyser" not in request.GET:
        # So that the page stays this analyser's if another is nominated meanwhile.
        return redirect(_address("enter_results", own.set))
    kept, refusal = unsaved.kept_for(request), None
    if request.method == "POST":
        reviewing = request.POST.keys().isdisjoint({"save", "offer", "remove"})
        # After the deadline the time of typing counts, so one bad box must not hold up the rest.
        in_part = enrolment.is_overdue
        sheet, refusal = _save(request, own.set, complete=reviewing, in_part=in_part)
        if sheet.is_valid() and not refusal:
            if Changed.THEIRS in sheet.changes:
                message = _("Someone else changed this meanwhile. Both changes are kept.")
                messages.info(request, message)
            findings.confirm_ticked(request, enrolment, sheet)
            if reviewing:
                return redirect(_address("review_results", own.set))
            return _after_saving(request, own)
        if in_part and not refusal:
            sheet.reopen_as_saved()
        unsaved.send_back(request, always_keep=True)
        own = LaboratoryResults(enrolment, own.set)
    elif not _may_go_on(own, has_begun=kept is not None):
        return redirect(_address("my_round", own.set))
    elif not kept and findings.begins_with_scope(own):
        return redirect("scope", enrolment.pk)
    elif kept:
        sheet = _restored(request, own, kept.data)
    else:
        sheet = _sheet_for(own)(None, own, request.user)
    context = {
        "enrolment": enrolment,
        "result_set": own.set,
        "round": enrolment.round,
        "unread": [] if sheet.bound else unread_boxes(own),
        "offer": own.offers.first() if enrolment.is_overdue else None,
        "draft_is_offered": enrolment.is_overdue and not late.has_unoffered_changes(own),
        "sheet": sheet,
        "refusal": refusal,
        "source": SourceForm(initial={"cells": kept and kept.data.get("cells")}),
        "suggestions": _suggestions(enrolment),
    }
    return render(request, sheet.template, context)


def _saved_words(enrolment: Enrolment, sheet: ResultSheet) -> str:
    conflicts: list[str] = []
    unread: list[str] = []
    for form in (form for form in sheet.bound if form.errors):
        for box in (box for box in form if box.errors):
            problems = conflicts if box.name in form.conflicts else unread
            problems.append(f"{form.heading}, {box.label}: {box.errors[0]}")
    now = {"time": f"{timezone.localtime():%H:%M}"}
    if conflicts:
        words = _("Not saved: %(problem)s") % {"problem": conflicts[0]}
        if len(conflicts) > 1:
            words += " " + _("Other boxes not saved: %(n)s.") % {"n": len(conflicts) - 1}
        return words + " " + _("The rest is in your draft.")
    if unread:
        words = _("Draft saved, with a box to correct: %(problem)s") % {"problem": unread[0]}
        if len(unread) > 1:
            words += " " + _("Other boxes to correct: %(n)s.") % {"n": len(unread) - 1}
        return words
    if enrolment.is_overdue_alone:
        words = _(
            "Your deadline has passed. Draft saved at %(time)s. Choose “Save and review” to offer "
            "it as a late result."
        )
        return words % now
    if enrolment.is_overdue:
        return (
            _(
                "The round has closed. Draft saved at %(time)s. Choose “Save and review” to offer "
                "it as a late result."
            )
            % now
        )
    return _("Draft saved at %(time)s. It is not submitted yet.") % now


@for_laboratories
@require_POST
def autosave_results(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_for_submitting(request.user, enrolment_id)
    sheet, refusal = _save(request, chosen_set(request, enrolment), in_part=True, settles=False)
    if (owner := unsaved.owner_of(request)) and owner.user_id == request.user.pk:
        if refusal or Changed.CONFLICT in sheet.changes:
            unsaved.keep(request, owner)  # the draft has no place for it
        else:
            unsaved.forget(owner)
    if refusal:
        return JsonResponse({"saved": False, "message": str(refusal), "fields": {}})
    return JsonResponse(
        {
            "saved": Changed.CONFLICT not in sheet.changes,
            "message": _saved_words(enrolment, sheet),
            "fields": sheet.marks_once_saved(),
            "is_problem": not sheet.is_valid(),
            "unmended": sheet.unmended(),
        }
    )


def _send(request: SignedInRequest, chosen: ResultSet, form: ReviewForm) -> HttpResponse:
    enrolment = chosen.enrolment
    details: dict[str, Any] = {"actor": request.user, "enrolment": enrolment, **form.cleaned_data}
    details["number"] = chosen.number
    if isinstance(form, LateOfferForm):
        late.offer_draft(**details)
        return done(request, _("Your offer is sent to the provider."), _address("my_round", chosen))
    submission = submitting.submit_working_copy(**details)
    return redirect("receipt", enrolment.pk, submission.version)


@for_laboratories
def review_results(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_for_submitting(request.user, enrolment_id)
    chosen = chosen_set(request, enrolment)
    if request.method != "POST" and not _may_go_on(LaboratoryResults(enrolment, chosen)):
        return redirect(_address("my_round", chosen))
    form = (LateOfferForm if "late" in request.POST else ReviewForm)(posted(request))
    problem = ""
    try:
        if form.is_valid():
            return _send(request, chosen, form)
    except Refusal as refusal:
        if refusal.field == "checked":
            form.add_error("checked", str(refusal))
        else:
            problem = str(refusal)
    own = load_results(request, enrolment_id)
    enrolment = own.enrolment
    can_offer = enrolment.is_overdue and own.stored_draft is not None
    if can_offer and not isinstance(form, LateOfferForm):
        form = LateOfferForm(initial={"checked": "checked" in request.POST})
        if problem and enrolment.is_overdue_alone:
            problem = _("Your deadline has passed, so nothing was submitted.")
        elif problem:
            problem = _("This round is closed, so nothing was submitted.")
    if not (questions := own.questions()):
        del form.fields["checked"]
    context = _draft_context(own) | {
        "form": form,
        "refusal": problem,
        "can_offer": can_offer,
        "blank": any(not own.entries.get(row.pk, Entry()).readings for row in own.described),
        "questions": questions,
        "lacking": own.lacking(own.entries),
        "reviewed": review_fingerprint(own.entries),
    }
    return render(request, "rounds/review.html", context | findings.for_review(own))


@for_laboratories
def discard_draft(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    own = load_results(request, enrolment_id)
    return action_page(
        request,
        SeenForm(posted(request)),
        partial(drafts.discard_draft, enrolment=own.enrolment, number=own.number),
        _("The draft is discarded."),
        back=_address("my_round", own.set),
        template="rounds/discard.html",
        title=_("Discard the changes?") if own.latest else _("Discard the draft?"),
        seen=own.draft_fingerprint,
        **_draft_context(own),
    )


def _results_in(submission: Submission | None) -> dict[int, Result]:
    rows = submission.results.all() if submission else ()
    return {result.item_measurand_id: result for result in rows}


@require_safe
def receipt(request: SignedInRequest, enrolment_id: UUID, version: int) -> HttpResponse:
    """One version of a laboratory's results, for that laboratory and for coordinators."""
    enrolment = load_enrolment(request.user, enrolment_id)
    submission = get_object_or_404(enrolment.submissions, version=version)
    its_set = next(each for each in sets_of(enrolment) if each.number == submission.set_number)
    if its_set.analyser:
        enrolment = with_own_progress(its_set).enrolment
    versions = enrolment.submissions.filter(set_number=its_set.number)
    previous = versions.filter(version__lt=version).first()
    results, before = _results_in(submission), _results_in(previous)
    described = {
        row: measurand
        for row, measurand in secrecy.as_asked(enrolment.round).items()
        if its_set.owes(row) or row.pk in results or row.pk in before
    }
    context = {
        "enrolment": enrolment,
        "round": enrolment.round,
        "result_set": its_set,
        "submission": submission,
        "latest": versions.first(),
        "lines": lines_of(described, results),
        "previous": previous,
        "changes": previous and changes_between(described, before, results),
    }
    return render(request, "rounds/receipt.html", context)
