from celery import shared_task

from records import jobs, mail


@shared_task(name=jobs.SEND_MAIL)
def send_mail(job_id: int) -> None:
    jobs.run(job_id, mail.deliver)
