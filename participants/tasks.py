from datetime import timedelta

from celery import shared_task
from django.contrib.sessions.models import Session
from django.utils import timezone

from participants.models import Upload
from web import unsaved


@shared_task(name="participants.forget_old_uploads")
def forget_old_uploads() -> None:
    old = Upload.objects.filter(at__lt=timezone.now() - timedelta(days=1))
    if old.exists():  # the embedded worker asks often, and a delete takes SQLite's write lock
        old.delete()
    unsaved.forget_old()


@shared_task(name="participants.forget_old_sessions")
def forget_old_sessions() -> None:
    ended = Session.objects.filter(expire_date__lt=timezone.now())
    if ended.exists():
        ended.delete()
