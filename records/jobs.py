"""Queue, claim and retry background jobs. A job's work must be harmless to run twice."""

import logging
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser
from django.db import DatabaseError, connection, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from records import audit
from records.models import Job, Pulse
from records.refusal import Refusal

logger = logging.getLogger(__name__)
wake_up = threading.Event()

# A job that takes the server down with it must not do so at every start.
_MOST_INTERRUPTIONS = 5
_PULSE = timedelta(seconds=20)
_LONGEST_WAIT = timedelta(minutes=15)


class Unavailable(Exception):
    """A service that the job needs is down. The job is tried again for as long as it takes."""

    def __init__(self, cause: str, *, for_all: bool) -> None:
        super().__init__(cause[:1000])
        self.for_all = for_all  # whether others of its kind would only wait for the same timeout


def enqueue(task: str, subject_id: object, title: str, steps: int = 1) -> Job:
    """Call in the transaction that gives the job its cause."""
    job = Job.objects.create(task=task, subject_id=str(subject_id), title=title, steps=steps)
    transaction.on_commit(wake_up.set)
    return job


def next_due() -> Job | None:
    due = Job.objects.filter(state=Job.State.QUEUED, not_before__lte=timezone.now())
    return due.order_by("not_before", "id").first()


def _postpone(job: Job, error: Unavailable) -> None:
    later = timezone.now() + min(timedelta(minutes=2 ** min(job.attempts - 1, 10)), _LONGEST_WAIT)
    others = Q(task=job.task, state=Job.State.QUEUED) if error.for_all else Q()
    waiting = Job.objects.filter(Q(pk=job.pk) | others)
    waiting.update(state=Job.State.QUEUED, not_before=later, error=str(error))


def note_pulse() -> None:
    now = timezone.now()
    if not Pulse.objects.filter(at__gt=now - _PULSE).exists():
        Pulse.objects.update_or_create(pk=1, defaults={"at": now})


def worker_is_alive() -> bool:
    return Pulse.objects.filter(at__gt=timezone.now() - 4 * _PULSE).exists()


@contextmanager
def _kept_alive(row: QuerySet[Job]) -> Iterator[None]:
    """Renew the claim from a thread, since one step of the work may outlast it."""
    ended = threading.Event()

    def renew() -> None:
        while not ended.wait(settings.JOB_LEASE_SECONDS / 4):
            with suppress(DatabaseError):
                row.update(alive_at=timezone.now())
                note_pulse()
            connection.close()

    threading.Thread(target=renew, name="job-claim", daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def run(job_id: int, work: Callable[[Job], None]) -> None:
    """Claim the job and do its work. A worker whose claim has lapsed no longer alters the row."""
    claim, queued = uuid.uuid4(), Job.objects.filter(pk=job_id, state=Job.State.QUEUED)
    if not queued.update(
        state=Job.State.RUNNING, attempts=F("attempts") + 1, claim=claim, alive_at=timezone.now()
    ):
        return
    job, row = Job.objects.get(pk=job_id), Job.objects.filter(pk=job_id, claim=claim)
    try:
        with _kept_alive(row):
            work(job)
    except Unavailable as error:
        logger.warning("Job %s (%s) will be tried again.", job.pk, job.task)
        _postpone(job, error)
    except Exception as error:
        logger.exception("Job %s (%s) failed.", job.pk, job.task)
        cause = str(error) if isinstance(error, Refusal) else f"{type(error).__name__}: {error}"
        row.update(state=Job.State.FAILED, error=cause[:1000])
    else:
        row.update(state=Job.State.DONE, steps_done=F("steps"), error="")


def report_progress(job: Job, steps_done: int) -> None:
    Job.objects.filter(pk=job.pk).update(steps_done=steps_done)


@transaction.atomic
def retry(*, actor: AbstractBaseUser, job: Job) -> None:
    failed = Job.objects.filter(pk=job.pk, state=Job.State.FAILED)
    if failed.update(state=Job.State.QUEUED, attempts=0, error="", not_before=timezone.now()):
        audit.record(actor, "job.retried", job)
        transaction.on_commit(wake_up.set)


def requeue_interrupted(*, none_is_running: bool = False) -> None:
    """Those whose worker has stopped renewing its claim."""
    lease = timedelta(seconds=0 if none_is_running else settings.JOB_LEASE_SECONDS)
    lapsed = Job.objects.filter(state=Job.State.RUNNING, alive_at__lte=timezone.now() - lease)
    if lapsed.exists():
        lapsed.filter(attempts__gte=_MOST_INTERRUPTIONS).update(
            state=Job.State.FAILED,
            claim=None,
            error=_("The server stopped each time this job ran."),
        )
        lapsed.update(state=Job.State.QUEUED, claim=None)
