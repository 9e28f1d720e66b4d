"""Who sees and revokes API tokens."""

import pytest

from participants.sign_in import password_reset_link
from participants.tokens import create_token
from tests.support.api import Api
from tests.support.pages import PASSWORD, Tab

NEW = dict.fromkeys(["New password", "Repeat the password"], "another long phrase")


@pytest.fixture
def manager(provider):
    return provider.register(2)[0].users.get()


@pytest.fixture
def analyst(manager):
    user = manager.laboratory.users.create(email="a@lab.test", name="An Analyst", role="analyst")
    user.set_password(PASSWORD)
    user.save()
    return user


def works(secret):
    return Api(token=secret).send("get", "me/").status_code == 200


def test_a_manager_revokes_a_colleague_s_token_after_confirming(manager, analyst):
    secret = create_token(actor=analyst, name="LIMS")
    tab = Tab(manager).open("/").follow("API").follow("Revoke", "An Analyst")
    assert works(secret)
    tab.press("Revoke")
    assert not works(secret)
    assert "LIMS · a@lab.test" in tab.open("/trail/").cells("Token revoked")[0]


def test_the_list_has_the_laboratory_s_tokens_for_a_manager_alone(provider, manager, analyst):
    users = (manager, analyst, provider.laboratories[1].users.get(), provider.coordinator)
    for user in users:
        create_token(actor=user, name=user.email)
    listed = [sorted(row[0] for row in Tab(u).open("/tokens/").table("main")) for u in users]
    assert listed == [[analyst.email, manager.email], *([user.email] for user in users[1:])]


def choosing(provider, user):
    return Tab().open(password_reset_link(user)).fill(NEW), "Set password"


def changing(provider, user):
    tab = Tab(user).open("/").follow("Password")
    return tab.fill({"Present password": PASSWORD, **NEW}), "Change password"


def making_a_link(provider, user):
    tab = Tab(provider.coordinator).open(f"/users/{user.pk}/password-link/")
    return tab, "Make password link"


@pytest.mark.parametrize("way", [choosing, changing, making_a_link])
@pytest.mark.parametrize("ticked", [True, False])
def test_a_new_password_offers_to_revoke_that_user_s(provider, manager, analyst, way, ticked):
    own, other = (create_token(actor=user, name="LIMS") for user in (analyst, manager))
    tab, button = way(provider, analyst)
    assert tab.tick("Also revoke", on=ticked).press(button).problems == []
    assert (works(own), works(other)) == (not ticked, True)


@pytest.mark.parametrize("way", [choosing, changing, making_a_link])
def test_someone_without_tokens_is_not_asked(provider, analyst, way):
    assert "revoke" not in way(provider, analyst)[0].text
