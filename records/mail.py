"""Outgoing mail: stored with its cause, sent by a job. Messages carry links, never scores."""

import smtplib
from collections.abc import Mapping
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.crypto import salted_hmac

from records import jobs
from records.models import Job, Mail


def mail_is_set_up() -> bool:
    return bool(settings.EMAIL_HOST)


def absolute_url(path: str) -> str:
    """Built from the configured address, never from a request's Host header."""
    return f"{settings.PUBLIC_URL}{path}"


@transaction.atomic
def queue_mail(
    recipient: str,
    kind: str,
    context: Mapping[str, object],
    *,
    language: str = "",
    round_id: int | None = None,
) -> None:
    """From the template of its kind, whose first line is the subject.

    Does nothing where no mail server is set.
    """
    if not mail_is_set_up():
        return
    with translation.override(language or translation.get_language()):
        subject, _break, body = render_to_string(f"mail/{kind}.txt", dict(context)).partition("\n")
    mail = Mail.objects.create(
        recipient=recipient, kind=kind, round_id=round_id, subject=subject, body=body.strip() + "\n"
    )
    mail.job = jobs.enqueue("records.send_mail", mail.pk, f"{recipient}: {subject}")
    mail.save()


def _is_about_the_message(error: OSError) -> bool:
    """Whether the server has refused this one message, and would go on taking others."""
    return isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError)


def _is_final(error: OSError) -> bool:
    codes = [code for code, _text in getattr(error, "recipients", {}).values()]
    return _is_about_the_message(error) and min(codes or [getattr(error, "smtp_code", 0)]) >= 500


def deliver(job: Job) -> None:
    unsent = Mail.objects.filter(pk=int(job.subject_id), sent_at=None)
    if (mail := unsent.first()) is None:
        return
    # Always the same, so that a mailbox can drop the copy that a crash after sending would cause.
    host = urlsplit(settings.PUBLIC_URL).hostname
    name = salted_hmac("mail", f"{mail.pk} {mail.created_at}").hexdigest()
    headers = {"Message-ID": f"<{name}@{host}>"}
    try:
        EmailMessage(mail.subject, mail.body, to=[mail.recipient], headers=headers).send()
    except OSError as error:
        if _is_final(error):
            raise
        cause = f"{type(error).__name__}: {error}"
        raise jobs.Unavailable(cause, for_all=not _is_about_the_message(error)) from None
    unsent.update(sent_at=timezone.now(), body="")
