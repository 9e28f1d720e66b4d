"""Real processes, hung, stalled and starved."""

import json
import os
import signal
from collections import Counter
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
import redis

from tests.production.test_nothing_lost import of_round, publish, wait_for_files
from tools.installations import Installation, wait_for
from tools.visitor import Visitor


def health(site):
    return Visitor(site).get("/healthz").json


@contextmanager
def broker(site):
    password = site.secrets["REDIS_PASSWORD"]
    with redis.Redis("127.0.0.1", site.redis_port, password=password) as client:
        yield client


def waiting_tasks(client, queue):
    return Counter(json.loads(each)["headers"]["task"] for each in client.lrange(queue, 0, -1))


def descendants(pid):
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            for child in map(int, listing.read_text().split()):
                yield child
                yield from descendants(child)


def stop_a_typesetter(site, service):
    def stopped():
        for pid in descendants(site.processes[service].pid):
            with suppress(OSError):
                if b"compiler.py" in Path(f"/proc/{pid}/cmdline").read_bytes():
                    os.kill(pid, signal.SIGSTOP)
                    return pid

    return wait_for(stopped, pause=0.01)


def forgot_password(site, sample):
    """Causes a message, and gives a test of whether it has been sent."""
    email = sample["laboratories"][0]["email"]
    sent = f"records_mail WHERE kind = 'password_reset' AND recipient = '{email}'"
    before = site.count(sent)
    Visitor(site).post("/password/forgotten/", email=email)
    return lambda: site.count(f"{sent} AND sent_at IS NOT NULL") > before


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="needs Linux")
def test_a_job_whose_typesetter_hangs_is_given_up_and_done_again(site):
    sample = site.sample("evaluated", 10, 1)
    publish(site, sample)
    stop_a_typesetter(site, "worker" if "worker" in site.processes else "web")
    wait_for(lambda: health(site)["jobs"] == "stuck")
    wait_for_files(site, sample)
    assert site.count(of_round("reports_reportfile", sample)) == 10
    wait_for(lambda: health(site)["jobs"] == "ok")


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="needs Linux")
def test_a_frozen_process_of_the_pool_is_ended_and_its_job_done_again(production):
    site, sample = production, production.sample("evaluated", 3, 1)
    publish(site, sample)
    typesetter, worker = stop_a_typesetter(site, "worker"), site.processes["worker"].pid
    *_parents, frozen = (pid for pid in descendants(worker) if typesetter in descendants(pid))
    os.kill(frozen, signal.SIGSTOP)
    try:
        wait_for(lambda: frozen not in descendants(worker))
    finally:
        with suppress(ProcessLookupError):
            os.kill(frozen, signal.SIGCONT)
    wait_for_files(site, sample)
    assert site.count(of_round("reports_reportfile", sample)) == 3


def test_mail_goes_while_reports_fill_the_worker_of_release_0_1_0(production):
    site, sample = production, production.sample("evaluated", 3, 1)
    command = (
        "celery --app ptscheme.celery worker --concurrency 2 --without-gossip --without-mingle"
    )
    assert site.services["worker"]["command"] == command.split()
    publish(site, sample)
    wait_for_files(site, sample)
    # Three jobs, which wait at this table with a long lease.
    job = "INSERT INTO records_job (task, subject_id, title, state, attempts, steps_done, steps, "
    job += "error, created_at, not_before, alive_at) "
    job += "VALUES ('reports.make_files', '', 'waits', 'queued', 5, 0, 1, '', now(), now(), now())"
    with site.another_connection() as holder:
        holder.execute("LOCK reports_report")
        for _n in range(3):
            site.query(job)
        try:
            running = "records_job WHERE title = 'waits' AND state = 'running'"
            wait_for(lambda: site.count(running) == 2)
            wait_for(forgot_password(site, sample))
            assert site.count(running) == 2
        finally:
            holder.rollback()
            site.query("DELETE FROM records_job WHERE title = 'waits'")


@pytest.mark.skipif(os.name == "nt", reason="needs a named pipe")
def test_mail_goes_while_the_embedded_server_is_busy_with_reports(smtp):
    with Installation() as site:
        site.environment |= smtp.variables
        sample = site.up().sample("evaluated", 3, 1)
        # The reports wait for their logo, which is a pipe that nobody writes to.
        (site.data / "files").mkdir(exist_ok=True)
        os.mkfifo(site.data / "files" / "logo")
        logo = "0" * 32
        site.query(
            "INSERT INTO records_storedfile (id, path, content_type, size, sha256) "
            f"VALUES ('{logo}', 'logo', 'image/png', 0, '')"
        )
        site.query(f"UPDATE participants_provider SET logo_id = '{logo}'")
        publish(site, sample)
        making = (
            "records_job WHERE task = 'reports.make_files' AND state = 'running' AND attempts = 1"
        )
        wait_for(lambda: site.count(making))
        assert Visitor(site).get("/logo.png").status == 503
        wait_for(forgot_password(site, sample))
        assert site.count(making) == 1


def test_nothing_piles_up_while_workers_are_down_and_lost_messages_lose_nothing(production):
    site, sample = production, production.sample("open", 1, 1)
    wait_for(lambda: site.count("records_job WHERE state IN ('queued', 'running')") == 0)
    site.kill("worker")
    try:
        with broker(site) as client:
            is_sent = forgot_password(site, sample)
            wait_for(lambda: client.llen("mail"))
            client.lpush("celery", *['{"headers": {"task": "ptscheme.work"}}'] * 5000)  # by 0.1.0
            wait_for(lambda: waiting_tasks(client, "celery")["ptscheme.work"] == 1)
            first = client.lrange("celery", 0, -1)
            wait_for(lambda: client.lrange("celery", 0, -1) not in ([], first))
            assert max(waiting_tasks(client, "celery").values(), default=1) == 1
            assert waiting_tasks(client, "mail") == {"records.send_mail": 1}
            assert health(site)["oldest_waiting_job"]["kind"] == "mail"
            client.flushall()
    finally:
        site.start("worker", wait=False)
    assert wait_for(is_sent)


@pytest.mark.parametrize(("service", "key"), [("redis", "queue"), ("database", "database")])
def test_health_answers_while_a_server_is_frozen(production, service, key):
    wait_for(lambda: health(production)[key] == "ok")
    leader = production.processes[service].pid
    frozen = [leader, *descendants(leader)]
    for pid in frozen:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGSTOP)
    try:
        assert health(production)[key] == "down"
    finally:
        for pid in frozen:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGCONT)
