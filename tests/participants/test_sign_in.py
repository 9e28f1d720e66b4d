"""Two-factor sign-in, throttling, and the end of a user's access."""

import base64
import hmac
import time

import pytest
from django.test import Client

from participants.accounts import remove_user
from participants.tokens import create_token
from ptscheme.runtime.worker import work_until_idle
from tests.support.pages import PASSWORD, Tab


def code_for(key, steps_ahead=0):
    """RFC 6238, as an authenticator app works it out."""
    counter = int(time.time()) // 30 + steps_ahead
    digest = hmac.digest(base64.b32decode(key), counter.to_bytes(8), "sha1")
    start = digest[-1] & 15
    return f"{(int.from_bytes(digest[start : start + 4]) & 0x7FFFFFFF) % 10**6:06}"


def with_password(user):
    user.set_password(PASSWORD)
    user.save()
    return user


@pytest.fixture
def manager(provider):
    return with_password(provider.register(1)[0].users.get())


def scan(tab):
    """Gives the key, and the recovery codes."""
    key = tab.field("Or type this key")["value"]
    tab.open(tab.path)  # as a phone may, on coming back from the app
    tab.fill({"Authenticator code": code_for(key)}).press("Turn it on")
    return key, [each.text for each in tab.page.select("#codes li")]


def turn_on(user):
    return scan(Tab().sign_in(user.email).follow("Two-factor").follow("Set up"))


def second_step(user, code):
    return Tab().sign_in(user.email).fill({"Code": code}).press("Sign in")


def status_with(token):
    return Client().get("/api/v1/me/", HTTP_AUTHORIZATION=f"Bearer {token}").status_code


def test_a_password_alone_no_longer_signs_in_and_a_code_works_once(manager):
    key, _codes = turn_on(manager)
    assert Tab().sign_in(manager.email).open("/my/history/").path == "/two-factor/code/"
    assert Tab().sign_in(manager.email).press("Cancel").path == "/sign-in/"
    assert second_step(manager, code_for(key, 5)).problems
    code = code_for(key, 1)
    assert "Your rounds" in second_step(manager, code).text
    assert second_step(manager, code).problems


def test_codes_cannot_be_guessed_at_length(manager):
    key, _codes = turn_on(manager)
    tab = Tab().sign_in(manager.email)
    for _guess in range(6):
        tab.fill({"Code": code_for(key, 5)}).press("Sign in")
    assert "Too many" in tab.fill({"Code": code_for(key, 1)}).press("Sign in").problems[0]


def test_a_lost_device_is_got_past_by_a_recovery_code_or_a_reset(provider, manager):
    _key, codes = turn_on(manager)
    phone = second_step(manager, codes[0])
    assert "codes left: 9" in phone.text
    assert "Your rounds" in phone.text
    assert second_step(manager, codes[0]).problems
    tab = Tab(provider.coordinator).open("/").follow("Laboratories").follow("Alder")
    tab.follow("Reset two-factor").press("Reset")
    assert phone.open("/").path == "/sign-in/"
    assert "Your rounds" in Tab().sign_in(manager.email).text
    assert "Two-factor sign-in reset" in tab.open("/trail/").text


def test_a_password_link_does_not_get_past_the_second_factor(provider, manager):
    turn_on(manager)
    tab = Tab(provider.coordinator).open("/").follow("Laboratories").follow("Alder")
    new = dict.fromkeys(["New password", "Repeat the password"], "another long phrase")
    link = tab.follow("Password link").press("Make password link").link_to_copy
    reset = Tab().open(link).fill(new).press("Set password")
    assert reset.sign_in(manager.email, "another long phrase").path == "/two-factor/code/"


def test_the_provider_can_require_it_of_coordinators(provider, manager):
    token = create_token(actor=with_password(provider.coordinator), name="Script")
    tab = Tab().sign_in(provider.coordinator.email).open("/settings/policies/")
    tab.tick("Coordinators must use").press("Save")
    assert "must use" in tab.open("/laboratories/").text
    assert status_with(token) == 401
    assert "Your rounds" in Tab().sign_in(manager.email).text
    first, _codes = scan(tab)
    assert "Alder" in tab.open("/laboratories/").text
    assert status_with(token) == 200
    tab.follow("Two-factor").follow("Move to another").press("Remove this device")
    assert (tab.open("/laboratories/").path, status_with(token)) == ("/two-factor/on/", 401)
    assert scan(tab)[0] != first


