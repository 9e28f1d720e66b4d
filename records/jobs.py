"""Queue, claim and retry background jobs. A job's work must be harmless to run twice."""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta

from celery.exceptions import SoftTimeLimitExceeded
from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser
from django.db import OperationalError, transaction
from django.db.models import F, Min, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from records import audit
from records.models import Job, Pulse
from records.refusal import Refusal

logger = logging.getLogger(__name__)
wake_up = threading.Event()

SEND_MAIL = "records.send_mail"
# Each kind has a queue of its own, so that neither waits behind the other.
MAIL, REPORTS = "mail", "reports"
KINDS = {MAIL: Q(task=SEND_MAIL), REPORTS: ~Q(task=SEND_MAIL)}

# A job that hangs, or takes the server down with it, must not do so for ever.
_MOST_INTERRUPTIONS = 5
_PULSE = timedelta(seconds=20)
_SHORTEST_WAIT, _LONGEST_WAIT = timedelta(minutes=1), timedelta(minutes=15)


class Failed(Exception):
    """The job cannot be done, for a cause that is shown as it is."""


class Needless(Exception):
    """The job has lost its purpose, for a cause that is shown as it is."""


class Postponed(Exception):
    """The job goes to the back, and is tried again for as long as it takes."""


class Held(Exception):
    """The set-up is at fault. Others of the job's kind wait too, unless it is held ``alone``."""

    def __init__(self, cause: str, *, alone: bool = False) -> None:
        super().__init__(cause)
        self.alone = alone


class _ClaimLost(Exception):
    """The job was given up while this worker still had it."""


@dataclass
class _Turn:
    job: Job
    progressed_at: float = field(default_factory=time.monotonic)


_turns: dict[threading.Thread, _Turn] = {}  # the jobs that this process is running


def enqueue(task: str, subject_id: object, title: str, steps: int = 1) -> Job:
    """Call in the transaction that gives the job its cause."""
    job = Job.objects.create(task=task, subject_id=str(subject_id), title=title, steps=steps)
    transaction.on_commit(wake_up.set)
    return job


def kind_of(task: str) -> str:
    return MAIL if task == SEND_MAIL else REPORTS


def due(kind: str | None = None) -> QuerySet[Job]:
    """In their turn: one that has been tried comes after all that have not."""
    waiting = Job.objects.filter(state=Job.State.QUEUED, not_before__lte=timezone.now())
    return waiting.filter(KINDS[kind] if kind else Q()).order_by("attempts", "id")


def note_pulse() -> None:
    now = timezone.now()
    if not Pulse.objects.filter(at__gt=now - _PULSE).exists():
        Pulse.objects.update_or_create(pk=1, defaults={"at": now})


def worker_is_alive() -> bool:
    return Pulse.objects.filter(at__gt=timezone.now() - 4 * _PULSE).exists()


def lease(job: Job) -> timedelta:
    """How long it may go without progress. Each interruption doubles it: it may be merely slow."""
    # A mail server gets its whole time-out, or a slow one would be sent the message twice.
    least = settings.EMAIL_TIMEOUT + 10 if job.task == SEND_MAIL else 0
    earlier = min(max(job.attempts - job.postponements - 1, 0), _MOST_INTERRUPTIONS)
    return timedelta(seconds=max(settings.JOB_LEASE_SECONDS, least) << earlier)


def has_lapsed(job: Job) -> bool:
    return job.alive_at + lease(job) <= timezone.now()


def hung_threads() -> list[threading.Thread]:
    """Those of this process whose job has made no progress for the length of its lease."""
    now = time.monotonic()
    return [
        thread
        for thread, turn in _turns.copy().items()
        if now - turn.progressed_at > lease(turn.job).total_seconds()
    ]


def longest_lease() -> timedelta:
    """Of the jobs that this process is running, or else the usual one."""
    leases = (lease(turn.job) for turn in _turns.copy().values())
    return max(leases, default=timedelta(seconds=settings.JOB_LEASE_SECONDS))


def _claimed(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, claim=job.claim)


def report_progress(job: Job, steps_done: int) -> None:
    """Renew the lease, as nothing else does. Call outside a transaction, as often as you like."""
    now, gained = timezone.now(), steps_done - job.steps_done
    if turn := _turns.get(threading.current_thread()):
        turn.progressed_at = time.monotonic()
    if now - job.alive_at < lease(job) / 10 and gained <= job.steps // 100:
        return
    recovered = {"setback": "", "error": ""} if gained > 0 else {}
    if not _claimed(job).update(alive_at=now, steps_done=steps_done, **recovered):
        raise _ClaimLost
    job.alive_at, job.steps_done = now, steps_done


def note_progress() -> None:
    """A part of a step is done, of the job that this thread is running, if there is one."""
    if turn := _turns.get(threading.current_thread()):
        report_progress(turn.job, turn.job.steps_done)


def _storable(cause: object) -> str:
    """PostgreSQL would refuse a NUL, and the job would then stay running."""
    return "".join(c if c.isprintable() else " " for c in str(cause)[:1000])


