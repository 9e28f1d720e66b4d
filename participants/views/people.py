"""Pages for accounts. A coordinator reaches all of them, a manager those of one laboratory."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST, require_safe

from participants import accounts, two_factor
from participants.access import (
    SignedInRequest,
    for_coordinators,
    for_coordinators_and_managers,
    for_managers,
    load_invitation,
    load_laboratory,
    load_user,
    own_laboratory,
)
from participants.forms import InviteCoordinatorForm, InviteForm, JoinForm, RoleForm
from participants.models import Invitation, Laboratory, Role, User
from records.mail import mail_is_set_up
from web.fields import Confirmation
from web.pages import action_page, done, form_page, posted


def people_of(laboratory: Laboratory | None) -> dict[str, object]:
    """The users and open invitations of a laboratory, or with None of the provider."""
    return {
        "people": User.objects.filter(laboratory=laboratory, is_active=True),
        "with_two_factor": two_factor.with_two_factor().filter(laboratory=laboratory),
        "invitations": Invitation.objects.pending().filter(laboratory=laboratory).exclude(email=""),
    }


def _list_page(viewer: User, laboratory: Laboratory | None) -> str:
    if laboratory is None:
        return reverse("coordinators")
    if viewer.is_coordinator:
        return reverse("laboratory", args=[laboratory.pk])
    return reverse("colleagues")


@for_coordinators
@require_safe
def coordinators(request: SignedInRequest) -> HttpResponse:
    return render(request, "participants/coordinators.html", people_of(None))


@for_managers
@require_safe
def colleagues(request: SignedInRequest) -> HttpResponse:
    return render(request, "participants/colleagues.html", people_of(own_laboratory(request.user)))


def _invite(request: SignedInRequest, laboratory: Laboratory | None) -> HttpResponse:
    back = _list_page(request.user, laboratory)
    if laboratory is None:
        form, title = InviteCoordinatorForm(posted(request)), _("Invite a coordinator")
    else:
        first = not laboratory.users.filter(is_active=True).exists()
        initial = {"role": Role.MANAGER, "email": laboratory.contact_email}
        form = InviteForm(posted(request), initial=initial if first else {"role": Role.ANALYST})
        title = _("Invite a user to %(laboratory)s") % {"laboratory": laboratory}

    def send(details: dict[str, Any]) -> HttpResponse:
        email, role = details["email"], details.get("role", Role.COORDINATOR)
        link = accounts.invite(actor=request.user, email=email, role=role, laboratory=laboratory)
        if mail_is_set_up():
            return done(request, _("An invitation is on its way to %(to)s.") % {"to": email}, back)
        context = {
            "title": _("Send this invitation link to %(to)s") % {"to": email},
            "lead": _("It lets them choose a password. It works once, for %(days)s days.")
            % {"days": accounts.INVITATION_DAYS},
        }
        return render(request, "participants/link.html", {**context, "link": link, "back": back})

    button = _("Send invitation") if mail_is_set_up() else _("Create invitation link")
    return form_page(request, form, send, title=title, button=button, back=back)


@for_coordinators
def invite_coordinator(request: SignedInRequest) -> HttpResponse:
    return _invite(request, None)


@for_coordinators
def invite_to_laboratory(request: SignedInRequest, laboratory_id: UUID) -> HttpResponse:
    return _invite(request, load_laboratory(request.user, laboratory_id))


@for_managers
def invite_colleague(request: SignedInRequest) -> HttpResponse:
    return _invite(request, own_laboratory(request.user))


@for_coordinators_and_managers
@require_POST
def cancel_invitation(request: SignedInRequest, invitation_id: UUID) -> HttpResponse:
    invitation = load_invitation(request.user, invitation_id)
    accounts.cancel_invitation(actor=request.user, invitation=invitation)
    back = _list_page(request.user, invitation.laboratory)
    return done(request, _("The invitation is cancelled."), back)


@login_not_required
@sensitive_post_parameters()
def accept_invitation(request: HttpRequest, token: str) -> HttpResponse:
    invitation = accounts.find_invitation(token)
    if invitation is None:
        return render(request, "participants/invitation_ended.html", status=404)
    form = JoinForm(posted(request), initial={"email": invitation.email})
    form.fields["email"].disabled = bool(invitation.email)

    def join(details: dict[str, Any]) -> HttpResponse:
        login(request, accounts.accept_invitation(invitation=invitation, **details))
        return redirect("home")

    return form_page(request, form, join, "participants/join.html", invitation=invitation)


@for_coordinators_and_managers
def change_role(request: SignedInRequest, user_id: UUID) -> HttpResponse:
    person = load_user(request.user, user_id)
    back = _list_page(request.user, person.laboratory)

    def change(details: dict[str, Any]) -> HttpResponse:
        accounts.change_role(actor=request.user, user=person, role=details["role"])
        return done(request, _("The role is changed."), back)

    form = RoleForm(posted(request), initial={"role": person.role})
    title = _("Change the role of %(name)s") % {"name": person}
    return form_page(request, form, change, title=title, button=_("Change role"), back=back)


@for_coordinators_and_managers
def remove_user(request: SignedInRequest, user_id: UUID) -> HttpResponse:
    person = load_user(request.user, user_id)
    back = _list_page(request.user, person.laboratory)

    def remove(details: dict[str, Any]) -> HttpResponse:
        accounts.remove_user(actor=request.user, user=person)
        return done(request, _("%(name)s is removed.") % {"name": person}, back)

    return form_page(
        request,
        Confirmation(posted(request)),
        remove,
        title=_("Remove %(name)s?") % {"name": person},
        lead=_(
            "They are signed out at once, and their open invitations are cancelled. "
            "What they entered is kept."
        ),
        button=_("Remove user"),
        danger=True,
        back=back,
    )


@for_coordinators_and_managers
@require_POST
def reset_link(request: SignedInRequest, user_id: UUID) -> HttpResponse:
    person = load_user(request.user, user_id)
    context = {
        "title": _("Send this password link to %(to)s") % {"to": person.email},
        "lead": _("It lets them choose a new password. It works once, for 3 days."),
        "link": accounts.issue_reset_link(actor=request.user, user=person),
        "back": _list_page(request.user, person.laboratory),
    }
    return render(request, "participants/link.html", context)


@for_coordinators_and_managers
def reset_two_factor(request: SignedInRequest, user_id: UUID) -> HttpResponse:
    person = load_user(request.user, user_id)
    return action_page(
        request,
        Confirmation(posted(request)),
        partial(two_factor.reset, user=person),
        _("%(name)s is signed out everywhere, and can sign in and set up a new device.")
        % {"name": person},
        title=_("Reset two-factor sign-in"),
        lead=_(
            "Do this if %(name)s has lost both the device and the recovery codes. First make sure, "
            "by telephone or in person, that it is they who ask."
        )
        % {"name": person},
        danger=True,
        back=_list_page(request.user, person.laboratory),
    )
