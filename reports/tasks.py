from celery import shared_task

from records import jobs
from reports.publication import publishing


@shared_task(name="reports.make_files")
def make_files(job_id: int) -> None:
    jobs.run(job_id, publishing.make_files)
