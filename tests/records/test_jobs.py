from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from records import files, jobs
from records.models import Job


def test_a_job_delivered_twice_is_done_once(db):
    job, done = jobs.enqueue("any", 1, "A job"), []
    jobs.run(job.pk, done.append)
    jobs.run(job.pk, done.append)
    assert done == [job]


@pytest.mark.parametrize(("attempts", "state"), [(1, "queued"), (5, "failed")])
def test_an_interrupted_job_is_taken_up_again_but_not_for_ever(db, time_machine, attempts, state):
    Job.objects.create(task="any", state="running", attempts=attempts)
    jobs.requeue_interrupted()
    assert Job.objects.get().state == "running"  # its worker may still be alive
    time_machine.move_to(timezone.now() + timedelta(seconds=61))
    jobs.requeue_interrupted()
    assert Job.objects.get().state == state


def test_a_worker_that_has_lost_its_claim_does_not_finish_the_job(db):
    job = jobs.enqueue("any", 1, "A job")
    jobs.run(job.pk, lambda _job: jobs.requeue_interrupted(none_is_running=True))
    assert Job.objects.get().state == "queued"


def test_a_damaged_file_is_not_served(db):
    stored = files.store(b"report", "application/pdf")
    with default_storage.open(stored.path, "wb") as file:
        file.write(b"rep0rt")
    with pytest.raises(OSError, match="digest"):
        files.read(stored)
