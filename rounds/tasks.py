from celery import shared_task

from rounds import lifecycle, notices


@shared_task(name="rounds.close_due_rounds")
def close_due_rounds() -> None:
    lifecycle.close_due_rounds()


@shared_task(name="rounds.send_reminders")
def send_reminders() -> None:
    notices.send_reminders()
