from datetime import timedelta

import pytest
from celery.exceptions import SoftTimeLimitExceeded
from django.core.files.storage import default_storage
from django.db import OperationalError
from django.utils import timezone

from ptscheme.runtime.worker import work_until_idle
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
    time_machine.move_to(timezone.now() + timedelta(seconds=60 * 2 ** (attempts - 1) + 1))
    jobs.requeue_interrupted()
    assert Job.objects.get().state == state


def test_a_worker_that_has_lost_its_claim_does_not_finish_the_job(db):
    job = jobs.enqueue("any", 1, "A job")
    jobs.run(job.pk, lambda _job: jobs.requeue_interrupted(none_is_running=True))
    assert Job.objects.get().state == "queued"


def test_progress_renews_the_lease_and_its_lack_ends_the_work(db, now, time_machine):
    job, reached = jobs.enqueue("any", 1, "A job", steps=4), []

    def work(job):
        for step, seconds in enumerate([50, 50, 61, 1], start=1):
            time_machine.shift(seconds)
            jobs.requeue_interrupted()
            jobs.report_progress(job, step)
            reached.append(step)

    jobs.run(job.pk, work)
    assert reached == [1, 2]
    assert Job.objects.get().state == "queued"


def test_a_slow_step_gets_through_on_a_longer_lease(db, now, time_machine):
    def work(_job):
        time_machine.shift(200)
        jobs.requeue_interrupted()

    job = jobs.enqueue("any", 1, "A job")
    while jobs.due().exists():
        jobs.run(job.pk, work)
    assert Job.objects.values_list("state", "attempts").get() == ("done", 3)  # 60, 120 and 240 s


def test_making_reports_shows_progress_between_any_two_files(
    provider, now, time_machine, monkeypatch
):
    store = files.store

    def slowly(*arguments):
        time_machine.shift(40)
        jobs.requeue_interrupted()
        return store(*arguments)

    job = provider.collect("10", "10.1").approve().job
    monkeypatch.setattr(files, "store", slowly)
    work_until_idle()
    assert Job.objects.values_list("state", "attempts").get(pk=job.pk) == ("done", 1)


@pytest.mark.parametrize(
    ("error", "seconds", "state"),
    [
        (SoftTimeLimitExceeded(), 0, "queued"),
        (OperationalError("database is locked"), 0, "queued"),
        (RuntimeError("timed out"), 61, "queued"),
        (RuntimeError("a NUL \0 and half a pair \ud800"), 0, "failed"),
    ],
)
def test_an_error_fails_a_job_unless_it_hung_or_was_cut_short(
    db, now, time_machine, caplog, error, seconds, state
):
    caplog.set_level("CRITICAL", jobs.logger.name)  # pytest cannot pass on half a pair

    def work(_job):
        time_machine.shift(seconds)
        raise error

    jobs.run(jobs.enqueue("any", 1, "A job").pk, work)
    assert Job.objects.get().state == state


def test_days_of_waiting_for_a_server_do_not_count_as_interruptions(db):
    Job.objects.create(task="any", state="running", attempts=300, postponements=299)
    jobs.requeue_interrupted(none_is_running=True)
    assert Job.objects.get().state == "queued"


def test_a_message_that_comes_early_starts_nothing(db):
    job, done = Job.objects.create(task="any", not_before=timezone.now() + timedelta(1)), []
    jobs.run(job.pk, done.append)
    assert done == []


def test_a_damaged_file_is_not_served(db):
    stored = files.store(b"report", "application/pdf")
    with default_storage.open(stored.path, "wb") as file:
        file.write(b"rep0rt")
    with pytest.raises(OSError, match="digest"):
        files.read(stored)