def _postpone(job: Job, error: Postponed | Held) -> None:
    """It waits as long again as the fault has lasted, within limits."""
    now, is_held = timezone.now(), isinstance(error, Held)
    others = Job.objects.filter(task=job.task, state=Job.State.QUEUED)
    held = others.filter(setback=Job.Setback.HELD) if is_held else others.none()
    since = min(held.aggregate(first=Min("created_at"))["first"] or now, job.created_at)
    changes = {
        "not_before": now + min(max(now - since, _SHORTEST_WAIT), _LONGEST_WAIT),
        "setback": Job.Setback.HELD if is_held else Job.Setback.POSTPONED,
        "error": _storable(error),
    }
    if isinstance(error, Held) and not error.alone:
        others.update(**changes)
    _claimed(job).update(
        state=Job.State.QUEUED, claim=None, postponements=F("postponements") + 1, **changes
    )


def hold_failed(rows: QuerySet[Job]) -> None:
    """For those whose failure has turned out to be the set-up's."""
    rows.filter(state=Job.State.FAILED).update(
        state=Job.State.QUEUED,
        claim=None,
        setback=Job.Setback.HELD,
        postponements=F("postponements") + 1,
        not_before=timezone.now() + _SHORTEST_WAIT,
    )


def release_held() -> None:
    """Call when the set-up is known to work, or may have changed."""
    held = Job.objects.filter(state=Job.State.QUEUED, setback=Job.Setback.HELD)
    if held.exists():
        held.update(not_before=timezone.now(), setback="", error="")
        wake_up.set()


def _interrupt(job: Job, row: QuerySet[Job], cause: str = "") -> None:
    if job.attempts - job.postponements >= _MOST_INTERRUPTIONS:
        error = cause or _("Each time this job ran, it hung or the server stopped.")
        row.update(state=Job.State.FAILED, claim=None, setback="", error=error)
    else:
        row.update(state=Job.State.QUEUED, claim=None, setback=Job.Setback.INTERRUPTED)


@contextmanager
def _turn_of(job: Job) -> Iterator[None]:
    _turns[thread := threading.current_thread()] = _Turn(job)
    try:
        yield
    finally:
        _turns.pop(thread, None)


def run(job_id: int, work: Callable[[Job], None]) -> None:
    """Claim the job and do its work. A worker whose claim has lapsed no longer alters the row."""
    claim, queued = uuid.uuid4(), due().filter(pk=job_id)
    queued.update(
        state=Job.State.RUNNING, attempts=F("attempts") + 1, claim=claim, alive_at=timezone.now()
    )
    if (job := Job.objects.filter(pk=job_id, claim=claim).first()) is None:
        return
    row = _claimed(job)
    try:
        with _turn_of(job):
            work(job)
    except _ClaimLost:
        logger.warning("Job %s (%s) went on after it had been given up.", job.pk, job.task)
    except Needless as error:
        row.update(state=Job.State.CANCELLED, setback="", error=_storable(error))
    except (Postponed, Held) as error:
        logger.warning("Job %s (%s) will be tried again.", job.pk, job.task)
        _postpone(job, error)
    except Exception as error:
        logger.exception("Job %s (%s) failed.", job.pk, job.task)
        cause = error if isinstance(error, Refusal | Failed) else f"{type(error).__name__}: {error}"
        # One that hung before it failed is treated as if the sweep had found it first.
        if isinstance(error, SoftTimeLimitExceeded | OperationalError) or has_lapsed(job):
            _interrupt(job, row, _storable(cause))
        else:
            row.update(state=Job.State.FAILED, setback="", error=_storable(cause))
    else:
        row.update(state=Job.State.DONE, steps_done=F("steps"), setback="", error="")


def requeue_interrupted(*, none_is_running: bool = False) -> None:
    """Those that have made no progress for the length of their lease."""
    for job in Job.objects.filter(state=Job.State.RUNNING):
        if none_is_running or has_lapsed(job):
            logger.warning("Job %s (%s) made no progress, and is given up.", job.pk, job.task)
            _interrupt(job, _claimed(job).filter(state=Job.State.RUNNING, alive_at=job.alive_at))


def retryable(kind: str | None = None) -> QuerySet[Job]:
    """Those that have failed, and those that wait after a fault."""
    troubled = Q(state=Job.State.FAILED) | (Q(state=Job.State.QUEUED) & ~Q(error=""))
    return Job.objects.filter(troubled, KINDS[kind] if kind else Q())


def _start_afresh(rows: QuerySet[Job]) -> int:
    transaction.on_commit(wake_up.set)
    fresh = {"attempts": 0, "postponements": 0, "setback": "", "error": ""}
    return rows.update(state=Job.State.QUEUED, not_before=timezone.now(), **fresh)


@transaction.atomic
def retry(*, actor: AbstractBaseUser, job: Job) -> None:
    if _start_afresh(retryable().filter(pk=job.pk)):
        audit.record(actor, "job.retried", job)


@transaction.atomic
def retry_all(*, actor: AbstractBaseUser, kind: str | None = None) -> int:
    if number := _start_afresh(retryable(kind)):
        audit.record(actor, "job.all-retried", number)
    return number
