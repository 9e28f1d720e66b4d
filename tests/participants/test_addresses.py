"""Addresses with odd letters: refused with a suggestion, and found where they are stored."""

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given
from hypothesis import strategies as st

from participants.accounts import accept_invitation, first_coordinator_link, invite
from participants.addresses import plain, refuse_odd_letters
from participants.models import Invitation, User
from ptscheme.runtime.worker import work_until_idle
from tests.support.api import Api
from tests.support.pages import PASSWORD, Tab
from tests.support.refusals import refused

SUGGESTION = "Did you mean info@lab.test?"


@pytest.mark.parametrize(
    "typed",
    [
        "İnfo@lab.test",
        "\u0131nfo@lab.test",
        "i\u0307nfo@lab.test",
        "I\u0307NFO@LAB.TEST",
        "\uff49nfo\uff20\uff4cab\uff0etest",  # full width
        "info@lab\u3002test",
        "inf\u043e@lab.test",  # Cyrillic
        "info@l\u0430b.test",
        "inf\u03bf@lab.test",  # Greek
        "inf\u00f6@lab.test",
        "info\u200b@lab.test",
        "info@la\u00adb.test",
        "info@lab.te\u017ft",
        "info@lab.test\u200e",
        "info@la\u0301b.test",
    ],
)
def test_the_plain_address_is_suggested(typed):
    with pytest.raises(ValidationError) as caught:
        refuse_odd_letters(typed)
    assert caught.value.message.endswith(SUGGESTION)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("a@gma\u0131l.com", "a@gmail.com"),
        ("A@İZMİR.TEST", "a@izmir.test"),
        ("\u212aim@lab.test", "kim@lab.test"),
        ("şule@örnek.test", "sule@örnek.test"),
        ("a@my\u2013lab.test", "a@my-lab.test"),
    ],
)
def test_what_was_meant(typed, meant):
    with pytest.raises(ValidationError, match=f"Did you mean {meant}"):
        refuse_odd_letters(typed)


@pytest.mark.parametrize("typed", ["Info@Lab.test", "a@müller.test", "a@ışık.test", "a@пример.рф"])
def test_an_international_domain_is_taken_as_it_is(typed):
    refuse_odd_letters(typed)
    assert plain(typed) == typed.lower()


def test_an_address_with_no_plain_form_names_its_letter():
    with pytest.raises(ValidationError, match=r"“信” \(U\+4FE1\). Write it in plain letters"):
        refuse_odd_letters("信@lab.test")


def complaint_about(address):
    try:
        refuse_odd_letters(address)
    except ValidationError as error:
        return error.message
    return ""


@given(st.text(min_size=1, max_size=4), st.text(max_size=3))
def test_whatever_is_suggested_is_taken(name, domain):
    typed = f"a{name}@b{domain}.test"
    if "Did you mean" in complaint_about(typed):
        assert complaint_about(plain(typed)) == ""


def test_every_form_suggests_it(provider):
    manager = provider.register(1)[0].users.get()
    own = f"/laboratories/{manager.laboratory_id}/"
    for user, path, label, button in (
        (provider.coordinator, f"{own}invite/", "E-mail", "Create invitation"),
        (provider.coordinator, f"{own}edit/", "Contact e-mail", "Save"),
        (provider.coordinator, "/settings/coordinators/invite/", "E-mail", "Create invitation"),
        (provider.coordinator, "/settings/", "E-mail", "Save"),
        (manager, "/my/colleagues/invite/", "E-mail", "Create invitation"),
    ):
        (problem,) = Tab(user).open(path).fill({label: "İnfo@lab.test"}).press(button).problems
        assert problem.endswith(SUGGESTION), path


def test_the_first_set_up_suggests_it(db):
    tab = Tab().join(first_coordinator_link(), "First", **{"E-mail": "İnfo@lab.test"})
    assert tab.problems[0].endswith(SUGGESTION)
    with pytest.raises(ValidationError, match=SUGGESTION):
        User.objects.create_superuser("İnfo@lab.test", "First", PASSWORD)


