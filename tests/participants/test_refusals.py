"""Accounts, laboratories, and their methods and instruments."""

import pytest

from participants import accounts, agreement, organisations, tokens, two_factor
from participants.models import AccountNotice, Invitation, Role, User
from tests.support.refusals import SECOND, each_action, refused


@pytest.fixture
def alder(provider):
    return provider.register(2)[0].users.get()


@pytest.fixture
def birch(provider):
    return provider.register(2)[1].users.get()


def invitation_of(link):
    return accounts.find_invitation(link.rstrip("/").rsplit("/", 1)[1])


def invite(actor, email, laboratory):
    link = accounts.invite(actor=actor, email=email, role=Role.ANALYST, laboratory=laboratory)
    return invitation_of(link)


def accept(invitation, email=""):
    return accounts.accept_invitation(
        invitation=invitation, name="A Newcomer", password="a long password", email=email
    )


def demote(*, actor, user):
    accounts.change_role(actor=actor, user=user, role=Role.ANALYST)


def test_a_coordinator_is_told_where_an_address_has_its_account(provider, alder, birch):
    with refused("birch@lab.test already has an account, at Birch Laboratory.", "email"):
        invite(provider.coordinator, "BIRCH@lab.test", alder.laboratory)
    with refused("already has an account, at the provider", "email"):
        invite(provider.coordinator, provider.coordinator.email, alder.laboratory)


def test_a_manager_is_told_only_of_accounts_in_the_same_laboratory(alder, birch):
    with refused("already has an account, at Alder Laboratory", "email"):
        invite(alder, alder.email, alder.laboratory)
    assert invite(alder, birch.email, alder.laboratory)


def test_an_invitation_does_not_take_over_an_account(alder, birch):
    invitation = invite(alder, birch.email, alder.laboratory)
    with refused("This invitation cannot be used"):
        accept(invitation)


def test_someone_who_was_removed_can_be_invited_back(provider, alder):
    accounts.remove_user(actor=provider.coordinator, user=alder)
    assert accept(invite(provider.coordinator, alder.email, alder.laboratory)) == alder


def test_an_invitation_lasts_until_it_expires(alder, now, time_machine):
    invitation = invite(alder, "new@lab.test", alder.laboratory)
    time_machine.move_to(invitation.expires_at)
    with refused("This invitation cannot be used"):
        accept(invitation)
    time_machine.shift(-SECOND)
    assert accept(invitation).laboratory == alder.laboratory


def test_a_cancelled_invitation_is_not_accepted(alder):
    invitation = invite(alder, "new@lab.test", alder.laboratory)
    invite(alder, "other@lab.test", alder.laboratory)
    accounts.cancel_invitation(actor=alder, invitation=invitation)
    with refused("This invitation cannot be used"):
        accept(invitation)


def test_a_used_invitation_does_not_let_a_removed_user_back_in(alder):
    invitation = invite(alder, "new@lab.test", alder.laboratory)
    accounts.remove_user(actor=alder, user=accept(invitation))
    with refused("This invitation cannot be used"):
        accept(invitation)


def test_the_first_coordinator_s_link_works_only_while_there_is_none(db):
    accounts.first_coordinator_link()
    invitation = Invitation.objects.get()
    User.objects.create(email="first@pt.test", name="The First", role=Role.COORDINATOR)
    with refused("This invitation cannot be used"):
        accept(invitation, "second@pt.test")
    User.objects.update(is_active=False)
    assert accept(invitation, "second@pt.test").is_coordinator


@each_action(change_role=demote, remove_user=accounts.remove_user, reset=two_factor.reset)
def test_some_things_are_done_only_by_a_colleague(provider, alder, action):
    invite(alder, "new@lab.test", alder.laboratory)
    with refused("You cannot do this to your own account"):
        action(actor=alder, user=User.objects.get(pk=alder.pk))
    action(actor=provider.coordinator, user=alder)


def test_a_coordinator_is_given_no_role_in_a_laboratory(provider):
    colleague = provider.colleague()
    with refused("A coordinator has no role in a laboratory"):
        demote(actor=provider.coordinator, user=colleague)


def test_giving_the_same_role_again_tells_nobody(provider, alder):
    accounts.change_role(actor=provider.coordinator, user=alder, role=Role.MANAGER)
    assert not AccountNotice.objects.exists()


def test_two_laboratories_cannot_share_a_name_in_any_case(provider, alder, birch):
    asked = {"actor": provider.coordinator, "details": {"name": "ALDER laboratory"}}
    with refused("with this name is already registered", "name"):
        organisations.save_laboratory(**asked)
    with refused("with this name is already registered", "name"):
        organisations.save_laboratory(**asked, laboratory=birch.laboratory)
    organisations.save_laboratory(**asked, laboratory=alder.laboratory)


def technique(user, name, kind="method"):
    organisations.keep_techniques(
        actor=user, laboratory_id=user.laboratory_id, kind=kind, names=[name]
    )
    return user.laboratory.techniques.get(kind=kind, name=name)


@pytest.mark.parametrize("retired", [False, True])
def test_a_method_is_not_renamed_to_one_that_is_or_was_on_the_list(alder, retired):
    taken, own = technique(alder, "AAS"), technique(alder, "ICP")
    organisations.change_technique(actor=alder, technique=taken, details={"retired": retired})
    with refused("on your list already, or was before", "name"):
        organisations.change_technique(actor=alder, technique=own, details={"name": "AAS"})


def test_a_method_can_have_its_own_name_an_instrument_s_or_another_laboratory_s(alder, birch):
    own = technique(alder, "ICP")
    for each in (own, technique(alder, "AAS", "instrument"), technique(birch, "XRF")):
        organisations.change_technique(actor=alder, technique=own, details={"name": each.name})
    assert alder.laboratory.techniques.get(kind="method").name == "XRF"


def reset_by_the_provider(provider, user):
    accounts.issue_reset_link(actor=provider.coordinator, user=user)
    return user


@pytest.fixture
def waiting(provider, alder):
    second = alder.laboratory.users.create(email="second@lab.test", role=Role.MANAGER)
    return reset_by_the_provider(provider, second)


@each_action(
    invite=lambda actor, user: invite(actor, "new@lab.test", actor.laboratory),
    change_role=demote,
    remove_user=accounts.remove_user,
    link=accounts.issue_reset_link,
    reset=two_factor.reset,
    agree=agreement.agree,
)
def test_an_account_that_waits_changes_no_other(alder, waiting, action):
    waiting.waiting_since = None  # as read by a request that began before the reset
    with refused("You can do this once a manager has agreed"):
        action(actor=waiting, user=alder)


def test_an_account_that_waits_makes_no_token(waiting):
    with refused("You can make a token once"):
        tokens.create_token(actor=waiting, name="Kept for later")


def test_only_a_manager_of_the_same_laboratory_agrees(provider, alder, birch, waiting):
    analyst = alder.laboratory.users.create(email="analyst@lab.test", role=Role.ANALYST)
    for actor in (provider.coordinator, birch, analyst):
        with refused("Only another manager of the laboratory"):
            agreement.agree(actor=actor, user=waiting)


def test_an_agreement_does_not_cover_a_later_reset(provider, alder, waiting):
    seen = waiting.waiting_since.isoformat()
    reset_by_the_provider(provider, waiting)
    with refused("was reset after you opened this page"):
        agreement.agree(actor=alder, user=waiting, seen=seen)
    waiting.refresh_from_db()
    agreement.agree(actor=alder, user=waiting, seen=waiting.waiting_since.isoformat())
    assert not alder.laboratory.users.get(pk=waiting.pk).is_waiting
