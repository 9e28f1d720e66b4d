"""Messages that are not sent after all: given up, or overtaken by the end of their link."""

import pytest

from participants import accounts
from participants.models import Invitation
from ptscheme.runtime.worker import work_until_idle
from records.models import Job, Mail
from tests.records.test_mail_faults import states, write_to
from tests.support.pages import PASSWORD, Tab
from tests.support.post import DROP


@pytest.mark.parametrize("page", ["/settings/mail/", "/settings/jobs/"])
@pytest.mark.parametrize("reply", ["550 No such user", "451 Greylisted", DROP])
def test_a_coordinator_gives_a_message_up(provider, post, page, reply):
    write_to("alder")
    post.refusals = {"alder@lab.test": reply}
    post.collect()
    tab = Tab(provider.coordinator).open(page).follow("Give up")
    assert tab.page.h1.text == "Give up the e-mail to alder@lab.test?"
    assert states() != ["cancelled"]
    assert "Cancelled" in tab.press("Give up").text
    assert "Try all again" not in tab.buttons
    assert "Give up" not in tab.open(page).text
    assert "has failed" not in tab.open("/").text
    assert "are waiting" not in tab.text
    assert "E-mail given up" in tab.open("/trail/").text
    assert Mail.objects.get().body == ""
    post.refusals = {}
    assert post.readers(hours=1) == []


def invite(provider, email="new@lab.test"):
    accounts.invite(actor=provider.coordinator, email=email, role="coordinator", laboratory=None)
    work_until_idle()  # the server is down
    return Invitation.objects.pending().get(email=email)


def test_a_cancelled_invitation_is_not_mailed(provider, post):
    accounts.cancel_invitation(actor=provider.coordinator, invitation=invite(provider))
    invite(provider, "other@lab.test")
    assert post.readers(minutes=2) == ["other"]
    assert states() == ["cancelled", "done"]
    assert not Mail.objects.exclude(body="").exists()


def test_of_two_invitations_only_the_later_is_mailed(provider, post):
    invite(provider)
    invite(provider)
    post.collect(minutes=2)
    assert states() == ["cancelled", "done"]


def test_an_invitation_that_was_used_is_not_mailed(provider, post):
    accounts.accept_invitation(invitation=invite(provider), name="New", password=PASSWORD)
    assert post.readers(minutes=2) == []


def test_an_invitation_that_has_expired_is_not_mailed(provider, post):
    invite(provider)
    assert post.readers(days=15) == []


@pytest.mark.parametrize(("days", "state"), [(1, "done"), (4, "cancelled")])
def test_a_password_link_is_mailed_only_while_it_works(provider, post, days, state):
    forgotten = Tab().open("/").follow("Forgotten")
    forgotten.fill({"E": provider.coordinator.email}).press("Send me a link")
    post.collect(days=days)
    assert Job.objects.get().state == state
