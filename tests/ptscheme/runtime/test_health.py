from datetime import timedelta

import pytest
from django.utils import timezone

from records import jobs
from records.models import Job
from tests.support.pages import Tab

REPORTS = "reports.make_files"


def ago(seconds):
    return timezone.now() - timedelta(seconds=seconds)


def waiting(seconds, task=REPORTS, **more):
    times = dict.fromkeys(["created_at", "not_before", "alive_at"], ago(seconds))
    return {"task": task, "title": "CER-2026-01", **times, **more}


@pytest.fixture
def health(db, now, client):
    def ask(*rows, query=""):
        for row in rows:
            Job.objects.create(**row)
        jobs.note_pulse()
        return client.get(f"/healthz{query}")

    return ask


def test_the_oldest_waiting_job_is_shown_without_its_name(health):
    reply = health(waiting(5), waiting(12, jobs.SEND_MAIL), waiting(900, state="done"))
    assert reply.json() == {
        "database": "ok",
        "queue": "ok",
        "worker": "ok",
        "jobs": "ok",
        "oldest_waiting_job": {"kind": "mail", "seconds": 12},
        "failed_jobs": 0,
    }


STUCK = {
    "no worker takes it": lambda: [waiting(61)],
    "mail waits while reports move": lambda: [
        waiting(61, jobs.SEND_MAIL),
        waiting(1, state="running"),
    ],
    "hung": lambda: [waiting(61, state="running")],
    "hung before, and no further yet": lambda: [waiting(1, state="running", setback="interrupted")],
    "held": lambda: [waiting(1, jobs.SEND_MAIL, setback="held")],
    "all mail is put off": lambda: [
        waiting(3601, jobs.SEND_MAIL, setback="postponed", not_before=ago(-9))
    ],
    "reports failed": lambda: [waiting(1, state="failed")],
}
MOVING = {
    "behind a job that progresses": lambda: [waiting(900), waiting(1, state="running")],
    "between two jobs": lambda: [waiting(900), waiting(1, state="done", attempts=1)],
    "greylisted": lambda: [waiting(900, jobs.SEND_MAIL, setback="postponed", not_before=ago(-9))],
    "one address was refused": lambda: [waiting(1, jobs.SEND_MAIL, state="failed")],
    "a failure was left as it is": lambda: [waiting(90_000, state="failed")],
}


@pytest.mark.parametrize("case", STUCK)
def test_stuck_work_is_not_called_well(health, case):
    reply = health(*STUCK[case]())
    assert reply.json()["jobs"] == "stuck"
    assert reply.status_code == 503


@pytest.mark.parametrize("case", MOVING)
def test_work_that_moves_is(health, case):
    assert health(*MOVING[case]()).status_code == 200


@pytest.mark.parametrize("service", ["web", "beat"])
def test_stuck_work_does_not_condemn_a_service_that_is_well(health, service):
    assert health(waiting(900), query=f"?for={service}").status_code == 200


def test_the_coordinator_is_told_that_work_is_not_moving(provider):
    Job.objects.create(**waiting(61))
    tab = Tab(provider.coordinator).open("/").follow("See the background jobs")
    assert "Reports or e-mails are not moving" in tab.text
