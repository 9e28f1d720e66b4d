"""Outgoing mail: stored with its cause, sent by a job. Messages carry links, never scores."""

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _

from records import jobs
from records.models import Job, Mail


def mail_is_set_up() -> bool:
    return bool(settings.EMAIL_HOST)


def absolute_url(path: str) -> str:
    """Built from the configured address, never from a request's Host header."""
    return f"{settings.PUBLIC_URL}{path}"


@transaction.atomic
def queue_mail(recipient: str, subject: str, template: str, context: dict[str, object]) -> None:
    """Does nothing where no mail server is set."""
    if not mail_is_set_up():
        return
    subject = " ".join(subject.split())
    body = render_to_string(template, context).strip() + "\n"
    mail = Mail.objects.create(recipient=recipient, subject=subject, body=body)
    title = _("E-mail to %(to)s: %(subject)s") % {"to": recipient, "subject": subject}
    jobs.enqueue("records.send_mail", mail.pk, title)


def deliver(job: Job) -> None:
    unsent = Mail.objects.filter(pk=int(job.subject_id), sent_at=None)
    if mail := unsent.first():
        send_mail(mail.subject, mail.body, None, [mail.recipient])
        unsent.update(sent_at=timezone.now(), body="")
