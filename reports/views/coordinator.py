"""The coordinator's way from an evaluation to published reports."""

from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators
from records.files import file_response
from reports.forms import PublishForm, TextForm, WordingForm
from reports.models import Appeal, ReportText
from reports.publication import amending, anonymity, linking, preparing, publishing, verifying
from reports.publication.checks import checks_of_round, linking_finding
from reports.publication.rendering import Renderer
from rounds.access import load_round
from rounds.models import Round
from scoring.evaluations import current_evaluation
from web.fields import LongSelect
from web.pages import done, form_page, posted
from web.paging import paged

_TEXTS_A_PAGE = 200


def _to_preview(round: Round) -> list[tuple[str, str]]:
    taking_part = round.enrolments.filter(withdrawn_at=None).order_by("code")
    return [
        (code, f"{code} · {name}")
        for code, name in taking_part.values_list("code", "laboratory__name")
    ]


@for_coordinators
@require_safe
def reports(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    versions = list(round.reports.select_related("job", "release", "withdrawal"))
    context: dict[str, Any] = {"round": round, "versions": versions}
    chosen = [each for each in versions if str(each.version) == request.GET.get("version")]
    if chosen or (versions and round.is_frozen):
        report = (chosen or versions)[0]
        confidential = report.files.exclude(enrolment=None).order_by("enrolment__laboratory__name")
        rows = confidential.select_related("enrolment__laboratory")
        context |= {
            "report": report,
            "is_latest": report == versions[0],
            "general": report.files.filter(enrolment=None).first(),
            "page": paged(request, rows, "enrolment__laboratory__name", "enrolment__code"),
        }
        return render(request, "reports/published.html", context)
    if evaluation := current_evaluation(round):
        context |= {
            "evaluation": evaluation,
            "text": ReportText.of(round),
            "unreviewed": anonymity.unreviewed(round),
            "choice": LongSelect(choices=_to_preview(round)).render(
                "code", "", {"aria-label": _("Laboratory")}
            ),
        }
    return render(request, "reports/prepare.html", context)


@for_coordinators
def texts(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    back = reverse("reports", args=[round.pk])

    def save(details: dict[str, Any]) -> HttpResponse:
        preparing.save_texts(actor=request.user, round=round, details=details)
        return done(request, _("The texts are saved."), back)

    form = TextForm(posted(request), editing=ReportText.of(round))
    if not round.is_being_amended:
        del form.fields["amendment"]
    return form_page(
        request,
        form,
        save,
        title=_("Comments and other texts"),
        lead=_("The section on the evaluation is written for you, from the rules applied."),
        button=_("Save texts"),
        back=back,
    )


@for_coordinators
def wording(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    page = Paginator(anonymity.typed_texts(round), _TEXTS_A_PAGE).get_page(request.GET.get("page"))
    evaluation = current_evaluation(round)
    has_scope = round.is_target_list or round.has_analysers
    has_scope = has_scope or bool(evaluation and linking.tells_scope(evaluation))
    form = WordingForm(posted(request), ReportText.of(round), page, has_scope)

    @transaction.atomic
    def save(details: dict[str, Any]) -> HttpResponse:
        tables = {name: details[name] for name in WordingForm.Meta.fields}
        preparing.save_texts(actor=request.user, round=round, details=tables)
        preparing.review_wording(actor=request.user, round=round, printed=form.printed())
        if page.has_next() and ReportText.of(round).tables:
            return redirect(f"{request.path}?page={page.next_page_number()}")
        return done(request, _("The methods and instruments are reviewed."), "reports", round.pk)

    # Worked out only if it is shown.
    links = partial(linking_finding, evaluation) if evaluation and (page or has_scope) else ""
    template = "reports/wording.html"
    return form_page(request, form, save, template, round=round, page=page, links=links)


@for_coordinators
@require_safe
def preview(request: SignedInRequest, round_id: int) -> HttpResponse:
    """The general report, or with ``?code=`` one laboratory's confidential report."""
    round = load_round(request.user, round_id)
    evaluation = current_evaluation(round)
    if evaluation is None or round.is_frozen:
        raise Http404
    if code := request.GET.get("code", ""):
        enrolment = get_object_or_404(round.enrolments, code=code, withdrawn_at=None)
        pdf = Renderer.preview(evaluation).confidential(
            preparing.addressee_of(enrolment), enrolment
        )
    else:
        pdf = Renderer.preview(evaluation).general()
    name = "-".join(filter(None, ["preview", round.code, code]))
    return file_response(pdf, "application/pdf", f"{name}.pdf", download=False)


@for_coordinators
@require_safe
def checks(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    evaluation = current_evaluation(round)
    if evaluation is None:
        return redirect("evaluation", round.pk)
    context = {"round": round, "checks": checks_of_round(evaluation)}
    return render(request, "reports/checks.html", context)


@for_coordinators
@require_safe
def verify(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    found = [(report, verifying.verify(report)) for report in round.reports.all()]
    return render(request, "reports/verified.html", {"round": round, "reports": found})


@for_coordinators
def publish(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    evaluation = current_evaluation(round)
    if evaluation is None or round.is_frozen:
        return redirect("reports", round.pk)
    info = preparing.report_info_of(round)
    named = anonymity.named_laboratories(round, info)
    form = PublishForm(posted(request), initial={"evaluation_number": evaluation.number})
    if not named:
        del form.fields["names_are_meant"]
    unlinked = Appeal.objects.filter(enrolment__round=round, amendment=None)
    form.offer(unlinked if round.is_being_amended else unlinked.none())
    changes = amending.differences(round)
    changed = [mark for mark in changes.marks if not mark.same_verdict] if changes else []

    def approve(details: dict[str, Any]) -> HttpResponse:
        del details["approved"]
        publishing.publish(actor=request.user, round=round, **details)
        message = _("The amendment is issued.") if changes else _("The round is published.")
        return done(request, message, "reports", round.pk)

    return form_page(
        request,
        form,
        approve,
        "reports/publish.html",
        round=round,
        info=info,
        named=named,
        obstacles=publishing.obstacles(request.user, evaluation),
        evaluation=evaluation,
        changed_as_a_whole=changes.as_a_whole if changes else [],
        changed=changes.lines(changed[:50]) if changes else [],
        unreviewed=anonymity.unreviewed(round),
        checks=checks_of_round(evaluation),
    )
