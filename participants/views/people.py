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
from django.views.decorators.http import require_safe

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
    private_laboratory,
)
from participants.forms import (
    InviteCoordinatorForm,
    InviteForm,
    JoinForm,
    RoleForm,
    offer_to_revoke,
)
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


def _what_follows(actor: User, person: User, *, is_reset: bool = False) -> str:
    """Tells a coordinator beforehand what the laboratory will see."""
    if not (actor.is_coordinator and person.laboratory):
        return ""
    if not is_reset:
        return _("The laboratory’s managers are told.")
    if person.who_can_agree().exists():
        return _(
            "The laboratory’s managers are told, and the account opens no private records until "
            "another of them agrees."
        )
    return _(
        "The laboratory has no other manager who could agree, so the account has access to its "
        "private records at once. A notice of this stays on its home page for good."
    )


@for_coordinators
@require_safe
def coordinators(request: SignedInRequest) -> HttpResponse:
    return render(request, "participants/coordinators.html", people_of(None))


@for_managers
@require_safe
def colleagues(request: SignedInRequest) -> HttpResponse:
    return render(request, "participants/colleagues.html", people_of(own_laboratory(request.user)))


def _invite(request: SignedInRequest, laboratory: Laboratory | None) -> HttpResponse:
    back, lead = _list_page(request.user, laboratory), ""
    if laboratory is None:
        form, title = InviteCoordinatorForm(posted(request)), _("Invite a coordinator")
    else:
        first = not laboratory.users.filter(is_active=True).exists()
        initial = {"role": Role.MANAGER, "email": laboratory.contact_email}
        form = InviteForm(posted(request), initial=initial if first else {"role": Role.ANALYST})
        title = _("Invite a user to %(laboratory)s") % {"laboratory": laboratory}
        if request.user.is_coordinator and laboratory.users.exists():
            lead = _(
                "The laboratory’s managers are told, and the account opens no private records "
                "until one of them agrees. If it has no manager, a notice stays on its home page."
            )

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
    return form_page(request, form, send, title=title, lead=lead, button=button, back=back)


@for_coordinators
def invite_coordinator(request: SignedInRequest) -> HttpResponse:
    return _invite(request, None)


@for_coordinators
def invite_to_laboratory(request: SignedInRequest, laboratory_id: UUID) -> HttpResponse:
    return _invite(request, load_laboratory(request.user, laboratory_id))


@for_managers
def invite_colleague(request: SignedInRequest) -> HttpResponse:
    return _invite(request, private_laboratory(request.user))


@for_coordinators_and_managers
def cancel_invitation(request: SignedInRequest, invitation_id: UUID) -> HttpResponse:
    invitation = load_invitation(request.user, invitation_id)
    return action_page(
        request,
        Confirmation(posted(request)),
        partial(accounts.cancel_invitation, invitation=invitation),
        _("The invitation is cancelled."),
        title=_("Cancel the invitation to %(to)s?") % {"to": invitation},
        lead=_("Its link stops working. A new invitation would have a new link."),
        button=_("Cancel invitation"),
        danger=True,
        back=_list_page(request.user, invitation.laboratory),
        template="participants/cancel_invitation.html",
    )


@login_not_required
@sensitive_post_parameters()
def accept_invitation(request: HttpRequest, token: str) -> HttpResponse:
    invitation = accounts.find_invitation(token)
    if invitation is None:
        return render(request, "participants/invitation_ended.html", status=404)
    form = JoinForm(posted(request), invitation.email)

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
    lead, button = _what_follows(request.user, person), _("Change role")
    return form_page(request, form, change, title=title, lead=lead, button=button, back=back)


@for_coordinators_and_managers
def remove_user(request: SignedInRequest, user_id: UUID) -> HttpResponse:
    person = load_user(request.user, user_id)
    back = _list_page(request.user, person.laboratory)

    def remove(details: dict[str, Any]) -> HttpResponse:
        accounts.remove_user(actor=request.user, user=person)
        return done(request, _("%(name)s is removed.") % {"name": person}, back)

    lead = _(
        "They are signed out at once, and their open invitations are cancelled. "
        "What they entered is kept."
    )
    return form_page(
        request,
        Confirmation(posted(request)),
        remove,
        title=_("Remove %(name)s?") % {"name": person},
        lead=f"{lead} {_what_follows(request.user, person)}",
        button=_("Remove user"),
        danger=True,
        back=back,
    )


@for_coordinators_and_managers
def reset_link(request: SignedInRequest, user_id: UUID) -> HttpResponse:
    person = load_user(request.user, user_id)
    back = _list_page(request.user, person.laboratory)

    def make(details: dict[str, Any]) -> HttpResponse:
        context = {
            "title": _("Send this password link to %(to)s") % {"to": person.email},
            "lead": _("It lets them choose a new password. It works once, for 3 days."),
            "link": accounts.issue_reset_link(actor=request.user, user=person, **details),
            "back": back,
        }
        return render(request, "participants/link.html", context)

    form = Confirmation(posted(request))
    offer_to_revoke(form, person)
    lead = _("Whoever has the link can use the account. First make sure that it is they who ask.")
    return form_page(
        request,
        form,
        make,
        title=_("Make a password link for %(name)s?") % {"name": person},
        lead=f"{lead} {_what_follows(request.user, person, is_reset=True)}",
        button=_("Make password link"),
        back=back,
    )


@for_coordinators_and_managers
def reset_two_factor(request: SignedInRequest, user_id: UUID) -> HttpResponse:
    person = load_user(request.user, user_id)
    lead = _(
        "Do this if %(name)s has lost both the device and the recovery codes. First make sure, "
        "by telephone or in person, that it is they who ask."
    ) % {"name": person}
    return action_page(
        request,
        Confirmation(posted(request)),
        partial(two_factor.reset, user=person),
        _("%(name)s is signed out everywhere, and can sign in and set up a new device.")
        % {"name": person},
        title=_("Reset two-factor sign-in"),
        lead=f"{lead} {_what_follows(request.user, person, is_reset=True)}",
        danger=True,
        back=_list_page(request.user, person.laboratory),
    )