def test_an_import_suggests_it(provider):
    tab = Tab(provider.coordinator).open("/").follow("Laboratories").follow("Import from a file")
    assert SUGGESTION in tab.preview("name,e-mail\nMill,İnfo@lab.test\n").text


def test_the_api_suggests_it(provider):
    api, invitations = Api(provider.coordinator), f"{provider.register(1)[0].pk}/invitations/"
    for path, body in (
        ("", {"name": "Mill", "contact_email": "İnfo@lab.test"}),
        (invitations, {"email": "İnfo@lab.test"}),
    ):
        (error,) = api.send("post", f"laboratories/{path}", body).json()["error"]["fields"]
        assert error["message"].endswith(SUGGESTION)
    assert not Invitation.objects.exists()


def stored(provider, email, name="Stored"):
    user = User(email=email, name=name, role="manager", laboratory=provider.register(1)[0])
    user.set_password(PASSWORD)
    user.save()


@pytest.mark.parametrize(
    ("email", "typed"),
    [
        ("i\u0307nfo@lab.test", "İnfo@lab.test"),
        ("i\u0307nfo@lab.test", "info@lab.test"),
        ("info@lab.test", "İNFO@LAB.TEST"),
        ("\u0131nfo@lab.test", "\u0131nfo@lab.test"),
        ("\u0131nfo@lab.test", "info@lab.test"),
        ("info@örnek.test", "info@xn--rnek-4qa.test"),  # as Chromium sends it
        ("info@xn--rnek-4qa.test", "info@örnek.test"),
        ("info@straße.test", "info@xn--strae-oqa.test"),
        ("info@пример.рф", "info@пример.рф".upper()),
    ],
)
def test_a_stored_address_signs_in_however_it_is_typed(provider, email, typed):
    stored(provider, email)
    assert "Your rounds" in Tab().sign_in(typed).text
    assert "is wrong" in Tab().sign_in(typed, "another password").problems[0]


def test_two_accounts_that_look_alike_stay_apart(provider):
    stored(provider, "i\u0307nfo@lab.test", "Dotted")
    stored(provider, "info@lab.test", "Plain")
    assert "Dotted" in Tab().sign_in("İnfo@lab.test").page.header.text
    assert "Plain" in Tab().sign_in("info@lab.test").page.header.text


def test_a_password_link_is_never_mailed_to_a_look_alike(provider, with_mail):
    stored(provider, "info@lab.test")
    Tab().open("/").follow("Forgotten").fill({"E": "info@l\u0430b.test"}).press("Send me a link")
    work_until_idle()
    assert [mail.to for mail in with_mail] == [["info@lab.test"]]


def invite_coordinator(provider, email):
    invite(actor=provider.coordinator, email=email, role="coordinator", laboratory=None)
    return Invitation.objects.pending().get(email=email)


@pytest.mark.parametrize(
    ("email", "typed"),
    [
        ("z@müller.test", "z@xn--mller-kva.test"),
        ("z@xn--mller-kva.test", "z@müller.test"),
        ("z@straße.test", "z@xn--strae-oqa.test"),
    ],
)
def test_one_mailbox_gets_one_account(provider, email, typed):
    invitation = invite_coordinator(provider, typed)
    stored(provider, email)
    with refused("already has an account", "email"):
        invite_coordinator(provider, typed)
    with refused("This invitation cannot be used"):
        accept_invitation(invitation=invitation, name="Second", password=PASSWORD)


def test_an_invitation_replaces_one_to_the_other_spelling(provider):
    invite_coordinator(provider, "z@müller.test")
    later = invite_coordinator(provider, "z@xn--mller-kva.test")
    assert list(Invitation.objects.pending()) == [later]


@pytest.mark.parametrize(
    ("email", "other"),
    [
        ("z@müller.test", "z@muller.test"),
        ("z@straße.test", "z@strasse.test"),
        ("z@lab.test", "z@xn--lab-.test"),
        ("z@lab.test", "z@xn--99999999.test"),
    ],
)
def test_another_domain_is_another_mailbox(provider, email, other):
    stored(provider, email)
    invitation = invite_coordinator(provider, other)
    assert accept_invitation(invitation=invitation, name="Other", password=PASSWORD).email == other
