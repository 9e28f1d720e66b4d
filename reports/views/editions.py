"""The coordinator's list of published verdicts that the newest edition would change."""

from dataclasses import dataclass

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators
from participants.models import Provider
from ptcore.comparing.revisions import Revision
from ptcore.model.editions import NEWEST
from reports.models import Report
from reports.publication import editions
from scoring.models import StoredScore
from web.fields import ReasonForm
from web.pages import action_page, posted

# Every result is evaluated again, so a page holds reports up to so many results: some seconds.
_RESULTS_A_PAGE = 40_000


@dataclass(frozen=True)
class Compared:
    report: Report
    revisions: list[Revision] | None  # None where its evaluation is damaged
    names: dict[str, str]  # of its laboratories, by code


def _compared(report: Report) -> Compared:
    try:
        revisions = editions.revisions_of(report)
    except editions.Unreadable:
        return Compared(report, None, {})
    return Compared(report, revisions, {each.code: each.name for each in report.addressees})


def _page_of(reports: QuerySet[Report]) -> tuple[list[Report], Report | None]:
    """And the first report of the next page."""
    page: list[Report] = []
    results = 0
    for report in reports:
        results += StoredScore.objects.filter(outcome__evaluation=report.evaluation_id).count()
        if page and results > _RESULTS_A_PAGE:
            return page, report
        page.append(report)
    return page, None


@for_coordinators
@require_safe
def changed_verdicts(request: SignedInRequest) -> HttpResponse:
    """``?round=`` keeps to one round, and ``?from=`` starts at a report."""
    reports = editions.earlier_reports()
    for name, lookup in {"round": "round", "from": "pk__lte"}.items():
        if (text := request.GET.get(name, "")).isdecimal() and len(text) < 10:
            reports = reports.filter(**{lookup: int(text)})
    page, following = _page_of(reports)
    compared = [_compared(report) for report in page]
    context = {
        "edition": NEWEST,
        "changed": [each for each in compared if each.revisions != []],
        "unchanged": [each.report for each in compared if each.revisions == []],
        "following": following,
        "needs_review": editions.needs_review(),
    }
    return render(request, "reports/changed_verdicts.html", context)


@for_coordinators
def review(request: SignedInRequest) -> HttpResponse:
    get_object_or_404(Provider)
    form = ReasonForm(posted(request))
    form.fields["reason"].label = _("What you found, and what you decided")
    return action_page(
        request,
        form,
        editions.record_review,
        _("Your review is recorded."),
        back=reverse("changed_verdicts"),
        title=_("Record your review"),
        lead=_(
            "It goes into the audit trail, and the reminder leaves your home page. No report "
            "changes, and the list stays here."
        ),
        button=_("Record the review"),
    )
