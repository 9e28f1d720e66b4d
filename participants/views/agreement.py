"""A manager's pages for what the provider has done to the laboratory's accounts."""

from functools import partial
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from participants import agreement
from participants.access import SignedInRequest, for_managers, load_user, private_laboratory
from participants.forms import AgreementForm
from web.pages import action_page, done, posted


@for_managers
def agree(request: SignedInRequest, user_id: UUID) -> HttpResponse:
    person, back = load_user(request.user, user_id), reverse("colleagues")
    message = _("%(name)s can open your laboratory’s private records.") % {"name": person}
    if person.waiting_since is None:
        return done(request, message, back)
    notices = private_laboratory(request.user).account_notices.filter(email=person.email)
    return action_page(
        request,
        AgreementForm(posted(request), initial={"seen": person.waiting_since.isoformat()}),
        partial(agreement.agree, user=person),
        message,
        template="participants/agree.html",
        title=_("Let %(name)s open private records?") % {"name": person},
        button=_("Agree"),
        person=person,
        notices=list(notices.reverse()[:5]),
        back=back,
    )


@for_managers
@require_POST
def mark_read(request: SignedInRequest) -> HttpResponse:
    """Only those that the page showed, so that one which came meanwhile is not missed."""
    shown = set(request.POST.get("notices", "").split())
    own = private_laboratory(request.user).account_notices.values_list("pk", flat=True)
    agreement.mark_read(actor=request.user, notice_ids=[pk for pk in own if str(pk) in shown])
    return redirect("home")
