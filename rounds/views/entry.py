"""A laboratory's pages for a round: instructions, entry form, review and receipt."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from imports.pages import SourceForm
from participants.access import SignedInRequest, for_laboratories
from ptcore.model.outcomes import Measurand
from records.refusal import Refusal
from rounds.access import load_enrolment, load_for_submitting
from rounds.forms.entry import ResultSheet, ReviewForm
from rounds.models import Draft, Enrolment, ItemMeasurand, Result
from rounds.results import drafts, submitting
from rounds.results.entries import review_fingerprint
from rounds.results.laboratory_results import LaboratoryResults
from web.pages import done, posted

Line = tuple[ItemMeasurand, Measurand, Result | None]


def _lines(enrolment: Enrolment, results: dict[int, Result]) -> list[Line]:
    described = enrolment.round.described_measurands()
    return [(row, measurand, results.get(row.pk)) for row, measurand in described.items()]


def _unsubmitted_lines(own: LaboratoryResults) -> list[Line]:
    typed = {key: entry for key, entry in own.entries.items() if entry.readings}
    return [
        (row, measurand, typed[row.pk].as_row(row) if row.pk in typed else None)
        for row, measurand in own.described.items()
    ]


@for_laboratories
@require_safe
def my_round(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    draft = Draft.objects.filter(enrolment=enrolment).first()
    context = {
        "enrolment": enrolment,
        "round": enrolment.round,
        "lines": _lines(enrolment, enrolment.current_results()),
        "draft": draft,
        "draft_lines": draft and _unsubmitted_lines(LaboratoryResults(enrolment)),
    }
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


def _save(request: SignedInRequest, enrolment: Enrolment, sheet: ResultSheet) -> None:
    try:
        merged = drafts.save_draft(
            actor=request.user,
            enrolment=enrolment,
            entries={form.row.pk: form.entry() for form in sheet.bound},
            seen={form.row.pk: form.cleaned_data["seen"] for form in sheet.bound},
        )
    except drafts.Conflict as conflict:
        for form in sheet.bound:
            if form.row.pk in conflict.theirs:
                form.accept_as_seen(conflict.theirs[form.row.pk])
                form.add_error("reading_1", _("Something different was entered meanwhile."))
        raise
    if merged:
        messages.info(request, _("Other measurands were changed meanwhile. Both changes are kept."))


@for_laboratories
def enter_results(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    data = posted(request)
    if data is None and not enrolment.accepts_results:
        return redirect("my_round", enrolment.pk)
    reviewing = data is not None and data.keys().isdisjoint({"save", "offer"})
    sheet = ResultSheet(data, enrolment, drafts.working_copy(enrolment), complete=reviewing)
    if request.user.is_waiting:  # offers come from private studies
        for form in sheet:
            form.offers = ()
    refusal = None
    if data is not None and sheet.is_valid():
        try:
            _save(request, enrolment, sheet)
        except Refusal as error:
            refusal = error
        else:
            if reviewing:
                return redirect("review_results", enrolment.pk)
            message = _("Your draft is saved. It is not submitted until you review and submit it.")
            response = done(request, message, "enter_results", enrolment.pk)
            if (row := data.get("offer", "").split("/")[0]).isdecimal():
                response["Location"] += f"#id_m{row}-uncertainty"
            return response
    context = {
        "enrolment": enrolment,
        "round": enrolment.round,
        "sheet": sheet,
        "refusal": refusal,
        "source": SourceForm(),
        "suggestions": _suggestions(enrolment),
    }
    return render(request, "rounds/entry.html", context)


@for_laboratories
def review_results(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_for_submitting(request.user, enrolment_id)
    if request.method != "POST" and not enrolment.accepts_results:
        return redirect("my_round", enrolment.pk)
    form = ReviewForm(posted(request))
    if form.is_valid():
        try:
            submission = submitting.submit_working_copy(
                actor=request.user, enrolment=enrolment, **form.cleaned_data
            )
            return redirect("receipt", enrolment.pk, submission.version)
        except Refusal as refusal:
            form.add_error(refusal.field if refusal.field == "checked" else None, str(refusal))
    own = LaboratoryResults(enrolment := load_enrolment(request.user, enrolment_id))
    lines, questions = _unsubmitted_lines(own), own.questions()
    if not questions:
        del form.fields["checked"]
    context = {
        "form": form,
        "enrolment": enrolment,
        "round": enrolment.round,
        "lines": lines,
        "blank": [measurand for _row, measurand, result in lines if not result],
        "questions": questions,
        "reviewed": review_fingerprint(own.entries),
    }
    return render(request, "rounds/review.html", context)


@require_safe
def receipt(request: SignedInRequest, enrolment_id: UUID, version: int) -> HttpResponse:
    """One version of a laboratory's results, for that laboratory and for coordinators."""
    enrolment = load_enrolment(request.user, enrolment_id)
    submission = get_object_or_404(enrolment.submissions, version=version)
    results = {result.item_measurand_id: result for result in submission.results.all()}
    context = {
        "enrolment": enrolment,
        "round": enrolment.round,
        "submission": submission,
        "latest": enrolment.latest_submission(),
        "lines": _lines(enrolment, results),
    }
    return render(request, "rounds/receipt.html", context)
