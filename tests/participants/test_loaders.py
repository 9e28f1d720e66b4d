"""The guards and loaders of access.py, each by itself."""

import pytest
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.utils import timezone

from participants import access, accounts
from participants.models import Invitation
from tests.support.loaders import reached


@pytest.fixture
def managers(provider):
    return [laboratory.users.get() for laboratory in provider.register(2)]


def analyst_beside(manager, **details):
    return manager.laboratory.users.create(email="a@lab.test", role="analyst", **details)


def invitation_from(manager, email):
    accounts.invite(actor=manager, email=email, role="analyst", laboratory=manager.laboratory)
    return Invitation.objects.get(email=email)


@pytest.mark.parametrize(
    ("guard", "coordinator", "manager", "analyst"),
    [
        ("for_coordinators", 200, 404, 404),
        ("for_laboratories", 404, 200, 200),
        ("for_managers", 404, 200, 403),
        ("for_coordinators_and_managers", 200, 200, 403),
    ],
)
def test_a_guard_admits_its_roles(provider, managers, rf, guard, coordinator, manager, analyst):
    def status(user):
        request = rf.get("/")
        request.user = user
        try:
            return getattr(access, guard)(lambda _request: HttpResponse())(request).status_code
        except PermissionDenied:
            return 403
        except Http404:
            return 404

    assert status(provider.coordinator) == coordinator
    assert status(managers[0]) == manager
    assert status(analyst_beside(managers[0])) == analyst


def test_a_coordinator_has_no_laboratory(provider):
    with pytest.raises(Http404):
        access.own_laboratory(provider.coordinator)


def test_only_a_coordinator_loads_a_laboratory(provider, managers):
    both = provider.laboratories
    assert reached(access.load_laboratory, provider.coordinator, *both) == both
    assert reached(access.load_laboratory, managers[0], *both) == []


def test_a_manager_reaches_the_active_users_of_one_laboratory(provider, managers):
    users = [*managers, provider.coordinator, analyst_beside(managers[0], is_active=False)]
    assert reached(access.load_user, managers[0], *users) == users[:1]
    assert reached(access.load_user, provider.coordinator, *users) == users[:3]


def test_a_manager_reaches_the_pending_invitations_of_one_laboratory(provider, managers):
    own, other = (invitation_from(each, f"new-{each.email}") for each in managers)
    ended = invitation_from(managers[0], "gone@lab.test")
    accounts.cancel_invitation(actor=managers[0], invitation=ended)
    assert reached(access.load_invitation, managers[0], own, other, ended) == [own]
    assert reached(access.load_invitation, provider.coordinator, own, other, ended) == [own, other]


def test_a_token_is_for_its_user_and_their_managers(provider, managers):
    users = [managers[0], analyst_beside(managers[0]), managers[1], provider.colleague()]
    tokens = [user.tokens.create(name="LIMS", digest=str(n)) for n, user in enumerate(users)]
    assert reached(access.load_token, managers[0], *tokens) == tokens[:2]
    assert reached(access.load_token, users[1], *tokens) == tokens[1:2]
    assert reached(access.load_token, provider.coordinator, *tokens) == []
    managers[0].waiting_since = timezone.now()
    assert reached(access.load_token, managers[0], *tokens) == tokens[:1]


def test_a_laboratory_reaches_the_methods_that_it_still_uses(managers):
    own, other = (each.laboratory.techniques.create(kind="method", name="AAS") for each in managers)
    retired = own.laboratory.techniques.create(kind="method", name="Old", retired=True)
    assert reached(access.load_technique, managers[0], own, other, retired) == [own]
