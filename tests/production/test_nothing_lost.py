"""Real processes, killed and raced."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException

from tools.installations import wait_for
from tools.visitor import Visitor


def of_round(table, sample):
    return (
        f"{table} JOIN rounds_enrolment e ON e.id = enrolment_id AND e.round_id = {sample['round']}"
    )


def receipts(site, sample):
    """With the number of results under each."""
    results = "(SELECT count(*) FROM rounds_result WHERE submission_id = s.id)"
    return dict(
        site.query(f"SELECT receipt, {results} FROM {of_round('rounds_submission s', sample)}")
    )


def submit_all(site, sample, once_some_are_in):
    def submit(account):
        try:
            return Visitor(site, account).submit()
        except (OSError, HTTPException):
            return None

    with ThreadPoolExecutor(8) as pool:
        sending = [pool.submit(submit, account) for account in sample["laboratories"]]
        sending[8].result()
        once_some_are_in()
    return [each.result() for each in sending]


def publish(site, sample, who="coordinator"):
    path = f"/api/v1/rounds/{sample['round']}/publication/"
    return Visitor(site, sample[who]).post(path, evaluation_number=1)


def files_state(site, sample):
    path = f"/api/v1/rounds/{sample['round']}/publication/"
    return Visitor(site, sample["coordinator"]).get(path).json


def wait_for_files(site, sample, state="done"):
    wait_for(lambda: files_state(site, sample)["files"] == state, pause=0.3)


def assert_verified(site):
    verified = site.ptscheme("verify")
    assert verified.returncode == 0, verified.stdout + verified.stderr


def test_every_submission_that_got_a_receipt_survives_kill_9(site):
    sample = site.sample("open", 60, 3)
    replies = submit_all(site, sample, lambda: site.kill("web"))
    site.start("web")
    given = {reply.json["receipt"] for reply in replies if reply and reply.body}
    stored = receipts(site, sample)
    assert 0 < len(given) < 60
    assert given <= stored.keys()
    assert set(stored.values()) == {3}  # none is there in part
    again = submit_all(site, sample, lambda: None)
    assert {reply.json["receipt"] for reply in again} == receipts(site, sample).keys() >= given


def test_a_submission_that_races_the_close_is_either_scored_or_refused(site):
    sample = site.sample("open", 60, 1)
    coordinator, round = Visitor(site, sample["coordinator"]), f"/api/v1/rounds/{sample['round']}/"
    at_the_close = {}

    def close():
        assert coordinator.post(f"{round}close/").status == 200
        at_the_close.update(receipts(site, sample))

    replies = submit_all(site, sample, close)
    assert {reply.status for reply in replies} == {201, 409}
    given = {reply.json["receipt"] for reply in replies if reply.status == 201}
    assert given == at_the_close.keys() == receipts(site, sample).keys()
    assert coordinator.post(f"{round}evaluation/").json["measurands"][0]["n"] == len(given)


def test_colleagues_who_submit_at_once_each_get_a_version_and_lose_nothing(production):
    sample = production.sample("open", 1, 6)
    [account] = sample["laboratories"]
    each_one = [Visitor(production, account | {"results": [each]}) for each in account["results"]]
    with ThreadPoolExecutor(6) as pool:
        versions = [reply.json["version"] for reply in pool.map(Visitor.submit, each_one)]
    assert sorted(versions) == sorted(receipts(production, sample).values()) == [1, 2, 3, 4, 5, 6]


def test_of_two_people_who_publish_at_once_one_succeeds(site):
    sample = site.sample("evaluated", 5, 1)
    with ThreadPoolExecutor(4) as pool:
        replies = pool.map(lambda who: publish(site, sample, who), ["coordinator", "colleague"] * 2)
    assert sorted(reply.status for reply in replies) == [201, 409, 409, 409]
    wait_for_files(site, sample)
    assert site.count(f"reports_report WHERE round_id = {sample['round']}") == 1


def test_reports_are_made_once_after_a_worker_is_killed_and_redis_is_emptied(production, smtp):
    site = production
    sample, other = site.sample("evaluated", 40, 2), site.sample("open", 1, 1)
    files, laboratory = of_round("reports_reportfile", sample), sample["laboratories"][0]
    # Holding the last laboratory's row keeps the worker from finishing before it is killed.
    site.query("BEGIN")
    last = f"round_id = {sample['round']} ORDER BY code DESC LIMIT 1"
    site.query(f"SELECT 1 FROM rounds_enrolment WHERE {last} FOR UPDATE")
    try:
        code = publish(site, sample).json["number"].removesuffix("-R1")
        wait_for(lambda: site.count(files) >= 2, pause=0.005)
        site.kill("worker")
        site.kill("redis")
        first = set(site.query(f"SELECT file_id FROM {files}"))
    finally:
        site.query("ROLLBACK")
    try:
        assert (
            site.count(f"records_mail WHERE kind = 'published' AND round_id = {sample['round']}")
            == 0
        )
        scores = f"/my/rounds/{laboratory['enrolment']}/scores/"
        assert Visitor(site, laboratory).get(scores).status == 404
        assert Visitor(site, other["laboratories"][0]).submit().status == 201
        assert Visitor(site).get("/healthz").json["queue"] == "down"
        assert site.is_healthy("web")
    finally:
        site.start("redis")
        site.start("worker", wait=False)
    wait_for_files(site, sample)
    made = set(site.query(f"SELECT file_id FROM {files}"))
    assert len(made) == 40
    assert first < made
    wait_for(lambda: site.count("records_mail WHERE sent_at IS NULL") == 0)
    told = Counter(to for to, text in smtp.handler if f"{code} are ready" in text)
    assert told == Counter(each["email"] for each in sample["laboratories"])
    assert Visitor(site, laboratory).get(scores).status == 200
    assert_verified(site)


def test_a_failing_file_store_gives_a_clear_error_and_a_job_that_can_be_retried(site):
    sample, store = site.sample("evaluated", 5, 1), site.data / "files"
    store.mkdir(exist_ok=True)
    aside = store.rename(site.data / "aside")
    store.touch()  # nothing can be written below a plain file, even by root
    try:
        publish(site, sample)
        wait_for_files(site, sample, "failed")
    finally:
        store.unlink()
        aside.rename(store)
    assert "could not store a file (Not a directory)" in files_state(site, sample)["error"]
    [(job,)] = site.query("SELECT id FROM records_job WHERE state = 'failed'")
    Visitor(site, sample["coordinator"]).post(f"/settings/jobs/{job}/retry/")
    wait_for_files(site, sample)
    assert_verified(site)


def test_a_backup_of_a_busy_sqlite_server_is_restored_into_postgresql(embedded, production):
    published, busy = embedded.sample("evaluated", 5, 2), embedded.sample("open", 30, 2)
    publish(embedded, published)
    wait_for_files(embedded, published)
    backup = embedded.folder / "backup.zip"
    with ThreadPoolExecutor(1) as pool:
        before = {Visitor(embedded, busy["laboratories"][0]).submit().json["receipt"]}
        backing_up, n = pool.submit(embedded.ptscheme, "backup", backup), 0
        while not backing_up.done():
            account = busy["laboratories"][(n := n + 1) % 30]
            account["results"][0]["result"] = str(n)
            assert Visitor(embedded, account).submit().status == 201
    assert backing_up.result().returncode == 0, backing_up.result().stderr

    kept = production.sample("open", 1, 1)
    refused = production.ptscheme("restore", backup)
    assert refused.returncode == 2
    assert "--overwrite" in refused.stderr
    assert Visitor(production, kept["laboratories"][0]).submit().status == 201
    restored = production.ptscheme("restore", backup, "--overwrite")
    assert restored.returncode == 0, restored.stderr
    assert len(list(production.data.glob("backups/*-before-restore.zip"))) == 1
    assert_verified(production)

    carried = receipts(production, busy)
    assert before < carried.keys() <= receipts(embedded, busy).keys()
    assert set(carried.values()) == {2}
    reader = published["laboratories"][0]
    old, new = Visitor(embedded, reader), Visitor(production, reader)
    scores, reports = (
        f"/api/v1/my/rounds/{reader['enrolment']}/{p}/" for p in ("scores", "reports")
    )
    assert new.get(scores).json == old.get(scores).json
    pdf = "/api" + old.get(reports).json["results"][0]["url"].partition("/api")[2]
    assert (new.get(pdf).body[:4], new.get(pdf).body) == (b"%PDF", old.get(pdf).body)
    account["results"][0]["result"] = "0.5"
    assert Visitor(production, account).submit().status == 201  # ids go on where they stopped
