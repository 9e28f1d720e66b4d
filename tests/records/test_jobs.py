from datetime import timedelta

import pytest
import time_machine
from django.core.files.storage import default_storage
from django.utils import timezone

from ptscheme.worker import work_until_idle
from records import files, jobs, mail
from records.models import Job, Mail


def test_a_job_delivered_twice_is_done_once(db):
    job, done = jobs.enqueue("any", 1, "A job"), []
    jobs.run(job.pk, done.append)
    jobs.run(job.pk, done.append)
    assert done == [job]


@pytest.mark.parametrize(("attempts", "state"), [(1, "queued"), (5, "failed")])
def test_an_interrupted_job_is_taken_up_again_but_not_for_ever(db, attempts, state):
    Job.objects.create(task="any", state="running", attempts=attempts)
    jobs.requeue_interrupted()
    assert Job.objects.get().state == state


def test_mail_waits_for_a_server_that_is_down(db, with_mail, monkeypatch):
    def refuse(*arguments):
        raise ConnectionRefusedError

    mail.queue_mail("a@lab.test", "Two\nlines", "mail/password_reset.txt", {"link": "L"})
    with monkeypatch.context() as patch:
        patch.setattr(mail, "send_mail", refuse)
        work_until_idle()
    assert (with_mail, Mail.objects.get().sent_at) == ([], None)
    with time_machine.travel(timezone.now() + timedelta(minutes=2)):
        work_until_idle()
    assert [message.subject for message in with_mail] == ["Two lines"]


def test_a_damaged_file_is_not_served(db):
    stored = files.store(b"report", "application/pdf")
    with default_storage.open(stored.path, "wb") as file:
        file.write(b"rep0rt")
    with pytest.raises(OSError, match="digest"):
        files.read(stored)
