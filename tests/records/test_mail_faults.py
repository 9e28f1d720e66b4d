"""What becomes of mail when a real SMTP server on loopback misbehaves."""

import pytest
from aiosmtpd.smtp import AuthResult

from ptscheme.runtime.worker import work_until_idle
from records import jobs
from records.mail import queue_mail
from records.models import Job, Mail
from records.smtp import is_sender
from tests.support.pages import Tab
from tests.support.post import DROP
from tests.support.stalling import silent_port

ALL = ["alder", "birch", "cedar"]
HELD = "They are held, and none is lost"


def write_to(*names):
    for name in names:
        queue_mail(f"{name}@lab.test", "invitation", {})


def states():
    return list(Job.objects.order_by("id").values_list("state", flat=True))


@pytest.fixture
def tab(provider, post):
    """The coordinator's, with three messages waiting."""
    write_to(*ALL)
    return Tab(provider.coordinator)


@pytest.mark.parametrize("stage", ["refusals", "text_refusals"])
@pytest.mark.parametrize("reply", [DROP, "421 Closing", "451 Later"])
def test_a_message_that_meets_a_passing_fault_holds_up_no_other(tab, post, stage, reply):
    getattr(post, stage)["alder@lab.test"] = reply
    assert post.readers() == ["birch", "cedar"]
    getattr(post, stage).clear()
    assert post.readers(minutes=2) == ["alder"]


def test_a_message_that_has_been_tried_goes_after_newer_ones(tab, post):
    post.text_refusals["alder@lab.test"] = DROP
    post.collect()
    post.text_refusals.clear()
    write_to("damson")
    post.collect(hours=1)
    assert [each["To"] for each in post.messages[-2:]] == ["damson@lab.test", "alder@lab.test"]


@pytest.mark.parametrize("stage", ["refusals", "text_refusals"])
@pytest.mark.parametrize(
    "reply", ["550 5.1.1 User unknown in relay recipient table", "552 Too large", "554 No\0 spam"]
)
def test_a_final_refusal_fails_only_its_message(tab, post, stage, reply):
    getattr(post, stage)["alder@lab.test"] = reply
    post.collect()
    assert states() == ["failed", "done", "done"]
    assert reply[:6] in tab.open("/settings/mail/").text


@pytest.mark.parametrize(
    ("stage", "reply"),
    [
        ("sender", "530 5.7.0 Authentication required"),
        ("sender", "553 Not your address"),
        ("refusals", "530 5.7.0 Must issue a STARTTLS command first"),
        ("refusals", "553 5.7.1 <pt@pt.test>: Sender address rejected: not owned by user"),
        ("refusals", "550 SMTP AUTH is required for message submission on port 587"),
        ("refusals", "554 5.7.1 <unknown[192.0.2.1]>: Client host rejected: Access denied"),
        ("text_refusals", "550 The from address does not match a verified Sender Identity."),
        ("text_refusals", "550 5.4.5 Daily user sending limit exceeded."),
        ("text_refusals", "530 Sign in"),
        ("text_refusals", "554 5.2.252 SendAsDenied"),
    ],
)
def test_a_refused_set_up_holds_all_mail_until_it_is_mended(tab, post, stage, reply):
    if stage == "sender":
        post.sender_refusal = reply
    else:
        setattr(post, stage, {f"{name}@lab.test": reply for name in ALL})
    post.collect()
    assert states() == ["queued"] * 3
    assert post.senders_named == 1
    assert HELD in tab.open("/").text
    assert reply in tab.text
    post.sender_refusal, post.refusals, post.text_refusals = None, {}, {}
    assert post.readers(minutes=2) == ALL
    assert HELD not in tab.open("/").text


@pytest.mark.filterwarnings("ignore:Session.login_data is deprecated")
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"EMAIL_HOST_USER": "pt", "EMAIL_HOST_PASSWORD": "wrong"}, "535"),
        ({"EMAIL_HOST_USER": "pt", "EMAIL_HOST_PASSWORD": "şifre"}, "UnicodeEncodeError"),
        ({"EMAIL_USE_TLS": True}, "STARTTLS"),
        ({"EMAIL_USE_SSL": True}, "SSL"),
        ({"DEFAULT_FROM_EMAIL": "PT, Ltd <pt@pt.test"}, "PTSCHEME_MAIL_FROM"),
        ({"EMAIL_HOST": ""}, "No mail server is set"),
    ],
)
def test_a_wrong_setting_holds_mail_and_is_named(tab, post, settings, changes, cause):
    refuse = AuthResult(success=False, handled=False)
    post.options = {"auth_require_tls": False, "authenticator": lambda *_arguments: refuse}
    for name, value in changes.items():
        setattr(settings, name, value)
    post.collect()
    assert states() == ["queued"] * 3
    assert cause in tab.open("/").follow("See the e-mails").text


