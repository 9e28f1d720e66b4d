"""Outside services that take a connection and then say nothing."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.cache import caches
from django.core.files.storage import default_storage
from django.db import OperationalError

from participants import logo, organisations
from participants.models import Provider
from ptscheme.errors import server_error
from records import files, storage
from records.cache import WaryRedisCache, cached
from tests.support import stalling
from tests.support.pages import Tab
from tests.support.pictures import png
from tests.support.refusals import refused
from tools.installations import wait_for

# boto leaves its connections to the collector.
pytestmark = pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")


@pytest.fixture
def bucket(db, settings):
    with stalling.bucket() as server:
        options = {"backend": "storages.backends.s3.S3Storage", "options": server.options}
        timed = {"BACKEND": "records.storage.TimedStorage", "OPTIONS": options}
        settings.STORAGES = settings.STORAGES | {"default": timed}
        yield server


@pytest.fixture
def stored_logo(provider, bucket):
    organisations.set_up_provider(actor=provider.coordinator, details={}, logo=png())
    return Provider.current().logo


def stall(bucket, settings):
    bucket.answering.clear()
    bucket.requests.clear()
    settings.STORAGE_TIMEOUT_SECONDS = 0.2


def test_a_file_comes_back_from_s3_as_it_went(bucket):
    stored = files.store(b"report", "application/pdf")
    assert files.read(stored) == b"report"
    assert default_storage.open(stored.path).read() == b"report"


def test_storing_in_a_stalled_store_is_refused(bucket, settings):
    stall(bucket, settings)
    with refused("could not store a file (The file store does not answer)", kind=files.StoreFailed):
        files.store(b"report", "application/pdf")


def test_a_store_that_has_stalled_keeps_one_reader_and_is_used_once_it_answers(bucket, settings):
    stored = files.store(b"report", "application/pdf")
    stall(bucket, settings)
    with pytest.raises(files.Unreadable, match="does not answer"):
        files.read(stored)
    settings.STORAGE_TIMEOUT_SECONDS = 100
    with ThreadPoolExecutor(1) as pool:
        trial = pool.submit(files.read, stored)
        wait_for(lambda: len(bucket.requests) == 2)
        with pytest.raises(files.Unreadable, match="does not answer"):
            files.read(stored)
        bucket.answering.set()
    assert trial.result() == b"report"
    assert files.read(stored) == b"report"


def test_the_first_readers_of_a_stalled_store_leave_a_thread_free(bucket, settings, monkeypatch):
    stored = files.store(b"report", "application/pdf")
    stall(bucket, settings)
    settings.STORAGE_TIMEOUT_SECONDS = 30
    monkeypatch.setattr(storage, "_LAST_THREAD_SECONDS", 0.1, raising=False)
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(files.read, stored)
        wait_for(lambda: bucket.requests)
        for _n in range(4):
            with pytest.raises(files.Unreadable, match="does not answer"):
                files.read(stored)
        assert not first.done()
        assert len(bucket.requests) <= 2
        bucket.answering.set()
    assert first.result() == b"report"
    assert files.read(stored) == b"report"


def test_a_store_that_answers_serves_every_thread_at_once(bucket, monkeypatch):
    stored = files.store(b"report", "application/pdf")
    monkeypatch.setattr(storage, "_LAST_THREAD_SECONDS", 30, raising=False)
    bucket.answering.clear()
    bucket.requests.clear()
    with ThreadPoolExecutor(2) as pool:
        readings = pool.map(files.read, [stored] * 2)
        wait_for(lambda: len(bucket.requests) == 2)
        bucket.answering.set()
    assert list(readings) == [b"report"] * 2


def test_papers_that_need_only_the_logo_are_made_during_a_stall(
    provider, stored_logo, bucket, settings
):
    trial = provider.plan(1).open()
    wait_for(lambda: logo.from_memory(stored_logo))
    stall(bucket, settings)
    for page in ("labels", "protocol", "packing_list"):
        assert trial.coordinator_tab(page).response.content.startswith(b"%PDF")


@pytest.mark.parametrize("error", [files.Unreadable, OperationalError])
def test_an_outage_does_not_send_a_coordinator_to_the_provider(rf, error):
    try:
        raise error
    except error:
        page = " ".join(server_error(rf.get("/")).text.split())
    assert "whoever runs the site" in page
    assert "provider" not in page


def test_the_logo_is_served_while_the_store_is_stalled(stored_logo, bucket, settings):
    wait_for(lambda: logo.from_memory(stored_logo))
    stall(bucket, settings)
    assert Tab().open("/logo.png").response.content == png()
    assert bucket.requests == []


def test_with_a_cold_cache_no_request_stays_with_a_stalled_store(stored_logo, bucket, monkeypatch):
    monkeypatch.setattr(logo, "_FIRST_WAITS", 0.1)
    monkeypatch.setattr(logo, "_OTHERS_WAIT", 0.1)
    bucket.answering.clear()
    assert [Tab().open("/logo.png").status for _n in range(9)] == [503] * 9
    assert [each.name for each in threading.enumerate()].count("logo") == 1
    bucket.answering.set()
    assert wait_for(lambda: logo.from_memory(stored_logo)) == png()


def test_a_browser_keeps_the_logo_until_there_is_a_new_one(provider):
    def address():
        organisations.set_up_provider(actor=provider.coordinator, details={}, logo=png())
        return Tab().open("/").page.select_one(".brand img")["src"]

    old, new = address(), address()
    assert old != new
    assert "no-store" not in Tab().open(new).response["Cache-Control"]
    assert "no-store" in Tab().open(old).response["Cache-Control"]


def test_a_stalled_redis_costs_one_time_out_and_not_one_for_each_question(settings, monkeypatch):
    monkeypatch.setattr(WaryRedisCache, "_resting_until", 0.0)
    with stalling.silent_port() as port:
        shared = {"BACKEND": "records.cache.WaryRedisCache", "OPTIONS": {"socket_timeout": 0.1}}
        shared["LOCATION"] = f"redis://127.0.0.1:{port}"
        settings.CACHES = settings.CACHES | {"shared": shared}
        assert cached(lambda: 7, "key") == 7
        with pytest.raises(ConnectionError, match="a moment ago"):
            caches["shared"].get("key")
