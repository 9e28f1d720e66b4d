"""Pages for the pilot's measurements of a travelling artefact."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators
from ptcore.charts.artefact import drift_of
from records.translation import translate
from rounds.access import load_item_measurand, load_round
from rounds.circulation import pilot
from rounds.forms.pilot import MeasurementsForm, PasteForm
from web.downloads import chart_response
from web.pages import action_page, posted, typed


@for_coordinators
def overview(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    series = pilot.series_of(round)
    dated = {each.row: each.measurand for each in series}
    return action_page(
        request,
        PasteForm(posted(request), round, dated),
        partial(pilot.add_measurements, round=round),
        _("The measurements are saved."),
        back=reverse("pilot", args=[round.pk]),
        template="rounds/circulation/pilot.html",
        round=round,
        series=series,
        others=[m.label for row, m in round.described_measurands().items() if row not in dated],
    )


@for_coordinators
def edit(request: SignedInRequest, round_id: int, row_id: int) -> HttpResponse:
    round = load_round(request.user, round_id)
    row = load_item_measurand(request.user, row_id, round)
    if not row.rules.is_dated:
        return redirect("edit_measurand", row.pk)
    return action_page(
        request,
        MeasurementsForm(typed(request), row),
        partial(pilot.save_measurements, row=row),
        _("The measurements are saved."),
        back=reverse("pilot", args=[round.pk]),
        template="rounds/circulation/measurements.html",
        title=_("The pilot’s measurements of %(name)s") % {"name": row},
        button=_("Save the measurements"),
        row=row,
    )


@for_coordinators
@require_safe
def chart(request: SignedInRequest, round_id: int, row_id: int, extension: str) -> HttpResponse:
    round = load_round(request.user, round_id)
    row = load_item_measurand(request.user, row_id, round)
    if not row.rules.is_dated:
        return redirect("pilot", round.pk)
    [series] = pilot.series_of(round, row)
    days = {enrolment.code: day for enrolment, day in series.days if day}
    drawn = drift_of(series.rules.references, row.unit, days, translate, is_marked=True)
    return chart_response(drawn, f"{round}-{row}-drift", extension)
