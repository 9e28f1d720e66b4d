import os

from celery import Celery, signals
from kombu import Queue

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ptscheme.settings")

app = Celery(
    "ptscheme",
    task_cls="ptscheme.runtime.pool:PooledTask",
    include=[
        *("ptscheme.runtime.worker", "records.tasks", "participants.tasks"),
        *("rounds.tasks", "reports.tasks"),
    ],
)
app.config_from_object("django.conf:settings", namespace="CELERY")
SWEEP = "ptscheme.work"
PERIODIC = {
    "rounds.close_due_rounds": 10.0,
    "rounds.send_reminders": 60.0,
    "participants.forget_old_uploads": 3600.0,
    "participants.forget_old_sessions": 3600.0,
}
app.conf.beat_schedule = {
    task: {"task": task, "schedule": seconds} for task, seconds in {**PERIODIC, SWEEP: 5.0}.items()
}

# A worker takes from all three, unless its command names some.
app.conf.task_queues = [Queue(name, routing_key=name) for name in ("celery", "mail", "reports")]
app.conf.task_routes = {
    "records.send_mail": {"queue": "mail"},
    "reports.make_files": {"queue": "reports"},
}
# A job that reaches its limit is taken up again, and goes on from where it was.
_LIMITS = {"records.send_mail": 300, "reports.make_files": 3600}
app.conf.task_annotations = {
    task: {"soft_time_limit": seconds, "time_limit": seconds + 30}
    for task, seconds in _LIMITS.items()
}
app.conf.task_soft_time_limit, app.conf.task_time_limit = 60, 90
app.set_default()


@signals.setup_logging.connect
def _leave_logging_to_django(**_arguments: object) -> None:
    """Celery's own handlers would print the messages of exceptions."""
