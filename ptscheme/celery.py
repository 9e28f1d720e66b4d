import os

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ptscheme.settings")

app = Celery(
    "ptscheme",
    include=[
        *("ptscheme.runtime.worker", "records.tasks", "participants.tasks"),
        *("rounds.tasks", "reports.tasks"),
    ],
)
app.config_from_object("django.conf:settings", namespace="CELERY")
WORK = "ptscheme.work"
PERIODIC = {
    "rounds.close_due_rounds": 10.0,
    "rounds.send_reminders": 60.0,
    "participants.forget_old_uploads": 3600.0,
    "participants.forget_old_sessions": 3600.0,
}
app.conf.beat_schedule = {
    # One that has waited for a whole period is dropped, since the next is on its way.
    task: {"task": task, "schedule": seconds, "options": {"expires": seconds}}
    for task, seconds in {**PERIODIC, WORK: 5.0}.items()
}
app.set_default()


@signals.setup_logging.connect
def _leave_logging_to_django(**_arguments: object) -> None:
    """Celery's own handlers would print the messages of exceptions."""
