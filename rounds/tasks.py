from celery import shared_task

from rounds import lifecycle


@shared_task(name="rounds.close_due_rounds")
def close_due_rounds() -> None:
    lifecycle.close_due_rounds()
