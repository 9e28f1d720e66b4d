"""Pages for taking back, amending or withdrawing a report, and for cancelling a round."""

from functools import partial

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators
from ptcore.model.editions import NEWEST
from ptcore.quantities.numbers import spelling_key
from reports.forms import AmendForm, PublicReasonForm, TakeBackForm, WithdrawForm
from reports.models import Report, ReportText
from reports.publication import amending, taking_back
from rounds.access import load_round
from scoring.evaluations import current_evaluation
from web.fields import ReasonForm
from web.pages import action_page, posted
from web.paging import PAGE_SIZE


@for_coordinators
def amend(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    reason = _("Evaluated again by edition %(n)s of the calculations, which corrects the last.")
    initial = {"reason": reason % {"n": NEWEST}} if "edition" in request.GET else {}
    return action_page(
        request,
        AmendForm(posted(request), initial=initial),
        partial(amending.begin, round=round),
        _("The amendment has begun."),
        back=reverse("amendment", args=[round.pk]),
        title=_("Amend the report of %(code)s") % {"code": round},
        lead=_(
            "You can then correct results, rules and texts, and see what that does to every score "
            "before you issue it. Until then the present report stands."
        ),
        button=_("Begin the amendment"),
    )


@for_coordinators
@require_safe
def amendment(request: SignedInRequest, round_id: int) -> HttpResponse:
    """Every laboratory's score and verdict, before and after."""
    round = load_round(request.user, round_id)
    if not round.is_being_amended:
        return redirect("reports", round.pk)
    found = amending.differences(round)
    names = dict(round.enrolments.values_list("code", "laboratory__name"))
    marks, targets = (found.marks, found.of_measurands()) if found else ([], [])
    views = {
        "": (_("All"), marks),
        "changed": (_("Changed"), [mark for mark in marks if not mark.same]),
        "verdicts": (_("Verdict changed"), [mark for mark in marks if not mark.same_verdict]),
    }
    if found and found.has_new_edition:
        changed = [mark for mark in marks if not mark.same]
        views["edition"] = _("By the edition"), [mark for mark in changed if mark.by_edition]
        views["correction"] = _("By the correction"), [m for m in changed if m.by_correction]
    shown, sought = request.GET.get("show", ""), spelling_key(request.GET.get("q", ""))
    rows = views.get(shown, views[""])[1]
    if sought:
        labs = {code: spelling_key(f"{name} {code}") for code, name in names.items()}
        labels = [spelling_key(each.after.outcome.measurand.label) for each in targets]
        rows = [mark for mark in rows if sought in labs[mark.lab] + labels[mark.position]]
    page = Paginator(rows, 2 * PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "round": round,
        "report": round.reports.first(),
        "text": ReportText.of(round),
        "evaluation": current_evaluation(round),
        "is_evaluated": found is not None,
        "edition": NEWEST if found and found.has_new_edition else None,
        "targets": [change for each in targets for change in each.changed_targets],
        "item_checks": [change for each in targets for change in each.item_checks],
        "as_a_whole": found.as_a_whole if found else [],
        "views": [(key, label, len(each)) for key, (label, each) in views.items()],
        "shown": shown,
        "names": names,
        "page": page,
        "lines": found.lines([*page]) if found else [],
    }
    return render(request, "reports/amendment.html", context)


@for_coordinators
def abandon(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(amending.abandon, round=round),
        _("The amendment is abandoned."),
        back=reverse("amendment", args=[round.pk]),
        title=_("Abandon the amendment"),
        lead=_(
            "No new report is issued. This is possible only while no result or score is corrected."
        ),
    )


@for_coordinators
def withdraw(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    back, report = (
        reverse("reports", args=[round.pk]),
        Report.objects.current().filter(round=round).first(),
    )
    if report is None:
        return redirect(back)
    return action_page(
        request,
        WithdrawForm(posted(request), initial={"number": report.number}),
        partial(amending.withdraw, round=round),
        _("The report is withdrawn."),
        back=back,
        title=_("Withdraw report %(number)s") % {"number": report.number},
        lead=_(
            "Laboratories are told. Its scores leave their histories, and its certificates are no "
            "longer current. This cannot be undone, but an amendment can replace the report."
        ),
        button=_("Withdraw the report"),
        danger=True,
    )


@for_coordinators
def take_back(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    back, report = reverse("reports", args=[round.pk]), round.reports.first()
    # One that was released while this page was open is refused in words.
    if report is None or (report.state != Report.State.UNRELEASED and request.method != "POST"):
        return redirect(back)
    return action_page(
        request,
        TakeBackForm(posted(request), initial={"report_id": report.pk}),
        partial(taking_back.take_back, round=round),
        _("The publication is taken back. No laboratory has seen it."),
        back=back,
        title=_("Take back report %(number)s") % {"number": report.number},
        lead=_(
            "This is possible until its last file is made. The files made so far are deleted, and "
            "no laboratory is told. You can then correct anything, and publish again."
        ),
        button=_("Take the publication back"),
    )


@for_coordinators
def cancel_round(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    return action_page(
        request,
        PublicReasonForm(posted(request)),
        partial(amending.cancel_round, round=round),
        _("The round is cancelled."),
        back=reverse("round", args=[round.pk]),
        title=_("Cancel round %(code)s") % {"code": round},
        lead=_(
            "Laboratories are told, and any report is withdrawn. What they submitted is kept. This "
            "cannot be undone."
        ),
        button=_("Cancel the round for good"),
        danger=True,
    )
