"""What work is waiting, and whether it is moving: for the health check and the coordinator."""

from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db.models import Count, Min, Q
from django.utils import timezone

from records import jobs
from records.models import Job, Mail

_UNFINISHED = (Job.State.QUEUED, Job.State.RUNNING)
_LEAST_PATIENCE = 20  # seconds: a few sweeps, one of which makes up for a lost message


@dataclass(frozen=True)
class Backlog:
    oldest: Job | None  # of those that wait for a worker, or for another try
    failed: int
    held_mail: Job | None  # one of the messages that a fault of the set-up holds
    mail_is_delayed: bool
    is_stalled: bool  # a job has hung, or no worker takes those that are due

    @property
    def is_stuck(self) -> bool:
        return self.is_stalled or self.held_mail is not None


def _is_neglected(kind: str) -> bool:
    """Waiting is no fault while others of its kind are being done."""
    since = timezone.now() - timedelta(seconds=max(settings.JOB_LEASE_SECONDS, _LEAST_PATIENCE))
    moving = Q(state=Job.State.RUNNING) | Q(attempts__gt=0, alive_at__gt=since)
    return (
        jobs.due(kind).filter(not_before__lte=since).exists()
        and not Job.objects.filter(jobs.KINDS[kind], moving).exists()
    )


def _no_mail_gets_through() -> bool:
    """A server may put off every message, each as if it were the only one."""
    postponed = Job.objects.filter(state__in=_UNFINISHED, setback=Job.Setback.POSTPONED)
    old = postponed.filter(created_at__lt=timezone.now() - timedelta(hours=1))
    since = old.aggregate(first=Min("created_at"))["first"]
    return since is not None and not Mail.objects.filter(sent_at__gt=since).exists()


def _is_stalled() -> bool:
    return (
        Job.objects.filter(state__in=_UNFINISHED, setback=Job.Setback.INTERRUPTED).exists()
        or any(map(jobs.has_lapsed, Job.objects.filter(state=Job.State.RUNNING)))
        or any(map(_is_neglected, jobs.KINDS))
        or _no_mail_gets_through()
    )


def current() -> Backlog:
    unfinished = Job.objects.filter(state__in=_UNFINISHED)
    counts = Job.objects.filter(state__in=[*_UNFINISHED, Job.State.FAILED]).aggregate(
        unfinished=Count("pk", filter=Q(state__in=_UNFINISHED)),
        failed=Count("pk", filter=Q(state=Job.State.FAILED)),
    )
    if not counts["unfinished"]:
        return Backlog(None, counts["failed"], None, mail_is_delayed=False, is_stalled=False)
    return Backlog(
        oldest=unfinished.filter(state=Job.State.QUEUED).order_by("created_at", "id").first(),
        failed=counts["failed"],
        held_mail=unfinished.filter(setback=Job.Setback.HELD).order_by("not_before").last(),
        mail_is_delayed=unfinished.filter(jobs.KINDS[jobs.MAIL]).exclude(error="").exists(),
        is_stalled=_is_stalled(),
    )


def reports_have_just_failed() -> bool:
    """Only for a day, since a coordinator may rightly leave a failed job as it is."""
    failed = Job.objects.filter(jobs.KINDS[jobs.REPORTS], state=Job.State.FAILED)
    return failed.filter(alive_at__gt=timezone.now() - timedelta(days=1)).exists()
