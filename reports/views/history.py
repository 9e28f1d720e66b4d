"""Performance over time: a laboratory's own, and a scheme's."""

from uuid import UUID

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import (
    SignedInRequest,
    for_coordinators,
    for_laboratories,
    for_private_records,
    own_laboratory,
)
from ptcore.charts.trend import control_chart
from ptcore.evaluation.standing import Standing
from ptcore.evaluation.trends import Trend
from ptcore.quantities.numbers import spelling_key
from records.files import file_response
from reports.access import current_reports_to, reports_to
from reports.followup.assessor_zip import assessor_zip
from reports.followup.standing import standings_in
from reports.forms import PeriodForm
from reports.models import Report
from rounds.access import load_scheme
from rounds.models import Measurand, Scheme
from scoring.across_rounds import RECENT_ROUNDS, SchemeRecord
from scoring.history import History, TrendKey
from web.downloads import chart_response, table_response

_NARROW = 4.4  # inches
_CHARTS_A_PAGE = 12


def _trends(request: SignedInRequest, only: int | None = None) -> dict[TrendKey, Trend]:
    reports = PeriodForm(request.GET).narrow(current_reports_to(request.user))
    history = History(list(reports.values_list("evaluation", flat=True)), only)
    return history.trends(own_laboratory(request.user).pk)


def _trend(request: SignedInRequest, measurand_id: int) -> tuple[int, Trend]:
    """With the number of its analyser: that in ``?analyser=``, or else the lowest."""
    trends = {key[1]: each for key, each in _trends(request, measurand_id).items()}
    for number in sorted(trends):
        if request.GET.get("analyser") in {None, str(number)}:
            return number, trends[number]
    raise Http404


def _enrolments(request: SignedInRequest) -> dict[str, UUID]:
    return dict(own_laboratory(request.user).enrolments.values_list("round__code", "pk"))


def _as_a_whole(request: SignedInRequest) -> list[tuple[Scheme, list[Standing], list[Standing]]]:
    """Each scheme that judges it so, with the latest round first, and that round's signals."""
    reports = PeriodForm(request.GET).narrow(current_reports_to(request.user))
    judging = reports.filter(evaluation__overall_data__isnull=False)
    codes, found = set(judging.values_list("round__code", flat=True)), []
    for scheme in Scheme.objects.filter(pk__in=judging.values("round__scheme")).order_by("name"):
        if own := standings_in(scheme.pk, own_laboratory(request.user).pk, codes):
            order = [*dict.fromkeys(each.round for each in own)]
            signals = [each for each in own if each.unsuccessful and each.round == order[-1]]
            found.append((scheme, sorted(own, key=lambda each: -order.index(each.round)), signals))
    return found


@for_laboratories
@require_safe
def history(request: SignedInRequest) -> HttpResponse:
    trends = _trends(request)
    measurands = Measurand.objects.select_related("scheme").in_bulk({key[0] for key in trends})
    rows = [(measurands[key], trend, number) for (key, number), trend in trends.items()]
    sought = spelling_key(request.GET.get("q", ""))
    rows = [row for row in rows if sought in spelling_key(f"{row[0].scheme} {row[1].name}")]
    rows.sort(key=lambda row: (-row[1].n_rounds, row[0].scheme.name, row[0].name, row[2]))
    context = {
        "page": Paginator(rows, _CHARTS_A_PAGE).get_page(request.GET.get("page")),
        "form": PeriodForm(request.GET),
        "schemes": _as_a_whole(request) if request.GET.get("page", "1") == "1" else [],
        "enrolments": _enrolments(request),
    }
    return render(request, "reports/history.html", context)


@for_laboratories
@require_safe
def trend(request: SignedInRequest, measurand_id: int) -> HttpResponse:
    number, found = _trend(request, measurand_id)
    context = {
        "trend": found,
        "measurand_id": measurand_id,
        "number": number,
        "enrolments": _enrolments(request),
    }
    return render(request, "reports/trend.html", context)


@for_laboratories
@require_safe
def chart(request: SignedInRequest, measurand_id: int, extension: str) -> HttpResponse:
    _number, found = _trend(request, measurand_id)
    drawn = control_chart(found, _NARROW) if "narrow" in request.GET else control_chart(found)
    return chart_response(drawn, f"{found.name}-trend", extension)


@for_private_records
@require_safe
def for_assessor(request: SignedInRequest) -> HttpResponse:
    form = PeriodForm(request.GET if "start" in request.GET else None)
    if form.is_valid():
        if due := form.narrow(reports_to(request.user)):
            packed = assessor_zip(request.user, due, **form.cleaned_data)
            name = f"proficiency-testing-{timezone.localdate()}.zip"
            return file_response(packed, "application/zip", name, download=True)
        form.add_error(None, _("You have no report of a round that was due in this period."))
    return render(request, "reports/for_assessor.html", {"form": form})


def _record(scheme: Scheme) -> SchemeRecord:
    reports = Report.objects.current().filter(round__scheme=scheme)
    rows = reports.select_related("evaluation__round").order_by("round__deadline", "round_id")
    return SchemeRecord({each.evaluation: each.info.participants for each in rows})


@for_coordinators
@require_safe
def across_rounds(request: SignedInRequest, scheme_id: int) -> HttpResponse:
    scheme = load_scheme(request.user, scheme_id)
    record = _record(scheme)
    context = {
        "scheme": scheme,
        "rounds": record.rounds()[::-1],
        "measurands": [lines[::-1] for lines in record.measurands().values()],
        "repeated": record.repeated_signals(),
        "unsuccessful": record.unsuccessful(),
        "recent": RECENT_ROUNDS,
    }
    return render(request, "reports/across_rounds.html", context)


@for_coordinators
@require_safe
def across_rounds_table(request: SignedInRequest, scheme_id: int, extension: str) -> HttpResponse:
    scheme = load_scheme(request.user, scheme_id)
    return table_response(_record(scheme).table(), scheme.prefix, extension)
