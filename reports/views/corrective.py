"""A laboratory's pages for its corrective actions."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_laboratories, for_managers
from records import files
from reports.access import load_attachment, load_corrective_action, own_corrective_actions
from reports.followup import corrective_actions
from reports.forms import CorrectiveActionForm
from web import unsaved
from web.fields import Confirmation, ReasonForm, SeenForm
from web.pages import action_page, done, form_page, posted
from web.paging import paged


@for_laboratories
@require_safe
def records(request: SignedInRequest) -> HttpResponse:
    rows = own_corrective_actions(request.user).alias(due=Q(closed_at=None, is_lapsed=False))
    rows = rows.order_by(
        "-due", "-enrolment__round__deadline", "set_number", "signal__outcome__position", "pk"
    )
    page = paged(request, rows, "enrolment__round__code", "item_measurand__name", "cause")
    return render(request, "reports/corrective_actions.html", {"page": page})


@for_laboratories
def record(request: SignedInRequest, action_id: UUID) -> HttpResponse:
    found = load_corrective_action(request.user, action_id)

    if found.closed_at and request.method != "POST":
        unsaved.leave_kept(request)

    def save(details: dict[str, Any]) -> HttpResponse:
        file = details.pop("file")
        corrective_actions.save(actor=request.user, record=found, details=details, file=file)
        if "close" in request.POST:
            found.refresh_from_db()
            if not (lacking := corrective_actions.obstacle_to_closing(found)):
                return redirect("close_corrective_action", found.pk)
            messages.warning(request, lacking)
        return done(request, _("The record is saved."), "corrective_action", found.pk)

    form = CorrectiveActionForm(posted(request), files=request.FILES or None, editing=found)
    return form_page(request, form, save, "reports/corrective_action.html", record=found)


@for_managers
def close(request: SignedInRequest, action_id: UUID) -> HttpResponse:
    found = load_corrective_action(request.user, action_id)
    return action_page(
        request,
        SeenForm(posted(request)),
        partial(corrective_actions.close, record=found),
        _("The record is closed."),
        back=reverse("corrective_action", args=[found.pk]),
        title=_("Close the record"),
        lead=_("You are named as the person who accepted the action and its evidence."),
        template="reports/close_record.html",
        record=found,
        seen=corrective_actions.state_of(found),
    )


@for_managers
def reopen(request: SignedInRequest, action_id: UUID) -> HttpResponse:
    found = load_corrective_action(request.user, action_id)
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(corrective_actions.reopen, record=found),
        _("The record is open again."),
        back=reverse("corrective_action", args=[found.pk]),
        title=_("Reopen the record"),
    )


@for_laboratories
@require_safe
def attachment(request: SignedInRequest, attachment_id: UUID) -> HttpResponse:
    found = load_attachment(request.user, attachment_id)
    content = files.read(found.file)
    return files.file_response(content, found.file.content_type, found.name, download=True)


@for_laboratories
def detach(request: SignedInRequest, attachment_id: UUID) -> HttpResponse:
    found = load_attachment(request.user, attachment_id)
    return action_page(
        request,
        Confirmation(posted(request)),
        partial(corrective_actions.detach, attachment=found),
        _("%(name)s is removed.") % {"name": found},
        back=reverse("corrective_action", args=[found.corrective_action_id]),
        title=_("Remove %(name)s?") % {"name": found},
        button=_("Remove"),
    )
