"""The page on which a laboratory states its scope."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from participants.access import SignedInRequest, for_laboratories
from rounds.access import load_enrolment
from rounds.findings.scope import save_scope
from rounds.forms.scope import ScopeForm
from web.pages import done, form_page, typed


@for_laboratories
def scope(request: SignedInRequest, enrolment_id: UUID) -> HttpResponse:
    enrolment = load_enrolment(request.user, enrolment_id)
    if not enrolment.round.is_target_list:
        return redirect("my_round", enrolment.pk)
    form, helper = ScopeForm(typed(request), enrolment), request.POST.get("more")
    if helper in {"all", "none"}:
        form.answer_all(is_in=helper == "all")
    if request.method == "POST" and (ticked := form.take_pasted()):
        messages.info(request, _("Ticked from your list: %(n)s.") % {"n": ticked})
    if helper and (problem := form.unmatched()):  # such a button shows no errors
        messages.warning(request, problem)

    def save(details: dict[str, Any]) -> HttpResponse:
        save_scope(actor=request.user, enrolment=enrolment, **details)
        message = _("Your scope is saved. It carries over to the next round.")
        if enrolment.submissions.exists():
            message += " " + _("The results that you have submitted stay as they are.")
        to = "enter_results" if enrolment.keeps_drafts else "my_round"
        return done(request, message, to, enrolment.pk)

    context = {"enrolment": enrolment, "round": enrolment.round, "scope": form.scope}
    return form_page(request, form, save, "rounds/scope.html", only_show=bool(helper), **context)