def test_an_old_sign_in_cannot_change_the_second_factor_without_the_password(manager, time_machine):
    tab = Tab().sign_in(manager.email)
    time_machine.move_to(time.time() + 301)
    assert tab.open("/two-factor/on/").path == "/password/again/"
    assert tab.fill({"Password": PASSWORD}).press("Continue").path == "/two-factor/on/"


def test_guessing_is_throttled_alike_for_those_who_have_an_account_and_those_who_do_not(manager):
    def replies(email, address):
        tab = Tab()
        tab.client.defaults["REMOTE_ADDR"] = address
        guesses = [*["a wrong guess"] * 5, PASSWORD]
        return [tab.sign_in(email, guess).problems for guess in guesses]

    known = replies(manager.email, "192.0.2.1")
    assert known == replies("nobody@lab.test", "192.0.2.2")
    assert "Too many" in known[-1][0]


def test_password_mails_are_throttled_alike_too(manager, with_mail):
    def statuses(email):
        tabs = (Tab().open("/").follow("Forgotten").fill({"E": email}) for _ in range(4))
        return [tab.press("Send me a link").status for tab in tabs]

    assert statuses(manager.email) == statuses("nobody@lab.test") == [200, 200, 200, 429]
    work_until_idle()
    assert len(with_mail) == 3


def test_removing_a_user_ends_their_sign_ins_and_tokens(provider, manager):
    tab, token = Tab().sign_in(manager.email), create_token(actor=manager, name="LIMS")
    assert status_with(token) == 200
    remove_user(actor=provider.coordinator, user=manager)
    manager.refresh_from_db()
    manager.is_active = True  # as if invited again
    manager.save()
    assert (tab.open("/").path, status_with(token)) == ("/sign-in/", 401)


def test_pages_allow_no_script_or_style_but_their_own_files(db):
    policy = Tab().open("/").response["Content-Security-Policy"]
    assert {"default-src 'none'", "script-src 'self'"} <= set(policy.split("; "))
    assert "unsafe" not in policy


def tab_at(host):
    tab = Tab()
    tab.client.defaults["HTTP_HOST"] = host
    return tab


@pytest.mark.parametrize("host", ["PT.example.org", "pt.example.org:443", "pt.example.org."])
def test_failures_count_under_every_spelling_of_the_host(manager, settings, host):
    settings.ALLOWED_HOSTS = ["pt.example.org"]
    for _guess in range(5):
        tab_at("pt.example.org").sign_in(manager.email, "a wrong guess")
    assert "Too many" in tab_at(host).sign_in(manager.email).problems[0]


SPELLINGS = ["ALDER@lab.test", " alder@lab.test", "\uff41lder@lab.test", "alder@l\u0430b.test"]


def test_failures_count_under_every_spelling_of_the_address(manager):
    for typed in [*SPELLINGS, "alder@xn--lb-7kc.test"]:
        assert "is wrong" in Tab().sign_in(typed, "a wrong guess").problems[0]
    assert "Too many" in Tab().sign_in(manager.email).problems[0]


def test_password_mails_count_under_every_spelling_of_the_address(manager, with_mail):
    tabs = (Tab().open("/").follow("Forgotten").fill({"E": typed}) for typed in SPELLINGS)
    assert [tab.press("Send me a link").status for tab in tabs] == [200, 200, 200, 429]


def test_asking_for_the_password_again_shares_the_count(manager, time_machine):
    tab = tab_at("localhost").sign_in(manager.email)
    time_machine.move_to(time.time() + 301)
    for _guess in range(5):
        Tab().sign_in(manager.email, "a wrong guess")
    tab.open("/two-factor/on/").fill({"Password": PASSWORD}).press("Continue")
    assert "Too many" in tab.problems[0]
