import re
from datetime import timedelta

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from participants.accounts import first_coordinator_link
from participants.models import User
from ptscheme.runtime.worker import work_until_idle
from records.models import Mail
from tests.support.pages import Tab
from tests.support.pictures import png

NEW = {"New password": "another long phrase", "Repeat the password": "another long phrase"}


@pytest.fixture
def manager(provider):
    return provider.register(2)[0].users.get()


def invite(manager, email):
    tab = Tab(manager).open("/").follow("Colleagues").follow("Invite a colleague")
    button = "Send invitation" if "Send invitation" in tab.text else "Create invitation link"
    return tab.fill({"E-mail address": email}).press(button)


def mailed_link(outbox):
    work_until_idle()
    return re.search(r"http\S+", outbox.pop().body)[0]


def test_only_the_newest_first_link_works_and_only_once(db):
    old, link = first_coordinator_link(), first_coordinator_link()
    assert Tab().open(old).status == 404
    assert "What to do next" in Tab().join(link, "First", **{"E-mail": "a@pt.test"}).text
    assert (Tab().open(link).status, first_coordinator_link()) == (404, None)


def test_a_coordinator_adds_another(provider):
    tab = Tab(provider.coordinator).open("/").follow("Settings").follow("Coordinators")
    tab.follow("Invite").fill({"E-mail": "second@pt.test"}).press("Create invitation link")
    assert "What to do next" in Tab().join(tab.link_to_copy, "Second").text


def test_an_invitation_goes_by_mail_where_a_server_is_set(manager, with_mail):
    assert "on its way to new@lab.test" in invite(manager, "new@lab.test").text
    Tab().join(mailed_link(with_mail), "New")
    joined = User.objects.get(email="new@lab.test")
    assert (joined.role, joined.laboratory) == ("analyst", manager.laboratory)
    assert Mail.objects.get().body == ""  # the link is not kept


def test_an_invitation_expires_and_can_be_cancelled(manager):
    tab = invite(manager, "new@lab.test")
    link = tab.link_to_copy
    with time_machine.travel(timezone.now() + timedelta(days=15)):
        assert Tab().open(link).status == 404
    assert Tab().open(link).status == 200
    tab.follow("Done").follow("Cancel invitation").press("Cancel invitation")
    assert Tab().open(link).status == 404


def test_addresses_that_differ_in_case_are_one_account(manager):
    Tab().join(invite(manager, "A@lab.test").link_to_copy, "Upper")
    assert "already has an account" in invite(manager, "a@lab.test").problems[0]
    assert "Your rounds" in Tab().sign_in("A@LAB.test").text


def test_inviting_another_laboratory_s_user_neither_names_it_nor_takes_the_account(manager):
    tab = invite(manager, "birch@lab.test")
    assert "Birch" not in tab.text
    assert "cannot be used" in Tab().join(tab.link_to_copy, "Someone").problems[0]
    assert User.objects.get(email="birch@lab.test").laboratory.name == "Birch Laboratory"


def test_a_removed_colleague_is_signed_out_at_once(manager):
    colleague = Tab().join(invite(manager, "new@lab.test").link_to_copy, "Newcomer")
    Tab(manager).open("/").follow("Colleagues").follow("Remove", "Newcomer").press("Remove user")
    assert colleague.open("/").path == "/sign-in/"
    assert Tab().sign_in("new@lab.test").problems


def test_a_manager_can_promote_a_colleague_but_not_remove_their_own_account(manager):
    colleague = Tab().join(invite(manager, "new@lab.test").link_to_copy, "Newcomer")
    tab = Tab(manager).open("/").follow("Colleagues").follow("Change role", "Newcomer")
    tab.tick("Manager").press("Change role")
    assert colleague.open("/").follow("Colleagues").status == 200
    assert (
        "your own account" in tab.open(f"/users/{manager.pk}/remove/").press("Remove").problems[0]
    )


def test_a_password_is_recovered_without_mail(provider, manager):
    assert "for a password link" in Tab().open("/").follow("Forgotten").text
    tab = Tab(provider.coordinator).open("/").follow("Laboratories").follow("Alder")
    link = tab.follow("Password link").press("Make password link").link_to_copy
    Tab().open(link).fill(NEW).press("Set password")
    assert "Your rounds" in Tab().sign_in(manager.email, NEW["New password"]).text
    assert "no longer works" in Tab().open(link).text


def test_a_password_is_recovered_by_mail_without_telling_who_has_an_account(manager, with_mail):
    replies = {
        Tab().open("/").follow("Forgotten").fill({"E": email}).press("Send me a link").text
        for email in (manager.email, "nobody@lab.test")
    }
    assert len(replies) == 1
    Tab().open(mailed_link(with_mail)).fill(NEW).press("Set password")
    assert with_mail == []
    assert "Your rounds" in Tab().sign_in(manager.email, NEW["New password"]).text


def test_a_logo_is_redrawn_so_that_only_its_pixels_are_served(provider):
    tab = Tab(provider.coordinator).open("/").follow("Settings")
    svg = SimpleUploadedFile("logo.png", b"<svg><script>alert(1)</script></svg>")
    assert "PNG or JPEG" in tab.fill({"Logo": svg}).press("Save provider").problems[0]
    tab.fill({"Logo": SimpleUploadedFile("logo.png", png() + b"<script>")}).press("Save provider")
    served = Tab().open("/logo.png").response.content
    assert served[:4] == b"\x89PNG"
    assert b"<script>" not in served
