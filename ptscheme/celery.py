from celery import Celery

app = Celery(
    "ptscheme", include=["records.tasks", "participants.tasks", "rounds.tasks", "reports.tasks"]
)
app.conf.task_ignore_result = True  # the job row holds the outcome
app.conf.beat_schedule = {
    "close-due-rounds": {"task": "rounds.close_due_rounds", "schedule": 10.0},
    "send-reminders": {"task": "rounds.send_reminders", "schedule": 60.0},
    "forget-old-uploads": {"task": "participants.forget_old_uploads", "schedule": 3600.0},
}
app.set_default()
