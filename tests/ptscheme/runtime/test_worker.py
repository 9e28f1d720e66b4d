import threading
from queue import SimpleQueue

import pytest

from ptscheme.celery import PERIODIC, SWEEP, app
from ptscheme.runtime.worker import Lane
from records import jobs


def test_a_lane_whose_thread_hangs_goes_on_in_another(monkeypatch):
    threads = SimpleQueue()

    def hang():
        threads.put(threading.current_thread())
        threading.Event().wait()

    lane = Lane("test", hang)
    first = threads.get(timeout=60)
    monkeypatch.setattr(jobs, "hung_threads", lambda: [first])
    lane.replace_if_hung()
    assert threads.get(timeout=60) is not first


def test_every_task_is_beat_s_or_has_the_queue_of_its_kind():
    app.loader.import_default_modules()
    own = {name for name in app.tasks if not name.startswith("celery.")} - {SWEEP, *PERIODIC}
    assert app.conf.task_routes == {name: {"queue": jobs.kind_of(name)} for name in own}


@pytest.mark.parametrize("task", ["records.send_mail", "reports.make_files"])
def test_a_job_has_time_to_put_itself_back_before_celery_kills_it(task):
    app.loader.import_default_modules()
    assert 0 < app.tasks[task].soft_time_limit < app.tasks[task].time_limit