def test_a_server_that_never_greets_costs_one_time_out(tab, settings):
    with silent_port() as port:
        settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = port, 0.1
        work_until_idle()
    assert list(Job.objects.order_by("id").values_list("attempts", flat=True)) == [1, 0, 0]
    assert "timed out" in tab.open("/").text


def test_held_mail_goes_as_soon_as_any_message_does(tab, post):
    work_until_idle()  # the server is down
    write_to("damson")
    assert post.readers() == [*ALL, "damson"]


def test_a_wrong_password_is_not_offered_every_minute_however_much_mail_waits(tab, post):
    post.sender_refusal = "535 Wrong password"
    post.collect(hours=1)
    post.collect(hours=1, minutes=14)
    assert post.senders_named == 1


def test_a_refusal_to_relay_any_message_is_a_fault_of_the_set_up(tab, post):
    post.refusals = {f"{name}@lab.test": "554 5.7.1 Relay access denied" for name in ALL}
    post.collect()
    post.collect(minutes=5)
    assert states() == ["queued"] * 3
    assert HELD in tab.open("/").text


def test_a_refusal_to_relay_one_message_fails_that_one(tab, post):
    post.refusals = {"alder@lab.test": "554 5.7.1 Relay access denied"}
    post.collect()
    assert states() == ["failed", "done", "done"]


@pytest.mark.parametrize("farewell", [DROP, "500 What?"])
def test_a_message_that_was_taken_is_sent_however_the_server_parts(tab, post, farewell):
    post.farewell = farewell
    post.collect()
    assert states() == ["done"] * 3


@pytest.mark.parametrize("page", ["E-mails", "Background jobs"])
def test_one_button_tries_all_again(tab, post, page):
    post.refusals = {"alder@lab.test": "550 No", "birch@lab.test": "550 No", "cedar@lab.test": DROP}
    post.collect()
    post.refusals = {}
    tab.open("/").follow("Settings").follow(page).press("Try all again")
    assert post.readers() == ALL
    assert "Try all again" not in tab.follow(page).buttons
    assert "Failed and waiting jobs tried again" in tab.follow("Audit trail").text


def test_trying_all_mail_again_leaves_reports_alone(provider):
    Job.objects.create(task="reports.make_files", state="failed")
    assert jobs.retry_all(actor=provider.coordinator, kind=jobs.MAIL) == 0


@pytest.mark.parametrize(
    ("domain", "sent_to"),
    [
        ("straße.test", "xn--strae-oqa.test"),
        ("βόλος.müller.test", "xn--nxasmm1c.xn--mller-kva.test"),
        ("xn--strae-oqa.test", "xn--strae-oqa.test"),
    ],
)
def test_mail_goes_to_and_from_the_domain_that_was_written(db, post, settings, domain, sent_to):
    settings.DEFAULT_FROM_EMAIL = f"Maß <pt@{domain}>"
    queue_mail(f"info@{domain}", "invitation", {})
    post.collect()
    [message] = post.messages
    assert post.recipients == [f"info@{sent_to}"]
    assert message["From"] == f"Maß <pt@{sent_to}>"


@pytest.mark.parametrize("line_break", ["\r", "\x0b", "\x85", "\u2028"])
def test_a_line_break_in_a_subject_fails_nothing(db, post, line_break):
    write_to("alder")
    Mail.objects.update(subject=f"Round{line_break}R")
    assert post.collect() == [("alder@lab.test", "Round R")]


@pytest.mark.parametrize(
    "text",
    [
        *("pt@example.org", "ptscheme@127.0.0.1", "ptscheme@localhost", "PT <pt@example.org>"),
        *('"PT, Ltd" <pt@example.org>', "Gıda Şirketi <pt@örnek.org>"),
    ],
)
def test_a_sender_is_taken(text):
    assert is_sender(text)


@pytest.mark.parametrize(
    "text",
    [
        *("", "pt", "Example PT", "pt@", "@example.org", "pt@@example.org", "pt@example..org"),
        *("PT, Ltd <pt@example.org>", "a@example.org, b@example.org", "PT pt@example.org"),
        *("şirket@example.org", "pt@example.org\nBcc: a@example.org", "PT <pt@example.org"),
    ],
)
def test_a_malformed_sender_is_not(text):
    assert not is_sender(text)
