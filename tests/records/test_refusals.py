"""The file store, and giving up an e-mail."""

import pytest
import time_machine
from django.utils import timezone

from participants import organisations
from records import jobs, mail
from records.files import StoreFailed
from records.models import Job, Mail
from tests.support.refusals import DAY, refused


def test_a_store_that_fails_refuses_without_giving_away_its_path(provider, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "no folder"
    settings.MEDIA_ROOT.touch()
    with refused("The server could not store a file", kind=StoreFailed) as caught:
        organisations.set_up_provider(
            actor=provider.coordinator, details={"name": "Another"}, logo=b"A picture"
        )
    assert str(tmp_path) not in str(caught.value)


def message(kind, state, error="451 Later"):
    job = Job.objects.create(task=jobs.SEND_MAIL, state=state, error=error)
    return Mail.objects.create(recipient="a@lab.test", kind=kind, body="Text", job=job)


@pytest.mark.parametrize(
    ("state", "error"), [("queued", ""), ("running", "451 Later"), ("done", ""), ("cancelled", "")]
)
def test_a_message_with_no_fault_to_wait_for_is_not_given_up(provider, state, error):
    receipt = message("receipt", state, error)
    with refused("Only an e-mail that has failed, or waits after a fault, can be given up"):
        mail.give_up(actor=provider.coordinator, mail=receipt)


def test_a_notice_about_accounts_is_given_up_only_once_it_has_failed_or_is_old(provider):
    waiting, failed = message("account_notice", "queued"), message("account_notice", "failed")
    with time_machine.travel(timezone.now() + 6 * DAY), refused("accounts is tried for"):
        mail.give_up(actor=provider.coordinator, mail=waiting)
    mail.give_up(actor=provider.coordinator, mail=failed)
    with time_machine.travel(timezone.now() + 8 * DAY):
        mail.give_up(actor=provider.coordinator, mail=waiting)
    assert {job.state for job in Job.objects.all()} == {"cancelled"}
